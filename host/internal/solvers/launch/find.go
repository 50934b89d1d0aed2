// Package launch finds, starts, watches and stops plugins.
package launch

import (
	"cmp"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/headroom/headroom/host/internal/base/fault"
)

// Kind is what a plugin does.
type Kind string

// The kinds, as they appear in a plugin's file name.
const (
	SolverKind Kind = "solver"
	FitterKind Kind = "fitter"
)

// ServeArgument, followed by a kind and a name, makes the host's own executable serve a bundled plugin.
const ServeArgument = "serve-bundled-plugin"

// Location says how to start a plugin.
type Location struct {
	Kind    Kind
	Name    string
	Path    string
	Bundled bool
	Options string // a solver's, as the user wrote them: ":key=value:..."
}

// Spelling is the name with its options. Each spelling has a process of its own.
func (l Location) Spelling() string { return l.Name + l.Options }

func (l Location) String() string {
	where := l.Path
	if l.Bundled {
		where = "bundled"
	} else if l.Path == "" {
		where = "in process"
	}
	return strings.TrimSpace(string(l.Kind) + " " + l.Spelling() + " (" + where + ")")
}

// Finder looks in Directories, then beside the executable, then among the
// bundled plugins. It never looks in the working directory unasked.
type Finder struct {
	Directories []string
	Bundled     map[Kind][]string
}

// All lists the plugins of a kind in lookup order. The first of a name hides the others.
func (f Finder) All(kind Kind) []Location {
	var found []Location
	add := func(l Location) {
		if !slices.ContainsFunc(found, func(other Location) bool { return other.Name == l.Name }) {
			found = append(found, l)
		}
	}
	directories := f.Directories
	self, err := os.Executable()
	if err == nil {
		if resolved, err := filepath.EvalSymlinks(self); err == nil {
			self = resolved
		}
		directories = append(slices.Clone(directories), filepath.Dir(self))
	}
	for _, directory := range directories {
		entries, _ := os.ReadDir(directory) // like PATH, the list may name what is not there
		for _, entry := range entries {
			if !strings.HasPrefix(entry.Name(), prefix(kind)) {
				continue
			}
			if l, err := At(kind, filepath.Join(directory, entry.Name())); err == nil {
				add(l)
			}
		}
	}
	for _, name := range f.Bundled[kind] {
		add(Location{Kind: kind, Name: name, Path: self, Bundled: true})
	}
	return found
}

func prefix(kind Kind) string { return "headroom-" + string(kind) + "-" }

// At is the plugin at a path. The kind may be empty if it is not known.
func At(kind Kind, path string) (Location, error) {
	info, err := os.Stat(path)
	if err != nil {
		return Location{}, fault.Input("plugin %s: no such file", path)
	}
	executable := info.Mode()&0o111 != 0
	if runtime.GOOS == "windows" {
		executable = strings.EqualFold(filepath.Ext(path), ".exe")
	}
	if !info.Mode().IsRegular() || !executable {
		return Location{}, fault.Input("plugin %s is not an executable file", path)
	}
	absolute, err := filepath.Abs(path)
	name := strings.TrimSuffix(filepath.Base(path), ".exe")
	for _, known := range []Kind{SolverKind, FitterKind} {
		if rest, found := strings.CutPrefix(name, prefix(known)); found {
			name = rest
			kind = cmp.Or(kind, known)
			break
		}
	}
	return Location{Kind: kind, Name: name, Path: absolute}, err
}

// IsPath tells a plugin's path from its name.
func IsPath(nameOrPath string) bool {
	return strings.ContainsAny(nameOrPath, "/"+string(filepath.Separator))
}

// Solver finds a solver by its name or path, which options may follow.
func (f Finder) Solver(spelling string) (Location, error) { return withOptions(spelling, f.solver) }

func (f Finder) solver(nameOrPath string) (Location, error) {
	if nameOrPath == "exact" { // alone, that name never gets here
		return Location{}, fault.Input("solver exact is the host's own method, and takes no options")
	}
	if IsPath(nameOrPath) {
		return At(SolverKind, nameOrPath)
	}
	names := []string{"exact"}
	for _, l := range f.All(SolverKind) {
		if l.Name == nameOrPath {
			return l, nil
		}
		names = append(names, l.Name)
	}
	if nameOrPath == "clp" {
		return Location{}, fault.Input("solver clp is not installed: install COIN-OR CLP " +
			"(apt install coinor-libclp-dev, dnf install coin-or-Clp-devel " +
			"or brew install clp) and run `make build`, or put headroom-solver-clp beside headroom or in {Directories}")
	}
	var hint string
	if slices.Contains(names, "qpsolvers") {
		hint = "; if it is a backend of qpsolvers, write qpsolvers:backend=" + nameOrPath
	}
	return Location{}, fault.Input("unknown solver %q: there is no executable %s%s in {Directories}, "+
		"HEADROOM_PLUGIN_PATH or beside headroom; choose from %s, or give a path%s",
		nameOrPath, prefix(SolverKind), nameOrPath, strings.Join(names, ", "), hint)
}

// Any finds a plugin of either kind by its installed name, or else as a path. Options may follow.
func (f Finder) Any(spelling string) (Location, error) { return withOptions(spelling, f.either) }

func (f Finder) either(nameOrPath string) (Location, error) {
	for _, l := range slices.Concat(f.All(SolverKind), f.All(FitterKind)) {
		if l.Name == nameOrPath {
			return l, nil
		}
	}
	return At("", nameOrPath)
}
