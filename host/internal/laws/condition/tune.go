package condition

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// setting is one of a kernel's numbers, with the values that it may take from sharp to flat.
type setting struct {
	field  func(*kernel) *float64
	values []float64
	start  int
}

func (v *validation) settings() []setting {
	never := math.Inf(1)
	// Age is counted in days, but few observations a day need a longer memory.
	month := max(30, 120/v.timetable.dailyRate)
	all := []setting{
		{func(k *kernel) *float64 { return &k.otherKind }, []float64{0.01, 0.05, 0.2, 0.5, 1}, 3},
		{func(k *kernel) *float64 { return &k.otherDay }, []float64{0.003, 0.02, 0.1, 0.3, 1}, 4},
		{func(k *kernel) *float64 { return &k.halfLife }, []float64{month / 4, month / 2, month, 2 * month, never}, 2},
		{func(k *kernel) *float64 { return &k.drift }, []float64{1, 0.5, 0}, 1},
	}
	if v.timetable.width < 60 {
		all = slices.Insert(all, 0,
			setting{func(k *kernel) *float64 { return &k.otherMinute }, []float64{0.01, 0.04, 0.12, 0.35, 1}, 2})
	}
	if v.timetable.slots > 1 {
		all = slices.Insert(all, 0,
			setting{func(k *kernel) *float64 { return &k.bandwidth }, []float64{4, 15, 30, 60, 120, 240, never}, 3})
	}
	return all
}

// leastGain is the share of the cost that a change must save; less is likelier noise than evidence.
const leastGain = 0.001

// tuneKernel is coordinate descent: each setting moves along its values for as long as that pays.
func (v *validation) tuneKernel(ctx context.Context) kernel {
	settings := v.settings()
	best := flat()
	for _, s := range settings {
		*s.field(&best) = s.values[s.start]
	}
	costs := map[kernel]float64{}
	cost := func(k kernel) float64 {
		if _, known := costs[k]; !known {
			costs[k] = v.cost(v.ofKernel(k))
		}
		return costs[k]
	}
	// Every move lowers the cost, so the search ends.
	for moved := true; moved && ctx.Err() == nil; {
		moved = false
		for _, s := range settings {
			for _, direction := range []int{1, -1} {
				next := slices.Index(s.values, *s.field(&best)) + direction
				for ; next >= 0 && next < len(s.values); next += direction {
					trial := best
					*s.field(&trial) = s.values[next]
					if cost(trial) >= (1-leastGain)*cost(best) {
						break
					}
					best, moved = trial, true
				}
			}
		}
	}
	return best
}

// picks is the number of equal parts in a blend.
const picks = 8

// tune blends equal weights, the tuned kernel and the forest's leaf sizes by forward selection
// with replacement (Caruana and others, 2004).
func (v *validation) tune(ctx context.Context) weighting {
	kernels := []kernel{flat()}
	if v.past.Calendar {
		kernels = append(kernels, v.tuneKernel(ctx))
	}
	var experts []forecasts
	for _, k := range kernels {
		experts = append(experts, v.ofKernel(k))
	}
	for size := 0; v.forest != nil && size < len(leafSizes) && ctx.Err() == nil; size++ {
		experts = append(experts, v.ofForest(size, ""))
	}
	alone := make([]float64, len(experts))
	for k, laws := range experts {
		alone[k] = v.cost(laws)
	}
	counts := make([]float64, len(experts))
	for pick := 1.0; pick <= picks; pick++ {
		costs := make([]float64, len(experts))
		for k := range experts {
			shares := slices.Clone(counts)
			shares[k]++
			floats.Scale(1/pick, shares)
			// A poor expert may leave the scored quantiles unmoved, so ties go to the one that is best alone.
			costs[k] = floats.Sum(v.costs(experts, shares)) + 1e-9*alone[k]
		}
		counts[floats.MinIdx(costs)]++
	}
	shares := floats.ScaleTo(counts, 1.0/picks, counts)

	// What may be luck is given back to equal weights.
	trust := v.trust(v.costs(experts[:1], []float64{1}), v.costs(experts, shares))
	floats.Scale(trust, shares)
	shares[0] += 1 - trust

	w := weighting{forest: make([]float64, len(leafSizes))}
	copy(w.forest, shares[len(kernels):])
	for k, kernel := range kernels {
		if shares[k] > 0 {
			w.kernels = append(w.kernels, kernelShare{kernel, shares[k]})
		}
	}
	return w
}

// trust is 0 for a saving of at most one standard error, and 1 from three. Days are the independent units.
func (v *validation) trust(plain, tuned []float64) float64 {
	savings := make([]float64, v.past.Days()+1)
	for n, p := range v.points {
		savings[p.day-dayNumber(v.past.Times[0])] += plain[n] - tuned[n]
	}
	total, squares := floats.Sum(savings), floats.Dot(savings, savings)
	if total <= 0 {
		return 0
	}
	days := float64(floats.Count(func(saving float64) bool { return saving != 0 }, savings))
	standardErrors := total / math.Sqrt(max(squares-total*total/days, 0))
	return min(max((standardErrors-1)/2, 0), 1)
}
