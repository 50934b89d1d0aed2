package cli

import (
	"context"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/headroom/headroom/host/internal/render"
	"github.com/headroom/headroom/host/internal/series"
	"github.com/headroom/headroom/host/internal/study"
)

func (c *call) describeCommand() *cli.Command {
	return c.command(cli.Command{
		Name: "describe", Usage: "What was read, and what shape does it have?", ArgsUsage: "FILE...",
		Description: "Shows the columns, unit, period and gaps that were found, and statistics of each interval and of daily and weekly peaks.",
		Flags:       slices.Concat(readingFlags(), byFlag(), formatFlag()),
	}, "headroom describe sample.csv --opportunity up --hours 17-21", c.describe)
}

func (c *call) describe() error {
	in, err := c.load(historyOnly)
	if err != nil {
		return err
	}
	if in.history.Times == nil {
		c.warn("there are no times, so there are no daily or weekly peaks; name the time column with --time")
	}
	return c.answer(in, func(_ context.Context, group *series.Group) (render.Result, error) {
		options := in.recipe.Series
		options.Group = group
		shapes, err := study.Shapes(in.history, options)
		return render.Describe(&in.history.Summary, options.Unit(in.history), shapes), err
	}, nil)
}
