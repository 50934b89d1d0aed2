package host

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/headroom/headroom/host/internal/laws/ambiguity"
	"github.com/headroom/headroom/host/internal/solvers/launch"
	"github.com/headroom/headroom/plugins/fitters"
	"github.com/headroom/headroom/sdk"
)

// fitterSearch looks for a family among the caller's fitters, then among plugins, then among the bundled fitters.
type fitterSearch struct {
	own     []sdk.Fitter
	plugins *Plugins
}

func (s fitterSearch) Warm(family string) {
	if s.plugins != nil {
		s.plugins.pool.Warm(family)
	}
}

func (s fitterSearch) Find(ctx context.Context, family string) (ambiguity.Fitter, error) {
	var places []func() (ambiguity.Fitter, error)
	for _, f := range s.own {
		places = append(places, func() (ambiguity.Fitter, error) { return inProcessFitter(ctx, f, family) })
	}
	if s.plugins != nil {
		places = append(places, func() (ambiguity.Fitter, error) { return pluginFitter(ctx, s.plugins.pool, family) })
	}
	if s.plugins == nil || s.plugins.pool.Bundled == nil {
		places = append(places, func() (ambiguity.Fitter, error) { return inProcessFitter(ctx, fitters.New(), family) })
	}
	var offered []string
	for _, find := range places {
		fitter, err := find()
		unknown, absent := errors.AsType[*ambiguity.UnknownFamily](err)
		if !absent {
			return fitter, err
		}
		offered = append(offered, unknown.Offered...)
	}
	return ambiguity.Fitter{}, &ambiguity.UnknownFamily{Offered: offered}
}

func pluginFitter(ctx context.Context, pool *launch.Pool, family string) (ambiguity.Fitter, error) {
	plugin, err := pool.Fitter(ctx, family)
	if unknown, absent := errors.AsType[*launch.UnknownFamily](err); absent {
		return ambiguity.Fitter{}, &ambiguity.UnknownFamily{Offered: unknown.Offered}
	}
	if errors.Is(err, launch.ErrNotPinned) {
		return ambiguity.Fitter{}, ambiguity.Distrusted{Cause: err}
	}
	if err != nil {
		return ambiguity.Fitter{}, err
	}
	found := ambiguity.Fitter{Fit: func(ctx context.Context, r sdk.FitRequest) (sdk.Fit, error) {
		return pool.Fit(ctx, plugin, r)
	}}
	if !slices.Contains(pool.Bundled[launch.FitterKind], plugin.Name) {
		found.Outside = plugin.Location.String()
	}
	return found, nil
}

func inProcessFitter(ctx context.Context, f sdk.Fitter, family string) (ambiguity.Fitter, error) {
	info, err := f.Info(ctx)
	if err != nil {
		return ambiguity.Fitter{}, err
	}
	var offered []string
	for _, other := range info.Families {
		offered = append(offered, other.Name)
	}
	if !slices.Contains(offered, family) {
		return ambiguity.Fitter{}, &ambiguity.UnknownFamily{Offered: offered}
	}
	return ambiguity.Fitter{Fit: func(ctx context.Context, r sdk.FitRequest) (fit sdk.Fit, err error) {
		where := launch.Location{Kind: launch.FitterKind, Name: info.Name}
		defer func() {
			if cause := recover(); cause != nil {
				err = &launch.Fault{Plugin: where, Cause: fmt.Errorf("it panicked: %v", cause)}
			}
		}()
		r.Values = slices.Clone(r.Values) // other fitters read them at the same time
		fit, err = f.Fit(ctx, r)
		if err != nil {
			return fit, err
		}
		if err := fit.Validate(); err != nil {
			return fit, &launch.Fault{Plugin: where, Cause: fmt.Errorf("its fit is malformed: %w", err)}
		}
		return fit, nil
	}}, nil
}
