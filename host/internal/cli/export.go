package cli

import (
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/headroom/headroom/host"
)

func (c *call) exportCommand() *cli.Command {
	return c.command(cli.Command{
		Name: "export", Usage: "Write the full program for any other solver", ArgsUsage: "INPUT...",
		Description: "Writes the paper's program for the compromise as free-format MPS, " +
			"with QUADOBJ if it is quadratic.\n" +
			"Its optimal value is the compromise's objective, and its column \"capacity\" is the answer.",
		Flags: slices.Concat(problemFlags(), decisionFlags("step", "at"), solverFlags()[:1],
			category("Output", option("out", "", "write to `FILE` (default: standard output)"))),
	}, "headroom export sample.csv --scalarization weighted-sum --grid 200 --out model.mps", c.export)
}

func (c *call) export() error {
	out, o := c.output("out"), c.solveOptions()
	in, err := c.load(needs{})
	if err != nil {
		return err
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
	for _, note := range program.Notes {
		c.note("%s", note)
	}
	return c.save(out, program.WriteMPS)
}
