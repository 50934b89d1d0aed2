package cli

import (
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/headroom/headroom/host"
)

func (c *call) exportCommand() *cli.Command {
	return c.command(cli.Command{
		Name: "export", Usage: "Write the full program for any other solver", ArgsUsage: "INPUT...",
		Description: "Writes the whole program for the compromise as free-format MPS, " +
			"with QUADOBJ if it is quadratic.\n" +
			"Its optimal value is the compromise's objective. The answer is its column \"capacity\", " +
			"or for an auction problem the MW in its columns offer_PRODUCT_at_PRICE.",
		Flags: slices.Concat(problemFlags(), decisionFlags("step", "at"),
			reworded(solverFlags()[:1], map[string]string{
				"solver": "`SOLVER` that finds the optimum: gonum, ipm, clp, another plugin, or for a capacity " +
					"exact. A gate's problem takes ipm unless this is given",
			}),
			category("Output", option("out", "", "write to `FILE` (default: standard output)"))),
	}, "headroom export sample.csv --scalarization weighted-sum --grid 200 --out model.mps", c.export)
}

func (c *call) export() error {
	out, o := c.output("out"), c.solveOptions()
	in, err := c.load(needs{orAuction: true})
	if err != nil {
		return err
	}
	if in.data.Kind == host.AuctionProblem {
		return c.exportAuction(in.data, o, out)
	}
	p, err := c.problem(in, "")
	if err != nil {
		return err
	}
	program, err := host.NewExport(c.ctx, p, o)
	if err != nil {
		return err
	}
	if err := c.noteSources(p); err != nil {
		return err
	}
	return c.saveProgram(program, out)
}

func (c *call) exportAuction(data *host.Data, o host.SolveOptions, out string) error {
	auction, solver, err := c.auction(data, o.Solver)
	if err != nil {
		return err
	}
	bid, err := host.SolveBid(c.ctx, auction, host.BidOptions{Balance: o.Balance, Step: new(0.0), Solver: solver})
	if err != nil {
		return err
	}
	program, err := bid.Export()
	if err != nil {
		return err
	}
	return c.saveProgram(program, out)
}

func (c *call) saveProgram(program *host.Export, out string) error {
	for _, note := range program.Notes {
		c.note("%s", note)
	}
	return c.save(out, program.WriteMPS)
}
