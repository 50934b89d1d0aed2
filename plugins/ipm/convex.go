package ipm

import (
	"context"
	"math"

	"github.com/headroom/headroom/plugins/ipm/internal/ldl"
	"github.com/headroom/headroom/sdk"
)

// checkConvex gives the verdict of [sdk.Program.CheckConvex], which it asks only where its own quicker tests fail.
func checkConvex(ctx context.Context, p *sdk.Program) error {
	if len(p.Hessian) == 0 || isClearlyConvex(ctx, p) {
		return nil
	}
	return p.CheckConvex(ctx)
}

// isClearlyConvex reports whether the Hessian's diagonal dominates it, or else whether it has a factor with
// positive pivots once that diagonal is raised by less than CheckConvex would raise it.
func isClearlyConvex(ctx context.Context, p *sdk.Program) bool {
	const raise = 1 + 2e-11
	diagonal, others := make([]float64, len(p.Cost)), make([]float64, len(p.Cost))
	for _, e := range p.Hessian {
		if e.Row == e.Column {
			diagonal[e.Row] = e.Value
		} else {
			others[e.Row] += math.Abs(e.Value)
			others[e.Column] += math.Abs(e.Value)
		}
	}
	dominant := true
	for j, q := range diagonal {
		dominant = dominant && q >= others[j]
		diagonal[j] = q * raise
		if q == 0 && others[j] == 0 {
			diagonal[j] = 1 // the variable is not in the Hessian
		}
	}
	if dominant {
		return true
	}
	matrix, _ := newMatrix(&sdk.Program{Cost: p.Cost, Lower: p.Lower, Upper: p.Upper, Hessian: p.Hessian})
	factor, err := ldl.Analyse(ctx, matrix)
	return err == nil && factor.Factorise(ctx, diagonal) == nil && factor.KeptSigns()
}
