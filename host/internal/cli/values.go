package cli

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/headroom/headroom/host"
	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/base/numeric"
)

// option declares a flag with a value. Words in backquotes name the value in the help.
func option(name, fallback, usage string) cli.Flag {
	return &cli.StringFlag{Name: name, Value: fallback, DefaultText: fallback, Usage: usage}
}

func repeatable(name, usage string) cli.Flag {
	return &cli.StringSliceFlag{Name: name, Usage: usage, KeepSpace: true}
}

func toggle(name, usage string) cli.Flag {
	return &cli.BoolFlag{Name: name, Usage: usage, DisableDefaultText: true}
}

func category(title string, flags ...cli.Flag) []cli.Flag {
	for _, flag := range flags {
		switch f := flag.(type) {
		case *cli.StringFlag:
			f.Category = title
		case *cli.StringSliceFlag:
			f.Category = title
		case *cli.BoolFlag:
			f.Category = title
		}
	}
	return flags
}

// flags reads values, and keeps the first thing wrong with them. A flag that
// the command does not have reads as not given.
type flags struct {
	parsed *cli.Context
	err    error
}

func (f *flags) fail(format string, args ...any) { f.check(fault.Input(format, args...)) }

// check keeps what the library finds wrong.
func (f *flags) check(err error) {
	if f.err == nil {
		f.err = err
	}
}

// given does not ask IsSet, which runs a regular expression on the name of every flag.
func (f *flags) given(name string) bool { return slices.Contains(f.parsed.FlagNames(), name) }

func (f *flags) text(name string) string {
	text := f.parsed.String(name)
	if text == "" && f.given(name) {
		f.fail("--%s needs a value", name)
	}
	return text
}

// choices are the words that flags take, for the check and for completions.
var choices = map[string][]string{
	"by":            {"", "hour", "block", "weekday", "month"},
	"chart-format":  {"svg", "png", "pdf"},
	"date-order":    {"", "dmy", "mdy", "ymd"},
	"decimal":       {"", ".", ",", "point", "dot", "comma"},
	"format":        {"table", "json", "csv"},
	"formulation":   {"cuts", "full"},
	"grid-rule":     {"mean", "midpoint"},
	"missing":       {"drop", "zero"},
	"negative":      {"", "abs", "zero", "drop"},
	"opportunity":   {"", "price-weighted", "volume", "up", "down"},
	"payment":       {"", "pay-as-bid", "pay-as-cleared"},
	"price-unit":    {"", "hour", "block"},
	"period":        {"interval", "day", "week"},
	"scalarization": {"quadratic", "weighted-sum", "chebyshev"},
	"scale":         {"nadir", "range", "D1,D2,D3"},
	"time-marks":    {"", "start", "end"},
}

// choice gives the first of its choices if the flag has no value.
func (f *flags) choice(name string) string {
	text, choices := strings.ToLower(f.text(name)), choices[name]
	if text != "" && !slices.Contains(choices, text) {
		f.fail("--%s %q must be one of %s", name, f.text(name), strings.TrimPrefix(strings.Join(choices, ", "), ", "))
	}
	if !slices.Contains(choices, text) {
		return choices[0]
	}
	return text
}

func (f *flags) parse(name, text string) float64 {
	v, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err != nil || math.IsNaN(v) || math.IsInf(v, 0) {
		f.fail("--%s: %q is not a finite number", name, text)
		return 0
	}
	if math.Abs(v) > numeric.MaxValue*numeric.MaxValue {
		f.fail("--%s: %s is too large", name, text)
	}
	return v + 0
}

// number is nil if the flag is not given.
func (f *flags) number(name string) *float64 {
	if !f.given(name) {
		return nil
	}
	return new(f.parse(name, f.text(name)))
}

// positive is zero if the flag is not given.
func (f *flags) positive(name string) float64 {
	v := f.number(name)
	if v == nil {
		return 0
	}
	if *v <= 0 {
		f.fail("--%s %g must be above 0", name, *v)
	} else if *v < 1/numeric.MaxValue {
		f.fail("--%s %g must be above 0 (at least %g)", name, *v, 1/numeric.MaxValue)
	}
	return *v
}

// numbers reads a list with commas between its numbers.
func (f *flags) numbers(name, text string) (values []float64) {
	for field := range strings.SplitSeq(text, ",") {
		values = append(values, f.parse(name, field))
	}
	return values
}

// givenNumbers is nil if the flag is not given.
func (f *flags) givenNumbers(name string) []float64 {
	if !f.given(name) {
		return nil
	}
	return f.numbers(name, f.text(name))
}

// count reads a whole number within its stated limits.
func (f *flags) count(name string, least, most int) int {
	return f.whole(name, f.text(name), least, most)
}

func (f *flags) whole(name, text string, least, most int) int {
	n, err := strconv.Atoi(text)
	if f.text(name) != "" && (err != nil || n < least || n > most) {
		f.fail("--%s %s must be a whole number from %d to the limit of %d", name, f.text(name), least, most)
	}
	return n
}

// days reads 90d, 90 or 13w.
func (f *flags) days(name string) int {
	if weeks, found := strings.CutSuffix(f.text(name), "w"); found {
		return 7 * f.whole(name, weeks, 1, 5000)
	}
	return f.whole(name, strings.TrimSuffix(f.text(name), "d"), 1, 35_000)
}

func (f *flags) duration(name string) time.Duration {
	text := f.text(name)
	if _, err := strconv.ParseFloat(text, 64); err == nil {
		text += "s"
	}
	d, err := time.ParseDuration(text)
	if text != "" && (err != nil || d <= 0) {
		f.fail("--%s %q must be a positive duration, such as 30s or 5m", name, f.text(name))
	}
	return d
}

func (f *flags) date(name string) time.Time {
	t, ok := host.ParseTime(f.text(name))
	if f.given(name) && !ok {
		f.fail("--%s %q must be a local date such as 2024-07-01, or 2024-07-01T12:00", name, f.text(name))
	}
	return t
}

// seed is nil if the flag is not given.
func (f *flags) seed() *uint64 {
	if !f.given("seed") {
		return nil
	}
	seed, err := strconv.ParseUint(f.text("seed"), 10, 64)
	if err != nil {
		f.fail("--seed %q must be a whole number, zero or more", f.text("seed"))
	}
	return &seed
}
