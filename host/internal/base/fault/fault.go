// Package fault tells the user's mistakes from failures of a run.
package fault

import (
	"errors"

	"github.com/xrash/smetrics"

	"github.com/headroom/headroom/host/internal/base/option"
)

// ErrInput matches, by errors.Is, every error of bad usage or bad input.
var ErrInput = errors.New("bad input")

type inputError struct{ error }

func (e inputError) Unwrap() error { return e.error }

func (e inputError) Is(target error) bool { return target == ErrInput }

// Input is [option.Errorf] for bad usage or bad input, which the user can mend.
func Input(format string, args ...any) error { return inputError{option.Errorf(format, args...)} }

// Sentinel is [Input] for a package variable.
func Sentinel(message option.Error) error { return inputError{message} }

// IsInput reports whether err, or an error that it wraps, came from this package.
func IsInput(err error) bool { return errors.Is(err, ErrInput) }

// Suggestion asks whether the nearest of some names was meant, and is empty if none is near.
func Suggestion(word string, names []string, prefix string) string {
	best, nearest := "", 3
	for _, name := range names {
		if distance := smetrics.WagnerFischer(word, name, 1, 1, 1); distance < nearest && distance < len(word) {
			best, nearest = " (did you mean "+prefix+name+"?)", distance
		}
	}
	return best
}
