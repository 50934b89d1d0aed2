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

// meanRegression fits the first rows of x to y, each with its importance, and returns the fitted mean of every row.
func meanRegression(x *mat.Dense, y, importance []float64) []float64 {
	var fitted mat.VecDense
	fitted.MulVec(x, leastSquares(byInput(x, len(y)), y, importance))
	return fitted.RawVector().Data
}

// quantileRegression is [meanRegression] for a quantile.
// Each round minimises a parabola that lies above the pinball loss (Hunter and Lange, 2000), at O(rows·inputs²).
func quantileRegression(x *mat.Dense, y, importance []float64, level float64) []float64 {
	rows, inputs := x.Dims()
	fitted := mat.NewVecDense(rows, nil)
	plain := byInput(x, len(y))
	weights := slices.Clone(importance)
	targets := slices.Clone(y)
	coefficients := mat.NewVecDense(inputs, nil)
	for round := range rounds {
		lowest := leastSquares(plain, targets, weights)
		length := stride
		if round == 0 {
			length = 1
		}
		lowest.SubVec(lowest, coefficients)
		coefficients.AddScaledVec(coefficients, length, lowest)
		fitted.MulVec(x, coefficients)
		for n := range y {
			distance := math.Abs(y[n] - fitted.AtVec(n))
			weights[n] = importance[n] / max(distance, leastResidual)
			targets[n] = y[n] + (2*level-1)*distance
		}
	}
	return fitted.RawVector().Data
}

// byInput has the first rows of x as columns, so that the product of two inputs is one long dot product.
func byInput(x *mat.Dense, rows int) *mat.Dense {
	_, inputs := x.Dims()
	return mat.DenseCopyOf(x.Slice(0, rows, 0, inputs).T())
}

// leastSquares solves the normal equations. It takes the inputs from [byInput].
func leastSquares(x *mat.Dense, y, weights []float64) *mat.VecDense {
	inputs, _ := x.Dims()
	weighted := make([]float64, len(y))
	normal := mat.NewSymDense(inputs, nil)
	right := mat.NewVecDense(inputs, nil)
	for i := range inputs {
		floats.MulTo(weighted, weights, x.RawRowView(i))
		right.SetVec(i, floats.Dot(weighted, y))
		for j := i; j < inputs; j++ {
			normal.SetSym(i, j, floats.Dot(weighted, x.RawRowView(j)))
		}
		normal.SetSym(i, i, normal.At(i, i)+ridge*stat.Mean(weights, nil))
	}
	// The ridge makes the matrix positive definite and well conditioned, so neither step can fail.
	var factor mat.Cholesky
	var coefficients mat.VecDense
	factor.Factorize(normal)
	_ = factor.SolveVecTo(&coefficients, right)
	return &coefficients
}
