package main

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
)

// realFiles finds operators' files, which are not part of the project. It is nil without them.
func realFiles(pattern string) []string {
	files, _ := filepath.Glob(filepath.Join(testData(), "data", pattern))
	return files
}

// testData is the folder of other people's data.
func testData() string { return cmp.Or(os.Getenv("HEADROOM_TESTDATA"), "../shared") }

// realSeries are the series on which a recommendation is judged.
var realSeries = []struct{ name, files, opportunity string }{
	{"Germany 2024, volume", "de-netztransparenz-2024/*.csv", "volume"},
	{"Germany 2024, up", "de-netztransparenz-2024/*.csv", "up"},
	{"SMARD, volume", "de-smard-afrr-2021-2022.csv", "volume"},
	{"SMARD, up", "de-smard-afrr-2021-2022.csv", "up"},
	{"SMARD, price-weighted", "de-smard-afrr-2021-2022.csv", "price-weighted"},
	{"Elia, volume", "be-elia-ods132.csv", "volume"},
	{"Elia, up", "be-elia-ods132.csv", "up"},
	{"Norway 2023", "no-entsoe-activated-2023.csv", "volume"},
}

// backtest is the part of that command's JSON that is judged.
type backtest struct {
	LeastCVaR    float64 `json:"least_cvar"`
	Policies     []score
	Conditioning struct {
		Saved float64 `json:"cost_saved_in_training"`
	}
}

type score struct {
	Name         string
	CVaR         float64
	PromisedCVaR float64 `json:"promised_cvar"`
	MismatchCost float64 `json:"mismatch_cost"`
	Waste        float64
}

func (t backtest) policy(name string) score {
	i := slices.IndexFunc(t.Policies, func(s score) bool { return s.Name == name })
	if i < 0 {
		return score{}
	}
	return t.Policies[i]
}

// rolling is a backtest that trains on 90 days and tests on the next 7.
func rolling(files []string, more ...string) []string {
	return slices.Concat(headroom("backtest", "--train", "90d", "--test", "7d", "--format", "json"), files, more)
}

// decisions judges the default recommendation on days that it has not seen.
func (b *bench) decisions(out io.Writer) error {
	table := newTable(out, "\nseries\twaste (at most 5%)\tpromise (0.8 to 1.6)\t"+
		"cvar policy over least CVaR (at most 1.25)\t")
	for _, s := range realSeries {
		files := realFiles(s.files)
		if files == nil {
			fmt.Fprintf(table, "%s\t\t\t\tnot run: set HEADROOM_TESTDATA\n", s.name)
			continue
		}
		var t backtest
		b.decode(rolling(files, "--opportunity", s.opportunity), &t)
		compromise := t.policy("compromise")
		promise := compromise.PromisedCVaR / compromise.CVaR
		tail := t.policy("cvar").CVaR / t.LeastCVaR
		met := compromise.Waste <= 0.05 && promise >= 0.8 && promise <= 1.6 && tail <= 1.25
		fmt.Fprintf(table, "%s\t%.1f%%\t%.2f\t%.2f\t%s\n", s.name, 100*compromise.Waste, promise, tail, verdict(met))
	}
	return table.Flush()
}
