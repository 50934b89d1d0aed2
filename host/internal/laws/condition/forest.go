package condition

import (
	"context"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/laws/discrete"
)

// leafSizes are the least numbers of observations in a leaf. One forest serves them all:
// for a larger size, a situation stops higher up in each tree.
var leafSizes = []int{2, 4, 8, 16, 32, 64, 128, 256}

const (
	dayShare       = 0.7  // on which a tree grows
	mostCodes      = 128  // into which a number is cut
	mostInTree     = 6000 // observations
	mostInLeaf     = 48   // observations that one tree weighs
	missingCode    = 0
	calendarInputs = 3
)

// forest is a quantile regression forest (Meinshausen, 2006). An observation's weight is
// the mean, over the trees, of one over the leaf's size where it shares the situation's leaf.
//
// Each tree grows on a share of the days, taken whole because the calls within a day depend on each other.
type forest struct {
	inputs   []input
	calendar bool
	codes    [][]uint8 // [input][observation]
	trees    []*tree
}

// input turns a feature's values into small codes.
type input struct {
	name     string
	category bool
	edges    []float64 // a number's upper edges; or the categories that have a code, ascending
}

func newInput(name string, values []float64, category bool) input {
	known := slices.DeleteFunc(slices.Clone(values), math.IsNaN)
	slices.Sort(known)
	in := input{name: name, category: category, edges: slices.Compact(slices.Clone(known))}
	if category || len(in.edges) < mostCodes {
		return in
	}
	in.edges = nil
	for k := 1; k < mostCodes; k++ {
		in.edges = append(in.edges, known[k*len(known)/mostCodes])
	}
	in.edges = slices.Compact(in.edges)
	return in
}

// code takes a category that the past lacks as missing.
func (in input) code(value float64) uint8 {
	place, found := slices.BinarySearch(in.edges, value)
	if math.IsNaN(value) || in.category && !found {
		return missingCode
	}
	return uint8(1 + place)
}

// The names of the calendar's inputs.
const (
	timeOfDay    = "time of day"
	minuteOfHour = "place within the hour"
	dayOfWeek    = "day of the week"
	recentWeeks  = "recent weeks"
)

func calendarValues(wall int64) [calendarInputs]float64 {
	minute := minuteOfDay(wall)
	return [...]float64{float64(minute / 15), float64(minute % 60 / 15), float64(calendar.Weekday(wall))}
}

func (f *forest) encode(s Situation) []uint8 {
	values := s.Features
	if f.calendar {
		when := calendarValues(s.Time)
		values = slices.Concat(values, when[:])
	}
	codes := make([]uint8, len(values))
	for j, v := range values {
		codes[j] = f.inputs[j].code(v)
	}
	return codes
}

func (f *forest) add(name string, values []float64, category bool) {
	in := newInput(name, values, category)
	codes := make([]uint8, len(values))
	for i, v := range values {
		codes[i] = in.code(v)
	}
	f.inputs = append(f.inputs, in)
	f.codes = append(f.codes, codes)
}

// effort bounds the number of trees: as many as the budget of observations pays for, within two counts.
type effort struct{ budget, fewest, most int }

var (
	forDecisions = effort{budget: 400_000, fewest: 64, most: 300}
	// Validation needs a forest for each origin. Too few trees would make small leaves look worse than they are.
	forValidation = effort{budget: 50_000, fewest: 16, most: 150}
)

func (e effort) trees(observations int) int {
	inTree := min(max(int(dayShare*float64(observations)), 1), mostInTree)
	return min(max(e.budget/inTree, e.fewest), e.most)
}

func growForest(ctx context.Context, past Past, target Target, e effort) *forest {
	f := &forest{calendar: past.Calendar}
	for _, feature := range past.Features {
		f.add(feature.Name, feature.Values, feature.Categories != nil)
	}
	if past.Calendar {
		for j, name := range []string{timeOfDay, minuteOfHour, dayOfWeek} {
			values := make([]float64, len(past.Times))
			for i, t := range past.Times {
				values[i] = calendarValues(t)[j]
			}
			f.add(name, values, name != timeOfDay)
		}
	}
	// Trees split on the calls capped near their top, so that no spike claims a branch.
	limit := discrete.Empirical(past.Calls).Quantile(max(0.98, (1+target.Fractile)/2))
	labels := make([]float64, len(past.Calls))
	for i, call := range past.Calls {
		labels[i] = min(call, limit)
	}
	f.trees = make([]*tree, e.trees(len(labels)))
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for k := range f.trees {
		group.Go(func() error {
			f.trees[k] = new(tree)
			if ctx.Err() == nil {
				f.trees[k] = f.growTree(past, labels, rand.New(rand.NewPCG(target.Seed, uint64(k))))
			}
			return nil
		})
	}
	_ = group.Wait() // the caller looks at the context
	return f
}

// leaves visits the situation's leaf in each tree. The members are valid until the next visit.
func (f *forest) leaves(codes []uint8, size int, visit func(members []int32)) {
	var sampled []int32
	for k, t := range f.trees {
		if len(t.members) == 0 {
			continue
		}
		members := t.leaf(codes, leafSizes[size])
		// A large leaf is sampled evenly, from another start in each tree.
		if stride := (len(members) + mostInLeaf - 1) / mostInLeaf; stride > 1 {
			sampled = sampled[:0]
			for i := k % stride; i < len(members); i += stride {
				sampled = append(sampled, members[i])
			}
			members = sampled
		}
		visit(members)
	}
}

// masses is the law of a situation, with sum 1.
func (f *forest) masses(c *cells, codes []uint8, size int) []float64 {
	masses := make([]float64, len(c.means))
	f.leaves(codes, size, func(members []int32) {
		weight := 1 / float64(len(members))
		for _, i := range members {
			masses[c.of[i]] += weight
		}
	})
	if total := floats.Sum(masses); total > 0 {
		floats.Scale(1/total, masses)
	}
	return masses
}

func (f *forest) addWeightsTo(weights []float64, share float64, codes []uint8, size int) {
	var leaves [][]int32
	f.leaves(codes, size, func(members []int32) { leaves = append(leaves, slices.Clone(members)) })
	for _, members := range leaves {
		for _, i := range members {
			weights[i] += share / float64(len(members)*len(leaves))
		}
	}
}
