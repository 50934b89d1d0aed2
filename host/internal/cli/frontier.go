package cli

import (
	"context"
	"fmt"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/headroom/headroom/host/internal/render"
	"github.com/headroom/headroom/host/internal/series"
	"github.com/headroom/headroom/host/internal/study"
)

func (c *call) frontierCommand() *cli.Command {
	return c.command(cli.Command{
		Name: "frontier", Usage: "What are the trade-offs?", ArgsUsage: "INPUT...",
		Description: "Solves the compromise for a grid of weights, certifies every point, and gives the exact efficient curve.",
		Flags: slices.Concat(problemFlags(), decisionFlags("weights", "at"), solverFlags(), byFlag(), formatFlag(), category("Frontier",
			option("divisions", "10", fmt.Sprintf("weights in steps of 1/`N`, which gives (N+1)(N+2)/2 points; up to %d", study.MaxDivisions)),
			toggle("curve", "list the corners of the exact curve instead of the weights (JSON has both)"))),
	}, "headroom frontier sample.csv --divisions 20 --format csv", c.frontier)
}

func (c *call) frontier() error {
	divisions, s := c.count("divisions", 1, study.MaxDivisions), c.study()
	in, err := c.load(anyInput)
	if err != nil {
		return err
	}
	return c.answer(in, func(ctx context.Context, group *series.Group) (render.Result, error) {
		instance, err := c.instance(ctx, in, group)
		if err != nil {
			return render.Result{}, err
		}
		f, err := s.Frontier(ctx, instance, study.Simplex(divisions))
		if err != nil {
			return render.Result{}, err
		}
		return render.Frontier(s, f, c.parsed.Bool("curve")), nil
	}, nil)
}
