package host

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/base/numeric"
)

// checks keeps the first thing wrong with some options. Its formats may name options; see package option.
type checks struct{ err error }

func (c *checks) require(holds bool, format string, args ...any) {
	if !holds && c.err == nil {
		c.err = fault.Input(format, args...)
	}
}

// oneOf lets the empty word pass, which stands for the default.
func (c *checks) oneOf(name, word string, choices ...string) {
	known := word == "" || slices.Contains(choices, word)
	c.require(known, name+" %q must be one of %s", word, strings.Join(choices, ", "))
}

// count lets zero pass, which stands for the default.
func (c *checks) count(name string, n, least, most int) {
	within := n == 0 || n >= least && n <= most
	c.require(within, name+" %d must be a whole number from %d to the limit of %d", n, least, most)
}

// positive lets zero pass, which stands for the default.
func (c *checks) positive(name string, v float64) {
	c.finite(name, v)
	c.require(v == 0 || v >= 1/numeric.MaxValue, name+" %g must be above 0 (at least %g)", v, 1/numeric.MaxValue)
}

func (c *checks) finite(name string, values ...float64) {
	for _, v := range values {
		c.require(math.Abs(v) <= numeric.MaxValue*numeric.MaxValue, name+": %g is too large, or no number", v)
	}
}

// triple takes one number for each of profit, CVaR and regret. It is nil for none.
func (c *checks) triple(name string, values []float64) *[3]float64 {
	c.finite(name, values...)
	c.require(values == nil || len(values) == 3,
		name+" %q must be three numbers with commas between them: for profit, CVaR and regret", list(values))
	if len(values) != 3 {
		return nil
	}
	return new([3]float64(values))
}

func list(values []float64) string {
	words := make([]string, len(values))
	for i, v := range values {
		words[i] = fmt.Sprint(v)
	}
	return strings.Join(words, ",")
}
