package cli

import (
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/headroom/headroom/host"
)

func sensitivityFlags() []cli.Flag {
	return category("Sensitivity",
		option("fractiles", "0.6,0.7,0.8,0.9", "critical `FRACTILES` at which to compare the normal rule with the "+
			"history"),
		repeatable("sweep", "sweep `NAME=V1,V2` (revenue, cost, salvage, penalty or alpha) instead of 25% and 50% "+
			"to either side; may be repeated"))
}

func (c *call) sensitivityOptions() host.SensitivityOptions {
	o := host.SensitivityOptions{
		Fractiles: c.givenNumbers("fractiles"),
		Sweeps:    map[string][]float64{},
		Bootstrap: c.bootstrap(),
	}
	for _, sweep := range c.parsed.StringSlice("sweep") {
		name, list, found := strings.Cut(sweep, "=")
		if !found {
			c.fail("--sweep %q must be NAME=V1,V2 with a name among revenue, cost, salvage, penalty, alpha", sweep)
		}
		o.Sweeps[name] = append(o.Sweeps[name], c.numbers("sweep", list)...)
	}
	c.check(o.Validate())
	return o
}

func (c *call) sensitivityCommand() *cli.Command {
	return c.command(cli.Command{
		Name: "sensitivity", Usage: "What moves the answer?", ArgsUsage: "INPUT...",
		Description: "Varies the critical fractile and each economic parameter, leaves out each candidate, " +
			"and bootstraps the critical capacity.",
		Flags: slices.Concat(problemFlags(), decisionFlags("at"), solverFlags(), sensitivityFlags(), bootstrapFlags(),
			byFlag(), formatFlag()),
	}, "headroom sensitivity sample.csv --sweep penalty=0,6,12,24", c.sensitivity)
}

func (c *call) sensitivity() error {
	o, solve := c.sensitivityOptions(), c.solveOptions()
	in, err := c.load(needs{})
	if err != nil {
		return err
	}
	return c.answer(func(group string) (host.Result, error) {
		decision, err := c.decide(in, group, solve)
		if err != nil {
			return nil, err
		}
		return host.NewSensitivity(c.ctx, decision, o)
	})
}
