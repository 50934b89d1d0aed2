package launch

import (
	"context"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"

	"google.golang.org/grpc"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/sdk"
)

// Split parts NAME:key=value:... into the name or path, and the options with their colons.
// A colon belongs to a path if a file has it in its path.
func Split(spelling string) (nameOrPath, options string) {
	for end := len(spelling); end > 0; end = strings.LastIndex(spelling[:end], ":") {
		if info, err := os.Stat(spelling[:end]); err == nil && !info.IsDir() && IsPath(spelling[:end]) {
			return spelling[:end], spelling[end:]
		}
	}
	volume := filepath.VolumeName(spelling)
	name, _, _ := strings.Cut(spelling[len(volume):], ":")
	end := len(volume) + len(name)
	return spelling[:end], spelling[end:]
}

// withOptions finds the plugin of NAME:key=value:..., and checks the form of its options.
func withOptions(spelling string, find func(nameOrPath string) (Location, error)) (Location, error) {
	nameOrPath, options := Split(spelling)
	l, err := find(nameOrPath)
	if err != nil {
		return l, err
	}
	l.Options = options
	_, err = l.parseOptions()
	return l, err
}

func (l Location) parseOptions() (sdk.SolverOptions, error) {
	options := sdk.SolverOptions{}
	for _, field := range strings.Split(l.Options, ":")[1:] {
		key, value, _ := strings.Cut(field, "=")
		key, value = strings.TrimSpace(key), strings.TrimSpace(value)
		if key == "" || value == "" {
			return nil, fault.Input("solver %s: %q is not of the form key=value", l.Spelling(), field)
		}
		if _, twice := options[key]; twice {
			return nil, fault.Input("solver %s: option %s is given twice", l.Spelling(), key)
		}
		options[key] = value
	}
	return options, nil
}

// Client is the solver at the other end of conn, under the location's options.
// Its calls fail as bad input if the plugin does not declare one of them.
func (l Location) Client(conn grpc.ClientConnInterface) sdk.ConfigurableSolver {
	options, _ := l.parseOptions() // the finder has checked them
	client := sdk.SolverClient(conn).(sdk.ConfigurableSolver)
	if len(options) == 0 {
		return client
	}
	return &guarded{ConfigurableSolver: client.With(options), name: l.Name, given: slices.Sorted(maps.Keys(options))}
}

// guarded keeps undeclared options from a solver, which might overlook them in silence.
type guarded struct {
	sdk.ConfigurableSolver
	name     string
	given    []string
	admitted atomic.Bool
}

func (g *guarded) Info(ctx context.Context) (sdk.SolverInfo, error) {
	if err := g.admit(ctx); err != nil {
		return sdk.SolverInfo{}, err
	}
	return g.ConfigurableSolver.Info(ctx)
}

func (g *guarded) Solve(ctx context.Context, programs []sdk.Program) ([]sdk.Solution, error) {
	if err := g.admit(ctx); err != nil {
		return nil, err
	}
	return g.ConfigurableSolver.Solve(ctx, programs)
}

func (g *guarded) admit(ctx context.Context) error {
	if g.admitted.Load() {
		return nil
	}
	declared, err := g.OptionKeys(ctx)
	if err != nil {
		return err
	}
	for _, key := range g.given {
		switch {
		case len(declared) == 0:
			return fault.Input("solver %s has no option %q; it takes none", g.name, key)
		case !slices.Contains(declared, key):
			return fault.Input("solver %s has no option %q%s; it takes %s",
				g.name, key, fault.Suggestion(key, declared, ""), strings.Join(declared, ", "))
		}
	}
	g.admitted.Store(true)
	return nil
}
