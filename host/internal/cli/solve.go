package cli

import (
	"context"
	"io"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/headroom/headroom/host/internal/policy"
	"github.com/headroom/headroom/host/internal/problem"
	"github.com/headroom/headroom/host/internal/render"
	"github.com/headroom/headroom/host/internal/series"
)

func (c *call) solveCommand() *cli.Command {
	return c.command(cli.Command{
		Name: "solve", Usage: "How much should I reserve?", ArgsUsage: "INPUT...",
		Description: "Reads histories or one problem file, and prints the capacity that balances worst-case profit, CVaR and regret beside simpler policies.",
		Flags: slices.Concat(problemFlags(), decisionFlags(), solverFlags(), byFlag(), formatFlag(), category("Output",
			toggle("worst-cases", "show the distribution behind each of the compromise's three figures"),
			option("worst-cases-out", "", "save those three distributions as a problem `FILE`"))),
	}, "headroom solve sample.csv --revenue 11 --cost 4 --penalty 9 --step 5", c.solve)
}

func (c *call) solve() error {
	out := c.output("worst-cases-out")
	if out != "" && (out == "-" || c.given("by")) {
		c.fail("--worst-cases-out needs a file's name, and one problem rather than --by; --worst-cases --format json lists them too")
	}
	s := c.study()
	in, err := c.load(anyInput)
	if err != nil {
		return err
	}
	var tables []*policy.Table
	return c.answer(in, func(ctx context.Context, group *series.Group) (render.Result, error) {
		t, err := c.decide(ctx, s.Engine, s.Preferences, in, group)
		if err != nil {
			return render.Result{}, err
		}
		if tables = append(tables, t); out != "" {
			err = c.save(out, func(w io.Writer) error { return problem.Write(w, t.WorstCaseProblem()) })
		}
		return render.Solve(s.Engine, t, c.parsed.Bool("worst-cases")), err
	}, func(names []string) func(*render.Page) { return render.SolveGroups(s.Engine, names, tables) })
}

func (c *call) decide(ctx context.Context, e policy.Engine, p policy.Preferences, in *input, group *series.Group) (*policy.Table, error) {
	instance, err := c.instance(ctx, in, group)
	if err != nil {
		return nil, err
	}
	return e.Decide(ctx, instance, p)
}
