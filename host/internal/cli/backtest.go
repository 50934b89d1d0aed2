package cli

import (
	"context"
	"io"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/headroom/headroom/host/internal/ambiguity"
	"github.com/headroom/headroom/host/internal/render"
	"github.com/headroom/headroom/host/internal/series"
	"github.com/headroom/headroom/host/internal/study"
)

func backtestFlags() []cli.Flag {
	return category("Backtest",
		option("split", "", "train on what lies before this local `DATE` and test on the rest (default: the last third is the test)"),
		option("train", "", "roll a training window of so many `DAYS`, such as 90d"),
		option("test", "", "score each decision on the next `DAYS`, such as 7d"),
		repeatable("vary", "also decide with each value in `SPEC`, such as wasserstein:radius=1/3/10, beside the other candidates; may be repeated"))
}

func (c *call) schedule() study.Schedule {
	s := study.Schedule{Split: c.date("split"), Train: c.days("train"), Test: c.days("test")}
	if c.given("train") != c.given("test") || c.given("train") && s.Split.Set {
		c.fail("give either --split DATE, or both --train and --test")
	}
	for _, text := range c.parsed.StringSlice("vary") {
		at := strings.LastIndexByte(text, '=') + 1
		if at == 0 {
			c.fail("--vary %q must end in the values to try, as in wasserstein:radius=1/3/10", text)
		}
		if strings.Contains(text[:at], "/") && strings.HasPrefix(text, "dominance") {
			c.fail("--vary %q: only the last option takes several values; repeat --vary for others", text)
		}
		specs, err := ambiguity.Parse(text[:at] + strings.NewReplacer("/", ","+text[:at], ",", ","+text[:at]).Replace(text[at:]))
		if err != nil {
			c.fail("--vary: %w", err)
		}
		s.Vary = append(s.Vary, specs...)
	}
	return s
}

func (c *call) backtestCommand() *cli.Command {
	return c.command(cli.Command{
		Name: "backtest", Usage: "Would it have worked?", ArgsUsage: "FILE...",
		Description: "Decides on each training window alone, and scores every policy on what follows.",
		Flags: slices.Concat(problemFlags(), decisionFlags(), solverFlags(), backtestFlags(), bootstrapFlags(), byFlag(), formatFlag(),
			category("Output", option("decisions-out", "", "save every test observation with each policy's capacity as a CSV `FILE`"))),
	}, "headroom backtest sample.csv --train 90d --test 30d --candidates empirical --vary wasserstein:radius=5/20", c.backtest)
}

func (c *call) backtest() error {
	out := c.output("decisions-out")
	if out == "-" {
		c.fail("--decisions-out needs a file's name, since the scores go to standard output")
	}
	schedule, s := c.schedule(), c.study()
	in, err := c.load(historyOnly)
	if err != nil {
		return err
	}
	var decisions []render.Group
	err = c.answer(in, func(ctx context.Context, group *series.Group) (render.Result, error) {
		recipe := in.recipe
		recipe.Series.Group = group
		b, err := s.Backtest(ctx, recipe, in.history, schedule)
		if err != nil {
			return render.Result{}, err
		}
		c.warnAll(prefix(group), b.Warnings)
		c.warnBeyondLimit(group, b.BeyondLimit)
		decisions = append(decisions, render.Group{Result: render.Decisions(b)})
		if group != nil {
			decisions[len(decisions)-1].Name = group.Name
		}
		return render.Backtest(s.Engine, b), nil
	}, nil)
	if err != nil || out == "" {
		return err
	}
	all := decisions[0].Result
	if c.given("by") {
		all = render.Groups(decisions, nil)
	}
	return c.save(out, func(w io.Writer) error {
		text, err := all.CSV()
		if err == nil {
			_, err = w.Write(text)
		}
		return err
	})
}
