package cli

import (
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/headroom/headroom/host"
	"github.com/headroom/headroom/host/internal/base/fault"
)

func (c *call) reportCommand() *cli.Command {
	return c.command(cli.Command{
		Name: "report", Usage: "How much should I reserve, and why? All on one page", ArgsUsage: "FILE...",
		Description: "Writes one HTML file that works offline: the recommendation, data, fits, " +
			"frontier with weight sliders, sensitivity and backtest. The page of a bid comes from `headroom bid " +
			"--report`.",
		Flags: slices.Concat(
			problemFlags(),
			decisionFlags(),
			solverFlags(),
			sensitivityFlags(),
			backtestFlags(),
			forFlag(),
			category(givenCategory,
				option("by", "", "in the day's schedule, hold one capacity for each `GROUP`: hour or block")),
			givenFlags(),
			bootstrapFlags(),
			category("Output",
				option("out", "report.html", "write the page to `FILE`"),
				option("charts", "", "also save each chart in `DIR`"),
				option("chart-format", "svg", "`FORMAT` of those charts: svg, png or pdf")),
		),
	}, "headroom report sample.csv --out report.html --charts figures --chart-format pdf", c.report)
}

func (c *call) report() error {
	out, format := c.output("out"), c.choice("chart-format")
	if c.given("chart-format") && !c.given("charts") {
		c.fail("--chart-format needs --charts DIR")
	}
	o := host.ReportOptions{Windows: c.windows(), SensitivityOptions: c.sensitivityOptions()}
	if c.given("by") && !c.conditional() {
		c.fail("in a report, --by applies to a day's schedule, so it needs --for or --given")
	}
	if c.conditional() {
		o.Day = new(c.dayOptions())
	}
	solve := c.solveOptions()
	in, err := c.load(needs{digests: true})
	if err != nil {
		return err
	}
	decision, err := c.decide(in, "", solve)
	if err != nil {
		return err
	}
	r, err := host.NewReport(c.ctx, decision, o)
	if err != nil {
		return err
	}
	c.warnAll("", r.Warnings)
	if err := c.saveCharts(c.text("charts"), format, r.Charts); err != nil {
		return err
	}
	if err := c.noteSources(decision); err != nil {
		return err
	}
	return c.save(out, func(w io.Writer) error { return r.WriteHTML(w, c.provenance()) })
}

func (c *call) provenance() host.Provenance {
	versions := append([]string{version()}, c.plugins.Versions(c.ctx)...)
	p := host.Provenance{Command: shellWords(c.args), Versions: versions, Warnings: c.warnings}
	if c.site.path != "" {
		p.Inputs = [][2]string{{c.site.path, c.site.digest}}
	}
	return p
}

func (c *call) saveCharts(directory, format string, charts []host.Chart) error {
	if directory == "" {
		return nil
	}
	if err := os.MkdirAll(directory, 0o777); err != nil {
		return fault.Input("--charts: %w", err)
	}
	for _, figure := range charts {
		path := filepath.Join(directory, figure.Name+"."+format)
		c.checkOutput(path)
		if c.err != nil {
			return c.err
		}
		if err := c.save(path, func(w io.Writer) error { return figure.Write(w, format) }); err != nil {
			return err
		}
	}
	return nil
}

// shellWords is the command as it can be typed again.
func shellWords(args []string) string {
	words, plain := []string{"headroom"}, regexp.MustCompile(`^[\w@%+=:,./-]+$`)
	for _, word := range args {
		if !plain.MatchString(word) {
			word = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
		words = append(words, word)
	}
	return strings.Join(words, " ")
}
