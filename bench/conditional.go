package main

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/stat"
)

// conditional judges decisions for a given day, and times them.
func (b *bench) conditional(out io.Writer) error {
	if realFiles("yaz.csv") == nil {
		_, err := fmt.Fprintln(out, "\nconditional decisions are not run: set HEADROOM_TESTDATA")
		return err
	}
	table := newTable(out, "\nseries\tconditional over empirical\ttarget\tcompromise's waste (below 0)\t")
	var ratios []float64
	for _, s := range realSeries {
		var t backtest
		b.decode(rolling(realFiles(s.files), "--opportunity", s.opportunity, "--given", "calendar"), &t)
		ratio, waste := t.conditionalRatio(), t.policy("compromise").Waste
		ratios = append(ratios, ratio)
		fmt.Fprintf(table, "%s\t%.3f\t0.99\t%.1f%%\t%s\n", s.name, ratio, 100*waste,
			verdict(ratio <= 0.99 && waste < 0))
	}
	row := func(name string, ratio, most float64) {
		fmt.Fprintf(table, "%s\t%.3f\t%g\t\t%s\n", name, ratio, most, verdict(ratio <= most))
	}
	row("geometric mean", stat.GeometricMean(ratios, nil), 0.935)
	row("yaz, seven items", b.restaurant(), 0.865)
	row("no signal", b.noise(), 1.01)
	if err := table.Flush(); err != nil {
		return err
	}
	if err := b.claims(out); err != nil {
		return err
	}
	return b.conditionalSpeed(out)
}

func (t backtest) conditionalRatio() float64 {
	return t.policy("conditional").MismatchCost / t.policy("empirical").MismatchCost
}

// restaurant is the usual benchmark of the newsvendor with features, with Cu = 15 and Co = 5.
func (b *bench) restaurant() float64 {
	var ratios []float64
	for item := range strings.FieldsSeq("calamari fish shrimp chicken koefte lamb steak") {
		var t backtest
		b.decode(headroom("backtest", realFiles("yaz.csv")[0], "--column", item, "--split", "2015-04-30",
			"--revenue", "20", "--cost", "5", "--penalty", "0", "--format", "json", "--given",
			"weekday,month,year,is_holiday,is_closed,weekend,wind,clouds,rain,sunshine,temperature"), &t)
		ratios = append(ratios, t.conditionalRatio())
	}
	return stat.GeometricMean(ratios, nil)
}

// noise is half a year of independent hourly calls, beside a feature that says nothing.
func (b *bench) noise() float64 {
	random := rand.New(rand.NewPCG(1, 1))
	text := []byte("time,call,noise\n")
	for hour := range 24 * 182 {
		when := time.Date(2024, 1, 1, hour, 0, 0, 0, time.UTC).Format(time.DateTime)
		text = fmt.Appendf(text, "%s,%.5f,%.5f\n", when, math.Exp(random.NormFloat64()), random.Float64())
	}
	var t backtest
	b.decode(rolling([]string{b.save("noise.csv", text)}, "--given", "calendar,noise"), &t)
	return t.conditionalRatio()
}

// claims compares the saving that the weights claim with what they then save, in points of the mismatch cost.
// The calls' level persists, and two random walks that have nothing to do with it are given as features.
func (b *bench) claims(out io.Writer) error {
	const most = 5
	table := newTable(out, fmt.Sprintf("\nlevel carried over\tgiven\tclaimed\treally saved (within %d)\t"+
		"the walks add (at most %d)\t", most, most))
	for seed, carried := range []float64{0.7, 0.9, 0.97} {
		files := []string{b.persistent(carried, uint64(seed))}
		var calendar backtest
		b.decode(rolling(files, "--column", "call", "--given", "calendar"), &calendar)
		for _, c := range []struct {
			given   string
			without float64 // the claim without the walks
		}{{"walk1,walk2", 0}, {"calendar,walk1,walk2", calendar.Conditioning.Saved}} {
			var t backtest
			b.decode(rolling(files, "--column", "call", "--given", c.given), &t)
			claimed, saved := 100*t.Conditioning.Saved, 100*(1-t.conditionalRatio())
			added := claimed - 100*c.without
			fmt.Fprintf(table, "%g\t%s\t%.1f%%\t%.1f%%\t%.1f\t%s\n", carried, c.given, claimed, saved, added,
				verdict(added <= most && math.Abs(claimed-saved) <= most))
		}
	}
	return table.Flush()
}

// persistent writes two years of calls, four a day, whose log level carries a share over to the next day.
func (b *bench) persistent(carried float64, seed uint64) string {
	random := rand.New(rand.NewPCG(seed, 2))
	text := []byte("time,call,walk1,walk2\n")
	var level, walk1, walk2 float64
	for day := range 730 {
		level = carried*level + 0.5*math.Sqrt(1-carried*carried)*random.NormFloat64()
		walk1 += random.NormFloat64()
		walk2 += random.NormFloat64()
		for hour := 0; hour < 24; hour += 6 {
			when := time.Date(2024, 1, 1+day, hour, 0, 0, 0, time.UTC).Format(time.DateTime)
			call := 100 * math.Exp(level+0.4*random.NormFloat64())
			text = fmt.Appendf(text, "%s,%.4f,%.4f,%.4f\n", when, call, walk1, walk2)
		}
	}
	return b.save("persistent.csv", text)
}

func (b *bench) conditionalSpeed(out io.Writer) error {
	b.table = newTable(out, "\n"+timesHeader)
	year := realFiles(realSeries[0].files)
	calls := filepath.Join(b.directory, "calls.csv")
	b.time(slices.Concat(headroom("backtest", "--train", "1d", "--test", "400d", "--decisions-out", calls), year))
	var layout json.RawMessage
	b.decode(rolling(year, "--candidates", "empirical"), &layout)
	folds := b.save("folds.json", layout)

	ours := rolling(year, "--given", "calendar")
	before := b.time(ours)
	theirs := b.time([]string{*python, filepath.Join("bench", "boosting.py"), calls, folds})
	b.row("a year's conditional backtest", "gradient boosting, one quantile", (before+b.time(ours))/2, theirs, 1, 0)

	solve := append(headroom("solve"), year...)
	t := b.interleave(rounds, slices.Concat(solve, []string{"--for", "2025-01-01"}), solve)
	b.row("solve --for, 96 intervals", "a plain solve", t[0], t[1], 0, 3)
	return b.table.Flush()
}
