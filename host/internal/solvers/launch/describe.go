package launch

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/headroom/headroom/sdk"
)

// Description is what a plugin says of itself, or why it does not.
type Description struct {
	Location
	Version, Digest string
	Solver          sdk.SolverInfo
	OptionKeys      []string // a solver's
	Families        []sdk.Family
	Err             error
}

// Version is what a plugin that has been started says of itself. It is empty for one that is dead.
func (p *Pool) Version(ctx context.Context, l Location) string {
	process := p.latest(l)
	if process == nil {
		return ""
	}
	return process.Describe(ctx).Version
}

// Describe asks the plugin.
func (p *Process) Describe(ctx context.Context) Description {
	d := Description{Location: p.Location}
	d.Digest, d.Err = Digest(p.Path)
	if d.Err != nil {
		return d
	}
	if p.Kind == SolverKind {
		solver := p.Client(p)
		d.Solver, d.Err = solver.Info(ctx)
		if d.Err == nil {
			d.OptionKeys, d.Err = solver.OptionKeys(ctx)
		}
		d.Version = d.Solver.Version
		return d
	}
	info, err := sdk.FitterClient(p).Info(ctx)
	d.Version = info.Version
	d.Families = info.Families
	d.Err = err
	return d
}

// Running lists the plugins that have been started, by kind and name.
func (p *Pool) Running() []Location {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	byName := func(a, b Location) int { return cmp.Compare(a.String(), b.String()) }
	return slices.SortedFunc(maps.Keys(p.processes), byName)
}
