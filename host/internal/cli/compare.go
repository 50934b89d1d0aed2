package cli

import (
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/headroom/headroom/host"
)

func (c *call) compareCommand() *cli.Command {
	command := c.withSite(c.command(cli.Command{
		Name: "compare", Usage: "Which solver is right, and how fast?", ArgsUsage: "[INPUT...]",
		Description: "Runs solvers × formulations × instances, and verifies every answer. " +
			"Each input is one instance: a history, a problem file, or an MPS or QPS file. " +
			"A directory stands for those in it. " +
			"With --power and --energy, or --site, tables are auction results, and each day is an instance.\n" +
			"A crash, a time-out or an unreadable file is a row, and the study goes on.",
		Flags: slices.Concat(problemFlags(), decisionFlags("step", "at"), formatFlag(), dayFlags(), category("Study",
			option("solvers", "", "`NAMES` or paths with commas between them, each with any options, as in "+
				"clp,clp:method=primal (default: every installed solver)"),
			option("formulations", "cuts", "`NAMES` among cuts (the host picks the cuts), "+
				"kelley (the solver's answers find them) and full (one program with every value)"),
			repeatable("generate", "add a synthetic problem of `KxN`: K candidates of N values; may be repeated"),
			option("instances", "1", "generate `N` problems of each size, from --seed on"),
			option("repeats", "3", "time each run `N` times, and report the median"),
			option("tolerance", "", "verify to residuals of at most `X`, such as 1e-3 (default: a proof to 1e-6)"),
			option("out", "", "add each result to this JSON Lines `FILE`, and skip the runs that it holds"),
			toggle("retry", "run again those in --out that failed or timed out"),
			option("shard", "", "do only part `I/N` of the instances; I may count from 0 or from 1"),
			toggle("merge", "run nothing, and report on the results files given as inputs"),
			option("profile", "", "draw the performance profile of wall time in `FILE` (.svg, .png or .pdf)"),
			option("report", "", "write a page with the profiles, the tables and the machine to `FILE` (.html)"))),
	}, "headroom compare --generate 3x40 --instances 5 --solvers gonum,exact --formulations kelley,full --out "+
		"study.jsonl --profile profile.svg", c.compare))
	category(dayCategory, command.Flags[0]) // --site
	return command
}

const dayCategory = "Auction results: each day from --from up to --to, or the last 7, is an instance"

// dayFlags are those of bid that shape a day's problem, beside the ones that every problem has.
func dayFlags() []cli.Flag {
	own := slices.DeleteFunc(bidFlags(), func(f cli.Flag) bool {
		return !slices.Contains(strings.Fields("power energy efficiency duration recharge charge wear cycles gate "+
			"tick forecast"), f.Names()[0])
	})
	own = reworded(own, map[string]string{
		"gate":   "the market whose problem is each day's instance, by `NAME` (default: the first)",
		"charge": "the `MWH` in store when each day begins (default: half)",
	})
	return category(dayCategory, slices.Concat(own, resultFlags())...)
}

func (c *call) compare() error {
	paths := c.outputs("out", "profile", "report")
	out, profile, report := paths[0], paths[1], paths[2]
	format := strings.ToLower(strings.TrimPrefix(filepath.Ext(profile), "."))
	if profile != "" && !slices.Contains(choices["chart-format"], format) {
		c.fail("--profile %s must end in .svg, .png or .pdf", profile)
	}
	if report != "" && !slices.Contains([]string{".html", ".htm"}, strings.ToLower(filepath.Ext(report))) {
		c.fail("--report %s must end in .html", report)
	}
	comparison, err := c.comparison(out)
	if err != nil {
		return err
	}
	c.warnAll("", comparison.Warnings)
	c.noteResumed(comparison, out)
	if profile != "" {
		if err := c.save(profile, func(w io.Writer) error { return comparison.Profile.Write(w, format) }); err != nil {
			return err
		}
	}
	if report != "" {
		provenance := host.Provenance{Command: shellWords(c.args), Warnings: c.warnings}
		page := func(w io.Writer) error { return comparison.WriteHTML(w, provenance) }
		if err := c.save(report, page); err != nil {
			return err
		}
	}
	return c.print(comparison)
}

func (c *call) noteResumed(comparison *host.Comparison, out string) {
	if comparison.Resumed > 0 {
		c.note("%d of %d runs were already in %s", comparison.Resumed, len(comparison.Runs), out)
	}
	if comparison.Unretried > 0 {
		c.note("%d of them had failed or timed out; --retry runs those again", comparison.Unretried)
	}
	if c.parsed.Bool("retry") {
		c.note("runs that had failed or timed out, and were made again: %d", comparison.Retried)
	}
}

func (c *call) comparison(out string) (*host.Comparison, error) {
	if c.parsed.Bool("merge") && (c.given("tolerance") || c.given("retry")) {
		c.fail("--merge runs and verifies nothing, so --tolerance and --retry do not apply")
	}
	if c.err == nil && c.parsed.Bool("merge") {
		return host.MergeComparisons(c.ctx, out, c.files()...)
	}
	o := host.CompareOptions{
		Files:        c.files(),
		Instances:    c.count("instances", 1, 10_000),
		Read:         c.readOptions(),
		Problem:      c.problemOptions(),
		Balance:      c.balance(),
		Solvers:      c.words("solvers"),
		Formulations: c.words("formulations"),
		Repeats:      c.count("repeats", 1, 1000),
		Tolerance:    c.positive("tolerance"),
		Path:         out,
		Retry:        c.parsed.Bool("retry"),
		Settings:     new(c.settings()),
		Progress:     c.progress,
	}
	if c.given("site") || slices.ContainsFunc(flagNames(dayFlags()), c.given) {
		c.chooseDays(&o)
	}
	if c.given("shard") {
		_, err := fmt.Sscanf(c.text("shard")+"\n", "%d/%d\n", &o.Shard[0], &o.Shard[1])
		if err != nil || o.Shard[1] == 0 {
			c.fail("--shard %q must be I/N, with I from 1 to N or from 0 to N−1", c.text("shard"))
		}
	}
	for _, text := range c.parsed.StringSlice("generate") {
		var size [2]int
		if _, err := fmt.Sscanf(text+"\n", "%dx%d\n", &size[0], &size[1]); err != nil {
			c.fail("--generate %q must be KxN, as in 6x500", text)
		}
		o.Generate = append(o.Generate, size)
	}
	if c.err != nil {
		return nil, c.err
	}
	if out != "" {
		c.canResume(out)
	}
	return host.Compare(c.ctx, o)
}

// chooseDays takes the command line's --from and --to for the period. Those of a site file still cut the results.
func (c *call) chooseDays(o *host.CompareOptions) {
	o.Auction, o.Markets, o.Forecasts = new(c.auctionOptions()), c.markets()[1:], c.forecasts()
	if !c.given("site") || slices.Contains(c.site.typed, "from") {
		o.From, o.Read.From = o.Read.From, time.Time{}
	}
	if !c.given("site") || slices.Contains(c.site.typed, "to") {
		o.To, o.Read.To = o.Read.To, time.Time{}
	}
}

// words reads a list with commas between its words, and keeps each once. It is nil if the flag is not given.
func (c *call) words(name string) (words []string) {
	if !c.given(name) {
		return nil
	}
	for word := range strings.SplitSeq(c.text(name), ",") {
		word = strings.TrimSpace(word)
		if !slices.Contains(words, word) {
			words = append(words, word)
		}
	}
	return words
}

// settings are the flags that change an instance. Results files hold their digest, so this text must never change.
func (c *call) settings() (text string) {
	for _, flag := range slices.Concat(modelFlags(), decisionFlags()) {
		if key := flag.Names()[0]; c.given(key) {
			text += fmt.Sprintf(" %s=%q%q", key, c.parsed.String(key), c.parsed.StringSlice(key))
		}
	}
	return text
}
