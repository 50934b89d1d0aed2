package forecast

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

const (
	rounds = 6
	// leastResidual smooths the pinball loss near zero, which bounds the weights.
	leastResidual = 0.02
	// ridge counts like so many observations that say that a coefficient is zero.
	ridge = 0.5
	// stride lengthens each round's step. Any stride below 2 still lowers the parabola, and so the loss.
	stride = 1.9
)

// quantileRegression fits the first rows of x to y, each with its importance, and returns the fitted quantile of every
// row.
// Each round minimises a parabola that lies above the pinball loss (Hunter and Lange, 2000), at O(rows·inputs²).
func quantileRegression(x *mat.Dense, y, importance []float64, level float64) []float64 {
	rows, inputs := x.Dims()
	fitted := mat.NewVecDense(rows, nil)
	// Inputs lie along the rows here, so that each product is one long dot product.
	plain := mat.DenseCopyOf(x.Slice(0, len(y), 0, inputs).T())
	weights := slices.Clone(importance)
	weighted := make([]float64, len(y))
	targets := slices.Clone(y)
	coefficients := mat.NewVecDense(inputs, nil)
	for round := range rounds {
		normal := mat.NewSymDense(inputs, nil)
		right := mat.NewVecDense(inputs, nil)
		for i := range inputs {
			floats.MulTo(weighted, weights, plain.RawRowView(i))
			right.SetVec(i, floats.Dot(weighted, targets))
			for j := i; j < inputs; j++ {
				normal.SetSym(i, j, floats.Dot(weighted, plain.RawRowView(j)))
			}
			normal.SetSym(i, i, normal.At(i, i)+ridge*stat.Mean(weights, nil))
		}
		// The ridge makes the matrix positive definite and well conditioned, so neither step can fail.
		var factor mat.Cholesky
		var lowest mat.VecDense
		factor.Factorize(normal)
		_ = factor.SolveVecTo(&lowest, right)
		length := stride
		if round == 0 {
			length = 1
		}
		lowest.SubVec(&lowest, coefficients)
		coefficients.AddScaledVec(coefficients, length, &lowest)
		fitted.MulVec(x, coefficients)
		for n := range y {
			distance := math.Abs(y[n] - fitted.AtVec(n))
			weights[n] = importance[n] / max(distance, leastResidual)
			targets[n] = y[n] + (2*level-1)*distance
		}
	}
	return fitted.RawVector().Data
}
