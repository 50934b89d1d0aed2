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
	difference := s.high - product
	taken := s.high - difference
	differenceError := (s.high - (difference + taken)) + (taken - product)
	return normalised(difference, differenceError+(s.low-productError))
}

func (a wide) reciprocal() wide {
	guess := 1 / a.high
	miss := wide{high: 1}.minusProduct(a, wide{high: guess})
	return normalised(guess, miss.high*guess)
}
