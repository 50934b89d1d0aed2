package study

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"

	"github.com/headroom/headroom/host/internal/dist"
	"github.com/headroom/headroom/host/internal/model"
	"github.com/headroom/headroom/host/internal/policy"
	"github.com/headroom/headroom/host/internal/series"
)

// Score is a policy's record over all test windows together, per observation.
type Score struct {
	Name     string  `json:"name"`
	Capacity float64 `json:"mean_capacity"`
	Profit   float64 `json:"mean_profit"`
	CVaR     float64 `json:"cvar"`
	// Regret is against the best fixed capacity in hindsight, which a policy that adapts can beat.
	Regret float64 `json:"regret"`
	Unmet  float64 `json:"unmet"`
	Idle   float64 `json:"idle"`
	// Against holds this policy's figure minus the normal rule's, by the figure's name.
	Against map[string]Difference `json:"against_normal,omitempty"`
}

// Difference has an interval unless the test windows are a single block.
type Difference struct {
	Value    float64     `json:"difference"`
	Interval *[2]float64 `json:"interval"`
}

// measures are the mean profit, CVaR, unmet and idle.
type measures [4]float64

var measureNames = [len(measures{})]string{"mean_profit", "cvar", "unmet", "idle"}

// record is one policy's outcomes, arranged so that any reweighting of the blocks is quick to score.
type record struct {
	sums   []measures // by block; the CVaR's place holds the count
	losses []loss     // the worst first
	tail   float64
}

type loss struct {
	value float64
	block int
}

func newRecord(p model.Problem, values, capacities []float64, starts []int) *record {
	r := &record{sums: make([]measures, len(starts)-1), losses: make([]loss, len(values)), tail: model.TailMass(p.Alpha)}
	for k := range r.sums {
		for i := starts[k]; i < starts[k+1]; i++ {
			q, xi, sum := capacities[i], values[i], &r.sums[k]
			r.losses[i] = loss{p.Loss(q, xi), k}
			sum[0], sum[1], sum[2], sum[3] = sum[0]-p.Loss(q, xi), sum[1]+1, sum[2]+max(0, xi-q), sum[3]+max(0, q-xi)
		}
	}
	slices.SortFunc(r.losses, func(a, b loss) int { return cmp.Compare(b.value, a.value) })
	return r
}

// measure counts each block so many times.
func (r *record) measure(times []float64) (m measures) {
	for k, sum := range r.sums {
		for j := range m {
			m[j] += times[k] * sum[j]
		}
	}
	count := m[1]
	var worst dist.Sum
	for i, rest := 0, r.tail*count; rest > 0 && i < len(r.losses); i++ {
		mass := min(rest, times[r.losses[i].block])
		worst.Add(mass * r.losses[i].value)
		rest -= mass
	}
	return measures{m[0] / count, worst.Value() / (r.tail * count), m[2] / count, m[3] / count}
}

// score pools the folds. Every policy sees the same resamples, which pairs the differences.
func (s Study) score(ctx context.Context, b *Backtest, limit float64) error {
	var pooled series.Series
	for _, f := range b.Folds {
		pooled.Values, pooled.Times = append(pooled.Values, f.test.Values...), append(pooled.Times, f.test.Times...)
	}
	p, starts, outcomes := b.Instance.Problem, pooled.Blocks(s.Bootstrap.BlockDays), pooled.Distribution()
	p.MaxCapacity = limit
	b.Hindsight = p.Critical(outcomes)
	bestProfit := -p.Under(outcomes, b.Hindsight)[model.Loss]
	blocks, resamples := len(starts)-1, 0
	if b.Blocks = blocks; blocks > 1 {
		b.Bootstrap, resamples = &s.Bootstrap, s.Bootstrap.Resamples
	} else {
		b.Notes = append(b.Notes, "the test windows are a single block, so there are no bootstrap intervals")
	}
	names := slices.DeleteFunc(slices.Clone(b.Folds[0].names), func(name string) bool {
		absent := slices.ContainsFunc(b.Folds, func(f Fold) bool { return !slices.Contains(f.names, name) })
		if absent {
			b.Notes = append(b.Notes, name+" is not scored, because some folds have no such policy")
		}
		return absent
	})
	b.Scores = make([]Score, len(names))
	samples := make([][]measures, len(names)) // the data as they fell, then the resamples
	err := s.Progress.Each(ctx, "policies", len(names), func(ctx context.Context, i int) error {
		var capacities []float64
		var mean dist.Sum
		for _, f := range b.Folds {
			capacities = append(capacities, slices.Repeat([]float64{f.Capacities[names[i]]}, f.TestValues)...)
			mean.Add(f.Capacities[names[i]] * (float64(f.TestValues) / float64(len(pooled.Values))))
		}
		r, times := newRecord(p, pooled.Values, capacities, starts), slices.Repeat([]float64{1}, blocks)
		m := r.measure(times)
		b.Scores[i] = Score{Name: names[i], Capacity: mean.Value(), Profit: m[0], CVaR: m[1], Regret: bestProfit - m[0], Unmet: m[2], Idle: m[3]}
		random := rand.New(rand.NewPCG(s.Bootstrap.Seed, 2))
		for samples[i] = []measures{m}; len(samples[i]) <= resamples && ctx.Err() == nil; samples[i] = append(samples[i], r.measure(times)) {
			clear(times)
			for range blocks {
				times[random.IntN(blocks)]++
			}
		}
		return ctx.Err()
	})
	if err != nil {
		return err
	}
	normal := slices.Index(names, policy.Normal)
	for i := range b.Scores {
		if i != normal {
			b.Scores[i].Against = s.Bootstrap.differences(samples[i], samples[normal])
		}
	}
	return nil
}

func (b Bootstrap) differences(ours, theirs []measures) map[string]Difference {
	byName := map[string]Difference{}
	for j, name := range measureNames {
		gaps := make([]float64, len(ours))
		for k := range gaps {
			gaps[k] = ours[k][j] - theirs[k][j]
		}
		d := Difference{Value: gaps[0]}
		if len(gaps) > 1 {
			d.Interval = new(b.interval(gaps[1:]))
		}
		byName[name] = d
	}
	return byName
}
