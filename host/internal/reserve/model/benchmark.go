package model

import (
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/headroom/headroom/host/internal/laws/discrete"
)

// NormalRule is μ + σ·Φ⁻¹(θ), the best capacity if d were normal, projected onto [0, Q].
func (p Problem) NormalRule(d *discrete.Distribution) float64 {
	theta := min(max(p.CriticalFractile(), 1e-300), 1-0x1p-53)
	return Interval{0, p.MaxCapacity}.Clamp(d.Mean() + d.SD()*distuv.UnitNormal.Quantile(theta))
}

// SupportRule is the capacity with the least worst regret over single outcomes
// in the support, whose ends are cut at Q.
func (p Problem) SupportRule(support Interval) float64 {
	low := min(support.Low, p.MaxCapacity)
	high := min(support.High, p.MaxCapacity)
	return low + p.CriticalFractile()*(high-low)
}
