package host

import (
	"cmp"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/laws/ambiguity"
	"github.com/headroom/headroom/host/internal/reserve/policy"
	"github.com/headroom/headroom/host/internal/solvers/launch"
	"github.com/headroom/headroom/host/internal/solvers/scaffold"
)

// ModuleOptions describe a new plugin.
type ModuleOptions struct {
	Kind      string // "solver" or "fitter"
	Name      string
	Directory string // new or empty; by default headroom-KIND-NAME
	SDK       string // the path of a copy of Headroom to build against
	Language  string // "go", the default, or "python"
}

// WriteModule writes the source, test and README of a new plugin, and returns its directory.
func WriteModule(o ModuleOptions) (string, error) {
	if o.Kind != string(launch.SolverKind) && o.Kind != string(launch.FitterKind) {
		return "", fault.Input("give a kind and a name, as in `headroom plugins new fitter weibull`; " +
			"the kinds are solver and fitter")
	}
	if o.Name == policy.Exact || ambiguity.IsBuiltIn(o.Name) {
		return "", fault.Input("the host keeps the name %s for itself; choose another", o.Name)
	}
	var c checks
	c.oneOf("{Language}", o.Language, scaffold.Go, scaffold.Python)
	if c.err != nil {
		return "", c.err
	}
	directory := cmp.Or(o.Directory, "headroom-"+o.Kind+"-"+o.Name)
	plugin := scaffold.Plugin{Kind: o.Kind, Name: o.Name, Language: cmp.Or(o.Language, scaffold.Go)}
	return directory, scaffold.Write(directory, plugin, o.SDK)
}
