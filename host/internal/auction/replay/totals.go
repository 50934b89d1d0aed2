package replay

import "gonum.org/v1/gonum/floats"

// Totals are a policy's money so far: zero, and then the sum at the end of each day.
type Totals struct {
	Earned   []float64
	Promised []float64   // nil for a rule
	ByMarket [][]float64 // in the order of the record's markets
}

// Totals adds up one policy's days.
func (r *Record) Totals(policy int) Totals {
	soFar := func(money func(day int) float64) []float64 {
		sums := make([]float64, len(r.Days)+1)
		for day := range r.Days {
			sums[day+1] = sums[day] + money(day)
		}
		return sums
	}
	t := Totals{Earned: soFar(func(day int) float64 { return r.Days[day].Bids[policy].Profit })}
	if IsSolved(r.Policies[policy]) {
		t.Promised = soFar(func(day int) float64 { return r.Days[day].Bids[policy].Promise.Profit })
	}
	for k := range r.Markets {
		t.ByMarket = append(t.ByMarket, soFar(func(day int) float64 { return r.ProfitsByMarket(policy, day)[k] }))
	}
	return t
}

// Above is how far the money so far lies above some other sums.
func (t Totals) Above(sums []float64) []float64 {
	return floats.SubTo(make([]float64, len(sums)), t.Earned, sums)
}
