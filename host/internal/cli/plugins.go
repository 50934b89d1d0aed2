package cli

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"sync"

	"github.com/urfave/cli/v2"

	"github.com/headroom/headroom/host/internal/ambiguity"
	"github.com/headroom/headroom/host/internal/fault"
	"github.com/headroom/headroom/host/internal/launch"
	"github.com/headroom/headroom/host/internal/policy"
	"github.com/headroom/headroom/host/internal/render"
	"github.com/headroom/headroom/host/internal/scaffold"
	"github.com/headroom/headroom/sdk"
	"github.com/headroom/headroom/sdk/plugintest"
)

func (c *call) pluginsCommand() *cli.Command {
	return &cli.Command{
		Name: "plugins", Usage: "What is installed? Does mine conform? Start one.", HideHelpCommand: true,
		Description: "A plugin is a program that runs with your rights. Install only those that you trust.\n\nExample:\n\n   headroom plugins list",
		Subcommands: []*cli.Command{
			c.command(cli.Command{
				Name: "list", Usage: "Start every installed plugin and show what it offers",
				Description: "Looks in --plugin-dir, HEADROOM_PLUGIN_PATH, beside headroom and among the bundled plugins, in that order; never in the working directory.",
				Flags:       slices.Concat(pluginFlags(), formatFlag()),
			}, "headroom plugins list --format json", c.listPlugins),
			c.command(cli.Command{
				Name: "check", Usage: "Run the conformance suite on a plugin", ArgsUsage: "PATH",
				Description: "Takes a plugin in any language, by its path or its installed name. Exits 1 if a check fails.",
				Flags: slices.Concat(pluginFlags(), formatFlag(),
					[]cli.Flag{option("with", "", "`SPECS` that give the options which a fitter's families need, as in --candidates")}),
			}, "headroom plugins check gonum", c.checkPlugin),
			c.command(cli.Command{
				Name: "new", Usage: "Write a Go module for a new plugin", ArgsUsage: "solver|fitter NAME",
				Flags: []cli.Flag{
					option("sdk", "", "build against the copy of Headroom at `PATH`"),
					option("dir", "", "write into `DIR` (default: headroom-KIND-NAME)"),
				},
			}, "headroom plugins new fitter weibull", c.newPlugin),
		},
	}
}

func (c *call) listPlugins() error {
	locations := slices.Concat(c.plugins.All(launch.SolverKind), c.plugins.All(launch.FitterKind))
	found := make([]launch.Description, len(locations))
	var group sync.WaitGroup
	for i, l := range locations {
		group.Go(func() { found[i] = c.plugins.Describe(c.ctx, l) })
	}
	if group.Wait(); c.ctx.Err() != nil {
		return c.ctx.Err()
	}
	for _, d := range found {
		if d.Err != nil {
			c.warn(d.Err.Error())
		}
		for _, family := range d.Families {
			if ambiguity.IsBuiltIn(family.Name) {
				c.warn(fmt.Sprintf("the family %s of %s is never used, because the host has a candidate of that name", family.Name, d.Location))
			} else if first, err := c.plugins.Fitter(c.ctx, family.Name); err == nil && first.Location != d.Location {
				c.warn(fmt.Sprintf("the family %s of %s is hidden by %s", family.Name, d.Location, first.Location))
			}
		}
	}
	return c.print(render.Plugins(found))
}

func (c *call) checkPlugin() error {
	if c.parsed.NArg() != 1 {
		return fault.Input("name one plugin to check, by its path or its installed name")
	}
	options := plugintest.Options{}
	if c.given("with") {
		specs, err := ambiguity.Parse(c.text("with"))
		if err != nil {
			return err
		}
		for _, spec := range specs {
			options[spec.Name] = spec.Options
		}
	}
	l, err := c.plugins.Any(c.parsed.Args().First())
	if err != nil {
		return err
	}
	// The file's name may say nothing, so the plugin is asked which service it has.
	process := c.plugins.Process(l)
	var outcomes []plugintest.Outcome
	switch _, err := sdk.SolverClient(process).Info(c.ctx); {
	case errors.Is(err, launch.ErrWrongKind):
		outcomes = plugintest.CheckFitter(c.ctx, sdk.FitterClient(process), options)
	case err != nil:
		return err
	default:
		outcomes = plugintest.CheckSolver(c.ctx, sdk.SolverClient(process))
	}
	if err := cmp.Or(c.ctx.Err(), c.print(render.Checks(l, outcomes))); err != nil {
		return err
	}
	if failures := plugintest.Failures(outcomes); failures > 0 {
		return fmt.Errorf("%s failed %d of %d checks", l, failures, len(outcomes))
	}
	return nil
}

func (c *call) newPlugin() error {
	kind, name := c.parsed.Args().Get(0), c.parsed.Args().Get(1)
	if c.parsed.NArg() != 2 || kind != string(launch.SolverKind) && kind != string(launch.FitterKind) {
		return fault.Input("give a kind and a name, as in `headroom plugins new fitter weibull`; the kinds are solver and fitter")
	}
	if name == policy.Exact || ambiguity.IsBuiltIn(name) {
		return fault.Input("the host keeps the name %s for itself; choose another", name)
	}
	binary := "headroom-" + kind + "-" + name
	directory := cmp.Or(c.text("dir"), binary)
	if err := scaffold.Write(directory, kind, name, c.text("sdk")); err != nil {
		return err
	}
	tidy := ""
	if !c.given("sdk") {
		tidy = "go mod tidy && "
	}
	use := map[string]string{"solver": "--solver ", "fitter": "--candidates empirical,"}[kind] + name
	_, err := fmt.Printf("Wrote %s. Next:\n\n    (cd %s && %sgo test && go build)\n    headroom plugins check %s\n    headroom solve sample.csv --plugin-dir %s %s\n",
		directory, directory, tidy, filepath.Join(directory, binary), directory, use)
	return err
}
