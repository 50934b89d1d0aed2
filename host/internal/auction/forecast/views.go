package forecast

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/base/fault"
)

// Default names the views that apply unless others are asked for.
const Default = "all,recent,like,fall"

// View is a candidate that keeps the past days' errors, as a user wrote it.
type View struct {
	Text, Name string
	Options    map[string]string
}

// fall is the candidate whose prices are all lower by a share.
const fall = "fall"

// views each have one option at most.
var views = map[string]struct {
	option         string
	fallback, most float64
}{
	"all":       {},
	"empirical": {},
	"recent":    {"half-life", 120, 1e6},
	"like":      {"weight", 2, 1e6},
	fall:        {"by", 0.05, 0.9},
}

// IsView reports whether a candidate's name is one of this package's, and no family of laws.
func IsView(name string) bool {
	_, known := views[name]
	return known
}

func (view View) setting() (float64, error) {
	kind := views[view.Name]
	setting := kind.fallback
	for _, key := range slices.Sorted(maps.Keys(view.Options)) {
		if key != kind.option {
			return 0, fmt.Errorf("%s has no option %q; it takes [%s]", view.Name, key, kind.option)
		}
		v, err := strconv.ParseFloat(strings.TrimSuffix(view.Options[key], "d"), 64)
		if err != nil || !(v > 0 && v <= kind.most) {
			return 0, fmt.Errorf("%s=%s must be a number above 0 and at most %g", key, view.Options[key], kind.most)
		}
		setting = v
	}
	return setting, nil
}

// addViews gives the problem a candidate for each view. A set of scenarios has one for each of the past dates,
// with all prices times a factor.
func (o *Outlook) addViews(views []View, next int64, set func(factor float64) grid) error {
	p := o.Problem
	if slices.ContainsFunc(views, func(v View) bool { return v.Name != fall }) {
		p.Scenarios, o.falls = set(1), map[string]float64{}
	}
	for _, view := range views {
		setting, err := view.setting()
		if err != nil {
			return fault.Input("candidate %s: %w", view.Text, err)
		}
		weights := reweight(view.Name, setting, o.Dates, next)
		if view.Name != fall {
			addCandidate(p, view.Text, 0, weights)
			continue
		}
		if o.falls != nil {
			o.falls[view.Text] = setting
		}
		addCandidate(p, view.Text, len(p.Scenarios), weights)
		p.Scenarios = append(p.Scenarios, set(1-setting)...)
	}
	pad(p)
	return nil
}

// reweight is a candidate's weight on each past day.
func reweight(name string, setting float64, dates []int64, next int64) []float64 {
	weights := slices.Repeat([]float64{1}, len(dates))
	for day, date := range dates {
		if name == "recent" {
			weights[day] = math.Exp2(-float64(len(dates)-1-day) / setting)
		}
		if name == "like" && (calendar.Weekday(date) >= saturday) == (calendar.Weekday(next) >= saturday) {
			weights[day] = setting
		}
	}
	return weights
}

// addCandidate gives it its weights on the scenarios from a first one on.
func addCandidate(p *offer.Problem, name string, first int, weights []float64) {
	weights = append(make([]float64, first), weights...)
	p.Candidates = append(p.Candidates, offer.Candidate{Name: name, Weights: weights})
}

// pad gives each candidate no weight on the scenarios after its own.
func pad(p *offer.Problem) {
	for k, c := range p.Candidates {
		p.Candidates[k].Weights = append(c.Weights, make([]float64, len(p.Scenarios)-len(c.Weights))...)
	}
}
