package cli

import (
	"context"
	"io"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/headroom/headroom/host/internal/problem"
	"github.com/headroom/headroom/host/internal/render"
	"github.com/headroom/headroom/host/internal/series"
	"github.com/headroom/headroom/host/internal/study"
)

func (c *call) fitCommand() *cli.Command {
	return c.command(cli.Command{
		Name: "fit", Usage: "Which distributions are plausible?", ArgsUsage: "FILE...",
		Description: "Fits the candidates and compares each with the history. A saved problem file keeps them, and keeps sets whole.",
		Flags:       slices.Concat(problemFlags(), byFlag(), formatFlag(), category("Output", option("out", "", "save the problem as `FILE`; - writes it instead of the table"))),
	}, "headroom fit sample.csv --candidates empirical,gh:lambda=free,windows:by=month --out problem.json", c.fit)
}

func (c *call) fit() error {
	out := c.output("out")
	if out != "" && c.given("by") {
		c.fail("--out saves one problem, so it cannot go with --by; choose a group with --hours, --from and --to")
	}
	in, err := c.load(anyInput)
	if err != nil {
		return err
	}
	fit := func(ctx context.Context, group *series.Group) (render.Result, error) {
		instance, err := c.instance(ctx, in, group)
		if err != nil {
			return render.Result{}, err
		}
		if out != "" {
			if err = instance.CheckCandidates(); err == nil {
				err = c.save(out, func(w io.Writer) error { return problem.Write(w, instance) })
			}
		}
		return render.Fit(study.CompareFits(instance)), err
	}
	if out != "-" {
		return c.answer(in, fit, nil)
	}
	result, err := fit(c.ctx, nil)
	if err == nil {
		c.noteSource(in, result.Terms)
	}
	return err
}
