package cli

import (
	"fmt"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/headroom/headroom/host"
)

func (c *call) frontierCommand() *cli.Command {
	return c.command(cli.Command{
		Name: "frontier", Usage: "What are the trade-offs?", ArgsUsage: "INPUT...",
		Description: "Solves the compromise for a grid of weights, certifies every point, " +
			"and gives the exact efficient curve.",
		Flags: slices.Concat(
			problemFlags(),
			decisionFlags("weights", "at"),
			solverFlags(),
			byFlag(),
			formatFlag(),
			category("Frontier",
				option("divisions", "10", fmt.Sprintf("weights in steps of 1/`N`, which gives (N+1)(N+2)/2 points; "+
					"up to %d", host.MaxDivisions)),
				toggle("curve", "list the corners of the exact curve instead of the weights (JSON has both)")),
		),
	}, "headroom frontier sample.csv --divisions 20 --format csv", c.frontier)
}

func (c *call) frontier() error {
	o := host.FrontierOptions{Divisions: c.count("divisions", 1, host.MaxDivisions), SolveOptions: c.solveOptions()}
	in, err := c.load(needs{})
	if err != nil {
		return err
	}
	return c.answer(func(group string) (host.Result, error) {
		p, err := c.problem(in, group)
		if err != nil {
			return nil, err
		}
		return host.TraceFrontier(c.ctx, p, o)
	})
}
