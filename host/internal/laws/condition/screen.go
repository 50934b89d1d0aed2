package condition

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/input/series"
)

// A feature that changes slowly tells the date. If the calls' level persists, a forest can then recall
// the level by it, and even later days reward that for as long as both happen to drift on: the spurious
// regression of Granger and Newbold (1974). So a slow feature must then say more than the recent calls do.
const (
	// persistentShare is the share R² of the calls' variance that recent days must predict for their level to count
	// as persistent. Recalling it saves about 1 − √(1 − R²) of the cost, which is 5% here.
	persistentShare = 0.1
	// slowShare is the share of a slow feature's variance that carries over to the next day.
	slowShare = 0.5
	// significance is strict, because the F test is too lenient with series that wander.
	significance = 0.001
)

// memories are the numbers of earlier days whose mean levels stand for the recent calls.
var memories = []int{1, 7, 28}

// screen regresses each day's level on those of the days before. Days without calls are skipped.
type screen struct {
	days        []run
	levels      []float64   // from the second day on
	recent      [][]float64 // for each level: a constant, and the mean level over each memory
	unexplained []float64   // what is left of each level
	columns     int         // of recent, that are independent
	persistent  bool
}

// run is the observations of one day.
type run struct{ from, to int }

func newScreen(past Past) *screen {
	s := new(screen)
	for i, t := range past.Times {
		if i == 0 || dayNumber(t) != dayNumber(past.Times[i-1]) {
			s.days = append(s.days, run{i, i})
		}
		s.days[len(s.days)-1].to++
	}
	// Ranks keep a spike from counting for much.
	calls := newInput("", past.Calls, false)
	ranks := make([]float64, len(past.Calls))
	for i, call := range past.Calls {
		ranks[i] = float64(calls.code(call))
	}
	levels := dailyLevels(ranks, past.Times, s.days)
	for d := 1; d < len(levels); d++ {
		row := []float64{1}
		for _, memory := range memories {
			row = append(row, stat.Mean(levels[max(0, d-memory):d], nil))
		}
		s.recent = append(s.recent, row)
	}
	if len(s.recent) == 0 {
		return s
	}
	s.levels = levels[1:]
	s.unexplained, s.columns = residuals(s.recent, s.levels)
	predicted := stat.PopVariance(s.levels, nil) - stat.PopVariance(s.unexplained, nil)
	s.persistent = predicted > persistentShare*stat.PopVariance(ranks, nil)
	return s
}

// dailyLevels are the days' mean ranks, less the mean for their day of the week.
func dailyLevels(ranks []float64, times []int64, days []run) []float64 {
	levels := make([]float64, len(days))
	var sums, counts [7]float64
	for d, day := range days {
		levels[d] = stat.Mean(ranks[day.from:day.to], nil)
		weekday := calendar.Weekday(times[day.from])
		sums[weekday] += levels[d]
		counts[weekday]++
	}
	for d, day := range days {
		weekday := calendar.Weekday(times[day.from])
		levels[d] -= sums[weekday] / counts[weekday]
	}
	return levels
}

// onlyTellsTheDate reports whether a feature is slow, and a persistent level does not follow it.
func (s *screen) onlyTellsTheDate(f series.Feature) bool {
	terms := newTerms(f)
	if !s.persistent || len(terms.input.edges) < 2 {
		return false
	}
	daily := make([][]float64, len(s.days))
	var variance, carried float64
	for d, day := range s.days {
		daily[d] = make([]float64, terms.count)
		each := 1 / float64(day.to-day.from)
		for _, value := range f.Values[day.from:day.to] {
			own := terms.of(value)
			floats.AddScaled(daily[d], each, own)
			variance += each * floats.Dot(own, own)
		}
		if d > 0 {
			carried += floats.Dot(daily[d], daily[d-1])
		}
	}
	return carried > slowShare*variance && !s.follows(daily)
}

// follows is the F test of two regressions of a day's level: on the earlier days' levels alone,
// and also on a feature's terms of that day and the day before.
func (s *screen) follows(daily [][]float64) bool {
	rows := make([][]float64, len(s.levels))
	for d := range rows {
		rows[d] = slices.Concat(s.recent[d], daily[d+1], daily[d])
	}
	after, columns := residuals(rows, s.levels)
	test := distuv.F{D1: float64(columns - s.columns), D2: float64(len(after) - columns)}
	if test.D1 <= 0 || test.D2 <= 0 {
		return false
	}
	// The level may be least steady on the days when the feature moves, as when both change weekly.
	// So the noise is at least that of the days whose fit the feature changes.
	var explained, weighted float64
	for d := range after {
		change := s.unexplained[d] - after[d]
		explained += change * change
		weighted += change * change * after[d] * after[d]
	}
	if explained == 0 {
		return false
	}
	noise := max(floats.Dot(after, after), float64(len(after))*weighted/explained) / test.D2
	return noise == 0 || test.Survival(explained/test.D1/noise) < significance
}

// residuals are those of least squares, with the number of independent columns.
func residuals(rows [][]float64, y []float64) (rest []float64, rank int) {
	rest = slices.Clone(y)
	var svd mat.SVD
	if !svd.Factorize(mat.NewDense(len(rows), len(rows[0]), slices.Concat(rows...)), mat.SVDThinU) {
		return rest, 0
	}
	var basis mat.Dense
	svd.UTo(&basis)
	rank = svd.Rank(1e-10)
	for k := range rank {
		direction := mat.Col(nil, k, &basis)
		floats.AddScaled(rest, -floats.Dot(direction, y), direction)
	}
	return rest, rank
}

// terms stand for a feature in a regression: an indicator for each category, or a number's
// rank and its square. Each has mean 0 over the past, and is 0 where the feature is missing.
type terms struct {
	input  input
	count  int
	byCode [][]float64
}

func newTerms(f series.Feature) terms {
	t := terms{input: newInput(f.Name, f.Values, f.Categories != nil), count: 2}
	codes := len(t.input.edges) + 1
	if t.input.category {
		t.count = codes
	}
	t.byCode = [][]float64{missingCode: make([]float64, t.count)}
	for place := range codes {
		own := make([]float64, t.count)
		if t.input.category {
			own[place] = 1
		} else {
			own[0] = (float64(place)+1)/float64(codes) - 0.5
			own[1] = own[0] * own[0]
		}
		t.byCode = append(t.byCode, own)
	}
	known := slices.DeleteFunc(slices.Clone(f.Values), math.IsNaN)
	mean := make([]float64, t.count)
	for _, value := range known {
		floats.AddScaled(mean, 1/float64(len(known)), t.of(value))
	}
	for _, own := range t.byCode[missingCode+1:] {
		floats.Sub(own, mean)
	}
	return t
}

func (t terms) of(value float64) []float64 { return t.byCode[t.input.code(value)] }
