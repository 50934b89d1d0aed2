package condition

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/harness"
	"github.com/headroom/headroom/host/internal/input/series"
)

const hour = calendar.Day / 24

// hourly has calls of level·U, with U uniform, so that their 0.8 quantile is 0.8·level.
// Its features are a number x in [0, 1), a category of three, and noise.
func hourly(days int, level func(wall int64, x, category float64) float64) Past {
	random := rand.New(rand.NewPCG(1, 1))
	p := Past{Features: []series.Feature{{Name: "x"}, {Name: "kind", Categories: []string{"a", "b", "c"}}, {Name: "noise"}}}
	for i := range int64(24 * days) {
		values := []float64{random.Float64(), float64(random.IntN(3)), random.Float64()}
		for j, v := range values {
			p.Features[j].Values = append(p.Features[j].Values, v)
		}
		p.Times = append(p.Times, i*hour)
		p.Calls = append(p.Calls, level(i*hour, values[0], values[1])*random.Float64())
	}
	return p
}

func calendarOnly(p Past) Past { return Past{Calls: p.Calls, Times: p.Times, Calendar: true} }

func learn(t *testing.T, p Past) *Model {
	m, err := Learn(t.Context(), p, Target{Fractile: 0.8, Horizon: 1, Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func quantileAt(m *Model, s Situation) float64 { return m.Laws([]Situation{s})[0].Quantile(0.8) }

func evenings(wall int64, _, _ float64) float64 {
	if wall%calendar.Day >= 16*hour {
		return 500
	}
	return 100
}

func TestTheCalendarFindsHoursWeekdaysAndAChangeOfLevel(t *testing.T) {
	const end = 140 * calendar.Day // a Thursday
	for input, c := range map[string]struct {
		level func(wall int64, _, _ float64) float64
		want  map[int64]float64
	}{
		timeOfDay: {evenings, map[int64]float64{end + 8*hour: 80, end + 20*hour: 400}},
		dayOfWeek: {func(wall int64, _, _ float64) float64 {
			return []float64{100, 100, 100, 500, 100, 100, 100}[calendar.Weekday(wall)]
		}, map[int64]float64{end: 400, end + calendar.Day: 80}},
		recentWeeks: {func(wall int64, _, _ float64) float64 {
			return 100 + 400*float64(wall/(100*calendar.Day))
		}, map[int64]float64{end: 400}},
	} {
		m := learn(t, calendarOnly(hourly(140, c.level)))
		for wall, want := range c.want {
			harness.Near(t, input+" at "+calendar.FormatTime(wall), quantileAt(m, Situation{Time: wall}), want, 0.1*want)
		}
		if m.Importance[0].Input != input || m.Importance[0].Rise < 0.2 || m.Importance[1].Rise > 0.05 {
			t.Errorf("the signal is in the %s, and the importance is %v", input, m.Importance)
		}
	}
}

func TestTheForestFindsNumbersAndCategories(t *testing.T) {
	skipIfShort(t)
	m := learn(t, hourly(150, func(_ int64, x, category float64) float64 {
		return (100 + 400*x) * []float64{1, 3, 1}[int(category)]
	}))
	for want, features := range map[float64][]float64{160: {0.25, 0, 0.5}, 960: {0.75, 1, 0.5}, 320: {0.75, 2, 0.1}} {
		harness.Near(t, "the quantile", quantileAt(m, Situation{Features: features}), want, 0.15*want)
	}
	if last := m.Importance[2]; last.Input != "noise" || math.Abs(last.Rise) > 0.02 || m.Importance[1].Rise < 0.2 {
		t.Error("the importance is", m.Importance)
	}
}

// For U uniform, a capacity q costs 0.8·(1 − q)²/2 + 0.2·q²/2, which is 0.08 at its best.
func TestWithoutASignalTheWeightsCostNextToNothing(t *testing.T) {
	p := hourly(60, func(int64, float64, float64) float64 { return 1 })
	p.Calendar = true
	m, random := learn(t, p), rand.New(rand.NewPCG(2, 2))
	var cost float64
	for i := range int64(168) {
		q := quantileAt(m, Situation{60*calendar.Day + i*hour, []float64{random.Float64(), 1, random.Float64()}})
		cost += (0.4*(1-q)*(1-q) + 0.1*q*q) / 168
	}
	harness.Near(t, "the expected cost", cost, 0.08, 0.0008)
}

// The laws come from sums over cells. The weights are their definition, observation by observation.
func TestTheLawIsTheReweightedHistory(t *testing.T) {
	p := hourly(60, func(wall int64, x, _ float64) float64 { return evenings(wall, 0, 0) * (1 + x) })
	p.Calendar = true
	situations := []Situation{{60*calendar.Day + 15*hour, []float64{0.9, 0, 0}}, {62*calendar.Day + 16*hour, []float64{0.2, 1, 1}}}
	for name, m := range map[string]*Model{"kernel": learn(t, calendarOnly(p)), "blend": learn(t, p)} {
		law, weights := m.Laws(situations)[0], m.Weights(situations)
		harness.Near(t, name+"'s total weight", floats.Sum(weights), 1, 1e-9)
		for _, cell := range []int{20, 100, 190} {
			var below float64
			for i, call := range p.Calls {
				if call <= m.cells.highs[cell] {
					below += weights[i]
				}
			}
			harness.Near(t, name+"'s CDF", law.CDF(m.cells.highs[cell]), below, 1e-9)
		}
		if size := m.EffectiveSize(situations); size < 10 || size > 0.7*float64(len(weights)) {
			t.Errorf("%s rests on %g of %d observations", name, size, len(weights))
		}
	}
}

func TestSituationsWithOneKeyHaveTheSameLaws(t *testing.T) {
	m := learn(t, calendarOnly(hourly(60, evenings)))
	first := map[string][]Law{}
	for i := range int64(14 * 24) {
		s := Situation{Time: 60*calendar.Day + i*hour}
		laws := m.Laws([]Situation{s})
		if first[m.Key(s)] == nil {
			first[m.Key(s)] = laws
		}
		for k, law := range laws {
			harness.Near(t, law.Name+"'s distance", law.Distance(first[m.Key(s)][k].Distribution), 0, 1e-12)
		}
	}
}

func TestOddHistoriesGiveFiniteAnswers(t *testing.T) {
	base := hourly(20, evenings)
	base.Calendar = true
	zeros, gapped := base, Past{Calls: base.Calls[:100], Calendar: true}
	zeros.Calls = make([]float64, len(base.Calls))
	gapped.Times = append(base.Times[:99:99], 400*calendar.Day)
	for name, p := range map[string]Past{"zeros": zeros, "a long gap": gapped} {
		m := learn(t, p)
		s := []Situation{{401 * calendar.Day, []float64{math.NaN(), 7, 2}[:len(p.Features)]}}
		total := m.Laws(s)[0].Mean() + m.EffectiveSize(s) + m.Gain
		for _, input := range m.Importance {
			total += input.Rise
		}
		if math.IsNaN(total) || math.IsInf(total, 0) {
			t.Errorf("%s gives %g", name, total)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Learn(ctx, base, Target{Fractile: 0.8}); !errors.Is(err, context.Canceled) {
		t.Error("the error is", err)
	}
}
