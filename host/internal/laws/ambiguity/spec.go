package ambiguity

import (
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/headroom/headroom/host/internal/base/fault"
)

// Spec is one entry of a list of candidates: name:key=value:key=value.
type Spec struct {
	Text, Name string
	Options    map[string]string

	optional bool // it came with a list, so it is left out if it cannot be made
	screened bool // it is also left out if the history refutes it
}

// Parse reads specs with commas between them.
func Parse(list string) ([]Spec, error) {
	var specs []Spec
	for text := range strings.SplitSeq(list, ",") {
		text = strings.TrimSpace(text)
		fields := strings.Split(text, ":")
		spec := Spec{Text: text, Name: strings.ToLower(fields[0]), Options: map[string]string{}}
		switch {
		case spec.Name == "":
			return nil, fault.Input("the candidates %q have an entry without a name", list)
		case strings.Contains(spec.Name, "="):
			return nil, fault.Input("candidate %q has no name; options follow their name after colons, "+
				"as in lognormal:mu=6:sigma=0.3", text)
		case slices.ContainsFunc(specs, func(other Spec) bool { return other.Text == text }):
			return nil, fault.Input("candidate %s is named twice", text)
		case len(specs) == MaxCandidates:
			return nil, tooMany()
		}
		for _, field := range fields[1:] {
			key, value, _ := strings.Cut(field, "=")
			key = strings.TrimSpace(key)
			value = strings.TrimSpace(value)
			if key == "" || value == "" {
				return nil, fault.Input("candidate %s: %q is not of the form key=value", text, field)
			}
			if _, twice := spec.Options[key]; twice {
				return nil, fault.Input("candidate %s: option %s is given twice", text, key)
			}
			spec.Options[key] = value
		}
		specs = append(specs, spec)
	}
	return specs, nil
}

// options reads a spec's options, and keeps the first thing wrong with them.
type options struct {
	Spec
	err error
}

func (s Spec) read(known ...string) *options {
	o := &options{Spec: s}
	for _, key := range slices.Sorted(maps.Keys(s.Options)) {
		if !slices.Contains(known, key) {
			o.fail("%s has no option %q; it takes [%s]", s.Name, key, strings.Join(known, ", "))
		}
	}
	return o
}

func (o *options) fail(format string, args ...any) {
	if o.err == nil {
		o.err = fault.Input(format, args...)
	}
}

func (o *options) has(key string) bool { return o.Options[key] != "" }

func (o *options) parse(key, text string, least, most float64) float64 {
	v, err := strconv.ParseFloat(text, 64)
	if err != nil || !(v >= least && v <= most) {
		o.fail("%s=%s must be a number from %g to %g", key, o.Options[key], least, most)
		return least
	}
	return v
}

func (o *options) number(key string, fallback, least, most float64) float64 {
	if !o.has(key) {
		return fallback
	}
	return o.parse(key, o.Options[key], least, most)
}

// count reads a whole number; one of days may end in d.
func (o *options) count(key string, fallback, most int) int {
	if !o.has(key) {
		return fallback
	}
	v := o.parse(key, strings.TrimSuffix(o.Options[key], "d"), 1, float64(most))
	if v != math.Trunc(v) {
		o.fail("%s=%s must be a whole number", key, o.Options[key])
	}
	return int(v)
}

// confidence reads a level strictly between 0 and 1.
func (o *options) confidence(fallback float64) float64 {
	level := o.number("confidence", fallback, 0, 1)
	if o.has("confidence") && (level == 0 || level == 1) {
		o.fail("confidence=%g must lie strictly between 0 and 1", level)
	}
	return level
}

// span reads a number, or a range written LOW/HIGH.
func (o *options) span(key string, fallback [2]float64, most float64) [2]float64 {
	if !o.has(key) {
		return fallback
	}
	low, high, isRange := strings.Cut(o.Options[key], "/")
	if !isRange {
		high = low
	}
	span := [2]float64{o.parse(key, low, 0, most), o.parse(key, high, 0, most)}
	if span[0] > span[1] {
		o.fail("%s=%s must have its lower end first", key, o.Options[key])
	}
	return span
}
