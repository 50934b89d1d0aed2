package model

// Corners lists the points of an interval between which all three objectives
// are linear, ends included: the exact efficient curve, within [Model.Efficient].
func (m *Model) Corners(within Interval) []Point {
	corners := []Point{m.At(within.Low)}
	left := corners[0]
	for left.Capacity < within.High {
		// Up to the next kink of a curve that is worst now, only another curve can overtake.
		next := within.High
		for j, k := range left.Worst {
			kinks := m.curves[j][k].kinks
			if i := kinks.Count(left.Capacity); i < len(kinks.Values) {
				next = min(next, kinks.Values[i])
			}
		}
		right := m.At(next)
		if right.Worst != left.Worst {
			next = Interval{left.Capacity, next}.first(func(q float64) bool { return m.At(q).Slope != left.Slope })
			// Rounding makes the slope flicker where two curves cross.
			right = m.At(min(max(next, left.Capacity+1e-12*within.High), within.High))
		}
		corners = append(corners, right)
		left = right
	}
	return corners
}
