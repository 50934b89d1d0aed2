package cli

import (
	"fmt"
	"io"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/headroom/headroom/host/internal/fault"
	"github.com/headroom/headroom/host/internal/formulate"
	"github.com/headroom/headroom/host/internal/model"
	"github.com/headroom/headroom/host/internal/mps"
	"github.com/headroom/headroom/host/internal/policy"
)

func (c *call) exportCommand() *cli.Command {
	return c.command(cli.Command{
		Name: "export", Usage: "Write the full program for any other solver", ArgsUsage: "INPUT...",
		Description: "Writes the paper's program for the compromise as free-format MPS, with QUADOBJ if it is quadratic.\n" +
			"Its optimal value is the compromise's objective, and its column \"capacity\" is the answer.",
		Flags: slices.Concat(problemFlags(), decisionFlags("step", "at"), solverFlags()[:1], category("Output", option("out", "", "write to `FILE` (default: standard output)"))),
	}, "headroom export sample.csv --scalarization weighted-sum --grid 200 --out model.mps", c.export)
}

func (c *call) export() error {
	out, s := c.output("out"), c.study()
	in, err := c.load(anyInput)
	if err != nil {
		return err
	}
	instance, err := c.instance(c.ctx, in, nil)
	if err != nil {
		return err
	}
	g, err := s.Engine.Prepare(c.ctx, instance, s.Preferences, s.Preferences.Alone, nil)
	if err != nil {
		return err
	}
	if rows := formulate.FullRows(g.Model); rows > formulate.MaxFullRows {
		return fault.Input("the full program has over %d rows and the limit is %d; lower --grid or use fewer candidates", rows, formulate.MaxFullRows)
	}
	goal := s.Preferences.Goal(g.Model)
	optimum, _, err := policy.Engine{}.Solve(c.ctx, g.Model, []model.Goal{goal})
	if err != nil {
		return err
	}
	program, names := formulate.Export(g.Model, goal)
	comments := []string{fmt.Sprintf("The %s compromise. Its exact optimum is %.12g, at capacity %.12g.", goal.Scalarization, goal.Value(optimum[0].Point), optimum[0].Capacity)}
	if g.HasSets() {
		comments = append(comments, "It holds only the generated members of its sets, which suffice for this optimum and not for other weights.")
	}
	if instance.Synthetic {
		comments = append(comments, "The data are synthetic.")
	}
	c.noteSource(in, instance)
	for _, comment := range comments {
		c.note("%s", comment)
	}
	return c.save(out, func(w io.Writer) error {
		return mps.Write(w, &mps.File{Name: "headroom", Program: program, Columns: names.Columns, Rows: names.Rows, Comments: comments})
	})
}
