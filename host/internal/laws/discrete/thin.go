package discrete

// Thin merges neighbouring values into their mean until about cells are left,
// and returns the Wasserstein distance that this moved the law. The ends stay.
func (d *Distribution) Thin(cells int) (thinned *Distribution, moved float64) {
	n := len(d.Values)
	if n <= cells {
		return d, 0
	}
	// Appending would copy long slices several times. The tails' short runs add a few cells.
	room := n/(n/cells+1) + 4096
	values, weights := make([]float64, 0, room), make([]float64, 0, room)
	for from := 0; from < n; {
		// Runs are short in the tails, where values lie far apart.
		to := from + min(n/cells+1, 1+min(from, n-1-from)/256)
		var mass, excess float64
		for i := from; i < to; i++ {
			mass += d.Weights[i]
			excess += d.Weights[i] * (d.Values[i] - d.Values[from])
		}
		mean := min(d.Values[from]+excess/mass, d.Values[to-1])
		for i := from; i < to; i++ {
			moved += d.Weights[i] * max(d.Values[i]-mean, mean-d.Values[i])
		}
		values = append(values, mean)
		weights = append(weights, mass)
		from = to
	}
	return FromSorted(values, weights), moved
}
