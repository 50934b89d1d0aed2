package cli

import (
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/headroom/headroom/host"
)

// resultReadingFlags leave out those that shape a history of calls, which auction results are not.
func resultReadingFlags() []cli.Flag {
	return slices.DeleteFunc(bidReadingFlags(), func(f cli.Flag) bool {
		return slices.Contains([]string{"opportunity", "multiply", "period", "hours"}, f.Names()[0])
	})
}

// batteryFlags are also the keys of a site file's [battery].
func batteryFlags() []cli.Flag {
	return category("Battery (these override a problem file)",
		option("power", "", "the battery's power in `MW`"),
		option("energy", "", "the battery's energy in `MWH`"),
		option("efficiency", "0.9", "`SHARE` of the energy that a round trip keeps"),
		option("duration", "1", "`HOURS` for which an award must be deliverable; 0.46 for German FCR"),
		option("recharge", "0.25", "`SHARE` of an award that is kept free in the other direction, to recharge"),
		option("charge", "", "the `MWH` in store when the day begins (default: half)"),
		option("wear", "10", "`AMOUNT` that each MWh sold day-ahead costs in wear"),
		option("cycles", "2", "at most `N` full cycles in a day"),
		repeatable("held", "awards already won for the day or the day before, in a `FILE` like that of bid --out; "+
			"may be repeated"))
}

func bidFlags() []cli.Flag {
	return slices.Concat(
		reworded(batteryFlags(), map[string]string{
			"charge": "the `MWH` in store when the day, or the backtest, begins (default: half)",
		}),
		category("Market",
			option("for", "", "the delivery `DATE`, or tomorrow, which refuses stale results "+
				"(default: the day after the last that every market has)"),
			option("gate", "", "the market to bid, by `NAME` (default: the first without a result for that day)"),
			option("cost", "0", "`AMOUNT` that a MW earns elsewhere in an hour"),
			option("step", "1", "offers are whole multiples of `MW`; 0 for offers and orders of any size"),
			option("max-offers", "", "at most `N` offers for each product"),
			repeatable("forecast", "your own forecasts of a market's prices, past and coming, as `NAME=FILE`; "+
				"may be repeated"),
			option("tick", "0.01", "prices are whole multiples of `AMOUNT`")),
		category("Decision",
			option("alpha", "0.9", "the floor holds on this `SHARE` of days; a bad day is the mean of the others"),
			option("candidates", "all,recent,like,fall",
				"`SPECS` with commas between them: all, recent:half-life=120, "+
					"like:weight=2 and fall:by=0.05 draw on past days; "+
					"any installed family is fitted to the price over its forecast"),
			option("policies", "", "`NAMES` with commas between them: profit, cvar, regret, compromise, and in a "+
				"backtest yesterday, scaled-yesterday, sized-yesterday, hindsight; with several markets "+
				"better-lately, hindsight, alone (default: all)"),
			option("seed", "1", "`N` seeds every resampling")),
		bidDecisionFlags(),
		category("Replay",
			option("backtest", "", "bid every day from `DATE` on, from earlier days only"),
			repeatable("activations", "replay delivery through the calls in `FILE`, whose columns --up and --down "+
				"then name; may be repeated, or be a quoted pattern"),
			option("depth", "0", "`MW` of cheaper energy bids that are called first"),
			option("resamples", "1000", "`N` resamples for the intervals"),
			option("confidence", "0.95", "`LEVEL` of the intervals"),
			option("block-days", "7", "resample runs of `N` days")),
		category("Output",
			option("out", "", "save the offers for the delivery day, never a backtest's, as a CSV `FILE`"),
			option("problem-out", "", "save the auction problem as `FILE`"),
			option("report", "", "write a page to `FILE`; without --backtest it replays the last four weeks")),
		dailyFlags(),
		formatFlag(), bidSolverFlags(), pluginFlags(), resultFlags(), resultReadingFlags())
}

func (c *call) bidCommand() *cli.Command {
	return c.withSite(c.command(cli.Command{
		Name: "bid", Usage: "What should I offer in tomorrow's auction?", ArgsUsage: "INPUT...",
		Description: "Reads auction results or one auction problem file, and prints a ladder of prices and MW for " +
			"each product. With several markets it bids the next gate, against what the later ones would pay.\n" +
			"Files of regelleistung.net and Energinet need no flags; for others, name the marginal prices with " +
			"--up-price, --down-price, --both-price or --price. Nothing is submitted.",
		Flags: bidFlags(),
	}, "headroom bid auctions.csv --power 10 --energy 20", c.bid))
}

func (c *call) auctionOptions() host.AuctionOptions {
	o := host.AuctionOptions{
		Power:      c.positive("power"),
		Energy:     c.positive("energy"),
		Efficiency: c.number("efficiency"),
		Duration:   c.number("duration"),
		Recharge:   c.number("recharge"),
		Charge:     c.number("charge"),
		Wear:       c.number("wear"),
		Cycles:     c.number("cycles"),
		Gate:       c.text("gate"),
		Step:       c.number("step"),
		For:        c.deliveryDay(),
		Payment:    c.choice("payment"),
		Cost:       c.number("cost"),
		Tick:       c.number("tick"),
		Alpha:      c.number("alpha"),
		Seed:       c.seed(),
		Plugins:    c.plugins,
		Markets:    c.site.rules,
		Outages:    c.site.outages,
	}
	if c.given("candidates") {
		o.Candidates = c.text("candidates")
	}
	return o
}
