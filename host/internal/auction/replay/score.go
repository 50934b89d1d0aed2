package replay

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/base/numeric"
)

// Score is one policy's record.
type Score struct {
	Name         string  `json:"name"`
	Profit       float64 `json:"profit"`        // in all
	CVaR         float64 `json:"cvar"`          // of the daily losses
	AwardedShare float64 `json:"awarded_share"` // of the MW·h offered
	*Kept                // nil for a rule
	// The differences from the two rules that are rivals, where those were computed.
	AgainstScaled *Differences `json:"against_scaled_yesterday,omitempty"`
	AgainstSized  *Differences `json:"against_sized_yesterday,omitempty"`
	Delivery      *Delivery    `json:"delivery,omitempty"`
	Idle          bool         `json:"-"` // it never offered anything
}

// Kept is a solved policy's promises, beside what followed.
type Kept struct {
	PromisedProfit float64 `json:"promised_profit"` // in all
	DaysBelowFloor int     `json:"days_below_floor"`
	ProfitKept     bool    `json:"promise_kept"`
	FloorKept      bool    `json:"floor_kept"` // it was missed on a share 1 − α of days at most
}

// Against is the difference from a rival, or nil.
func (s Score) Against(rival string) *Differences {
	return map[string]*Differences{ScaledYesterday: s.AgainstScaled, SizedYesterday: s.AgainstSized}[rival]
}

// Differences are a policy's figures minus a rule's.
type Differences struct {
	Profit Difference `json:"profit"`
	CVaR   Difference `json:"cvar"`
}

// Difference has an interval if the days make at least two blocks.
type Difference struct {
	Value    float64     `json:"difference"`
	Interval *[2]float64 `json:"interval"`
	// BeyondNoise says whether the interval leaves out zero.
	// It is nil if there are too few blocks to tell, or if the rule offered nothing.
	BeyondNoise *bool `json:"beyond_noise"`
}

// FewBlocks is the number of blocks below which resamples show too little of the noise to judge by.
const FewBlocks = 10

// Profits are one policy's, day by day.
func (r *Record) Profits(policy int) []float64 {
	profits := make([]float64, len(r.Days))
	for i, day := range r.Days {
		profits[i] = day.Bids[policy].Profit
	}
	return profits
}

// Rival is the strongest rule that was computed and offered anything, or empty.
func (r *Record) Rival() string {
	for _, name := range []string{SizedYesterday, ScaledYesterday} {
		if i := slices.Index(r.Policies, name); i >= 0 && !r.Scores[i].Idle {
			return name
		}
	}
	return ""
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
	totals, cvars := make([][]float64, len(r.Policies)), make([][]float64, len(r.Policies))
	for policy, name := range r.Policies {
		totals[policy], cvars[policy] = r.resample(b, policy)
		s := Score{Name: name, Profit: totals[policy][0], CVaR: cvars[policy][0]}
		offered, awarded := r.volumes(policy)
		s.AwardedShare, s.Idle = awarded/cmp.Or(offered, 1), offered == 0
		if IsSolved(name) {
			s.Kept = r.kept(policy, b.Terms.Alpha)
		}
		r.Scores = append(r.Scores, s)
	}
	against := func(policy int, name string) *Differences {
		rival := slices.Index(r.Policies, name)
		if rival < 0 || rival == policy {
			return nil
		}
		judged := len(r.Days) >= FewBlocks*b.BlockDays && !r.Scores[rival].Idle
		return &Differences{
			Profit: difference(totals[policy], totals[rival], b.Confidence, judged),
			CVaR:   difference(cvars[policy], cvars[rival], b.Confidence, judged),
		}
	}
	for policy := range r.Scores {
		r.Scores[policy].AgainstScaled = against(policy, ScaledYesterday)
		r.Scores[policy].AgainstSized = against(policy, SizedYesterday)
	}
}

func difference(ours, theirs []float64, confidence float64, judged bool) Difference {
	gaps := floats.SubTo(make([]float64, len(ours)), ours, theirs)
	d := Difference{Value: gaps[0]}
	if len(gaps) > 1 {
		d.Interval = new(numeric.Interval(gaps[1:], confidence))
	}
	if judged {
		d.BeyondNoise = new(d.Interval[0] > 0 || d.Interval[1] < 0)
	}
	return d
}

func (r *Record) kept(policy int, alpha float64) *Kept {
	var k Kept
	for _, day := range r.Days {
		bid := day.Bids[policy]
		k.PromisedProfit += bid.Promise.Profit
		if bid.Profit < bid.Promise.Floor {
			k.DaysBelowFloor++
		}
	}
	k.ProfitKept = floats.Sum(r.Profits(policy)) >= k.PromisedProfit
	k.FloorKept = float64(k.DaysBelowFloor) <= (1-alpha)*float64(len(r.Days))+1e-9
	return &k
}

// volumes are the MW·h that a policy offered and won.
func (r *Record) volumes(policy int) (offered, awarded float64) {
	for _, day := range r.Days {
		for _, o := range day.Bids[policy].Offers {
			volume := o.Capacity * day.Products[o.Product].Hours()
			offered += volume
			if o.Awarded(day.Marginal[o.Product]) {
				awarded += volume
			}
		}
	}
	return offered, awarded
}
