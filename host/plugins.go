package host

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/laws/ambiguity"
	"github.com/headroom/headroom/host/internal/output/render"
	"github.com/headroom/headroom/host/internal/reserve/policy"
	"github.com/headroom/headroom/host/internal/solvers/launch"
	"github.com/headroom/headroom/plugins/fitters"
	"github.com/headroom/headroom/plugins/gonum"
	"github.com/headroom/headroom/plugins/ipm"
	"github.com/headroom/headroom/sdk"
	"github.com/headroom/headroom/sdk/plugintest"
)

// ServeBundled lets this executable stand in for the bundled plugins; see [PluginOptions.Bundled].
// Call it first in main. It returns at once, unless the process was started as a plugin.
func ServeBundled() {
	if len(os.Args) != 4 || os.Args[1] != launch.ServeArgument {
		return
	}
	kind, name := launch.Kind(os.Args[2]), os.Args[3]
	switch {
	case kind == launch.FitterKind:
		sdk.ServeFitter(fitters.New())
	case name == "ipm":
		ipm.Serve()
	default:
		sdk.ServeSolver(gonum.New())
	}
	os.Exit(0)
}

// PluginOptions say where plugins are, and what they may do. A plugin is a program that runs with your rights.
type PluginOptions struct {
	// Directories are searched in order, and then the directory of this executable.
	Directories []string
	// Bundled runs the bundled solvers and fitters as processes too. It needs [ServeBundled].
	Bundled     bool
	Timeout     time.Duration // for a plugin's start, and for each call; 30 s
	Environment []string      // names of variables to pass on, beside a few harmless ones
	// Pins are SHA-256 digests by plugin name. A plugin whose file has another is not started.
	// A name covers every spelling of a solver's options; NAME:key=value covers that one alone.
	Pins map[string]string
	// Paths are plugins outside the directories that Pins may name, and solvers with options.
	Paths []string
	Warn  func(message string) // hears of broken plugins that were not needed
}

// Plugins launches solvers and fitters as processes, one for each. A plugin that has crashed or hung
// is started afresh at its next use. Plugins must be closed.
type Plugins struct{ pool *launch.Pool }

// NewPlugins starts nothing yet.
func NewPlugins(o PluginOptions) (*Plugins, error) {
	pool := &launch.Pool{
		// An empty entry would mean the working directory.
		Finder: launch.Finder{
			Directories: slices.DeleteFunc(slices.Clone(o.Directories), func(d string) bool { return d == "" }),
		},
		Options: launch.Options{Timeout: cmp.Or(o.Timeout, 30*time.Second), Pins: o.Pins, Environment: o.Environment},
		Warn:    o.Warn,
	}
	if o.Bundled {
		pool.Bundled = map[launch.Kind][]string{launch.SolverKind: {"gonum", "ipm"}, launch.FitterKind: {"nmvm"}}
	}
	p := &Plugins{pool}
	var c checks
	c.require(o.Timeout >= 0, "{Timeout} %s must be a positive duration", o.Timeout)
	for _, name := range o.Environment {
		c.require(!strings.HasPrefix(strings.ToUpper(name), "RTE_"),
			"{Environment} %s: RTE's credentials are never passed to a plugin", name)
	}
	// A pin that matches nothing would guard nothing.
	for _, name := range slices.Sorted(maps.Keys(o.Pins)) {
		names := p.names(o.Paths)
		c.require(slices.Contains(names, name), "{Pins}: there is no plugin named %q; there are %s", name,
			strings.Join(names, ", "))
	}
	if c.err != nil {
		return nil, c.err
	}
	return p, nil
}

func (p *Plugins) installed() []launch.Location {
	return slices.Concat(p.pool.All(launch.SolverKind), p.pool.All(launch.FitterKind))
}

func (p *Plugins) names(paths []string) (names []string) {
	for _, l := range p.installed() {
		names = append(names, l.Name)
	}
	for _, path := range paths {
		if l, err := p.pool.Any(path); err == nil {
			names = append(names, l.Name, l.Spelling())
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// Solver starts the solver of that name or path, and returns at once. The name "exact" gives [Exact].
// Options may follow, as in "clp:method=primal". If the solver refuses them, its calls fail with [ErrInput].
// A call during which the solver crashes or hangs fails, and the next call goes to a fresh process.
func (p *Plugins) Solver(nameOrPath string) (sdk.Solver, error) {
	switch {
	case nameOrPath == policy.Exact && p.pool.Bundled == nil:
		return Exact(), nil
	case nameOrPath == policy.Exact:
		forSets, err := p.pool.Solver("gonum") // it starts only if a set needs it
		return exact{forSets}, err
	}
	solver, err := p.pool.Solver(nameOrPath)
	if err != nil {
		return nil, err
	}
	p.pool.Process(solver.Location)
	return solver, nil
}

// Versions names each plugin that has been started, with its version.
func (p *Plugins) Versions(ctx context.Context) (versions []string) {
	for _, l := range p.pool.Running() {
		version := p.pool.Version(ctx, l)
		versions = append(versions, strings.TrimSpace(string(l.Kind)+" "+l.Spelling()+" "+version))
	}
	return versions
}

// Close stops every plugin, and waits for that.
func (p *Plugins) Close() { p.pool.Close() }

// PluginList is what is installed.
type PluginList struct {
	Plugins  []PluginInfo
	Warnings []string
	shown
}

// PluginInfo is what a plugin says of itself, or in Err why it does not.
type PluginInfo struct {
	Kind                        string // "solver" or "fitter"
	Name, Path, Version, SHA256 string
	Solver                      sdk.SolverInfo
	Options                     []string // the keys that a solver takes
	Families                    []sdk.Family
	Err                         error
}

// List starts every installed plugin and asks what it offers.
func (p *Plugins) List(ctx context.Context) (*PluginList, error) {
	locations := p.installed()
	found := make([]launch.Description, len(locations))
	var group sync.WaitGroup
	for i, l := range locations {
		group.Go(func() { found[i] = p.pool.Process(l).Describe(ctx) })
	}
	group.Wait()
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	list := &PluginList{shown: shown{result: always(render.Plugins(found))}}
	for _, d := range found {
		list.Plugins = append(list.Plugins, PluginInfo{
			Kind: string(d.Kind), Name: d.Name, Path: d.Path, Version: d.Version, SHA256: d.Digest,
			Solver: d.Solver, Options: d.OptionKeys, Families: d.Families, Err: public(d.Err),
		})
		list.Warnings = append(list.Warnings, p.troubles(ctx, d)...)
	}
	return list, nil
}

// troubles say why a plugin, or a family of it, will never be used.
func (p *Plugins) troubles(ctx context.Context, d launch.Description) (warnings []string) {
	if d.Err != nil {
		warnings = append(warnings, d.Err.Error())
	}
	for _, family := range d.Families {
		subject := fmt.Sprintf("the family %s of %s", family.Name, d.Location)
		if ambiguity.IsBuiltIn(family.Name) {
			warnings = append(warnings, subject+" is never used, because the host has a candidate of that name")
			continue
		}
		first, err := p.pool.Fitter(ctx, family.Name)
		if err == nil && first.Location != d.Location {
			warnings = append(warnings, fmt.Sprintf("%s is hidden by %s", subject, first.Location))
		}
	}
	return warnings
}

// Conformance is how a plugin did in the conformance suite.
type Conformance struct {
	Plugin   string
	Outcomes []plugintest.Outcome
	Failures int
	shown
}

// Check runs the conformance suite on the plugin of that name or path.
// With has specs, as in [ProblemOptions.Candidates], that give the options which a fitter's families need.
// A solver's options follow its name, here or in with.
func (p *Plugins) Check(ctx context.Context, nameOrPath, with string) (*Conformance, error) {
	l, err := p.pool.Any(nameOrPath)
	if err != nil {
		return nil, err
	}
	// The file's name may say nothing, so the plugin is asked which service it has.
	_, err = l.Client(p.pool.Process(l)).Info(ctx)
	c := &Conformance{}
	switch {
	case errors.Is(err, launch.ErrWrongKind):
		c.Outcomes, err = p.checkFitter(ctx, l, with)
	case err == nil || fault.IsInput(err): // with may hold the options that it lacks
		l, c.Outcomes, err = p.checkSolver(ctx, nameOrPath, with)
	}
	if err := cmp.Or(ctx.Err(), err); err != nil {
		return nil, public(err)
	}
	c.Plugin = l.String()
	c.Failures = plugintest.Failures(c.Outcomes)
	c.result = always(render.Checks(l, slices.Clone(c.Outcomes)))
	return c, nil
}

func (p *Plugins) checkFitter(ctx context.Context, l launch.Location, with string) ([]plugintest.Outcome, error) {
	if l.Options != "" {
		return nil, fault.Input("%s is a fitter, whose options follow a family's name and not its own", l.Name)
	}
	options := plugintest.Options{}
	if with != "" {
		specs, err := ambiguity.Parse(with)
		if err != nil {
			return nil, err
		}
		for _, spec := range specs {
			options[spec.Name] = spec.Options
		}
	}
	return plugintest.CheckFitter(ctx, sdk.FitterClient(p.pool.Process(l)), options), nil
}

// checkSolver takes more options from with, which is key=value:..., with or without a name in front.
func (p *Plugins) checkSolver(ctx context.Context, spelling, with string) (
	launch.Location, []plugintest.Outcome, error,
) {
	if name, rest, _ := strings.Cut(with, ":"); !strings.Contains(name, "=") {
		with = rest
	}
	if with != "" {
		spelling += ":" + with
	}
	l, err := p.pool.Any(spelling)
	if err != nil {
		return l, nil, err
	}
	solver := l.Client(p.pool.Process(l))
	if _, err := solver.Info(ctx); err != nil {
		return l, nil, err
	}
	return l, plugintest.CheckSolver(ctx, solver), nil
}
