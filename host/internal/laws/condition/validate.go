package condition

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/input/series"
)

// Bounds on the work of tuning.
const (
	mostPoints    = 4000
	fewestOrigins = 6
	mostOrigins   = 52
)

// validation scores weightings on days of the past. Kernels and forests see only what lies before
// an origin, as they will in use: the days after a call would betray a level that persists.
type validation struct {
	*Model
	coarse  *cells
	scores  []score
	origins []*origin
	points  []point // of all origins
}

// origin is the start of some days that are predicted from what came before.
type origin struct {
	from, to int // the observations to predict
	points   []point
	tallies  map[float64]*tally // by half-life
	forest   *forest            // grown on what came before; nil without features
}

type point struct {
	observation int
	day         int
}

// newValidation sets origins a week apart, or less in a short past, back from its end to a third of its length.
func newValidation(m *Model, coarse *cells, target Target) *validation {
	v := &validation{Model: m, coarse: coarse}
	// The mismatch cost leads. The two tails count as well, since the CVaR rests on them.
	theta := target.Fractile
	v.scores = []score{{theta / 4, 0.25}, {theta, 1}, {1 - (1-theta)/4, 0.5}}
	times, days := m.past.Times, m.past.Days()
	// A forest alone has no memory that fades, so each week is predicted once, from as much as is known by then.
	length, count := 7, mostOrigins
	if m.past.Calendar {
		// A kernel's memory must suit the horizon and the latest weeks.
		length = max(target.Horizon, 7)
		count = min(max(int(mostPoints/7/m.timetable.dailyRate), fewestOrigins), mostOrigins)
	}
	length = min(length, days/3)
	first := calendar.DayOf(times[0])
	for start := days - length; 3*start >= days && len(v.origins) < count; start -= min(length, 7) {
		from := series.Index(times, first+int64(start)*calendar.Day)
		to := series.Index(times, first+int64(start+length)*calendar.Day)
		if from < to {
			v.origins = append(v.origins, &origin{from: from, to: to})
		}
	}
	total := 0
	for _, o := range v.origins {
		total += o.to - o.from
	}
	random := rand.New(rand.NewPCG(target.Seed, 3))
	for _, o := range v.origins {
		o.tallies = map[float64]*tally{}
		for i := o.from; i < o.to; i++ {
			if total <= 1.25*mostPoints || random.IntN(total) < mostPoints {
				o.points = append(o.points, point{i, max(dayNumber(times[i]), dayNumber(times[0]))})
			}
		}
		v.points = append(v.points, o.points...)
	}
	return v
}

// forecasts hold a law on the coarse cells for each point.
type forecasts [][]float64

func (v *validation) ofKernel(k kernel) forecasts {
	parts := make([]forecasts, len(v.origins))
	var group sync.WaitGroup
	for n, o := range v.origins {
		group.Go(func() { parts[n] = v.ofKernelFrom(o, k) })
	}
	group.Wait()
	return slices.Concat(parts...)
}

func (v *validation) ofKernelFrom(o *origin, k kernel) (laws forecasts) {
	if o.tallies[k.halfLife] == nil {
		o.tallies[k.halfLife] = v.timetable.tally(v.coarse, o.from, k.halfLife)
	}
	s := o.tallies[k.halfLife].smooth(k)
	known := make([][]float64, 7*s.slots)
	for _, p := range o.points {
		place := int(s.places[p.observation])
		slot, class := place/7, k.dayClass(place%7)
		law := &known[7*slot+class]
		if *law == nil {
			*law = make([]float64, len(v.coarse.means))
			floats.Scale(1/s.masses(*law, slot, class), *law)
		}
		laws = append(laws, *law)
	}
	return laws
}

// growForests gives each origin a forest of its own.
func (v *validation) growForests(ctx context.Context, target Target) {
	for _, o := range v.origins {
		if ctx.Err() != nil {
			return
		}
		o.forest = growForest(ctx, v.past.before(o.from), target, forValidation)
	}
}

// ofForest gives one input the value of a random earlier observation, unless its name is empty.
func (v *validation) ofForest(size int, shuffled string) (laws forecasts) {
	random := rand.New(rand.NewPCG(1, 4))
	for _, o := range v.origins {
		for _, p := range o.points {
			codes := o.forest.encode(v.past.situation(p.observation))
			for j, in := range o.forest.inputs {
				if in.name == shuffled {
					codes[j] = o.forest.codes[j][random.IntN(o.from)]
				}
			}
			laws = append(laws, o.forest.masses(v.coarse, codes, size))
		}
	}
	return laws
}

// costs are each point's loss under a blend of forecasts whose shares sum to 1.
func (v *validation) costs(blend []forecasts, shares []float64) []float64 {
	costs := make([]float64, len(v.points))
	masses := make([]float64, len(v.coarse.means))
	for n, p := range v.points {
		clear(masses)
		for k, laws := range blend {
			if shares[k] > 0 {
				floats.AddScaled(masses, shares[k], laws[n])
			}
		}
		costs[n] = v.coarse.loss(masses, v.scores, v.past.Calls[p.observation])
	}
	return costs
}

func (v *validation) cost(laws forecasts) float64 {
	return floats.Sum(v.costs([]forecasts{laws}, []float64{1}))
}

// costOf scores a weighting that does without one input, or with all for "".
func (v *validation) costOf(w weighting, without string) float64 {
	var blend []forecasts
	var shares []float64
	for _, part := range w.kernels {
		blend = append(blend, v.ofKernel(part.without(without)))
		shares = append(shares, part.share)
	}
	for size, share := range w.forest {
		if share > 0 {
			blend = append(blend, v.ofForest(size, without))
			shares = append(shares, share)
		}
	}
	return floats.Sum(v.costs(blend, shares))
}

func (k kernel) without(input string) kernel {
	switch input {
	case timeOfDay:
		k.bandwidth = math.Inf(1)
	case minuteOfHour:
		k.otherMinute = 1
	case dayOfWeek:
		k.otherDay, k.otherKind = 1, 1
	case recentWeeks:
		k.halfLife, k.drift = math.Inf(1), 0
	}
	return k
}

// explain measures a weighting's mismatch cost against equal weights, and against itself without each input in turn.
func (v validation) explain(w weighting, fractile float64) (gain float64, importance []Importance) {
	v.scores = []score{{fractile, 1}}
	var inputs []string
	for _, f := range v.past.Features {
		inputs = append(inputs, f.Name)
	}
	if v.past.Calendar {
		if v.timetable.slots > 1 {
			inputs = append(inputs, timeOfDay)
		}
		if v.timetable.width < 60 {
			inputs = append(inputs, minuteOfHour)
		}
		inputs = append(inputs, dayOfWeek, recentWeeks)
	}
	own, plain := v.costOf(w, ""), v.cost(v.ofKernel(flat()))
	// A perfect forecast costs nothing, so rises are shares of at least a thousandth of the plain cost.
	unit := max(own, plain/1000)
	for _, input := range inputs {
		importance = append(importance, Importance{Input: input})
		if unit > 0 {
			importance[len(importance)-1].Rise = (v.costOf(w, input) - own) / unit
		}
	}
	for _, input := range v.LeftOut {
		importance = append(importance, Importance{Input: input})
	}
	slices.SortStableFunc(importance, func(a, b Importance) int { return cmp.Compare(b.Rise, a.Rise) })
	if plain > 0 {
		gain = 1 - own/plain
	}
	return gain, importance
}
