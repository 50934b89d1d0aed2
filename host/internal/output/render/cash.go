package render

import (
	"cmp"
	"math"
	"strings"

	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/base/numeric"
	"github.com/headroom/headroom/host/internal/goal"
)

// cash writes money for people: rounded to four digits of a typical amount, with thousands marks.
type cash struct {
	decimals int
	currency string
}

func newCash(p *offer.Problem, typical float64) cash {
	return cash{decimalsForThreeDigits(cmp.Or(math.Abs(typical), 1000) / 10), p.Currency}
}

func (c cash) of(v float64) words { return words(numeric.Thousands(string(fixed(v, c.decimals)))) }

func (c cash) amount(v float64) string { return strings.TrimSpace(string(c.of(v)) + " " + c.currency) }

// difference has a sign, and its interval if there is one.
func (c cash) difference(d goal.Difference) words {
	text := c.of(d.Value)
	if !strings.HasPrefix(string(text), "-") {
		text = "+" + text
	}
	if d.Interval != nil {
		text += " (" + c.of(d.Interval[0]) + " to " + c.of(d.Interval[1]) + ")"
	}
	return text
}

// comparison is a difference in words.
func (c cash) comparison(d goal.Difference) string {
	text := c.amount(d.Value) + " more"
	if d.Value == 0 {
		return "the same"
	} else if d.Value < 0 {
		text = c.amount(-d.Value) + " less"
	}
	switch {
	case d.BeyondNoise == nil:
		return text
	case *d.BeyondNoise:
		return text + " (a gap that chance does not explain)"
	}
	return text + " (a gap that chance can explain)"
}

// asEarnings turns a difference of losses into one of earnings.
func asEarnings(d goal.Difference) goal.Difference {
	d.Value = -d.Value
	if d.Interval != nil {
		d.Interval = &[2]float64{-d.Interval[1], -d.Interval[0]}
	}
	return d
}
