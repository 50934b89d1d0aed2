package forecast

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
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

// reweight is a candidate's weight on each past day.
func (f *fit) reweight(name string, setting float64) []float64 {
	days := len(f.errors)
	weights := slices.Repeat([]float64{1}, days)
	for day := range weights {
		if name == "recent" {
			weights[day] = math.Exp2(-float64(days-1-day) / setting)
		}
		if name == "like" && (f.weekdays[day] >= saturday) == (f.weekdays[days] >= saturday) {
			weights[day] = setting
		}
	}
	return weights
}
