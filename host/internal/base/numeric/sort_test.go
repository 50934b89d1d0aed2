package numeric

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSortAgreesWithTheStandardSort(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	values := make([]float64, 10_000)
	for i := range values {
		values[i] = float64(random.IntN(3)) * math.Exp(50*random.NormFloat64())
		if i%4 == 0 { // these differ only in their last digits
			values[i] = 1 + 1e-6*random.Float64()
		}
	}
	want := slices.Sorted(slices.Values(values))
	if Sort(values); !slices.Equal(values, want) {
		t.Error("the orders differ")
	}
	values[len(values)-1] = -1
	if Sort(values); values[0] != -1 {
		t.Error("a negative number is not sorted first")
	}
}
