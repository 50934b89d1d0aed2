package ipm

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/plugins/ipm/internal/ldl"
)

const (
	// These are √(ρδ), so ρδ is 1e-20 for the plain factor and 1e-34 for the precise one. A quasidefinite matrix has a
	// stable factor if its diagonal blocks are large enough beside the unit roundoff, here 1e-16 or 1e-32 (Gill,
	// Saunders and Shinnerl, 1996). ρδ alone lies below that, to perturb K less: H and G add to it, and refinement
	// mends the rest.
	plainRegularisation   = 1e-10
	preciseRegularisation = 1e-17
	// The plain factor's ρ and δ stay within this multiple of √(ρδ).
	widestBalance = 100
	// The share of the plain factor's regularisation that refinement leaves in, so that K is never singular.
	proximalShare = 1e-6

	maxRefinements = 10
	maxSlowSteps   = 2 // of refinement, which fail to halve the residual's square
)

// factor is an LDLᵀ factorisation in either precision.
type factor interface {
	Factorise(ctx context.Context, diagonal []float64) error
	Solve(x, b []float64)
}

// system is the Newton system, with diagonal H and G that change from one iteration to the next:
//
//	K = ⎡ Q + H   Aᵀ ⎤
//	    ⎣   A    −G  ⎦
//
// What is factorised is K + diag(ρ, −δ). A Krylov method then removes the effect of ρ, δ and rounding.
type system struct {
	variables       int
	entries         []ldl.Entry
	hessianDiagonal []float64
	plain           *ldl.Factor
	factor          factor // plain, or its precise twin

	diagonal []float64 // of K
	// The residuals that a solve may leave in the equations of the variables, and in those of the rows.
	dualTolerance, primalTolerance float64

	residual []float64 // over those tolerances
	// The Krylov method's directions, and their images under K, which over the tolerances are orthonormal.
	directions, images [][]float64
}

func newSystem(ctx context.Context, p *problem) (*system, error) {
	n := len(p.Cost)
	size := n + len(p.Rows)
	s := &system{
		variables:       n,
		hessianDiagonal: make([]float64, n),
		diagonal:        make([]float64, size),
		residual:        make([]float64, size),
	}
	count := len(p.Hessian)
	for i := range p.Rows {
		count += len(p.Rows[i].Index)
	}
	s.entries = make([]ldl.Entry, 0, count)
	for _, e := range p.Hessian {
		if e.Row == e.Column {
			s.hessianDiagonal[e.Row] = e.Value
		} else {
			s.entries = append(s.entries, ldl.Entry{Row: int32(e.Row), Column: int32(e.Column), Value: e.Value})
		}
	}
	weak := make([]bool, size)
	for j, q := range s.hessianDiagonal {
		weak[j] = q == 0 && !finite(p.Lower[j]) && !finite(p.Upper[j])
	}
	for i := range p.Rows {
		row := &p.Rows[i]
		weak[n+i] = isEquality(row)
		for k, j := range row.Index {
			s.entries = append(s.entries, ldl.Entry{Row: int32(n + i), Column: int32(j), Value: row.Value[k]})
		}
	}
	var err error
	s.plain, err = ldl.Analyse(ctx, ldl.Matrix{Weak: weak, Positive: n, Entries: s.entries})
	s.factor = s.plain
	return s, err
}

func (s *system) raisePrecision() { s.factor = s.plain.Precise() }

func (s *system) isPrecise() bool { return s.factor != factor(s.plain) }

// factorise takes H and G, end to end. The balance √(ρ/δ) should be the size of y over that of x,
// which makes ρ·x and δ·y alike as shares of the dual and the primal equations.
func (s *system) factorise(ctx context.Context, barrier []float64, balance float64) error {
	regularisation, share := preciseRegularisation, 1.0
	if !s.isPrecise() {
		regularisation, share = plainRegularisation, proximalShare
		balance = min(max(balance, 1.0/widestBalance), widestBalance)
	}
	rho, delta := regularisation*balance, regularisation/balance
	regularised := s.residual
	for j, q := range s.hessianDiagonal {
		s.diagonal[j] = q + barrier[j] + share*rho
		regularised[j] = q + barrier[j] + rho
	}
	for i := s.variables; i < len(barrier); i++ {
		s.diagonal[i] = -barrier[i] - share*delta
		regularised[i] = -barrier[i] - delta
	}
	return s.factor.Factorise(ctx, regularised)
}

// weigh divides each equation's entry by its tolerance.
func (s *system) weigh(v []float64) {
	floats.Scale(1/s.dualTolerance, v[:s.variables])
	floats.Scale(1/s.primalTolerance, v[s.variables:])
}

// multiply sets product to K·x.
func (s *system) multiply(product, x []float64) {
	floats.MulTo(product, s.diagonal, x)
	for _, e := range s.entries {
		product[e.Row] += e.Value * x[e.Column]
		product[e.Column] += e.Value * x[e.Row]
	}
}

// solve sets x to K⁻¹·b. It refines by the generalised conjugate residual method (Eisenstat, Elman and
// Schultz, 1983), preconditioned with the factor. It returns the largest weighted residual before and after.
func (s *system) solve(x, b []float64) (before, after float64) {
	const rounding = 1e-14
	s.factor.Solve(x, b)
	residual := s.residual
	s.multiply(residual, x)
	for k, side := range b {
		miss := side - residual[k]
		if math.Abs(miss) <= rounding*math.Abs(side) {
			miss = 0
		}
		residual[k] = miss
	}
	s.weigh(residual)
	before = largest(residual)
	after = before
	slow := 0
	for step := 0; after > 1 && step < maxRefinements && slow < maxSlowSteps; step++ {
		direction, image := s.nextDirection(step)
		length := floats.Dot(image, residual)
		if !finite(length) {
			break
		}
		if length*length < 0.5*floats.Dot(residual, residual) {
			slow++
		}
		floats.AddScaled(x, length, direction)
		floats.AddScaled(residual, -length, image)
		after = largest(residual)
	}
	return before, after
}

// nextDirection solves for the residual, and makes the result's image orthonormal to the earlier ones.
func (s *system) nextDirection(step int) (direction, image []float64) {
	if step == len(s.directions) {
		s.directions = append(s.directions, make([]float64, len(s.residual)))
		s.images = append(s.images, make([]float64, len(s.residual)))
	}
	direction, image = s.directions[step], s.images[step]
	n := s.variables
	floats.ScaleTo(direction[:n], s.dualTolerance, s.residual[:n])
	floats.ScaleTo(direction[n:], s.primalTolerance, s.residual[n:])
	s.factor.Solve(direction, direction)
	s.multiply(image, direction)
	s.weigh(image)
	for k, earlier := range s.images[:step] {
		overlap := floats.Dot(image, earlier)
		floats.AddScaled(image, -overlap, earlier)
		floats.AddScaled(direction, -overlap, s.directions[k])
	}
	norm := math.Sqrt(floats.Dot(image, image))
	floats.Scale(1/norm, image)
	floats.Scale(1/norm, direction)
	return direction, image
}
