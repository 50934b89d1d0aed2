package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/headroom/headroom/host"
)

// bidFiles are those that the command writes. An empty name stands for none.
type bidFiles struct{ offers, problem, report string }

func (c *call) bidFiles() bidFiles {
	f := bidFiles{c.output("out"), c.output("problem-out"), c.output("report")}
	names := slices.DeleteFunc([]string{f.offers, f.problem, f.report}, func(name string) bool { return name == "" })
	slices.Sort(names)
	if slices.Contains(names, "-") || len(slices.Compact(slices.Clone(names))) < len(names) {
		c.fail("--out, --problem-out and --report each need a file of their own")
	}
	return f
}

func (c *call) bid() error {
	files, read := c.bidFiles(), c.readOptions()
	read.Digest = files.report != ""
	o := host.BidBacktestOptions{
		Auction:   c.auctionOptions(),
		Bid:       host.BidOptions{Balance: c.balance(), Step: c.number("step"), Formulation: c.choice("formulation")},
		From:      c.date("backtest"),
		Depth:     *cmp.Or(c.number("depth"), new(0.0)),
		Bootstrap: c.bootstrap(),
		Progress:  c.progress,
	}
	switch {
	case len(c.allFiles()) == 0:
		c.fail("name the auction results to read; `headroom sample --auctions --out auctions.csv` makes some to try")
	case c.given("activations") && !c.given("backtest") && files.report == "":
		c.fail("--activations replays past days, so it needs --backtest DATE or --report")
	case c.given("depth") && !c.given("activations"):
		c.fail("--depth needs --activations")
	}
	if c.given("policies") && c.text("policies") != "all" {
		o.Bid.Policies = strings.Split(strings.ReplaceAll(c.text("policies"), " ", ""), ",")
	}
	o.Bid.MaxOffers = c.count("max-offers", 1, 1_000_000)
	c.check(o.Bid.Validate())
	if c.given("solver") {
		o.Bid.Solver = c.solver()
	}
	if c.given("gate") && c.given("backtest") && files == (bidFiles{}) {
		c.fail("--backtest bids every gate, so --gate applies only to the bid of --out, --problem-out or --report")
	}
	if c.err != nil {
		return c.err
	}
	if c.given("activations") {
		calls := host.ReadOptions{
			Up: read.Up, Down: read.Down, Zone: read.Zone, Missing: read.Missing, Negative: read.Negative,
		}
		read.Up, read.Down = "", ""
		if read.Negative == "abs" { // that is for signed volumes, and must not turn a price round
			read.Negative = ""
		}
		var err error
		o.Activations, err = host.ReadActivations(c.ctx, calls, expand(c.parsed.StringSlice("activations"))...)
		if err != nil {
			return err
		}
	}
	if c.given("held") {
		var err error
		if o.Auction.Held, err = host.ReadHeld(c.ctx, expand(c.parsed.StringSlice("held"))...); err != nil {
			return err
		}
	}
	data, err := c.readResults(read, o.Auction.For)
	if err != nil && c.given("activations") && len(c.files()) > 1 {
		return fmt.Errorf("%w. If that file holds calls, put the pattern after --activations in quotes", err)
	}
	if err != nil {
		return err
	}
	if data, err = c.withForecasts(data, read); err != nil {
		return err
	}
	c.warnAll("", data.Warnings)
	if o.Bid.Solver == nil {
		if o.Bid.Solver, err = c.plugins.Solver(o.Auction.DefaultSolver(data)); err != nil {
			return err
		}
	}
	return c.bidOn(data, o, files)
}

// readResults leaves out those that play no part in a day's bid, so that gaps among them do no harm.
// Of several markets it keeps the day's own, which the later gates can see.
func (c *call) readResults(read host.ReadOptions, day time.Time) (*host.Data, error) {
	if c.given("backtest") || !read.To.IsZero() || !day.After(read.From) {
		return host.ReadMarkets(c.ctx, read, c.markets()...)
	}
	if !c.given("market") {
		read.To = day
		data, err := host.ReadMarkets(c.ctx, read, c.markets()...)
		if err != nil || len(data.Markets()) < 2 || slices.Contains(c.files(), "-") {
			return data, err
		}
	}
	read.To = day.AddDate(0, 0, 1)
	return host.ReadMarkets(c.ctx, read, c.markets()...)
}

// bidOn prints the backtest if one is asked for, and otherwise the bid. The files are always those of the bid.
func (c *call) bidOn(data *host.Data, o host.BidBacktestOptions, files bidFiles) (err error) {
	var bid *host.Bid
	if !c.given("backtest") || files != (bidFiles{}) {
		bid, err = c.solveBid(data, o, files)
		if err != nil {
			return err
		}
		c.warnAll("", bid.Warnings)
		o.Auction.Held = nil // those awards are for the day of the bid
	}
	var backtest *host.BidBacktest
	if c.given("backtest") || files.report != "" {
		backtest, err = host.RunBidBacktest(c.ctx, data, o)
		switch {
		case err == nil:
			c.warnAll("", backtest.Warnings)
		case c.given("backtest") || c.given("activations") || !errors.Is(err, host.ErrNoDays):
			return err
		}
	}
	if files.report != "" {
		write := func(w io.Writer) error { return bid.WriteHTML(w, backtest, c.provenance()) }
		if err := c.save(files.report, write); err != nil {
			return err
		}
	}
	if c.given("backtest") {
		return c.printWithSources(backtest)
	}
	return c.printWithSources(bid.Beside(backtest))
}

func (c *call) solveBid(data *host.Data, o host.BidBacktestOptions, files bidFiles) (*host.Bid, error) {
	auction, err := host.NewAuction(c.ctx, data, o.Auction)
	if err != nil {
		return nil, err
	}
	c.warnAll("", auction.Warnings)
	if files.problem != "" {
		if err := c.save(files.problem, auction.Save); err != nil {
			return nil, err
		}
	}
	bid, err := host.SolveBid(c.ctx, auction, o.Bid)
	if err == nil && files.offers != "" {
		err = c.save(files.offers, bid.SaveOffers)
	}
	return bid, err
}
