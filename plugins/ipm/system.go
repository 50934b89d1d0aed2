package ipm

import (
	"context"
	"math"

	"github.com/headroom/headroom/plugins/ipm/internal/kernel"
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
	matrix          *ldl.Matrix // K without its diagonal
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
	size := len(p.Cost) + len(p.Rows)
	s := &system{
		variables: len(p.Cost),
		diagonal:  make([]float64, size),
		residual:  make([]float64, size),
	}
	s.matrix, s.hessianDiagonal = newMatrix(&p.Program)
	var err error
	s.plain, err = ldl.Analyse(ctx, s.matrix)
	s.factor = s.plain
	return s, err
}

// isDear reports whether a further run would take more than some milliseconds.
func (s *system) isDear() bool {
	factorise, solve := s.plain.Cost()
	return factorise+solve > 1e5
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
	n := s.variables
	regularised := s.residual
	variables, rows := regularised[:n], regularised[n:]
	kernel.AddScaled(variables, s.hessianDiagonal, 1, barrier)
	kernel.Affine(s.diagonal[:n], 1, variables, share*rho)
	kernel.Affine(variables, 1, variables, rho)
	kernel.Affine(s.diagonal[n:], -1, barrier[n:], -share*delta)
	kernel.Affine(rows, -1, barrier[n:], -delta)
	return s.factor.Factorise(ctx, regularised)
}

// weigh divides each equation's entry by its tolerance.
func (s *system) weigh(v []float64) {
	n := s.variables
	kernel.Scale(v[:n], 1/s.dualTolerance, v)
	kernel.Scale(v[n:], 1/s.primalTolerance, v[n:])
}

// multiply sets product to K·x.
func (s *system) multiply(product, x []float64) {
	kernel.Multiply(product, s.diagonal, x)
	s.matrix.AddSymmetric(product, x, 0, len(x))
}

// solve sets x to K⁻¹·b. It refines by the generalised conjugate residual method (Eisenstat, Elman and
// Schultz, 1983), preconditioned with the factor. It returns the largest weighted residual before and after.
func (s *system) solve(x, b []float64) (before, after float64) {
	const rounding = 1e-14
	s.factor.Solve(x, b)
	residual := s.residual
	s.multiply(residual, x)
	kernel.AddScaled(residual, b, -1, residual)
	kernel.ZeroSmall(residual, rounding, b)
	s.weigh(residual)
	before = kernel.Largest(residual)
	after = before
	slow := 0
	for step := 0; after > 1 && step < maxRefinements && slow < maxSlowSteps; step++ {
		direction, image := s.nextDirection(step)
		length := kernel.Dot(image, residual)
		if !finite(length) {
			break
		}
		if length*length < 0.5*kernel.Dot(residual, residual) {
			slow++
		}
		kernel.AddScaled(x, x, length, direction)
		kernel.AddScaled(residual, residual, -length, image)
		after = kernel.Largest(residual)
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
	kernel.Scale(direction[:n], s.dualTolerance, s.residual[:n])
	kernel.Scale(direction[n:], s.primalTolerance, s.residual[n:])
	s.factor.Solve(direction, direction)
	s.multiply(image, direction)
	s.weigh(image)
	for k, earlier := range s.images[:step] {
		overlap := kernel.Dot(image, earlier)
		kernel.AddScaled(image, image, -overlap, earlier)
		kernel.AddScaled(direction, direction, -overlap, s.directions[k])
	}
	norm := math.Sqrt(kernel.Dot(image, image))
	kernel.Scale(image, 1/norm, image)
	kernel.Scale(direction, 1/norm, direction)
	return direction, image
}
