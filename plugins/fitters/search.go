package fitters

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"github.com/headroom/headroom/plugins/fitters/nmvm"
)

// search maximises the likelihood on the cells. Its coordinates are the mean,
// the SD and an angle of skew, then those of the mixing law. In μ, γ and σ the
// likelihood is a long curved ridge; in these it is nearly round.
type search struct {
	*sample
	mixing
	mu, gamma, sigma given
	cells            []cell
}

func (s *search) law(x []float64) nmvm.Law {
	next := func(g given) (v float64) {
		if !g.set {
			v, x = x[0], x[1:]
		}
		return v
	}
	place := next(s.mu)
	size := next(s.sigma)
	skew := next(s.gamma)
	z := s.at(x)
	meanZ := z.Integrals().Mean
	sdZ := math.Sqrt(z.Variance())
	sd := s.sd * math.Exp(size)
	angle := bounded{-mostAngle, mostAngle}.from(skew)
	gamma := s.gamma.or(sd * math.Sin(angle) / sdZ)
	sigma := s.sigma.or(sd * math.Cos(angle) / math.Sqrt(meanZ))
	if s.sigma.set {
		gamma = s.gamma.or(sd * skew / sdZ)
	}
	return nmvm.New(s.mu.or(s.mean+s.sd*place-gamma*meanZ), gamma, sigma, z)
}

// cost is minus the likelihood. The score is exact, and only the change of coordinates is differenced.
func (s *search) cost(x, gradient []float64) (cost float64) {
	// A line search may leap to any size. With σ free, that coordinate follows μ's.
	if !s.sigma.set && !(math.Abs(x[unknowns(s.mu)]) <= mostSize) {
		clear(gradient)
		return math.Inf(1)
	}
	law := s.law(x)
	var score [6]float64
	for _, c := range s.cells {
		logDensity, terms := law.Score(c.y)
		cost -= c.weight * logDensity
		floats.AddScaled(score[:], -c.weight, terms[:])
	}
	for i := range gradient {
		const h = 1e-5
		gradient[i] = 0
		for _, side := range []float64{h, -h} {
			moved := slices.Clone(x)
			moved[i] += side
			l := s.law(moved)
			change := []float64{
				l.Mu - law.Mu, l.Gamma - law.Gamma, l.Sigma - law.Sigma,
				l.Z.Lambda - law.Z.Lambda, l.Z.Chi - law.Z.Chi, l.Z.Psi - law.Z.Psi,
			}
			gradient[i] += floats.Dot(score[:], change) / (2 * side)
		}
	}
	// gonum's line search backs away from an infinity, but not from a NaN.
	if !(math.Abs(cost+floats.Sum(gradient)) <= math.MaxFloat64) {
		clear(gradient)
		return math.Inf(1)
	}
	return cost
}

// maximise finds the law of highest likelihood whose Z is of the mixing family.
func (s *sample) maximise(ctx context.Context, m mixing) (law nmvm.Law, e estimate, err error) {
	t := &search{
		sample: s,
		mixing: m,
		mu:     s.real("mu"),
		gamma:  s.real("gamma"),
		sigma:  s.positive("sigma"),
		cells:  s.cells(),
	}
	e.free = unknowns(t.mu, t.gamma, t.sigma) + len(m.starts[0])
	if err := s.enoughForMixture(e.free); err != nil {
		return law, e, err
	}
	best := t.descendFromBestStart(ctx, -0.5, 0, 0.5)
	if best.x == nil {
		return law, e, errors.New("the likelihood is not finite with the given parameters")
	}
	// A cusp gives the likelihood many peaks, and the highest may lie at an end of the data.
	if best.rough && !t.gamma.set {
		for _, skew := range []float64{-1.3, 1.3} {
			if other := t.descendFromBestStart(ctx, skew); other.cost < best.cost {
				best = other
			}
		}
	}
	e.missedGain = t.missedGain(ctx, best)
	law = t.law(best.x)
	e.logDensity = law.QuickLogDensity()
	e.tailIndex = law.TailIndex()
	e.parameters = named([]string{"mu", "gamma", "sigma"}, law.Mu, law.Gamma, law.Sigma)
	e.centre = law.Mean()
	e.spread = min(law.SD(), law.Sigma*math.Sqrt(law.Z.Integrals().Mean)*20) / 4
	// The density may have a cusp at μ, which belongs on a panel's edge.
	if math.Abs(law.Mu-e.centre) < 3*law.SD() {
		e.centre = law.Mu
	}
	return law, e, ctx.Err()
}

// descent is where a search ended.
type descent struct {
	x         []float64
	cost      float64
	rough     bool // BFGS ended on a slope, as it does at a cusp
	exhausted bool // BFGS ran out of evaluations
}

// descendFromBestStart descends from the most likely start among some skews and all shapes.
func (s *search) descendFromBestStart(ctx context.Context, skews ...float64) descent {
	own := unknowns(s.mu, s.gamma, s.sigma)
	best := descent{cost: math.Inf(1)}
	for _, shape := range s.starts {
		for _, skew := range skews {
			x := append(make([]float64, own), shape...)
			if !s.gamma.set {
				x[own-1] = skew
			}
			if cost := s.cost(x, nil); cost < best.cost {
				best = descent{x: x, cost: cost}
			}
		}
	}
	if len(best.x) == 0 {
		return best
	}
	return s.descend(ctx, best.x)
}

// descend is BFGS, and then a simplex search if a cusp stopped it short.
func (s *search) descend(ctx context.Context, start []float64) descent {
	best := s.bfgs(ctx, start, 400)
	if !best.rough {
		return best
	}
	problem := optimize.Problem{
		Func: func(x []float64) float64 {
			cost := s.cost(x, nil)
			if cost < best.cost {
				best.x = slices.Clone(x)
				best.cost = cost
			}
			return cost
		},
		Status: until(ctx),
	}
	// However it ends, missedGain judges the best point.
	_, _ = optimize.Minimize(problem, best.x, &optimize.Settings{
		FuncEvaluations: 500,
		Converger:       &optimize.FunctionConverge{Absolute: 1e-7, Iterations: 40},
	}, &optimize.NelderMead{SimplexSize: 0.2})
	return best
}

func (s *search) bfgs(ctx context.Context, start []float64, evaluations int) descent {
	return bfgs(ctx, s.cost, start, &optimize.Settings{
		GradientThreshold: 1e-7,
		FuncEvaluations:   evaluations,
		Converger:         &optimize.FunctionConverge{Absolute: 1e-11, Iterations: 4},
	})
}

func until(ctx context.Context) func() (optimize.Status, error) {
	return func() (optimize.Status, error) { return optimize.NotTerminated, ctx.Err() }
}

// missedGain is the likelihood that a short further search finds beyond a doubtful end. At a cusp
// neither the slope nor the simplex tells a peak from a stall, but with μ held there is no cusp.
func (s *search) missedGain(ctx context.Context, end descent) float64 {
	if !end.rough && !end.exhausted {
		return 0
	}
	others := end.x[unknowns(s.mu):]
	if len(others) == 0 {
		return 0
	}
	held := *s
	held.mu = given{s.law(end.x).Mu, true}
	return max(0, end.cost-held.bfgs(ctx, others, 30).cost)
}

// bfgs returns the best point that it sees. The cost finds its gradient on the way, and so is asked once a point.
func bfgs(
	ctx context.Context, cost func(x, gradient []float64) float64, start []float64, settings *optimize.Settings,
) descent {
	best := descent{x: start, cost: math.Inf(1)}
	var last []float64
	gradient := make([]float64, len(start))
	evaluate := func(x []float64) float64 {
		last = slices.Clone(x)
		value := cost(x, gradient)
		if value < best.cost {
			best = descent{x: last, cost: value, rough: floats.Norm(gradient, math.Inf(1)) > 1e-3}
		}
		return value
	}
	problem := optimize.Problem{
		Func: evaluate,
		Grad: func(into, x []float64) {
			if !slices.Equal(x, last) {
				evaluate(x)
			}
			copy(into, gradient)
		},
		Status: until(ctx),
	}
	// A failed line search is no error here: the best point so far is judged by its slope.
	result, _ := optimize.Minimize(problem, start, settings, &optimize.BFGS{})
	best.exhausted = result != nil && result.Status == optimize.FunctionEvaluationLimit
	return best
}
