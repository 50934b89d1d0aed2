package render

import (
	"cmp"
	"math"
	"strconv"
	"strings"

	"github.com/headroom/headroom/host/internal/goal"
	"github.com/headroom/headroom/host/internal/reserve/model"
	"github.com/headroom/headroom/host/internal/reserve/policy"
)

// rounding is how many decimals of a decision's figures people are shown. JSON and CSV have them all.
type rounding struct{ volumeDecimals, moneyDecimals int }

// newRounding gives three significant digits to a typical capacity, and to the
// money that a tenth of it too much or too little can cost. Where the unmet
// volume is larger than the capacity, that sets the size of the money.
func newRounding(e model.Economics, capacity, unmet float64) rounding {
	capacity = cmp.Or(capacity, 1)
	return rounding{
		volumeDecimals: decimalsForThreeDigits(capacity),
		moneyDecimals:  decimalsForThreeDigits(min(e.Underage(), e.Overage()) * max(capacity, unmet) / 10),
	}
}

// decimalsForThreeDigits is 2 − ⌊log₁₀ size⌋, and never negative.
func decimalsForThreeDigits(size float64) int {
	return int(min(max(2-math.Floor(math.Log10(size)), 0), 300))
}

// tableRounding also keeps whole the capacities that the user gave.
func tableRounding(t *policy.Table) rounding {
	capacity := t.Policy(policy.Compromise).Capacity
	unmet := t.Policy(policy.Compromise).Unmet
	r := newRounding(t.Instance.Economics, cmp.Or(capacity, t.Efficient.High, t.Instance.History.Mean()), unmet)
	// Three digits could put a capacity visibly on the wrong side of a limit.
	if t.Preferences.Limits != goal.NoLimits() {
		r = r.finer()
	}
	r = r.keeping(t.Preferences.Step).keeping(t.Preferences.At...)
	if capacity == t.Instance.MaxCapacity {
		r = r.keeping(capacity)
	}
	return r
}

// finer has one more digit, for figures that are compared with close neighbours.
func (r rounding) finer() rounding { return rounding{r.volumeDecimals + 1, r.moneyDecimals + 1} }

func (r rounding) keeping(capacities ...float64) rounding {
	for _, q := range capacities {
		_, fraction, _ := strings.Cut(strconv.FormatFloat(significant(q, 7), 'f', -1, 64), ".")
		r.volumeDecimals = max(r.volumeDecimals, len(fraction))
	}
	return r
}

func (r rounding) volume(v float64) words { return fixed(v, r.volumeDecimals) }

func (r rounding) money(v float64) words { return fixed(v, r.moneyDecimals) }

// amount is a volume with its unit, if there is one.
func (r rounding) amount(v float64, unit string) string {
	return strings.TrimSpace(string(r.volume(v)) + " " + unit)
}

func (r rounding) figures(f policy.Figures) []any {
	return []any{r.volume(f.Capacity), r.money(f.Profit), r.money(f.CVaR), r.money(f.Regret)}
}

// fixed has so many decimals and no negative zero. Extreme sizes get an exponent instead.
func fixed(v float64, decimals int) words {
	text := strconv.FormatFloat(v, 'f', decimals, 64)
	rounded, _ := strconv.ParseFloat(text, 64)
	if decimals > 8 || math.Abs(v) >= 1e15 {
		return words(Number(rounded))
	}
	if rounded == 0 {
		text = strings.TrimPrefix(text, "-")
	}
	return words(text)
}

// significant rounds to so many significant digits.
func significant(v float64, count int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'e', count-1, 64), 64)
	return rounded
}
