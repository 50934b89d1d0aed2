package cli

import (
	"io"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/headroom/headroom/host"
)

func backtestFlags() []cli.Flag {
	return category("Backtest",
		option("split", "", "train on what lies before this local `DATE` and test on the rest (default: "+
			"the last third is the test)"),
		option("train", "", "roll a training window of so many `DAYS`, such as 90d"),
		option("test", "", "score each decision on the next `DAYS`, such as 7d"),
		repeatable("vary", "also decide with each value in `SPEC`, such as wasserstein:radius=1/3/10, "+
			"beside the other candidates; may be repeated"))
}

func (c *call) windows() host.Windows {
	w := host.Windows{
		Split: c.date("split"),
		Train: c.days("train"),
		Test:  c.days("test"),
		Vary:  c.parsed.StringSlice("vary"),
	}
	c.check(w.Validate())
	return w
}

func (c *call) backtestCommand() *cli.Command {
	return c.command(cli.Command{
		Name: "backtest", Usage: "Would that reserve have worked?", ArgsUsage: "FILE...",
		Description: "Decides on each training window alone, and scores every policy on what follows. " +
			"Offers in auctions are tested by `headroom bid --backtest`.",
		Flags: slices.Concat(
			problemFlags(),
			decisionFlags(),
			solverFlags(),
			backtestFlags(),
			bootstrapFlags(),
			byFlag(), givenFlags(),
			formatFlag(),
			category("Output", option("decisions-out", "", "save every test observation with each policy's capacity "+
				"as a CSV `FILE`")),
		),
	}, "headroom backtest sample.csv --train 90d --test 30d --candidates empirical --vary "+
		"wasserstein:radius=5/20", c.backtest)
}

func (c *call) backtest() error {
	out := c.output("decisions-out")
	if out == "-" {
		c.fail("--decisions-out needs a file's name, since the scores go to standard output")
	}
	o := host.BacktestOptions{Windows: c.windows(), Given: c.known(), Bootstrap: c.bootstrap(), Solve: c.solveOptions()}
	in, err := c.load(needs{history: true})
	if err != nil {
		return err
	}
	o.Problem = in.options
	result, err := c.byGroup(func(group string) (host.Result, error) {
		o.Problem.Group = group
		b, err := host.RunBacktest(c.ctx, in.data, o)
		if err != nil {
			return nil, err
		}
		c.warnAll(group, b.Warnings)
		return b, nil
	})
	if err != nil {
		return err
	}
	if err := c.printWithSources(result); err != nil || out == "" {
		return err
	}
	return c.save(out, func(w io.Writer) error {
		return host.Write(w, result, host.WriteOptions{Format: "csv", Decisions: true})
	})
}
