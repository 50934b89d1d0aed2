package main

import (
	"cmp"
	"fmt"
	"io"
	"log"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/headroom/headroom/bench/audit"
)

// gateBacktest is the part of the JSON of a backtest on several markets that is judged.
type gateBacktest struct {
	Policies []bidScore
	Days     []audit.Day
}

func (t gateBacktest) scores() bidBacktest {
	return bidBacktest{Policies: t.Policies, Days: make([]struct{}, len(t.Days))}
}

// backtestGates also follows every policy's battery through every day, and fails if a limit is broken.
func (b *bench) backtestGates(files []string, energy float64, from, policies string) bidBacktest {
	var t gateBacktest
	b.decode(slices.Concat(headroom("bid", "--power", "10", "--energy", fmt.Sprint(energy), "--format", "json",
		"--backtest", from, "--policies", policies), files), &t)
	for _, policy := range t.Policies {
		battery := audit.Battery{Power: 10, Energy: energy, Efficiency: 0.9, Cycles: 2, Charge: energy / 2}
		for _, day := range t.Days {
			if err := battery.Follow(day.Offers[policy.Name], day.Schedule[policy.Name]); err != nil {
				b.err = cmp.Or(b.err, fmt.Errorf("%s: %w", policy.Name, err))
			}
		}
	}
	return t.scores()
}

func named(market, pattern string) []string {
	return []string{"--market", market + "=" + filepath.Join(testData(), "data", pattern)}
}

func germanMarkets() []string {
	return slices.Concat(realFiles("de-auctions/*"), realFiles("de-fcr/*"), named("day-ahead", "de-day-ahead.csv"))
}

// judge writes how a policy did against a rival, beside the least ratios of their profits and their worst tenths.
type judge func(t bidBacktest, days, policy, rival string, theirs bidScore, least, leastTenth float64)

// markets judges a battery that serves several.
func (b *bench) markets(out io.Writer) error {
	if realFiles("de-fcr/*") == nil {
		_, err := fmt.Fprintln(out, "\nseveral markets are not run: set HEADROOM_TESTDATA")
		return err
	}
	money := newTable(out, "\ndays\tpolicy\tk per MW and year\tover\tratio\tits worst tenth\t")
	kept := newTable(out, "\ndays\tpolicy\tearned over promised (0.97 to 1.2)\t% of days below the floor (3 to 13)\t")
	row := func(t bidBacktest, days, policy, rival string, theirs bidScore, least, leastTenth float64) {
		ours := t.score(policy)
		ratio, tenth := ours.Profit/theirs.Profit, ours.CVaR/theirs.CVaR
		tenthText := ""
		if leastTenth > 0 {
			tenthText = fmt.Sprintf("%.3f (%g)", tenth, leastTenth)
		}
		fmt.Fprintf(money, "%s\t%s\t%.1f\t%s\t%.3f (%g)\t%s\t%s\n", days, policy,
			ours.Profit/10/float64(len(t.Days))*0.365,
			rival, ratio, least, tenthText, verdict(ratio >= least && (leastTenth == 0 || tenth >= leastTenth)))
		t.promise(kept, days, policy)
		log.Printf("%s: %.3f of %s, and %.3f of the promise", days, ratio, rival, ours.Profit/ours.Promised)
	}
	for _, size := range []struct{ energy, least, leastTenth float64 }{{10, 1.10, 0}, {20, 1.13, 1}, {40, 1.17, 0}} {
		t := b.backtestGates(germanMarkets(), size.energy, "2024-01-01", "compromise,better-lately")
		days := fmt.Sprintf("Germany 2024 and 2025, %g MWh", size.energy)
		row(t, days, "compromise", "better-lately", t.score("better-lately"), size.least, size.leastTenth)
	}
	t := b.backtestGates(named("day-ahead", "de-day-ahead.csv"), 20, "2024-01-01", "profit,hindsight")
	row(t, "day-ahead alone, 2024 and 2025", "profit", "hindsight", t.score("hindsight"), 0.89, 0)

	b.vendor(row)

	var upward bidScore
	danish := named("day-ahead", "dk1/day-ahead-2025.csv")
	for _, kind := range []string{"afrr", "mfrr"} {
		files := named("dk-"+kind, "dk1/"+kind+"-2025.csv")
		danish, upward.Profit = append(danish, files...), max(upward.Profit, b.upward(files))
	}
	t = b.backtestGates(danish, 20, "2025-04-01", "profit")
	row(t, "DK1 from April 2025", "profit", "10 MW upward", upward, 1, 0)
	return cmp.Or(money.Flush(), kept.Flush())
}

// vendor judges published forecasts of 2017, and made-up ones that are pure noise.
func (b *bench) vendor(row judge) {
	prices := named("day-ahead", "more/epf-prices.csv")
	with := func(path, policies string) bidBacktest {
		return b.backtestGates(append(prices, "--forecast", "day-ahead="+path), 20, "2017-01-01", policies)
	}
	t := with(filepath.Join(testData(), "data", "more", "epf-forecast.csv"), "profit,hindsight")
	row(t, "day-ahead 2017, a vendor's forecasts", "profit", "hindsight", t.score("hindsight"), 0.79, 0)

	noise, random := []byte("time,forecast [EUR/MWh]\n"), rand.New(rand.NewPCG(1, 1))
	for at := time.Date(2016, 1, 1, 0, 0, 0, 0, time.UTC); at.Year() < 2018; at = at.Add(time.Hour) {
		noise = fmt.Appendf(noise, "%s,%.2f\n", at.Format(time.DateTime), 35+15*random.NormFloat64())
	}
	path := filepath.Join(b.directory, "noise.csv")
	b.err = cmp.Or(b.err, os.WriteFile(path, noise, 0o666))
	none := b.backtestGates(prices, 20, "2017-01-01", "profit")
	row(with(path, "profit"), "day-ahead 2017, noise", "profit", "no forecasts", none.score("profit"), 0.98, 0)
}

// upward is what 10 MW earn in every upward hour of one market, from April 2025.
func (b *bench) upward(files []string) float64 {
	var read struct {
		Prices []struct {
			Direction   string
			Count, Mean float64
		}
	}
	b.decode(slices.Concat(headroom("describe", "--format", "json", "--from", "2025-04-01"), files), &read)
	for _, prices := range read.Prices {
		if prices.Direction == "up" {
			return 10 * prices.Count * prices.Mean
		}
	}
	return math.Inf(1)
}

// gateSpeed times each gate of a day with much at stake, and a year of them.
func (b *bench) gateSpeed(out io.Writer) error {
	if realFiles("de-fcr/*") == nil {
		_, err := fmt.Fprintln(out, "\ngates are not timed: set HEADROOM_TESTDATA")
		return err
	}
	b.table = newTable(out, "\n"+timesHeader)
	battery := headroom("bid", "--power", "10", "--energy", "20", "--format", "json")
	alone, all := slices.Concat(battery, realFiles("de-auctions/*")), slices.Concat(battery, germanMarkets())
	day := []string{"--for", "2025-11-12"}
	for _, gate := range []string{"de-fcr", "de-afrr", "day-ahead"} {
		bid := slices.Concat(all, day, []string{"--gate", gate})
		t := b.interleave(3, bid, slices.Concat(alone, day))
		b.row("the gate of "+gate, "a bid in aFRR alone", t[0], t[1], 0, 3)
		if gate != "day-ahead" {
			b.gateAgainstHiGHS(gate, bid)
		}
	}
	year := []string{"--backtest", "2025-01-01"}
	var memory float64
	seconds := stopwatch(func() { memory = b.memory(slices.Concat(all, year, []string{"--policies", "compromise"})) })
	b.row("a year's compromise", "aFRR alone, all policies", seconds, b.time(slices.Concat(alone, year)), 0, 5)
	fmt.Fprintf(b.table, "its memory\t%.0f MiB\t\t\t\tat most 953\t%s\n", memory, verdict(memory <= 953))
	return b.table.Flush()
}

// gateAgainstHiGHS gives both the same problem file. The whole command stands against the time inside HiGHS alone.
func (b *bench) gateAgainstHiGHS(gate string, bid []string) {
	problem := filepath.Join(b.directory, gate+".json")
	b.time(slices.Concat(bid, []string{"--problem-out", problem}))
	var ours, theirs struct {
		Ideal   [3]float64
		Seconds float64
	}
	same := headroom("bid", problem, "--format", "json", "--scalarization", "weighted-sum", "--step", "0")
	b.decode(same, &ours)
	var ourTimes, theirTimes []float64
	for range rounds { // by turns, so that both meet the same load
		ourTimes = append(ourTimes, b.median(same))
		b.decode([]string{*python, filepath.Join("bench", "gate_highs.py"), problem}, &theirs)
		theirTimes = append(theirTimes, theirs.Seconds)
	}
	for j, least := range theirs.Ideal {
		if b.err == nil && math.Abs(ours.Ideal[j]-least) > 1e-6*math.Abs(theirs.Ideal[0]) {
			b.err = fmt.Errorf("the ideal at the gate of %s is %v, and HiGHS has %v", gate, ours.Ideal, theirs.Ideal)
		}
	}
	b.row("its problem file", "HiGHS on the full programs", middle(ourTimes), middle(theirTimes), 10, 0)
}
