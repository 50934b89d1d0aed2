package cli

import (
	"slices"
	"sync"

	"github.com/urfave/cli/v2"

	"github.com/headroom/headroom/host/internal/launch"
	"github.com/headroom/headroom/host/internal/render"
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
	}
	return c.print(render.Plugins(found))
}
