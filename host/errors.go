package host

import (
	"errors"
	"fmt"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/goal"
	"github.com/headroom/headroom/host/internal/solvers/checked"
	"github.com/headroom/headroom/host/internal/solvers/launch"
)

// Errors to test for with [errors.Is]. A cancelled call returns its context's error.
var (
	// ErrInput marks a bad file or option. The message names the cause and the place.
	ErrInput = fault.ErrInput
	// ErrLimits marks limits on profit, CVaR or regret that no decision meets. It is also an [ErrInput].
	ErrLimits = goal.ErrLimits
	// ErrAuctionResults marks files that [Read] cannot take for a history, and that seem to be auction results.
	// It is also an [ErrInput].
	ErrAuctionResults = errors.New("the files are auction results")
	// ErrUnsupported marks a program that the solver declares it cannot take. It is also an [ErrInput].
	ErrUnsupported = checked.ErrUnsupported
	// ErrTimeout marks a plugin that did not answer in time. It is also a [*PluginError].
	ErrTimeout = launch.ErrTimeout
)

// PluginError says that a solver or fitter crashed, hung or gave a wrong answer. Find it with [errors.As].
type PluginError struct {
	Name string
	Path string // empty for one that ran in this process
	Log  string // the end of its output
	Err  error
}

func (e *PluginError) Error() string { return e.Err.Error() }

func (e *PluginError) Unwrap() error { return e.Err }

// public gives an error from within the form that callers can inspect.
func public(err error) error {
	if f, found := errors.AsType[*launch.Fault](err); found {
		return &PluginError{Name: f.Plugin.Name, Path: f.Plugin.Path, Log: f.Log, Err: err}
	}
	return err
}

// recoverAs turns a panic into the error of the function that defers it.
func recoverAs(err *error, what string) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("%s: %v", what, cause)
	}
}
