package cli

import (
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/headroom/headroom/host/internal/fault"
	"github.com/headroom/headroom/host/internal/render"
	"github.com/headroom/headroom/host/internal/study"
)

func (c *call) reportCommand() *cli.Command {
	return c.command(cli.Command{
		Name: "report", Usage: "All of that on one page", ArgsUsage: "FILE...",
		Description: "Writes one HTML file that works offline: the recommendation, data, fits, frontier with weight sliders, sensitivity and backtest.",
		Flags: slices.Concat(problemFlags(), decisionFlags(), solverFlags(), sensitivityFlags(), backtestFlags(), bootstrapFlags(), category("Output",
			option("out", "report.html", "write the page to `FILE`"),
			option("charts", "", "also save each chart in `DIR`"),
			option("chart-format", "svg", "`FORMAT` of those charts: svg, png or pdf"))),
	}, "headroom report sample.csv --out report.html --charts figures --chart-format pdf", c.report)
}

func (c *call) report() error {
	out, format, plan := c.output("out"), c.choice("chart-format"), study.ReportPlan{Schedule: c.schedule()}
	if c.given("chart-format") && !c.given("charts") {
		c.fail("--chart-format needs --charts DIR")
	}
	plan.Fractiles, plan.Sweeps = c.sweeps()
	s := c.study()
	in, err := c.load(withDigests)
	if err != nil {
		return err
	}
	table, err := c.decide(c.ctx, s.Engine, s.Preferences, in, nil)
	if err != nil {
		return err
	}
	plan.History, plan.Recipe = in.history, in.recipe
	r, err := s.Report(c.ctx, table, plan)
	if err != nil {
		return err
	}
	if r.Backtest != nil {
		c.warnAll("", r.Backtest.Warnings)
	} else if in.history != nil {
		c.warn("there is no backtest: " + r.NoBacktest)
	}
	if err := c.saveCharts(c.text("charts"), format, r); err != nil {
		return err
	}
	provenance := render.Provenance{Command: shellWords(c.args), Digests: in.digests, Versions: []string{version()}, Warnings: c.warnings}
	for _, l := range c.plugins.Running() {
		d := c.plugins.Describe(c.ctx, l)
		provenance.Versions = append(provenance.Versions, strings.TrimSpace(string(l.Kind)+" "+l.Name+" "+d.Version))
	}
	c.noteSource(in, table.Instance)
	return c.save(out, func(w io.Writer) error { return render.Report(w, s.Engine, r, in.source, provenance) })
}

func (c *call) saveCharts(directory, format string, r *study.Report) error {
	if directory == "" {
		return nil
	}
	if err := os.MkdirAll(directory, 0o777); err != nil {
		return fault.Input("--charts: %w", err)
	}
	for _, figure := range render.Figures(r) {
		path := filepath.Join(directory, figure.Name+"."+format)
		if c.checkOutput(path); c.err != nil {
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
