package replay

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/goal"
)

// Score is one policy's record.
type Score struct {
	Name         string  `json:"name"`
	Profit       float64 `json:"profit"`        // in all
	CVaR         float64 `json:"cvar"`          // of the daily losses
	AwardedShare float64 `json:"awarded_share"` // of the MW·h offered
	*Kept                // nil for a rule
	// The differences from the rules that are rivals, where those were computed.
	AgainstScaled *Differences `json:"against_scaled_yesterday,omitempty"`
	AgainstSized  *Differences `json:"against_sized_yesterday,omitempty"`
	AgainstLately *Differences `json:"against_better_lately,omitempty"`
	*Usage                     // nil unless the charge is followed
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
	return map[string]*Differences{
		ScaledYesterday: s.AgainstScaled, SizedYesterday: s.AgainstSized, BetterLately: s.AgainstLately,
	}[rival]
}

// Differences are a policy's figures minus a rule's.
type Differences struct {
	Profit goal.Difference `json:"profit"`
	CVaR   goal.Difference `json:"cvar"`
}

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
	for _, name := range []string{BetterLately, SizedYesterday, ScaledYesterday} {
		if i := slices.Index(r.Policies, name); i >= 0 && !r.Scores[i].Idle {
			return name
		}
	}
	return ""
}

// resample measures the total of the days' profits and the CVaR of their losses, as the days fell and in each resample.
func (r *Record) resample(profits []float64) (totals, cvars []float64) {
	ascending := offer.Ascending(profits)
	length := r.Bootstrap.BlockDays
	weights := make([]float64, len(profits))
	for counts := range r.Bootstrap.Draws((len(profits) + length - 1) / length) {
		for day := range weights {
			weights[day] = counts[day/length]
		}
		floats.Scale(1/floats.Sum(weights), weights)
		var cvar float64
		offer.Tail(weights, r.alpha(), ascending, func(day int, share float64) { cvar -= share * profits[day] })
		totals, cvars = append(totals, floats.Dot(weights, profits)*float64(len(profits))), append(cvars, cvar)
	}
	totals[0] = floats.Sum(profits)
	return totals, cvars
}

func (r *Record) alpha() float64 { return r.Days[0].Problem.Alpha }

func (r *Record) score() {
	totals, cvars := make([][]float64, len(r.Policies)), make([][]float64, len(r.Policies))
	for policy, name := range r.Policies {
		totals[policy], cvars[policy] = r.resample(r.Profits(policy))
		s := Score{Name: name, Profit: totals[policy][0], CVaR: cvars[policy][0]}
		offered, awarded := r.volumes(policy)
		s.AwardedShare, s.Idle = awarded/cmp.Or(offered, 1), offered == 0
		if IsSolved(name) {
			s.Kept = r.kept(policy)
		}
		if r.Markets != nil {
			s.Usage = r.usage(policy)
			s.Idle = s.Idle && s.Cycles == 0
		}
		r.Scores = append(r.Scores, s)
	}
	against := func(policy int, name string) *Differences {
		rival := slices.Index(r.Policies, name)
		if rival < 0 || rival == policy {
			return nil
		}
		blocks := len(r.Days) / r.Bootstrap.BlockDays
		if r.Scores[rival].Idle {
			blocks = 0 // no lead is claimed over it
		}
		return &Differences{
			Profit: r.Bootstrap.Difference(totals[policy], totals[rival], blocks),
			CVaR:   r.Bootstrap.Difference(cvars[policy], cvars[rival], blocks),
		}
	}
	for policy := range r.Scores {
		r.Scores[policy].AgainstScaled = against(policy, ScaledYesterday)
		r.Scores[policy].AgainstSized = against(policy, SizedYesterday)
		r.Scores[policy].AgainstLately = against(policy, BetterLately)
	}
}

func (r *Record) kept(policy int) *Kept {
	var k Kept
	for _, day := range r.Days {
		bid := day.Bids[policy]
		k.PromisedProfit += bid.Promise.Profit
		if bid.Profit < bid.Promise.Floor {
			k.DaysBelowFloor++
		}
	}
	k.ProfitKept = floats.Sum(r.Profits(policy)) >= k.PromisedProfit
	k.FloorKept = float64(k.DaysBelowFloor) <= (1-r.alpha())*float64(len(r.Days))+1e-9
	return &k
}

// volumes are the MW·h of reserve that a policy offered and won.
func (r *Record) volumes(policy int) (offered, awarded float64) {
	for _, day := range r.Days {
		for _, o := range day.Bids[policy].Offers {
			product := &day.Problem.Products[o.Product]
			if product.IsOrder() {
				continue
			}
			volume := o.Capacity * product.Hours
			offered += volume
			if offer.Wins(o.Price, day.Marginal[o.Product]) {
				awarded += volume
			}
		}
	}
	return offered, awarded
}
