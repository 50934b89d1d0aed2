package cli

import (
	"cmp"
	_ "embed"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/headroom/headroom/host"
)

func (c *call) sampleCommand() *cli.Command {
	return c.command(cli.Command{
		Name: "sample", Usage: "Write a synthetic history to try things on",
		Description: "Writes seeded, made-up activations in RTE's layout, with heavy tails and a daily pattern, " +
			"or made-up auction results. " +
			"Every output calls them synthetic.",
		Flags: []cli.Flag{
			option("days", "365", "`N` days from the start of 2024"),
			option("every", "15m", "`DURATION` of an interval, which must divide an hour"),
			toggle("auctions", "write the results of daily auctions, for the command bid, instead of activations"),
			toggle("markets", "write the results of Germany's FCR, aFRR, mFRR and day-ahead markets instead, "+
				"as four files and a site.toml in the directory that --out names"),
			toggle("site", "write only that site file, with comments, to start your own from"),
			option("seed", "1", "`N` seeds the history"),
			option("out", "", "write to `FILE` (default: standard output), or with --markets into that directory"),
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
	out, isMarkets, isSite := c.text("out"), c.parsed.Bool("markets"), c.parsed.Bool("site")
	switch {
	case isSite && o.Auctions:
		c.fail("give either --auctions or --site")
	case !isMarkets:
		out = c.output("out")
	case o.Auctions:
		c.fail("give either --auctions, for one market, or --markets")
	case out == "" || out == "-":
		c.fail("--markets writes four files, so name their directory with --out")
	}
	c.check(o.Validate())
	if c.err != nil {
		return c.err
	}
	if isSite && !isMarkets {
		return c.save(out, writeSampleSite)
	}
	last := time.Date(2024, 1, o.Days, 0, 0, 0, 0, time.UTC)
	c.note("synthetic data from 2024-01-01 through %s, seed %d", last.Format(time.DateOnly), *o.Seed)
	if isMarkets {
		paths, err := host.SaveMarketSamples(c.ctx, out, o)
		for _, path := range paths {
			c.note("wrote %s", path)
		}
		if err != nil {
			return err
		}
		return c.addSampleSite(filepath.Join(out, "site.toml"))
	}
	return c.save(out, func(w io.Writer) error { return host.WriteSample(c.ctx, w, o) })
}

//go:embed site.toml
var sampleSite string

func writeSampleSite(w io.Writer) error {
	_, err := io.WriteString(w, sampleSite)
	return err
}

// addSampleSite leaves a site file that is there, since the user may have written it.
func (c *call) addSampleSite(path string) error {
	if _, err := os.Lstat(path); err == nil {
		c.note("kept %s as it is", path)
		return nil
	}
	return c.save(path, writeSampleSite)
}
