package fitters

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/headroom/headroom/sdk"
)

const (
	maxStates = 12
	// collapsed is the σ, in SDs of the data, below which the states have settled on single values.
	collapsed = 1e-3
)

// regimes is the estimation of a mixture whose Z takes fixed states. A point of
// the search is μ, γ, log σ and the logarithms of the states' probabilities.
type regimes struct {
	states, probabilities []float64 // the second is nil unless given
	mu, gamma, sigma      given
	cells                 []cell
	leastSigma            float64
}

type point struct {
	x          []float64
	likelihood float64
	exhausted  bool // the cycles ran out
}

func fitRegimes(ctx context.Context, s *sample) (estimate, error) {
	return fitRegimesWithin(ctx, s, 400)
}

func fitRegimesWithin(ctx context.Context, s *sample, mostCycles int) (estimate, error) {
	r := &regimes{
		states:        s.states(),
		probabilities: s.list("probabilities"),
		mu:            s.real("mu"),
		gamma:         s.real("gamma"),
		sigma:         s.positive("sigma"),
	}
	free := unknowns(r.mu, r.gamma, r.sigma)
	if r.probabilities == nil {
		free += len(r.states) - 1
	} else if len(r.probabilities) != len(r.states) {
		s.refuse("there are %d states but %d probabilities", len(r.states), len(r.probabilities))
	}
	if err := s.enoughForMixture(free); err != nil {
		return estimate{}, err
	}
	r.cells = s.cells()
	r.leastSigma = collapsed * s.sd / math.Sqrt(slices.Max(r.states))
	// Every start gets a short run of EM, and the most promising go on to their maxima.
	points := r.starts(s)
	for _, stage := range []struct{ cycles, survivors int }{{min(12, mostCycles), 3}, {mostCycles, 1}} {
		for i := range points {
			points[i] = r.climb(ctx, points[i].x, stage.cycles)
		}
		if err := ctx.Err(); err != nil {
			return estimate{}, err
		}
		slices.SortStableFunc(points, func(a, b point) int { return cmp.Compare(b.likelihood, a.likelihood) })
		points = points[:stage.survivors]
	}
	best := points[0].x
	mu, gamma, sigma, p := r.unpack(best)
	if !r.sigma.set && sigma <= 1.01*r.leastSigma {
		return estimate{}, sdk.Refuse("the mixture collapses onto repeated values, where its likelihood has no bound")
	}
	e := estimate{free: free, parameters: named([]string{"mu", "gamma", "sigma"}, mu, gamma, sigma)}
	if points[0].exhausted { // a short further run tells a slow end from an early one
		e.missedGain = r.squarem(ctx, slices.Clone(points[0].x), 100).likelihood - points[0].likelihood
	}
	for j, z := range r.states {
		e.parameters = append(e.parameters, named([]string{fmt.Sprint("z", j+1), fmt.Sprint("p", j+1)}, z, p[j])...)
	}
	terms := make([]float64, len(p))
	components := r.components(best)
	e.logDensity = func(y float64) float64 { return components.logDensity(y, terms) }
	e.centre = mu + gamma*floats.Dot(p, r.states)
	lowest := slices.Min(r.states)
	highest := slices.Max(r.states)
	e.spread = max(sigma*math.Sqrt(lowest)/2, math.Abs(gamma)*(highest-lowest)/100)
	return e, ctx.Err()
}

func (s *sample) list(key string) (numbers []float64) {
	if _, set := s.Options[key]; !set {
		return nil
	}
	for text := range strings.SplitSeq(s.Options[key], "/") {
		v, err := strconv.ParseFloat(text, 64)
		numbers = append(numbers, v)
		if err != nil || !(v >= 1e-12 && v <= 1e12) || len(numbers) > maxStates {
			s.refuse("%s=%s must be up to %d positive numbers with slashes between them",
				key, s.Options[key], maxStates)
		}
	}
	return numbers
}

// states are the given ones, or three quantiles of a law rescaled to mean 1.
func (s *sample) states() []float64 {
	shape, shaped := s.Options["shape"]
	if states := s.list("states"); states != nil {
		if shaped {
			s.refuse("give either shape or states")
		}
		if len(slices.Compact(slices.Sorted(slices.Values(states)))) < max(2, len(states)) {
			s.refuse("states=%s must be two or more different numbers", s.Options["states"])
		}
		return states
	}
	quantile := distuv.Gamma{Alpha: 2, Beta: 1}.Quantile
	if shape == "weibull" {
		quantile = distuv.Weibull{K: 0.8, Lambda: 1}.Quantile
	} else if shaped && shape != "gamma" {
		s.refuse("shape=%s must be gamma or weibull", shape)
	}
	states := []float64{quantile(1.0 / 6), quantile(0.5), quantile(5.0 / 6)}
	floats.Scale(3/floats.Sum(states), states)
	return states
}

func (r *regimes) unpack(x []float64) (mu, gamma, sigma float64, p []float64) {
	total := floats.LogSumExp(x[3:])
	for _, logP := range x[3:] {
		p = append(p, math.Exp(logP-total))
	}
	return x[0], x[1], r.sigma.or(math.Exp(x[2])), p
}

// starts match the data's mean and SD with both signs of skew, since the likelihood has several peaks.
func (r *regimes) starts(s *sample) (starts []point) {
	for _, tilt := range []float64{0, -1, 1} {
		p := slices.Clone(r.probabilities)
		for j := len(p); j < len(r.states); j++ {
			p = append(p, math.Pow(r.states[j], tilt))
		}
		floats.Scale(1/floats.Sum(p), p)
		var mean, square float64
		for j, z := range r.states {
			mean += p[j] * z
			square += p[j] * z * z
		}
		for _, skew := range []float64{-0.8, -0.3, 0.3, 0.8} {
			gamma := r.gamma.or(skew * s.sd / math.Sqrt(square-mean*mean))
			mu := r.mu.or(s.mean - gamma*mean)
			sigma := r.sigma.or(s.sd * math.Sqrt((1-skew*skew)/mean))
			x := []float64{mu, gamma, math.Log(sigma)}
			for _, v := range p {
				x = append(x, math.Log(v))
			}
			starts = append(starts, point{x: x})
		}
	}
	return starts
}

// component is one state's term of the density: exp(logHeight − precision·(y − mean)²).
type component struct{ mean, precision, logHeight float64 }

type components []component

func (r *regimes) components(x []float64) (all components) {
	mu, gamma, sigma, p := r.unpack(x)
	for j, z := range r.states {
		all = append(all, component{
			mean:      mu + gamma*z,
			precision: 1 / (2 * sigma * sigma * z),
			logHeight: math.Log(p[j] / (sigma * math.Sqrt(2*math.Pi*z))),
		})
	}
	return all
}

// logDensity returns the log density at y, and fills in each state's posterior probability.
func (all components) logDensity(y float64, posterior []float64) float64 {
	top, sum := all.weigh(y, posterior)
	return top + math.Log(sum)
}

// weigh fills in each state's posterior probability at y. The density there is sum·exp(top).
func (all components) weigh(y float64, posterior []float64) (top, sum float64) {
	top = math.Inf(-1)
	for j, c := range all {
		posterior[j] = c.logHeight - (y-c.mean)*(y-c.mean)*c.precision
		if posterior[j] > top {
			top = posterior[j]
		}
	}
	for j := range all {
		if below := posterior[j] - top; below == 0 { // which spares one exponential
			posterior[j] = 1
		} else {
			posterior[j] = math.Exp(below)
		}
		sum += posterior[j]
	}
	scale := 1 / sum
	for j := range all {
		posterior[j] *= scale
	}
	return top, sum
}

// moments are each state's share of the cells, and its sums of y − μ and of (y − μ)².
type moments struct{ mass, first, second [maxStates]float64 }

// expect is the E step. If asked to score, it also returns the likelihood.
func (r *regimes) expect(x []float64, score bool) (m moments, likelihood float64) {
	all := r.components(x)
	var posterior [maxStates]float64
	for _, c := range r.cells {
		top, sum := all.weigh(c.y, posterior[:])
		if score {
			likelihood += c.weight * (top + math.Log(sum))
		}
		for j := range all {
			w, d := c.weight*posterior[j], c.y-x[0]
			m.mass[j] += w
			m.first[j] += w * d
			m.second[j] += w * d * d
		}
	}
	return m, likelihood
}

// step is one EM iteration (Dempster, Laird and Rubin, 1977). It returns the next point and, if asked to score,
// the likelihood of this one.
func (r *regimes) step(x []float64, score bool) (next []float64, likelihood float64) {
	m, likelihood := r.expect(x, score)
	mass, first, second := m.mass, m.first, m.second
	// The M step is least squares of y on 1 and z, with weights 1/z.
	var meanZ, meanInverse, meanD, meanDOverZ, meanSquareOverZ float64
	next = slices.Clone(x)
	for j, z := range r.states {
		meanZ += mass[j] * z
		meanInverse += mass[j] / z
		meanD += first[j]
		meanDOverZ += first[j] / z
		meanSquareOverZ += second[j] / z
		if r.probabilities == nil {
			next[3+j] = math.Log(max(mass[j], 1e-12))
		}
	}
	shift, gamma := 0.0, x[1]
	switch determinant := meanZ*meanInverse - 1; {
	case r.gamma.set:
	case r.mu.set:
		gamma = meanD / meanZ
	case determinant > 1e-9: // with one state left, γ is not identified
		gamma = (meanD*meanInverse - meanDOverZ) / determinant
	}
	if !r.mu.set {
		shift = (meanDOverZ - gamma) / meanInverse
	}
	// σ² = E[(d − shift − γz)²/z], multiplied out.
	variance := meanSquareOverZ - 2*shift*meanDOverZ - 2*gamma*meanD +
		shift*shift*meanInverse + 2*shift*gamma + gamma*gamma*meanZ
	next[0] = x[0] + shift
	next[1] = gamma
	next[2] = math.Log(r.sigma.or(max(math.Sqrt(max(0, variance)), r.leastSigma)))
	return next, likelihood
}

// climb runs EM for at most so many cycles, and takes a shortcut if it is slow to settle.
func (r *regimes) climb(ctx context.Context, x []float64, cycles int) point {
	const patience = 20
	p := r.squarem(ctx, x, min(cycles, patience))
	if !p.exhausted || cycles <= patience || len(r.cells) == 0 {
		return p
	}
	// Where states overlap, EM creeps along a ridge for thousands of steps, which BFGS follows in dozens.
	shortcut := bfgs(ctx, r.cost, p.x, &optimize.Settings{GradientThreshold: 1e-9, FuncEvaluations: 150})
	return r.squarem(ctx, shortcut.x, cycles-patience)
}

// squarem is EM with squared extrapolation (Varadhan and Roland, 2008): two steps
// show where the iteration is heading, and it jumps there unless that is worse.
// With r and v their first and second differences, the jump is to x + 2a·r + a²·v, where a = ‖r‖/‖v‖.
func (r *regimes) squarem(ctx context.Context, x []float64, cycles int) point {
	likelihood := 0.0
	previous := math.Inf(-1)
	longest := 4.0
	for cycle := 0; cycle < cycles && len(r.cells) > 0 && ctx.Err() == nil; cycle++ {
		once, _ := r.step(x, false)
		twice, plain := r.step(once, true)
		first := make([]float64, len(x))
		second := make([]float64, len(x))
		for i := range x {
			first[i] = once[i] - x[i]
			second[i] = twice[i] - 2*once[i] + x[i]
		}
		length := min(longest, max(1, floats.Norm(first, 2)/(floats.Norm(second, 2)+1e-300)))
		jump := slices.Clone(x)
		floats.AddScaled(jump, 2*length, first)
		floats.AddScaled(jump, length*length, second)
		x, likelihood = r.step(jump, true)
		if !(likelihood >= plain) {
			x = twice
			likelihood = plain
			longest = max(1, length/4)
			continue
		}
		if length == longest {
			longest *= 4
		} else if likelihood-previous < 1e-9 {
			return point{x: x, likelihood: likelihood}
		}
		if likelihood-previous < 1e-12 {
			return point{x: x, likelihood: likelihood}
		}
		previous = likelihood
	}
	return point{x: x, likelihood: likelihood, exhausted: true}
}

// cost is minus the likelihood. Its gradient is that of the expected complete likelihood (Fisher's identity),
// and zero for what the user has fixed.
func (r *regimes) cost(x, gradient []float64) float64 {
	clear(gradient)
	_, gamma, sigma, p := r.unpack(x)
	m, likelihood := r.expect(x, true)
	if !(math.Abs(likelihood) <= math.MaxFloat64) || !r.sigma.set && sigma < r.leastSigma {
		return math.Inf(1)
	}
	for j, z := range r.states {
		// The sums of e and e² over the state's share, with e = y − μ − γz.
		residual := m.first[j] - gamma*z*m.mass[j]
		square := m.second[j] - gamma*z*(m.first[j]+residual)
		variance := sigma * sigma * z
		if !r.mu.set {
			gradient[0] -= residual / variance
		}
		if !r.gamma.set {
			gradient[1] -= residual * z / variance
		}
		if !r.sigma.set {
			gradient[2] -= square/variance - m.mass[j]
		}
		if r.probabilities == nil {
			gradient[3+j] = p[j] - m.mass[j]
		}
	}
	return -likelihood
}
