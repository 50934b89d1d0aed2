package main

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
)

// bidBacktest is the part of the JSON of `bid --backtest` that is judged.
type bidBacktest struct {
	Policies []bidScore
	Days     []struct{}
}

type bidScore struct {
	Name         string
	Profit, CVaR float64
	Promised     float64 `json:"promised_profit"`
	BelowFloor   float64 `json:"days_below_floor"`
}

// score is zero if the run failed, which the caller reports.
func (t bidBacktest) score(name string) bidScore {
	if i := slices.IndexFunc(t.Policies, func(s bidScore) bool { return s.Name == name }); i >= 0 {
		return t.Policies[i]
	}
	return bidScore{}
}

// promises judges what two policies promised by what they then earned.
func (t bidBacktest) promises(out io.Writer, period string) {
	t.promise(out, period, "profit")
	t.promise(out, period, "compromise")
}

func (t bidBacktest) promise(out io.Writer, period, policy string) {
	s := t.score(policy)
	earned, below := s.Profit/s.Promised, 100*s.BelowFloor/float64(len(t.Days))
	fmt.Fprintf(out, "%s\t%s\t%.3f\t%.1f\t%s\n", period, policy, earned, below,
		verdict(earned >= 0.97 && earned <= 1.2 && below >= 3 && below <= 13))
}

// leads judges the profits, and the compromise's worst tenth of days, against a rule's.
func (t bidBacktest) leads(out io.Writer, year int, rule string, leastProfit, leastCompromise float64) {
	theirs, ours := t.score(rule), t.score("compromise")
	profit, compromise := t.score("profit").Profit/theirs.Profit, ours.Profit/theirs.Profit
	worstTenth := ours.CVaR / theirs.CVaR
	fmt.Fprintf(out, "%d\t%s\t%.3f (%g)\t%.3f (%g)\t%.3f (1)\t%s\n", year, rule, profit, leastProfit, compromise,
		leastCompromise, worstTenth, verdict(profit >= leastProfit && compromise >= leastCompromise && worstTenth > 1))
}

// auction judges a battery's bids and their promises, and times them.
func (b *bench) auction(out io.Writer) error {
	results := realFiles("de-auctions/*.xlsx")
	if results == nil {
		_, err := fmt.Fprintln(out, "\nbids are not run: set HEADROOM_TESTDATA")
		return err
	}
	battery := headroom("bid", "--power", "10", "--energy", "20", "--format", "json")
	bid := slices.Concat(battery, results)
	money := newTable(out, "\nyear\tover the rule\tprofit\tcompromise\tits worst tenth\t")
	kept := newTable(out, "\ndays\tpolicy\tearned over promised (0.97 to 1.2)\t% of days below the floor (3 to 13)\t")
	b.table = newTable(out, "\n"+timesHeader)
	for _, year := range []int{2024, 2025} {
		days := []string{"--backtest", fmt.Sprint(year, "-01-01"), "--to", fmt.Sprint(year+1, "-01-01")}
		var t bidBacktest
		before := b.median(bid)
		seconds := stopwatch(func() { b.decode(slices.Concat(bid, days), &t) })
		b.row(fmt.Sprint("backtest of ", year), "one bid", seconds, (before+b.median(bid))/2, 0, 200)
		t.leads(money, year, "scaled-yesterday", 1.06, 1.03)
		t.leads(money, year, "sized-yesterday", 1, 1.08)
		t.promises(kept, fmt.Sprint("Germany ", year))
	}
	for _, file := range realFiles("dk1/?frr-2025.csv") {
		var t bidBacktest
		b.decode(slices.Concat(battery, []string{file, "--backtest", "2025-04-01", "--policies", "profit,compromise"}),
			&t)
		t.promises(kept, "DK1 "+filepath.Base(file)+" from April")
	}
	b.bidAgainstHiGHS(append(bid, "--scalarization", "weighted-sum"))
	if err := cmp.Or(money.Flush(), kept.Flush(), b.table.Flush()); err != nil {
		return err
	}
	return b.thinDirection(out, battery)
}

// thinDirection is a made-up market whose downward price is nearly always zero. At most 2,897 a day can be earned.
func (b *bench) thinDirection(out io.Writer, battery []string) error {
	var bid struct {
		Policies [1]struct {
			Worst float64 `json:"worst_expected_profit"`
		}
	}
	b.decode(slices.Concat(battery, realFiles("../inputs/results/promise-thin-down.csv"), []string{
		"--up-price", "up (EUR/MW/h)", "--down-price", "down (EUR/MW/h)", "--payment", "pay-as-cleared",
		"--policies", "profit",
	}), &bid)
	share := bid.Policies[0].Worst / 2897
	_, err := fmt.Fprintf(out, "\ncertified profit with a thin direction, over the possible (0.85 to 1.05)  %.3f  %s\n",
		share, verdict(share >= 0.85 && share <= 1.05))
	return err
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
