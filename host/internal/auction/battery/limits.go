package battery

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/base/fault"
)

// Shares of a limit.
const (
	Slack  = 1e-12 // by which rounding may pass it
	noRoom = 1e-9  // which counts as none
)

// demand is one of the battery's limits. It has what upward needs take in one interval,
// and what downward needs take in another.
type demand struct {
	up, down int
	energy   bool
}

// none is an interval that nothing covers.
const none = -2

// demands let any subset of the awards be delivered. With a the MW offered or held in an interval,
// and a′ those of that interval or of a neighbour, to which it hands over its charge:
//
//	Σ up_power·a ≤ P,    Σ down_power·a ≤ P,    Σ up_hours·a/η + Σ η·down_hours·a′ ≤ E
func (b Battery) demands(products []market.Product, awards []market.Award) (demands []demand) {
	all := intervals(products)
	for _, a := range awards {
		if !slices.Contains(all, a.Interval) {
			all = append(all, a.Interval)
		}
	}
	for _, t := range all {
		demands = append(demands, demand{up: t, down: none}, demand{up: none, down: t})
		for _, neighbour := range []int{b.neighbour(t, -1, awards), t, b.neighbour(t, 1, awards)} {
			if slices.Contains(all, neighbour) {
				demands = append(demands, demand{up: t, down: neighbour, energy: true})
			}
		}
	}
	return demands
}

// intervals lists those that some products cover, ascending.
func intervals(products []market.Product) (all []int) {
	for _, p := range products {
		for t := p.From; t < p.To; t++ {
			all = append(all, t)
		}
	}
	slices.Sort(all)
	return slices.Compact(all)
}

// takes is the MW or MWh of a demand that one MW takes, if it is held in the intervals from ≤ t < to.
func (b Battery) takes(d demand, needs market.Needs, from, to int) (amount float64) {
	up, down := needs.UpPower, needs.DownPower
	if d.energy {
		up, down = b.Energies(needs)
	}
	if from <= d.up && d.up < to {
		amount += up
	}
	if from <= d.down && d.down < to {
		amount += down
	}
	return amount
}

// taken is the MW or MWh of a demand that some awards take.
func (b Battery) taken(d demand, awards []market.Award) (amount float64) {
	for _, a := range awards {
		amount += a.Capacity * b.takes(d, a.Needs, a.Interval, a.Interval+1)
	}
	return amount
}

func (b Battery) size(d demand) (size float64, unit string) {
	if d.energy {
		return b.Energy, "MWh"
	}
	return b.Power, "MW"
}

// Limit is the constraint Σ Use[j]·(MW offered in product j) ≤ 1.
type Limit struct {
	Use          []float64
	Energy       bool // or else power
	Prequalified bool // it is one product's own, and no limit of the battery
}

// Room is what the battery has left for some products.
type Room struct {
	Limits []Limit
	Most   []float64 // the MW that each product could take alone
	// These say that the awards leave some product none.
	NoPower, NoEnergy bool
}

// Room leaves out a limit that would hold with every product at its most.
func (b Battery) Room(products []market.Product, awards []market.Award) (r Room) {
	r.Most = slices.Repeat([]float64{math.Inf(1)}, len(products))
	for _, d := range b.demands(products, awards) {
		size, _ := b.size(d)
		left := 1 - b.taken(d, awards)/size
		l := Limit{Use: make([]float64, len(products)), Energy: d.energy}
		for j, p := range products {
			switch use := b.takes(d, p.Needs, p.From, p.To) / size; {
			case use > 0 && left <= noRoom:
				r.Most[j] = 0
				r.NoPower, r.NoEnergy = r.NoPower || !d.energy, r.NoEnergy || d.energy
			case use > 0:
				l.Use[j] = use / left
				r.Most[j] = min(r.Most[j], left/use)
			}
		}
		r.Limits = append(r.Limits, l)
	}
	r.prequalify(products)
	r.Limits = slices.DeleteFunc(r.Limits, func(l Limit) bool { return floats.Dot(l.Use, r.Most) < 1-noRoom })
	return r
}

// prequalify adds a limit for each product that is prequalified for less than the battery could hold.
func (r *Room) prequalify(products []market.Product) {
	for j, p := range products {
		most := p.Prequalified()
		if most >= r.Most[j] {
			continue
		}
		r.Most[j] = most
		if most > 0 {
			l := Limit{Use: make([]float64, len(products)), Prequalified: true}
			l.Use[j] = 1 / most
			r.Limits = append(r.Limits, l)
		}
	}
}

// Distinct leaves out each limit that another implies, as those of a product's several intervals do.
func (r Room) Distinct() Room {
	var kept []Limit
	for _, l := range r.Limits {
		if !slices.ContainsFunc(kept, l.isImpliedBy) {
			kept = append(slices.DeleteFunc(kept, func(other Limit) bool { return other.isImpliedBy(l) }), l)
		}
	}
	r.Limits = kept
	return r
}

func (l Limit) isImpliedBy(other Limit) bool {
	for j, use := range l.Use {
		if use > other.Use[j] {
			return false
		}
	}
	return true
}

// Equal reports whether two rooms allow the same offers, by the same limits.
func (r Room) Equal(other Room) bool {
	same := func(a, b Limit) bool { return slices.Equal(a.Use, b.Use) }
	return slices.Equal(r.Most, other.Most) && slices.EqualFunc(r.Limits, other.Limits, same)
}

// CheckAwards refuses awards that the battery cannot hold. The products name the intervals.
func (b Battery) CheckAwards(products []market.Product, awards []market.Award) error {
	for _, d := range b.demands(products, awards) {
		size, unit := b.size(d)
		taken := b.taken(d, awards)
		if taken <= size*(1+1e-6) {
			continue
		}
		var places []string
		for _, t := range slices.Compact([]int{min(d.up, d.down), max(d.up, d.down)}) {
			if slices.ContainsFunc(awards, func(a market.Award) bool { return a.Interval == t }) {
				places = append(places, intervalName(products, t))
			}
		}
		return fault.Input("the battery cannot hold the awards of %s: they need %.4g %s, and it has %g",
			strings.Join(places, " and "), taken, unit, size)
	}
	return nil
}

func intervalName(products []market.Product, t int) string {
	if t < 0 {
		return "the last block of the day before"
	}
	if j := slices.IndexFunc(products, func(p market.Product) bool { return p.From == t }); j >= 0 {
		return "the block of " + products[j].Name
	}
	return fmt.Sprint("block ", t)
}

// Charge is the range of MWh within which the battery can serve an interval's awards.
type Charge struct {
	Block int     `json:"block"`
	Least float64 `json:"least_mwh"` // Σ up_hours·a/η
	Most  float64 `json:"most_mwh"`  // E − Σ η·down_hours·a
}

// Charges are those of each interval that some products cover.
func (b Battery) Charges(products []market.Product, awards []market.Award) (charges []Charge) {
	for _, t := range intervals(products) {
		least := b.taken(demand{up: t, down: none, energy: true}, awards)
		free := b.taken(demand{up: none, down: t, energy: true}, awards)
		charges = append(charges, Charge{t, least, b.Energy - free})
	}
	return charges
}
