package sets

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/base/option"
	"github.com/headroom/headroom/host/internal/laws/discrete"
)

// Moments says what is known of a law.
type Moments struct {
	Mean, SD           [2]float64 // ranges, which may be points
	Above, Probability float64    // P(ξ > Above) ≤ Probability; a probability of 1 says nothing
	Skew               float64    // the third moment's sign: 1, −1, or 0 for either
}

// momentSet works in t = (ξ − centre)/unit.
type momentSet struct {
	Moments
	support      Support
	centre, unit float64

	mutex sync.Mutex
	ready *polytope
	empty error
}

// WithMoments is the laws on the support that have the moments. Whether the
// tail bound and the skew can be met takes an LP, so the first search reports it.
//
// A bound on the SD is linear only about a fixed point, so a range of means is cut
// into pieces, each measured about its middle and widened to hold all of its laws.
func WithMoments(m Moments, s Support) (Set, error) {
	low, high := max(m.Mean[0], s.Low), min(m.Mean[1], s.High)
	if low > high {
		return nil, fault.Input("the set is empty: the mean %g lies outside the support [%g, %g]; widen {Support}",
			(m.Mean[0]+m.Mean[1])/2, s.Low, s.High)
	}
	count := 1.0
	if low < high {
		count = min(max(1, math.Ceil(4*(high-low)/m.SD[1])), maxPieces)
	}
	var pieces union
	var empty error
	for k := range int(count) {
		piece := m
		piece.Mean = [2]float64{low + (high-low)*float64(k)/count, low + (high-low)*float64(k+1)/count}
		piece.SD[1] = math.Hypot(m.SD[1], (high-low)/count/2)
		if set, err := centredMoments(piece, s); err == nil {
			pieces = append(pieces, set)
		} else {
			empty = err
		}
	}
	if pieces == nil {
		return nil, empty
	}
	return pieces, nil
}

const maxPieces = 8

// centredMoments measures the SD about the middle c of the range of means. On a support [a, b], a law with
// mean μ has E(ξ − c)² ≤ (μ − a)(b − μ) + (μ − c)², by the Bhatia-Davis inequality.
func centredMoments(m Moments, s Support) (Set, error) {
	centre := (m.Mean[0] + m.Mean[1]) / 2
	// The most spread has all its mass on the support's ends.
	var widest float64
	for _, mean := range m.Mean {
		mean = min(max(mean, s.Low), s.High)
		widest = max(widest, math.Sqrt((mean-s.Low)*(s.High-mean)+(mean-centre)*(mean-centre)))
	}
	if m.SD[0] > widest*(1+1e-12) {
		return nil, fault.Input("the set is empty: an SD of %g is impossible with mean %g on the support [%g, %g], "+
			"where the most is %.6g; widen {Support}",
			m.SD[0], centre, s.Low, s.High, widest)
	}
	m.SD = [2]float64{min(m.SD[0], widest), min(m.SD[1], widest)}
	if m.SD[1] > 0 {
		return &momentSet{Moments: m, support: s, centre: centre, unit: m.SD[1]}, nil
	}
	if centre > m.Above && m.Probability < 1 {
		return nil, m.tailConflict(1)
	}
	return Every(Support{centre, centre}), nil
}

func (m Moments) tailConflict(least float64) error {
	return fault.Input("the set is empty: with this mean and SD the probability above %g is at least %.4g, "+
		"which breaks the tail bound of %g", m.Above, least, m.Probability)
}

func (s *momentSet) standard(x float64) float64 { return (x - s.centre) / s.unit }

// polytope adds the tail bound and the skew one at a time. The member that
// meets each best joins the grid, so that every later program is feasible.
func (s *momentSet) polytope(ctx context.Context, lp LP) (*polytope, error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.ready != nil || s.empty != nil {
		return s.ready, s.empty
	}
	p := &polytope{low: s.standard(s.support.Low), high: s.standard(s.support.High), conditions: []condition{
		{smooth(cubic{0, 1}), s.standard(s.Mean[0]), s.standard(s.Mean[1])},
		{smooth(cubic{0, 0, 1}), s.SD[0] * s.SD[0] / (s.unit * s.unit), 1},
	}}
	p.grid = []float64{p.low, p.high, 0, -0.5, 0.5, -1, 1, -2, 2, -4, 4}
	require := func(c condition, conflict func(best float64) error) error {
		best, err := p.maximise(ctx, lp, []piecewise{c.of}, 1, noIncumbent)
		if err != nil {
			return err
		}
		if best[0].value < c.lower-1e-9 {
			if best[0].cutShort && best[0].value+best[0].slack >= c.lower {
				return option.Error("the search cannot tell whether any law meets these conditions; narrow {Support}")
			}
			s.empty = conflict(best[0].value)
			return s.empty
		}
		c.lower = min(c.lower, best[0].value)
		p.conditions = append(p.conditions, c)
		p.grid = append(p.grid, best[0].points...)
		return nil
	}
	if s.Probability < 1 {
		above := piecewise{[]float64{s.standard(s.Above)}, []cubic{{}, {-1}}}
		conflict := func(best float64) error { return s.tailConflict(-best) }
		if err := require(condition{above, -s.Probability, math.Inf(1)}, conflict); err != nil {
			return nil, err
		}
	}
	if s.Skew != 0 {
		conflict := func(float64) error {
			return fault.Input("the set is empty: "+
				"no law on the support [%g, %g] has this skew beside the other conditions",
				s.support.Low, s.support.High)
		}
		if err := require(condition{smooth(cubic{0, 0, 0, s.Skew}), 0, math.Inf(1)}, conflict); err != nil {
			return nil, err
		}
	}
	s.ready = p
	return p, nil
}

// member turns an optimum in t back into a law of ξ.
func (s *momentSet) member(o optimum) (*discrete.Distribution, error) {
	values := make([]float64, len(o.points))
	for i, t := range o.points {
		values[i] = min(max(s.centre+s.unit*t, s.support.Low), s.support.High)
		// The way back from t must not lift zero a little, nor carry the threshold's own mass into the tail.
		if t == s.standard(s.support.Low) {
			values[i] = s.support.Low
		} else if s.Probability < 1 && t == s.standard(s.Above) {
			values[i] = s.Above
		}
	}
	return discrete.New(values, o.masses)
}

// WorstTail solves the moment problem by column generation, with the loss scaled to slopes of at most 1.
func (s *momentSet) WorstTail(ctx context.Context, lp LP, loss Loss, share float64) (Worst, error) {
	p, err := s.polytope(ctx, lp)
	if err != nil {
		return Worst{}, err
	}
	size := loss.Left + loss.Right
	at := s.standard(loss.At)
	left, right := loss.Left/size, loss.Right/size
	scaled := piecewise{breaks: []float64{at}, pieces: []cubic{{left * at, -left}, {-right * at, right}}}
	best, err := p.maximise(ctx, lp, []piecewise{scaled}, share, noIncumbent)
	if err != nil {
		return Worst{}, err
	}
	member, err := s.member(best[0])
	return Worst{[]*discrete.Distribution{member}, best[0].slack * size * s.unit}, err
}

// WorstRegret solves an LP for each rival capacity that it tries.
func (s *momentSet) WorstRegret(ctx context.Context, lp LP, c Choice) (Worst, error) {
	p, err := s.polytope(ctx, lp)
	if err != nil {
		return Worst{}, err
	}
	mismatch := c.Underage + c.Overage
	q := s.standard(c.Capacity)
	theta := c.Underage / mismatch
	// The best rival is the member's own critical fractile, which Cantelli's inequality bounds.
	top := min(p.high, s.standard(c.MaxCapacity), 1+math.Sqrt(theta/(1-theta)))
	bottom := min(top, max(p.low, -1-math.Sqrt((1-theta)/theta)))
	var rivals []float64
	for k := 0.0; k <= 16; k++ {
		rivals = append(rivals, bottom+(top-bottom)*k/16)
	}
	rivals = append(rivals, s.standard(s.Above))
	rivals = slices.DeleteFunc(rivals, func(z float64) bool { return z < bottom || z > top+1e-9 })
	incumbent := noIncumbent
	best, err := peak(ctx, rivals, gridTolerance, 1, func(batch []trial) error {
		gains := make([]piecewise, len(batch))
		for k, t := range batch {
			// Π(z) − Π(q) is constant below both capacities and above both.
			z := t.rival
			sign := math.Copysign(1, t.rival-q)
			below := (theta - 1) * (z - q)
			gains[k] = piecewise{
				breaks: []float64{min(q, z), max(q, z)},
				pieces: []cubic{{below}, {below - sign*min(q, z), sign}, {theta * (z - q)}},
			}
		}
		found, err := p.maximise(ctx, lp, gains, 1, incumbent)
		for k := 0; k < len(found) && err == nil; k++ {
			batch[k].regret = found[k].value
			batch[k].slack = found[k].slack
			batch[k].member, err = s.member(found[k])
			if found[k].value > incumbent.value {
				incumbent = found[k]
			}
		}
		return err
	})
	return Worst{[]*discrete.Distribution{best.member}, best.slack * mismatch * s.unit}, err
}
