package cli

import (
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/headroom/headroom/host"
)

func (c *call) describeCommand() *cli.Command {
	return c.withSite(c.command(cli.Command{
		Name: "describe", Usage: "What was read, and what shape does it have?", ArgsUsage: "FILE...",
		Description: "Shows the columns, unit, period and gaps that were found, " +
			"and statistics of each interval and of daily and weekly peaks.\n" +
			"For auction results it shows each market, its days and products, and statistics of its prices.",
		Flags: slices.Concat(readingFlags(), resultFlags(), byFlag(), formatFlag()),
	}, "headroom describe sample.csv --opportunity up --hours 17-21", c.describe))
}

func (c *call) describe() error {
	in, err := c.load(needs{history: true, orResults: true})
	if err != nil {
		return err
	}
	if in.data.Kind == host.History && !in.data.HasTimes {
		c.warn("there are no times, so there are no daily or weekly peaks; name the time column with --time")
	}
	return c.answer(func(group string) (host.Result, error) {
		in.options.Group = group
		return host.Describe(c.ctx, in.data, in.options.SeriesOptions)
	})
}
