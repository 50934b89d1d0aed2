package cli

import (
	"cmp"
	"encoding/hex"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/headroom/headroom/host/internal/formulate"
	"github.com/headroom/headroom/host/internal/launch"
	"github.com/headroom/headroom/host/internal/policy"
)

const pluginCategory = "Solver and plugins"

func pluginFlags() []cli.Flag {
	return category(pluginCategory,
		option("timeout", "30s", "`DURATION` that a plugin may take to start, and for each call"),
		repeatable("plugin-dir", "look for plugins in `DIR` first; may be repeated, or set HEADROOM_PLUGIN_PATH"),
		repeatable("plugin-sha256", "start the plugin `NAME=DIGEST` only if its file has that SHA-256; may be repeated"),
		repeatable("plugin-env", "pass the environment variable `NAME` on to plugins, such as a licence's; may be repeated"))
}

func solverFlags() []cli.Flag {
	return category(pluginCategory,
		option("solver", "gonum", "`SOLVER`: gonum, clp, exact, or another plugin's name or path"),
		option("formulation", "cuts", "`NAME`: cuts (small programs) or full (the paper's program)"))
}

func (c *call) configurePlugins() {
	p := c.plugins
	p.Timeout, p.Environment, p.Pins = c.duration("timeout"), c.parsed.StringSlice("plugin-env"), map[string]string{}
	for _, directory := range c.parsed.StringSlice("plugin-dir") {
		if info, err := os.Stat(directory); err != nil || !info.IsDir() {
			c.fail("--plugin-dir %s is not a directory", directory)
		}
	}
	// An empty entry would mean the working directory.
	p.Directories = slices.DeleteFunc(slices.Concat(c.parsed.StringSlice("plugin-dir"), filepath.SplitList(os.Getenv("HEADROOM_PLUGIN_PATH"))), func(d string) bool { return d == "" })
	for _, name := range p.Environment {
		if strings.HasPrefix(strings.ToUpper(name), "RTE_") {
			c.fail("--plugin-env %s: RTE's credentials are never passed to a plugin", name)
		}
	}
	for _, pin := range c.parsed.StringSlice("plugin-sha256") {
		name, digest, _ := strings.Cut(pin, "=")
		if bytes, err := hex.DecodeString(digest); err != nil || len(bytes) != 32 {
			c.fail("--plugin-sha256 %q must be NAME=DIGEST, with the 64 hexadecimal digits that `headroom plugins list --format csv` shows", pin)
		}
		// A pin that matches nothing would guard nothing.
		if p.Pins[name] = digest; !slices.Contains(c.pluginNames(), name) {
			c.fail("--plugin-sha256: there is no plugin named %q; there are %s", name, strings.Join(c.pluginNames(), ", "))
		}
	}
}

// pluginNames are those of the installed plugins, and of any that this command gives by path.
func (c *call) pluginNames() (names []string) {
	for _, kind := range []launch.Kind{launch.SolverKind, launch.FitterKind} {
		for _, l := range c.plugins.All(kind) {
			names = append(names, l.Name)
		}
	}
	for _, path := range slices.Concat(strings.Split(c.text("solvers"), ","), []string{c.text("solver")}, c.parsed.Args().Slice()) {
		if l, err := launch.At("", path); err == nil {
			names = append(names, l.Name)
		}
	}
	return names
}

// engine starts the solver now, so that it gets ready while the input is read.
func (c *call) engine() policy.Engine {
	name := cmp.Or(c.text("solver"), policy.Exact)
	formulation := formulate.Formulation(c.choice("formulation"))
	if c.err != nil {
		return policy.Engine{}
	}
	var e policy.Engine
	e, c.err = policy.NewEngine(c.plugins, name, formulation)
	return e
}
