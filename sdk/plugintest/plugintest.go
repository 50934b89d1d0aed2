// Package plugintest checks solvers and fitters against the plugin contract.
// Call [TestSolver] or [TestFitter] from go test; `headroom plugins check` runs
// the same checks on a plugin's real process, whatever its language.
package plugintest

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/headroom/headroom/sdk"
)

// Outcome is what came of one check.
type Outcome struct {
	Name    string // what was tried
	Since   int    // the protocol version that introduced the check
	Skipped string // why it does not apply, if it does not
	Err     error
}

// Failures counts the checks that failed.
func Failures(outcomes []Outcome) (count int) {
	for _, o := range outcomes {
		if o.Err != nil {
			count++
		}
	}
	return count
}

// T is the part of *testing.T that the suites use.
type T interface {
	Helper()
	Context() context.Context
	Errorf(format string, args ...any)
	Logf(format string, args ...any)
}

// TestSolver fails t for each check that s fails.
func TestSolver(t T, s sdk.Solver) {
	t.Helper()
	report(t, CheckSolver(t.Context(), s))
}

// TestFitter fails t for each check that f fails. Options may be nil.
func TestFitter(t T, f sdk.Fitter, options Options) {
	t.Helper()
	report(t, CheckFitter(t.Context(), f, options))
}

func report(t T, outcomes []Outcome) {
	t.Helper()
	for _, o := range outcomes {
		if o.Err != nil {
			t.Errorf("%s (since protocol %d): %v", o.Name, o.Since, o.Err)
		} else if o.Skipped != "" {
			t.Logf("%s: skipped, because %s", o.Name, o.Skipped)
		}
	}
}

// skip is the error of a check that does not apply.
type skip string

func (s skip) Error() string { return string(s) }

// isFault tells a crash, a hang or a broken reply from an answer. The host marks such errors.
func isFault(err error) bool {
	_, is := errors.AsType[interface {
		error
		PluginFault()
	}](err)
	return is
}

type suite struct {
	ctx      context.Context
	outcomes []Outcome
	broken   bool
}

// check stops trying after a fault, since each further check might wait out the time-out.
func (s *suite) check(since int, name string, run func() error) (passed bool) {
	o := Outcome{Name: name, Since: since}
	if s.broken || s.ctx.Err() != nil {
		o.Skipped = "the plugin broke down in an earlier check"
	} else {
		o.Err = guarded(run)
		if reason, is := errors.AsType[skip](o.Err); is {
			o.Skipped = string(reason)
			o.Err = nil
		}
		s.broken = isFault(o.Err)
	}
	s.outcomes = append(s.outcomes, o)
	return o.Err == nil
}

func guarded(run func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v", cause)
		}
	}()
	return run()
}

// together makes the same call from several goroutines.
func together(run func() error) (err error) {
	const calls = 4
	results := make(chan error)
	for range calls {
		go func() { results <- guarded(run) }()
	}
	for range calls {
		err = cmp.Or(err, <-results)
	}
	return err
}
