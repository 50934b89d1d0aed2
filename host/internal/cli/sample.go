package cli

import (
	"io"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/headroom/headroom/host/internal/series"
	"github.com/headroom/headroom/host/internal/table"
)

func (c *call) sampleCommand() *cli.Command {
	return c.command(cli.Command{
		Name: "sample", Usage: "Write a synthetic history to try things on",
		Description: "Writes seeded, made-up activations in RTE's layout, with heavy tails and a daily pattern. Every output calls them synthetic.",
		Flags: []cli.Flag{
			option("days", "365", "`N` days from the start of 2024"),
			option("every", "15m", "`DURATION` of an interval, which must divide an hour"),
			option("seed", "1", "`N` seeds the history"),
			option("out", "", "write to `FILE` (default: standard output)"),
		},
	}, "headroom sample --days 180 --out sample.csv", c.sample)
}

func (c *call) sample() error {
	days, step, seed, out := c.count("days", 1, 36_500), c.duration("every"), c.seed(), c.output("out")
	if step < time.Second || step%time.Second != 0 || time.Hour%step != 0 {
		c.fail("--every %s must be whole seconds that divide an hour", c.text("every"))
	} else if rows := days * int(24*time.Hour/step); rows > table.MaxRows {
		c.fail("%d rows are more than the limit of %d; lower --days", rows, table.MaxRows)
	}
	if c.err != nil {
		return c.err
	}
	c.note("synthetic data from 2024-01-01 through %s, seed %d", time.Date(2024, 1, days, 0, 0, 0, 0, time.UTC).Format(time.DateOnly), seed)
	return c.save(out, func(w io.Writer) error { return series.WriteSample(w, days, step, seed) })
}
