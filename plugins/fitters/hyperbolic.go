package fitters

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/headroom/headroom/plugins/fitters/nmvm"
)

// Bounds of the search. At a VG shape of 0.5 the likelihood becomes unbounded;
// at the upper bounds both families are normal for any purpose.
const (
	leastShape, mostShape = 0.55, 1e5
	leastOmega, mostOmega = 1e-4, 1e5 // ω = √(χψ)
	mostLambda            = 50.0
	mostAngle             = 1.55 // between all variance from σ (0) and all from γ (π/2)
	mostSize              = 35.0 // |log| of the law's SD over the data's
)

// bounded maps the whole line onto a range, so that an optimum on a bound is an ordinary stationary point.
// With h half of the range, x maps to low + h + h·sin(x/h).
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

// fitVG fits the variance-gamma law (Madan and Seneta, 1990), whose Z is gamma. Unless the scale is given, E[Z] = 1.
func fitVG(ctx context.Context, s *sample) (estimate, error) {
	shape := s.within("shape", 0.5, 1e8)
	scale := s.positive("scale")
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
		e.warnings = append(e.warnings,
			fmt.Sprintf("the shape stops near its bound of %g, because the data have a sharp peak, "+
				"at which the likelihood would run to infinity", leastShape))
	}
	return e, nil
}

// fitGH fits the generalised hyperbolic law (Barndorff-Nielsen, 1977), whose Z is GIG(λ, χ, ψ).
func fitGH(ctx context.Context, s *sample) (estimate, error) {
	chi := s.positive("chi")
	psi := s.positive("psi")
	lambda := given{}
	if s.Options["lambda"] != "free" {
		lambda = given{s.within("lambda", -1000, 1000).or(1), true}
	}
	logOmega := bounded{math.Log(leastOmega), math.Log(mostOmega)}
	order := bounded{-mostLambda, mostLambda}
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
