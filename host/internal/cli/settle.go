package cli

import (
	"errors"
	"slices"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/headroom/headroom/host"
	"github.com/headroom/headroom/host/internal/output/atomicfile"
)

// settleFlags are its own and those of bid, so that one set of flags serves the whole morning.
func settleFlags() []cli.Flag {
	flags := category("Settlement",
		repeatable("offers", "the offers that were sent, in a `FILE` like that of bid --out; may be repeated"),
		repeatable("held", "earlier awards in `FILE`, which --out carries on; may be repeated"),
		option("for", "", "refuse offers for another day than this `DATE`, or than tomorrow"),
		option("gate", "", "the market of offers that name none, by `NAME`"),
		option("out", "", "save the awards as a CSV `FILE`, for the --held of later bids"),
		option("charge-out", "", "save the MWh in store at midnight in `FILE`, for tomorrow's --charge"))
	refused := append(flagNames(flags), "backtest", "activations", "depth", "resamples", "confidence", "block-days",
		"problem-out", "report", "bids-out")
	// These choose offers, pass them on or replay them, so settle has no need of them.
	hidden := append(flagNames(slices.Concat(decisionFlags("step"), solverFlags())), "policies", "tick", "max-offers",
		"zone", "up", "down")
	for _, flag := range bidFlags() {
		name := flag.Names()[0]
		if text, is := flag.(*cli.StringFlag); is && slices.Contains(hidden, name) {
			text.Hidden = true
		}
		if slices.Contains(flagNames(batteryFlags()), name) {
			category("Battery (for the promise and the charge)", flag)
		}
		if !slices.Contains(refused, name) {
			flags = append(flags, flag)
		}
	}
	return reworded(flags, map[string]string{
		"charge":   "the `MWH` in store when the day begins (default: half)",
		"step":     "the step in `MW` that bid was given, on which its promise depends",
		"negative": "`RULE` for negative prices of reserve: abs, zero or drop",
	})
}

func (c *call) settleCommand() *cli.Command {
	return c.withSite(c.command(cli.Command{
		Name: "settle", Usage: "What did my offers win and earn?", ArgsUsage: "RESULTS...",
		Description: "Holds the offers that were sent against the day's results, and prints the awards and " +
			"their money. With the battery and the earlier results, it also says what was promised.\n" +
			"The awards are inferred from the marginal prices, so check them against the market's own notice.\n" +
			"One set of flags can serve bid and settle: those that only choose offers are accepted, and ignored.",
		Flags: settleFlags(),
	}, "headroom settle auctions.csv --offers offers.csv --out won.csv", c.settle))
}

func (c *call) settle() error {
	paths, read, o := c.outputs("out", "charge-out"), c.readOptions(), c.auctionOptions()
	switch {
	case !c.given("offers"):
		c.fail("name the offers that were sent with --offers FILE; `headroom bid --out FILE` writes such a file")
	case len(c.allFiles()) == 0:
		c.fail("name the auction results that the offers are to be held against")
	}
	if c.err != nil {
		return c.err
	}
	sent, err := host.ReadOffers(c.ctx, expand(c.parsed.StringSlice("offers"))...)
	if err != nil {
		return err
	}
	if o.Held, err = c.held(); err != nil {
		return err
	}
	data, err := c.readThrough(read, sent.Date)
	if err != nil {
		return err
	}
	if data, o.For, err = c.complete(data, read, o.For); err != nil {
		return err
	}
	s, err := host.Settle(c.ctx, data, sent, o)
	if err != nil {
		return err
	}
	c.warnAll("", s.Warnings)
	return c.deliver(s, atomicfile.File{Path: paths[0], Fill: s.SaveAwards},
		atomicfile.File{Path: paths[1], Fill: s.SaveCharge})
}

// readThrough leaves out the results after a day, whose blocks may be others than that day's.
func (c *call) readThrough(read host.ReadOptions, day time.Time) (*host.Data, error) {
	if read.To.IsZero() && day.After(read.From) && !slices.Contains(c.allFiles(), "-") {
		through := read
		through.To = day.AddDate(0, 0, 1)
		// If nothing is left, the whole files give the clearer error.
		if data, err := host.ReadMarkets(c.ctx, through, c.markets()...); !errors.Is(err, host.ErrInput) {
			return data, err
		}
	}
	return host.ReadMarkets(c.ctx, read, c.markets()...)
}
