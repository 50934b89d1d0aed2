package replay

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/auction/optimise"
	"github.com/headroom/headroom/host/internal/base/numeric"
	"github.com/headroom/headroom/host/internal/goal"
)

// Differences are a policy's figures minus the scaled rule's.
type Differences struct {
	Profit Difference `json:"profit"`
	CVaR   Difference `json:"cvar"`
}

// Difference has an interval if the days make at least two blocks.
type Difference struct {
	Value    float64     `json:"difference"`
	Interval *[2]float64 `json:"interval"`
	// BeyondNoise says whether the interval leaves out zero. It is nil if there are too few blocks to tell.
	BeyondNoise *bool `json:"beyond_noise"`
}

// FewBlocks is the number of blocks below which resamples show too little of the noise to judge by.
const FewBlocks = 10

// Profits are one policy's, day by day.
func (r *Record) Profits(policy int) []float64 {
	profits := make([]float64, len(r.Days))
	for i, day := range r.Days {
		profits[i] = day.Profits[policy]
	}
	return profits
}

// measure is the total profit and the CVaR of the daily losses, with each day counted as its weight says.
func measure(profits []float64, ascending []int, weights []float64, alpha float64) (total, cvar float64) {
	offer.Tail(weights, alpha, ascending, func(day int, share float64) { cvar -= share * profits[day] })
	return floats.Dot(weights, profits) * float64(len(profits)), cvar
}

// resample measures the days as they fell, and then each block-bootstrap resample.
// Every policy starts from the same seed, so their differences are paired.
func (r *Record) resample(b Backtest, policy int) (totals, cvars []float64) {
	profits := r.Profits(policy)
	ascending := offer.Ascending(profits)
	blocks := (len(profits) + b.BlockDays - 1) / b.BlockDays
	random := rand.New(rand.NewPCG(b.Candidates.Seed, 2))
	weights := slices.Repeat([]float64{1}, len(profits))
	for k := 0; k == 0 || blocks > 1 && k <= b.Resamples; k++ {
		floats.Scale(1/floats.Sum(weights), weights)
		total, cvar := measure(profits, ascending, weights, b.Terms.Alpha)
		totals, cvars = append(totals, total), append(cvars, cvar)
		clear(weights)
		for range blocks {
			from := random.IntN(blocks) * b.BlockDays
			floats.AddConst(1, weights[from:min(from+b.BlockDays, len(weights))])
		}
	}
	totals[0] = floats.Sum(profits)
	return totals, cvars
}

func (r *Record) score(b Backtest) {
	rule := slices.Index(Names, ScaledYesterday)
	ruleTotals, ruleCVaRs := r.resample(b, rule)
	difference := func(ours, theirs []float64) Difference {
		gaps := floats.SubTo(make([]float64, len(ours)), ours, theirs)
		d := Difference{Value: gaps[0]}
		if len(gaps) > 1 {
			d.Interval = new(numeric.Interval(gaps[1:], b.Confidence))
		}
		if len(r.Days) >= FewBlocks*b.BlockDays {
			d.BeyondNoise = new(d.Interval[0] > 0 || d.Interval[1] < 0)
		}
		return d
	}
	for policy, name := range Names {
		totals, cvars := r.resample(b, policy)
		s := Score{Name: name, Profit: totals[0], CVaR: cvars[0], AwardedShare: r.awardedShare(policy)}
		if policy != rule {
			s.Against = &Differences{difference(totals, ruleTotals), difference(cvars, ruleCVaRs)}
		}
		if policy < len(optimise.Names) {
			s.PromisedProfit = new(0.0)
			for _, day := range r.Days {
				*s.PromisedProfit -= day.Promised[policy].Objectives[goal.Loss]
			}
		}
		r.Scores = append(r.Scores, s)
	}
}

func (r *Record) awardedShare(policy int) float64 {
	var offered, awarded float64
	for _, day := range r.Days {
		for _, o := range day.Offers[policy] {
			volume := o.Capacity * day.Products[o.Product].Hours()
			offered += volume
			if o.Awarded(day.Marginal[o.Product]) {
				awarded += volume
			}
		}
	}
	return awarded / cmp.Or(offered, 1)
}
