package cli

import (
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/headroom/headroom/host"
)

func (c *call) fitCommand() *cli.Command {
	return c.command(cli.Command{
		Name: "fit", Usage: "Which distributions are plausible?", ArgsUsage: "FILE...",
		Description: "Fits the candidates and compares each with the history. A saved problem file keeps them, " +
			"and keeps sets whole.",
		Flags: slices.Concat(problemFlags(), byFlag(), formatFlag(),
			category("Output", option("out", "", "save the problem as `FILE`; - writes it instead of the table"))),
	}, "headroom fit sample.csv --candidates empirical,gh:lambda=free,windows:by=month --out problem.json", c.fit)
}

func (c *call) fit() error {
	out := c.output("out")
	if out != "" && c.given("by") {
		c.fail("--out saves one problem, so it cannot go with --by; choose a group with --hours, --from and --to")
	}
	in, err := c.load(needs{})
	if err != nil {
		return err
	}
	fit := func(group string) (host.Result, error) {
		p, err := c.problem(in, group)
		if err == nil && out != "" {
			err = c.save(out, p.Save)
		}
		return p, err
	}
	if out != "-" {
		return c.answer(fit)
	}
	result, err := fit("")
	if err != nil {
		return err
	}
	return c.noteSources(result)
}
