package render

import (
	"testing"

	"github.com/headroom/headroom/host/internal/goal"
)

func TestMoneyHasThousandsMarks(t *testing.T) {
	for value, want := range map[float64]string{
		0: "0.0", -0.01: "0.0", -999.94: "-999.9", 999.96: "1,000.0", -123456: "-123,456.0", 1234567.89: "1,234,567.9",
	} {
		if got := (cash{1, "EUR"}).amount(value); got != want+" EUR" {
			t.Errorf("%g is written %q, want %s EUR", value, got, want)
		}
	}
}

func TestASmallerLossIsMoreMoney(t *testing.T) {
	d := asEarnings(goal.Difference{Value: -1500, Interval: &[2]float64{-2000, 100}, BeyondNoise: new(false)})
	if got := (cash{}).difference(d); got != "+1,500 (-100 to 2,000)" {
		t.Errorf("the difference is %q", got)
	}
	if got := (cash{}).comparison(d); got != "1,500 more (a gap that chance can explain)" {
		t.Errorf("the comparison is %q", got)
	}
}
