// Package fault tells the user's mistakes from failures of a run.
package fault

import (
	"errors"
	"fmt"
)

type inputError struct{ error }

func (e inputError) Unwrap() error { return e.error }

// Input is fmt.Errorf for bad usage or bad input, which the user can mend.
func Input(format string, args ...any) error { return inputError{fmt.Errorf(format, args...)} }

// IsInput reports whether err, or an error that it wraps, came from [Input].
func IsInput(err error) bool { return errors.As(err, new(inputError)) }
