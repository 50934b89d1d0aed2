package cli

import (
	"context"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/headroom/headroom/host/internal/problem"
	"github.com/headroom/headroom/host/internal/render"
	"github.com/headroom/headroom/host/internal/series"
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
		var statistics []series.Statistics
		err := eachPeriod(in.history, options, func(period series.Period, s series.Series) { statistics = append(statistics, s.Describe(period)) })
		return render.Describe(&in.history.Summary, options.Unit(in.history), statistics), err
	}, nil)
}

// eachPeriod visits the series at every period that the history allows.
func eachPeriod(h *series.History, options series.Options, visit func(series.Period, series.Series)) error {
	for _, options.Period = range series.Periods {
		s, err := h.Series(options, h.MeanPrice())
		if err != nil {
			return err
		}
		if len(s.Values) == 0 {
			return problem.ErrEmpty
		}
		if visit(options.Period, s); h.Times == nil {
			break
		}
	}
	return nil
}
