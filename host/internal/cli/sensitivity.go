package cli

import (
	"context"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/headroom/headroom/host/internal/render"
	"github.com/headroom/headroom/host/internal/series"
	"github.com/headroom/headroom/host/internal/study"
)

func sensitivityFlags() []cli.Flag {
	return category("Sensitivity",
		option("fractiles", "0.6,0.7,0.8,0.9", "critical `FRACTILES` at which to compare the normal rule with the history"),
		repeatable("sweep", "sweep `NAME=V1,V2` (revenue, cost, salvage, penalty or alpha) instead of 25% and 50% to either side; may be repeated"))
}

func (c *call) sweeps() (fractiles []float64, values map[string][]float64) {
	fractiles, values = c.numbers("fractiles", c.text("fractiles")), map[string][]float64{}
	if slices.Min(fractiles) < 1e-9 || slices.Max(fractiles) > 1-1e-9 {
		c.fail("--fractiles %s must lie strictly between 0 and 1", c.text("fractiles"))
	}
	for _, sweep := range c.parsed.StringSlice("sweep") {
		name, list, _ := strings.Cut(sweep, "=")
		if !slices.Contains(study.Parameters, name) {
			c.fail("--sweep %q must be NAME=V1,V2 with a name among %s", sweep, strings.Join(study.Parameters, ", "))
		}
		values[name] = append(values[name], c.numbers("sweep", list)...)
	}
	return fractiles, values
}

func (c *call) sensitivityCommand() *cli.Command {
	return c.command(cli.Command{
		Name: "sensitivity", Usage: "What moves the answer?", ArgsUsage: "INPUT...",
		Description: "Varies the critical fractile and each economic parameter, leaves out each candidate, and bootstraps the critical capacity.",
		Flags:       slices.Concat(problemFlags(), decisionFlags("at"), solverFlags(), sensitivityFlags(), bootstrapFlags(), byFlag(), formatFlag()),
	}, "headroom sensitivity sample.csv --sweep penalty=0,6,12,24", c.sensitivity)
}

func (c *call) sensitivity() error {
	fractiles, values := c.sweeps()
	s := c.study()
	in, err := c.load(anyInput)
	if err != nil {
		return err
	}
	return c.answer(in, func(ctx context.Context, group *series.Group) (render.Result, error) {
		base, err := c.decide(ctx, s.Engine, s.Preferences, in, group)
		if err != nil {
			return render.Result{}, err
		}
		result, err := s.Sensitivity(ctx, base, fractiles, values)
		if err != nil {
			return render.Result{}, err
		}
		return render.Sensitivity(s.Engine, result), nil
	}, nil)
}
