package forecast

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/headroom/headroom/host/internal/laws/ambiguity"
)

// reweightings are the candidates that keep the scenarios, each with its one option.
var reweightings = map[string]struct {
	option         string
	fallback, most float64
}{
	"all":       {},
	"empirical": {},
	"recent":    {"half-life", 120, 1e6},
	"like":      {"weight", 2, 1e6},
	"fall":      {"by", 0.05, 0.9},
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

// reweight returns nil for a fall that no weights can give.
func (f *Forecast) reweight(name string, setting float64, quantiles []float64) []float64 {
	days := len(f.errors)
	if name == "fall" {
		return f.fall(setting, quantiles)
	}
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

// fall tilts the weights exponentially towards the days whose prices came out low, until the typical
// price is lower by a share. Of all weights that do so, these are the nearest to equal ones in relative entropy.
func (f *Forecast) fall(share float64, quantiles []float64) []float64 {
	ranks := f.ranks()
	levels := make([]float64, len(f.errors))
	for column := range ranks {
		for day, rank := range ranks[column] {
			levels[day] += quantiles[rank] / float64(len(ranks))
		}
	}
	wanted := stat.Mean(levels, nil) + math.Log(1-share)
	lowest := slices.Min(levels)
	weights := make([]float64, len(levels))
	// No tilt goes so far that a handful of days hold all the weight.
	low, high := 0.0, 2/max(stat.StdDev(levels, nil), 1e-9)
	for range 40 {
		tilt := (low + high) / 2
		for day, level := range levels {
			weights[day] = math.Exp(-tilt * (level - lowest))
		}
		if stat.Mean(levels, weights) > wanted {
			low = tilt
		} else {
			high = tilt
		}
	}
	if stat.Mean(levels, weights) > wanted+1e-6 {
		return nil
	}
	return weights
}
