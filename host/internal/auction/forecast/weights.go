package forecast

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/headroom/headroom/host/internal/laws/ambiguity"
)

// fall is the candidate whose prices are all lower by a share.
const fall = "fall"

// reweightings are the candidates that keep the past days' errors, each with its one option.
var reweightings = map[string]struct {
	option         string
	fallback, most float64
}{
	"all":       {},
	"empirical": {},
	"recent":    {"half-life", 120, 1e6},
	"like":      {"weight", 2, 1e6},
	fall:        {"by", 0.05, 0.9},
}

// IsReweighting reports whether a candidate's name is one of this package's, and no family of laws.
func IsReweighting(name string) bool {
	_, known := reweightings[name]
	return known
}

func settingOf(spec ambiguity.Spec) (float64, error) {
	kind := reweightings[spec.Name]
	setting := kind.fallback
	for _, key := range slices.Sorted(maps.Keys(spec.Options)) {
		if key != kind.option {
			return 0, fmt.Errorf("%s has no option %q; it takes [%s]", spec.Name, key, kind.option)
		}
		v, err := strconv.ParseFloat(strings.TrimSuffix(spec.Options[key], "d"), 64)
		if err != nil || !(v > 0 && v <= kind.most) {
			return 0, fmt.Errorf("%s=%s must be a number above 0 and at most %g", key, spec.Options[key], kind.most)
		}
		setting = v
	}
	return setting, nil
}

// reweight is a candidate's weight on each past day.
func (f *Forecast) reweight(name string, setting float64) []float64 {
	days := len(f.errors)
	weights := slices.Repeat([]float64{1}, days)
	for day := range weights {
		if name == "recent" {
			weights[day] = math.Exp2(-float64(days-1-day) / setting)
		}
		if name == "like" && (f.weekdays[day] >= 5) == (f.weekdays[days] >= 5) {
			weights[day] = setting
		}
	}
	return weights
}
