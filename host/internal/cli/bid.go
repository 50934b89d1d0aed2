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
	"github.com/headroom/headroom/host/internal/output/atomicfile"
)

// bidFiles are those that the command writes. An empty name stands for none.
type bidFiles struct{ offers, problem, report, batch string }

func (c *call) bidFiles() bidFiles {
	paths := c.outputs("out", "problem-out", "report", "bids-out")
	for _, held := range expand(c.parsed.StringSlice("held")) {
		if slices.ContainsFunc(paths, func(path string) bool { return path != "" && resolved(path) == resolved(held) }) {
			c.fail("will not write over %s, which holds the awards of --held", held)
		}
	}
	if c.given("zone") {
		c.check(host.BatchOptions{EIC: c.text("zone")}.Validate())
	} else if c.given("bids-out") {
		c.fail("--bids-out needs --zone, the EIC of the control area that the battery is connected to, " +
			"such as 10YDE-VE-------2")
	}
	return bidFiles{offers: paths[0], problem: paths[1], report: paths[2], batch: paths[3]}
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
		c.fail("--backtest bids every gate, so --gate applies only to the bid of --out, --bids-out, --problem-out " +
			"or --report")
	}
	if c.err != nil {
		return c.err
	}
	if c.given("activations") {
		calls := host.ReadOptions{
			Up: read.Up, Down: read.Down, Zone: read.Zone, Missing: read.Missing, Negative: read.Negative,
			Digest: read.Digest,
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
	var err error
	if o.Auction.Held, err = c.held(); err != nil {
		return err
	}
	data, err := c.readResults(read, o.Auction.For)
	if err != nil && c.given("activations") && len(c.files()) > 1 {
		return fmt.Errorf("%w. If that file holds calls, put the pattern after --activations in quotes", err)
	}
	if err != nil {
		return err
	}
	if data, o.Auction.For, err = c.complete(data, read, o.Auction.For); err != nil {
		return err
	}
	if c.forTomorrow() {
		if err := data.CheckFresh(o.Auction.For); err != nil {
			return err
		}
	}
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

// complete adds the forecasts to the results and tells their warnings. With --for tomorrow it also finds the day.
func (c *call) complete(data *host.Data, read host.ReadOptions, day time.Time) (*host.Data, time.Time, error) {
	data, err := c.withForecasts(data, read)
	if err != nil {
		return nil, day, err
	}
	c.warnAll("", data.Warnings)
	if c.forTomorrow() {
		day, err = c.tomorrow(data)
	}
	return data, day, err
}

// bidOn prints the backtest if one is asked for, and otherwise the bid. The files are always those of the bid.
func (c *call) bidOn(data *host.Data, o host.BidBacktestOptions, files bidFiles) (err error) {
	var bid *host.Bid
	var saved []atomicfile.File
	if !c.given("backtest") || files != (bidFiles{}) {
		if bid, saved, err = c.solveBid(data, o, files); err != nil {
			return err
		}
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
	page := func(w io.Writer) error { return bid.WriteHTML(w, backtest, c.provenance()) }
	saved = append(saved, atomicfile.File{Path: files.report, Fill: page})
	var result host.Result = backtest
	if !c.given("backtest") {
		result = bid.Beside(backtest)
	}
	if err := c.deliver(result, saved...); err != nil {
		return err
	}
	if files.batch != "" {
		c.note("The format of %s has not been tried against regelleistung.net's live service, so check it before "+
			"you rely on it. Headroom submits nothing.", files.batch)
	}
	return nil
}

// solveBid also lists the files that come from the bid alone. It writes none.
func (c *call) solveBid(
	data *host.Data, o host.BidBacktestOptions, files bidFiles,
) (*host.Bid, []atomicfile.File, error) {
	auction, err := host.NewAuction(c.ctx, data, o.Auction)
	if err != nil {
		return nil, nil, err
	}
	c.warnAll("", auction.Warnings)
	if c.forTomorrow() {
		c.warnIfOver(data, auction)
	}
	bid, err := host.SolveBid(c.ctx, auction, o.Bid)
	if err != nil {
		return nil, nil, err
	}
	c.warnAll("", bid.Warnings)
	saved := []atomicfile.File{{Path: files.problem, Fill: auction.Save}, {Path: files.offers, Fill: bid.SaveOffers}}
	if files.batch == "" {
		return bid, saved, nil
	}
	batch, err := host.NewBatch(bid, host.BatchOptions{EIC: c.text("zone")})
	if errors.Is(err, host.ErrBatchSize) {
		err = fmt.Errorf("%w; --max-offers %d would fit", err, max(1, host.MaxBatch/len(auction.Products)))
	}
	if err != nil {
		return nil, nil, err
	}
	c.warnAll("", batch.Warnings)
	return bid, append(saved, atomicfile.File{Path: files.batch, Fill: batch.Save}), nil
}
