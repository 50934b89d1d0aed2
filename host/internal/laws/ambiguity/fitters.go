package ambiguity

import (
	"context"

	"github.com/headroom/headroom/sdk"
)

// Fitters are the fitters at hand, in this process or as plugins.
type Fitters interface {
	// Find returns the first that offers a family, or else an [*UnknownFamily] or the reason why it cannot tell.
	Find(ctx context.Context, family string) (Fitter, error)
	// Warm starts what Find will need, and returns at once.
	Warm(family string)
}

// Fitter fits one family.
type Fitter struct {
	// Fit returns a fit that keeps the contract. An error that has a method PluginFault is the plugin's misbehaviour.
	Fit func(context.Context, sdk.FitRequest) (sdk.Fit, error)
	// Outside names the plugin, unless it is a bundled one.
	Outside string
}

// UnknownFamily is the error for a family that no fitter offers.
type UnknownFamily struct{ Offered []string }

func (e *UnknownFamily) Error() string { return "no installed fitter offers this family" }

// Distrusted marks a fitter that the user's own check refuses. That is an error even for a default family.
type Distrusted struct{ Cause error }

func (d Distrusted) Error() string { return d.Cause.Error() }

func (d Distrusted) Unwrap() error { return d.Cause }
