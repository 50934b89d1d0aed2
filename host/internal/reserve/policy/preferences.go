package policy

import (
	"fmt"
	"math"
	"strings"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/base/option"
	"github.com/headroom/headroom/host/internal/goal"
	"github.com/headroom/headroom/host/internal/reserve/model"
)

// Preferences say how the capacity is chosen.
type Preferences struct {
	goal.Balance
	Step float64   // the bid size; zero for none
	At   []float64 // capacities to score as well
}

// Goal is the compromise on a model.
func (p Preferences) Goal(m *model.Model) goal.Goal {
	if p.RangeScale {
		return p.Compromise(m.Ideal, m.RangeScales())
	}
	return p.Compromise(m.Ideal, m.NadirScales())
}

// Alone is a list of just the compromise.
func (p Preferences) Alone(m *model.Model) []goal.Goal { return []goal.Goal{p.Goal(m)} }

// All is the three boundary goals and then the compromise.
func (p Preferences) All(m *model.Model) []goal.Goal {
	return []goal.Goal{goal.Only(goal.Loss), goal.Only(goal.CVaR), goal.Only(goal.Regret), p.Goal(m)}
}

// limitWords are the option, the figure and its sign for each objective.
var limitWords = [3]struct {
	option, best string
	sign         float64
}{
	goal.Loss:   {"{MinProfit}", "the highest worst-case profit", -1},
	goal.CVaR:   {"{MaxCVaR}", "the lowest worst-case CVaR", 1},
	goal.Regret: {"{MaxRegret}", "the lowest worst regret", 1},
}

// checkLimits says what can be had if the limits cannot.
func (p Preferences) checkLimits(m *model.Model) error {
	limits := p.Goal(m).Limits
	if _, feasible := m.Feasible(limits); feasible {
		return nil
	}
	var asked, alone, together []string
	for j, words := range limitWords {
		if math.IsInf(limits[j], 1) {
			continue
		}
		asked = append(asked, fmt.Sprintf("%s %g", option.Text(words.option), words.sign*p.Limits[j]+0))
		best := func(within model.Interval) string {
			q := m.Optimum(goal.Only(j), within)
			// Rounded towards what is feasible, so that the figure can be passed back.
			return fmt.Sprintf("%s is %s, at capacity %.7g", words.best, roundUp(m.Values(m.At(q))[j], words.sign), q)
		}
		only, others := goal.NoLimits(), limits
		only[j] = limits[j]
		others[j] = math.Inf(1)
		if _, feasible := m.Feasible(only); !feasible {
			alone = append(alone, best(m.Efficient))
		} else if within, feasible := m.Feasible(others); feasible {
			together = append(together, "within the other limits "+best(within))
		}
	}
	if len(alone) > 0 {
		together = alone
	}
	return fault.Input("%w: no capacity meets %s: %s",
		goal.ErrLimits, strings.Join(asked, " and "), strings.Join(together, "; "))
}

// roundUp writes sign·v after rounding v up to seven digits.
func roundUp(v, sign float64) string {
	if v != 0 {
		unit := math.Pow(10, math.Floor(math.Log10(math.Abs(v)))-6)
		v = math.Ceil(v/unit-1e-8) * unit
	}
	return fmt.Sprintf("%.7g", sign*v+0)
}

// decisiveCapacities lists the capacities on which the goals' answers rest.
func (p Preferences) decisiveCapacities(m *model.Model, goals []goal.Goal) (capacities []float64) {
	if p.RangeScale {
		capacities = append(capacities, 0, m.MaxCapacity)
	}
	for _, g := range goals {
		within, feasible := m.Feasible(g.Limits)
		if !feasible {
			return append(capacities, p.bestWithinOthers(m, g.Limits)...)
		}
		q := m.Optimum(g, within)
		capacities = append(capacities, q)
		if p.Step > 0 {
			below := math.Floor(q/p.Step) * p.Step
			capacities = append(capacities, below, min(below+p.Step, m.MaxCapacity))
		}
	}
	return capacities
}

// bestWithinOthers lists the capacities that checkLimits quotes.
func (p Preferences) bestWithinOthers(m *model.Model, limits [3]float64) (capacities []float64) {
	for j := range limits {
		others := limits
		others[j] = math.Inf(1)
		if within, feasible := m.Feasible(others); feasible {
			capacities = append(capacities, m.Optimum(goal.Only(j), within))
		}
	}
	return capacities
}
