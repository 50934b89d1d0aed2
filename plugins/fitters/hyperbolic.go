package fitters

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"github.com/headroom/headroom/plugins/fitters/nmvm"
)

// Bounds of the search. At a VG shape of 0.5 the likelihood becomes unbounded;
// at the upper bounds both families are normal for any purpose.
const (
	leastShape, mostShape = 0.55, 1e5
	leastOmega, mostOmega = 1e-4, 1e5 // ω = √(χψ)
	mostLambda            = 50.0
	mostAngle             = 1.55 // between all variance from σ (0) and all from γ (π/2)
)

// bounded maps the whole line onto a range, so that an optimum on a bound is an ordinary stationary point.
type bounded struct{ low, high float64 }

func (b bounded) from(x float64) float64 {
	half := (b.high - b.low) / 2
	return b.low + half + half*math.Sin(x/half)
}

func (b bounded) to(v float64) float64 {
	half := (b.high - b.low) / 2
	return half * math.Asin((v-b.low-half)/half)
}

// mixing is a family of laws of Z, with a starting point for each of several shapes.
type mixing struct {
	at     func(x []float64) nmvm.GIG
	starts [][]float64
}

func fitVG(ctx context.Context, s *sample) (estimate, error) {
	shape, scale := s.within("shape", 0.5, 1e8), s.positive("scale")
	if shape.set && shape.value == 0.5 {
		s.refuse("shape must lie above 0.5, where the likelihood is bounded")
	}
	logShape := bounded{math.Log(leastShape), math.Log(mostShape)}
	m := mixing{starts: [][]float64{nil}, at: func(x []float64) nmvm.GIG {
		k := shape.value
		if !shape.set {
			k = math.Exp(logShape.from(x[0]))
		}
		return nmvm.GIG{Lambda: k, Psi: 2 / scale.or(1/k)}
	}}
	if !shape.set {
		m.starts = [][]float64{{logShape.to(math.Log(1.5))}, {logShape.to(math.Log(5))}, {logShape.to(math.Log(40))}}
	}
	law, e, err := s.maximise(ctx, m)
	if err != nil {
		return e, err
	}
	e.parameters = append(e.parameters, named([]string{"shape", "scale"}, law.Z.Lambda, scale.or(2/law.Z.Psi))...)
	if !shape.set && law.Z.Lambda < 1.1*leastShape {
		e.warnings = append(e.warnings, fmt.Sprintf("the shape stops near its bound of %g, because the data have a sharp peak, at which the likelihood would run to infinity", leastShape))
	}
	return e, nil
}

func fitGH(ctx context.Context, s *sample) (estimate, error) {
	chi, psi, lambda := s.positive("chi"), s.positive("psi"), given{}
	if s.Options["lambda"] != "free" {
		lambda = given{s.within("lambda", -1000, 1000).or(1), true}
	}
	logOmega, order := bounded{math.Log(leastOmega), math.Log(mostOmega)}, bounded{-mostLambda, mostLambda}
	m := mixing{starts: [][]float64{nil}, at: func(x []float64) nmvm.GIG {
		z := nmvm.GIG{Lambda: lambda.value, Chi: chi.value, Psi: psi.value}
		if !lambda.set {
			z.Lambda = order.from(x[len(x)-1])
		}
		if chi.set && psi.set {
			return z
		}
		// Z's scale is not identified, so a given χ or ψ fixes it, or else E[Z] = 1.
		switch omega := math.Exp(logOmega.from(x[0])); {
		case chi.set:
			z.Psi = omega * omega / z.Chi
		case psi.set:
			z.Chi = omega * omega / z.Psi
		default:
			mean := nmvm.GIG{Lambda: z.Lambda, Chi: omega, Psi: omega}.Integrals().Mean
			z.Chi, z.Psi = omega/mean, omega*mean
		}
		return z
	}}
	if !chi.set || !psi.set {
		m.starts = [][]float64{{logOmega.to(math.Log(0.5))}, {logOmega.to(math.Log(4))}, {logOmega.to(math.Log(40))}}
	}
	if !lambda.set {
		var starts [][]float64
		for _, x := range m.starts {
			starts = append(starts, slices.Concat(x, []float64{order.to(1)}), slices.Concat(x, []float64{order.to(-1)}))
		}
		m.starts = starts
	}
	law, e, err := s.maximise(ctx, m)
	e.parameters = append(e.parameters, named([]string{"lambda", "chi", "psi"}, law.Z.Lambda, law.Z.Chi, law.Z.Psi)...)
	return e, err
}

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
	place, size, skew := next(s.mu), next(s.sigma), next(s.gamma)
	z := s.at(x)
	meanZ, sdZ := z.Integrals().Mean, math.Sqrt(z.Variance())
	sd, angle := s.sd*math.Exp(size), bounded{-mostAngle, mostAngle}.from(skew)
	gamma, sigma := s.gamma.or(sd*math.Sin(angle)/sdZ), s.sigma.or(sd*math.Cos(angle)/math.Sqrt(meanZ))
	if s.sigma.set {
		gamma = s.gamma.or(sd * skew / sdZ)
	}
	return nmvm.New(s.mu.or(s.mean+s.sd*place-gamma*meanZ), gamma, sigma, z)
}

// cost is minus the likelihood. The score is exact, and only the change of coordinates is differenced.
func (s *search) cost(x, gradient []float64) (cost float64) {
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
			gradient[i] += floats.Dot(score[:], []float64{l.Mu - law.Mu, l.Gamma - law.Gamma, l.Sigma - law.Sigma, l.Z.Lambda - law.Z.Lambda, l.Z.Chi - law.Z.Chi, l.Z.Psi - law.Z.Psi}) / (2 * side)
		}
	}
	// gonum's line search backs away from an infinity, but not from a NaN.
	if !(math.Abs(cost+floats.Sum(gradient)) <= math.MaxFloat64) {
		clear(gradient)
		return math.Inf(1)
	}
	return cost
}

func (s *sample) maximise(ctx context.Context, m mixing) (law nmvm.Law, e estimate, err error) {
	t := &search{sample: s, mixing: m, mu: s.real("mu"), gamma: s.real("gamma"), sigma: s.positive("sigma"), cells: s.cells()}
	e.free = unknowns(t.mu, t.gamma, t.sigma) + len(m.starts[0])
	if err := s.enoughForMixture(e.free); err != nil {
		return law, e, err
	}
	best, lowest, rough := t.climb(ctx, -0.5, 0, 0.5)
	if best == nil {
		return law, e, errors.New("the likelihood is not finite with the given parameters")
	}
	// A cusp gives the likelihood many peaks, and the highest may lie at an end of the data.
	for _, skew := range []float64{-1.3, 1.3} {
		if rough && !t.gamma.set {
			if x, cost, _ := t.climb(ctx, skew); cost < lowest {
				best, lowest = x, cost
			}
		}
	}
	law = t.law(best)
	e.logDensity, e.tailIndex = law.QuickLogDensity(), law.TailIndex()
	e.parameters = named([]string{"mu", "gamma", "sigma"}, law.Mu, law.Gamma, law.Sigma)
	// The density may have a cusp at μ, which belongs on a panel's edge.
	if e.centre, e.spread = law.Mean(), min(law.SD(), law.Sigma*math.Sqrt(law.Z.Integrals().Mean)*20)/4; math.Abs(law.Mu-e.centre) < 3*law.SD() {
		e.centre = law.Mu
	}
	return law, e, ctx.Err()
}

// climb descends from the most likely start among some skews and all shapes.
func (s *search) climb(ctx context.Context, skews ...float64) (best []float64, lowest float64, rough bool) {
	own := unknowns(s.mu, s.gamma, s.sigma)
	lowest = math.Inf(1)
	for _, shape := range s.starts {
		for _, skew := range skews {
			x := append(make([]float64, own), shape...)
			if !s.gamma.set {
				x[own-1] = skew
			}
			if cost := s.cost(x, nil); cost < lowest {
				best, lowest = x, cost
			}
		}
	}
	if len(best) == 0 {
		return best, lowest, false
	}
	return s.descend(ctx, best)
}

// descend is BFGS, and then a simplex search if a cusp stopped it short, which it reports as rough.
func (s *search) descend(ctx context.Context, start []float64) (best []float64, lowest float64, rough bool) {
	var last []float64
	lowest, slope, gradient := math.Inf(1), 0.0, make([]float64, len(start))
	evaluate := func(x []float64) float64 {
		cost := s.cost(x, gradient)
		if last = slices.Clone(x); cost < lowest {
			best, lowest, slope = last, cost, floats.Norm(gradient, math.Inf(1))
		}
		return cost
	}
	problem := optimize.Problem{
		Func: evaluate,
		Grad: func(into, x []float64) {
			if !slices.Equal(x, last) {
				evaluate(x)
			}
			copy(into, gradient)
		},
		Status: func() (optimize.Status, error) { return optimize.NotTerminated, ctx.Err() },
	}
	best = start
	// A failed line search is no error here: the best point so far is judged by its slope.
	_, _ = optimize.Minimize(problem, start, &optimize.Settings{
		GradientThreshold: 1e-7, FuncEvaluations: 400, Converger: &optimize.FunctionConverge{Absolute: 1e-11, Iterations: 4},
	}, &optimize.BFGS{})
	if rough = slope > 1e-3; rough {
		_, _ = optimize.Minimize(problem, best, &optimize.Settings{
			FuncEvaluations: 500, Converger: &optimize.FunctionConverge{Absolute: 1e-7, Iterations: 40},
		}, &optimize.NelderMead{SimplexSize: 0.2})
	}
	return best, lowest, rough
}
