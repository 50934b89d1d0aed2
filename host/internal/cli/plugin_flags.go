package cli

import (
	"encoding/hex"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/headroom/headroom/host"
	"github.com/headroom/headroom/sdk"
)

func pluginFlags() []cli.Flag {
	return category("Plugins",
		option("timeout", "30s", "`DURATION` that a plugin may take to start, and for each call"),
		repeatable("plugin-dir", "look for plugins in `DIR` first; may be repeated, or set HEADROOM_PLUGIN_PATH"),
		repeatable("plugin-sha256", "start the plugin `NAME=DIGEST` only if its file has that SHA-256; "+
			"may be repeated"),
		repeatable("plugin-env", "pass the environment variable `NAME` on to plugins, such as a licence's; "+
			"may be repeated"))
}

func solverFlags() []cli.Flag {
	return category("Solver",
		option("solver", "gonum", "`SOLVER`: gonum, ipm, clp, exact, or another plugin's name or path; "+
			"options follow it, as in clp:method=primal"),
		option("formulation", "cuts", "`NAME`: cuts (small programs) or full (one program with every value)"))
}

// bidSolverFlags name no default solver, since that depends on the markets.
func bidSolverFlags() []cli.Flag {
	return category("Solver",
		option("solver", "", "`SOLVER`: gonum, ipm, clp, or another plugin's name or path; options follow it, as in "+
			"clp:method=primal (default: gonum for one reserve market; "+
			"ipm with several markets, day-ahead prices or --charge)"),
		option("formulation", "cuts", "`NAME`: cuts (small programs) or full (one program with every scenario)"))
}

func (c *call) configurePlugins() {
	directories := c.parsed.StringSlice("plugin-dir")
	for _, directory := range directories {
		if info, err := os.Stat(directory); err != nil || !info.IsDir() {
			c.fail("--plugin-dir %s is not a directory", directory)
		}
	}
	plugins, err := host.NewPlugins(host.PluginOptions{
		Directories: slices.Concat(directories, filepath.SplitList(os.Getenv("HEADROOM_PLUGIN_PATH"))),
		Bundled:     true,
		Timeout:     c.duration("timeout"),
		Environment: c.parsed.StringSlice("plugin-env"),
		Pins:        c.pins(),
		Paths:       slices.Concat(c.words("solvers"), []string{c.text("solver")}, c.parsed.Args().Slice()),
		Warn:        c.warn,
	})
	c.check(err)
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.plugins = plugins
}

func (c *call) pins() map[string]string {
	pins := map[string]string{}
	for _, pin := range c.parsed.StringSlice("plugin-sha256") {
		last := strings.LastIndex(pin, "=") // a solver's options have them too
		name, digest := pin[:max(0, last)], pin[last+1:]
		if bytes, err := hex.DecodeString(digest); err != nil || len(bytes) != 32 || name == "" {
			c.fail("--plugin-sha256 %q must be NAME=DIGEST, "+
				"with the 64 hexadecimal digits that `headroom plugins list --format csv` shows", pin)
		}
		pins[name] = digest
	}
	return pins
}

func (c *call) closePlugins() {
	c.mutex.Lock()
	plugins := c.plugins
	c.mutex.Unlock()
	if plugins != nil {
		plugins.Close()
	}
}

// solver starts the solver now, so that it gets ready while the input is read.
func (c *call) solver() sdk.Solver {
	name := c.text("solver")
	if c.err != nil {
		return nil
	}
	solver, err := c.plugins.Solver(name)
	c.check(err)
	if err == nil && strings.Contains(name, ":") {
		// A mistake in the options is told before any long work. A fault is left to the first solve.
		if _, err := solver.Info(c.ctx); errors.Is(err, host.ErrInput) {
			c.check(err)
		}
	}
	return solver
}
