package cli

import (
	"cmp"
	"io"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/headroom/headroom/host"
)

func (c *call) sampleCommand() *cli.Command {
	return c.command(cli.Command{
		Name: "sample", Usage: "Write a synthetic history to try things on",
		Description: "Writes seeded, made-up activations in RTE's layout, with heavy tails and a daily pattern. " +
			"Every output calls them synthetic.",
		Flags: []cli.Flag{
			option("days", "365", "`N` days from the start of 2024"),
			option("every", "15m", "`DURATION` of an interval, which must divide an hour"),
			toggle("auctions", "write the results of daily auctions, for the command bid, instead of activations"),
			option("seed", "1", "`N` seeds the history"),
			option("out", "", "write to `FILE` (default: standard output)"),
		},
	}, "headroom sample --days 180 --out sample.csv", c.sample)
}

func (c *call) sample() error {
	o := host.SampleOptions{
		Days:     c.count("days", 1, 36_500),
		Every:    c.duration("every"),
		Auctions: c.parsed.Bool("auctions"),
		Seed:     cmp.Or(c.seed(), new(uint64(1))),
	}
	out := c.output("out")
	c.check(o.Validate())
	if c.err != nil {
		return c.err
	}
	last := time.Date(2024, 1, o.Days, 0, 0, 0, 0, time.UTC)
	c.note("synthetic data from 2024-01-01 through %s, seed %d", last.Format(time.DateOnly), *o.Seed)
	return c.save(out, func(w io.Writer) error { return host.WriteSample(c.ctx, w, o) })
}
