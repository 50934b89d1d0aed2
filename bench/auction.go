package main

import (
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"text/tabwriter"
)

// bidBacktest is the part of the JSON of `bid --backtest` that is judged.
type bidBacktest struct {
	Policies []struct {
		Name         string
		Profit, CVaR float64
	}
}

// against is a policy's profit and its worst tenth of days, each over the scaled rule's.
func (t bidBacktest) against(name string) (profit, worstTenth float64) {
	profit, worstTenth = 1, 1
	for _, p := range t.Policies {
		switch p.Name {
		case name:
			profit, worstTenth = profit*p.Profit, worstTenth*p.CVaR
		case "scaled-yesterday":
			profit, worstTenth = profit/p.Profit, worstTenth/p.CVaR
		}
	}
	return profit, worstTenth
}

// auction judges a battery's bids over two years, and times them.
func (b *bench) auction(out io.Writer) error {
	results := realFiles("de-auctions/*.xlsx")
	if results == nil {
		_, err := fmt.Fprintln(out, "\nbids are not run: set HEADROOM_TESTDATA")
		return err
	}
	bid := slices.Concat(headroom("bid", "--power", "10", "--energy", "20", "--format", "json"), results)
	money := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(money, "\nover scaled-yesterday\tprofit (1.06)\tcompromise (1.03)\tits worst tenth (1)\t")
	b.table = tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(b.table, "\nwork\ttime\tagainst\ttime\tratio\ttarget\t")
	for _, year := range []int{2024, 2025} {
		days := []string{"--backtest", fmt.Sprint(year, "-01-01"), "--to", fmt.Sprint(year+1, "-01-01")}
		var t bidBacktest
		before := b.median(bid)
		seconds := stopwatch(func() { b.decode(slices.Concat(bid, days), &t) })
		b.row(fmt.Sprint("backtest of ", year), "one bid", seconds, (before+b.median(bid))/2, 0, 200)

		profit, _ := t.against("profit")
		compromise, worstTenth := t.against("compromise")
		fmt.Fprintf(money, "%d\t%.3f\t%.3f\t%.3f\t%s\n", year, profit, compromise, worstTenth,
			verdict(profit >= 1.06 && compromise >= 1.03 && worstTenth > 1))
	}
	b.bidAgainstHiGHS(append(bid, "--scalarization", "weighted-sum"))
	if err := money.Flush(); err != nil {
		return err
	}
	return b.table.Flush()
}

// bidAgainstHiGHS sets the whole command, from reading to rounding, against the time inside HiGHS alone.
func (b *bench) bidAgainstHiGHS(bid []string) {
	problem := filepath.Join(b.directory, "auction.json")
	var ours, theirs struct {
		Ideal   [3]float64
		Seconds float64
	}
	b.decode(slices.Concat(bid, []string{"--problem-out", problem}), &ours)
	before := b.median(bid)
	b.decode([]string{*python, filepath.Join("bench", "auction_highs.py"), problem}, &theirs)
	for j, least := range theirs.Ideal {
		if b.err == nil && math.Abs(ours.Ideal[j]-least) > 1e-6*math.Abs(theirs.Ideal[0]) {
			b.err = fmt.Errorf("the bid's ideal is %v, and HiGHS has %v", ours.Ideal, theirs.Ideal)
		}
	}
	b.row("one bid", "HiGHS on the four full programs", (before+b.median(bid))/2, theirs.Seconds, 5, 0)
}
