package condition

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// weighting is a blend of kernels and of the forest's leaf sizes. Its shares sum to 1.
type weighting struct {
	name    string
	kernels []kernelShare
	forest  []float64 // by leaf size
}

type kernelShare struct {
	kernel
	share float64
}

func (w weighting) usesForest() bool { return floats.Sum(w.forest) > 0 }

// vary changes each kernel, and moves the forest's shares by so many leaf sizes.
func (w weighting) vary(name string, sizes int, change func(*kernel)) weighting {
	other := weighting{name: name, kernels: slices.Clone(w.kernels), forest: make([]float64, len(w.forest))}
	for k := range other.kernels {
		change(&other.kernels[k].kernel)
	}
	for size, share := range w.forest {
		other.forest[min(max(size+sizes, 0), len(w.forest)-1)] += share
	}
	return other
}

// neighbours are the tuned weighting, and four that the evidence could as well have chosen:
// with twice and half the reach, and with half and twice the memory.
func (w weighting) neighbours(days int) []weighting {
	reach := func(factor float64) func(*kernel) {
		return func(k *kernel) {
			k.bandwidth *= factor
			for _, other := range []*float64{&k.otherMinute, &k.otherDay, &k.otherKind} {
				if *other < 1 {
					*other = min(1, *other*factor)
				}
			}
		}
	}
	return []weighting{
		w.vary("similar", 0, func(*kernel) {}),
		w.vary("similar:wider", 1, reach(2)),
		w.vary("similar:narrower", -1, reach(0.5)),
		w.vary("similar:recent", 0, func(k *kernel) { k.halfLife = min(k.halfLife/2, float64(days)/4) }),
		w.vary("similar:lasting", 0, func(k *kernel) {
			k.halfLife *= 2
			k.drift /= 2
		}),
	}
}
