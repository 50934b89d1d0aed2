package cli

import (
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/headroom/headroom/host"
)

func (c *call) solveCommand() *cli.Command {
	return c.command(cli.Command{
		Name: "solve", Usage: "How much should I reserve?", ArgsUsage: "INPUT...",
		Description: "Reads histories or one problem file, and prints the capacity that balances worst-case profit, " +
			"CVaR and regret beside simpler policies.",
		Flags: slices.Concat(
			problemFlags(),
			decisionFlags(),
			solverFlags(),
			byFlag(),
			forFlag(),
			givenFlags(),
			formatFlag(),
			category("Output",
				toggle("worst-cases", "show the distribution behind each of the compromise's three figures"),
				option("worst-cases-out", "", "save those three distributions as a problem `FILE`")),
		),
	}, "headroom solve sample.csv --revenue 11 --cost 4 --penalty 9 --step 5", c.solve)
}

func (c *call) solve() error {
	out := c.output("worst-cases-out")
	if out != "" && (out == "-" || c.given("by")) {
		c.fail("--worst-cases-out needs a file's name, and one problem rather than --by; " +
			"--worst-cases --format json lists them too")
	}
	if c.conditional() {
		return c.solveDay()
	}
	o := c.solveOptions()
	in, err := c.load(needs{})
	if err != nil {
		return err
	}
	return c.answer(func(group string) (host.Result, error) {
		decision, err := c.decide(in, group, o)
		if err == nil && out != "" {
			err = c.save(out, decision.SaveWorstCases)
		}
		return decision, err
	})
}

func (c *call) solveDay() error {
	if c.given("worst-cases") || c.given("worst-cases-out") {
		c.fail("a day's schedule has no single worst case; --format json names each entry's worst candidates")
	}
	o := host.ScheduleOptions{DayOptions: c.dayOptions(), Solve: c.solveOptions()}
	in, err := c.load(needs{})
	if err != nil {
		return err
	}
	o.Problem = in.options
	schedule, err := host.SolveDay(c.ctx, in.data, o)
	if err != nil {
		return err
	}
	c.warnAll("", schedule.Warnings)
	return c.printWithSources(schedule)
}
