package ldl

import "math"

// wide is the unevaluated sum of two floats, which carries about 32 digits (Dekker, 1971).
type wide struct{ high, low float64 }

// normalised returns high + low, for |high| ≥ |low|.
func normalised(high, low float64) wide {
	sum := high + low
	return wide{sum, low - (sum - high)}
}

// times returns a·b. The conversion keeps the compiler from fusing the product into a later sum.
func (a wide) times(b wide) wide {
	product := float64(a.high * b.high)
	return normalised(product, math.FMA(a.high, b.high, -product)+(a.high*b.low+a.low*b.high))
}

// minusProduct returns s − a·b, with an error of about 2⁻¹⁰⁴ of the larger term.
func (s wide) minusProduct(a, b wide) wide {
	product := float64(a.high * b.high)
	productError := math.FMA(a.high, b.high, -product) + (a.high*b.low + a.low*b.high)
	high, differenceError := difference(s.high, product)
	return normalised(high, differenceError+(s.low-productError))
}

func (a wide) reciprocal() wide {
	guess := 1 / a.high
	miss := wide{high: 1}.minusProduct(a, wide{high: guess})
	return normalised(guess, miss.high*guess)
}

// minusDot returns s − Σ a·b. The errors of the products and of the differences are summed apart, as in the dot
// product of Ogita, Rump and Oishi (2005), so that a term need not wait for the last to be normalised.
func minusDot(s wide, a, b []wide) wide {
	b = b[:len(a)]
	high, low := s.high, s.low
	for k, v := range a {
		product := float64(v.high * b[k].high)
		productError := math.FMA(v.high, b[k].high, -product) + (v.high*b[k].low + v.low*b[k].high)
		var differenceError float64
		high, differenceError = difference(high, product)
		low += differenceError - productError
	}
	high, low = difference(high, -low)
	return wide{high, low}
}

// difference returns a − b and its rounding error (Knuth's two-sum).
func difference(a, b float64) (rounded, miss float64) {
	rounded = a - b
	taken := a - rounded
	return rounded, (a - (rounded + taken)) + (taken - b)
}
