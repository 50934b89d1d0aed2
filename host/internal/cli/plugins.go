package cli

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/headroom/headroom/host"
)

func (c *call) pluginsCommand() *cli.Command {
	return &cli.Command{
		Name: "plugins", Usage: "What is installed? Does mine conform? Start one.", HideHelpCommand: true,
		Description: "A plugin is a program that runs with your rights. Install only those that you trust.\n\n" +
			"Example:\n\n   headroom plugins list",
		Subcommands: []*cli.Command{
			c.command(cli.Command{
				Name: "list", Usage: "Start every installed plugin and show what it offers",
				Description: "Looks in --plugin-dir, HEADROOM_PLUGIN_PATH, beside headroom and among the bundled " +
					"plugins, in that order; never in the working directory.",
				Flags: slices.Concat(pluginFlags(), formatFlag()),
			}, "headroom plugins list --format json", c.listPlugins),
			c.command(cli.Command{
				Name: "check", Usage: "Run the conformance suite on a plugin", ArgsUsage: "PATH",
				Description: "Takes a plugin in any language, by its path or its installed name. " +
					"A solver's options may follow that, as in clp:method=primal. " +
					"Exits 1 if a check fails.",
				Flags: slices.Concat(pluginFlags(), formatFlag(),
					[]cli.Flag{option("with", "", "`SPECS` that give the options which a fitter's families need, "+
						"as in --candidates; or a solver's options, as key=value:...")}),
			}, "headroom plugins check gonum", c.checkPlugin),
			c.command(cli.Command{
				Name: "new", Usage: "Start a new plugin, in Go or Python", ArgsUsage: "solver|fitter NAME",
				Flags: []cli.Flag{
					option("language", "go", "`NAME` of the language: go or python"),
					option("sdk", "", "build against the copy of Headroom at `PATH`"),
					option("dir", "", "write into `DIR` (default: headroom-KIND-NAME)"),
				},
			}, "headroom plugins new fitter weibull", c.newPlugin),
		},
	}
}

func (c *call) listPlugins() error {
	list, err := c.plugins.List(c.ctx)
	if err != nil {
		return err
	}
	for _, warning := range list.Warnings {
		c.warn(warning)
	}
	return c.print(list)
}

func (c *call) checkPlugin() error {
	if c.parsed.NArg() != 1 {
		c.fail("name one plugin to check, by its path or its installed name")
	}
	with := c.text("with")
	if c.err != nil {
		return c.err
	}
	result, err := c.plugins.Check(c.ctx, c.parsed.Args().First(), with)
	if err != nil {
		return err
	}
	if err := c.print(result); err != nil {
		return err
	}
	if result.Failures > 0 {
		return fmt.Errorf("%s failed %d of %d checks", result.Plugin, result.Failures, len(result.Outcomes))
	}
	return nil
}

func (c *call) newPlugin() error {
	o := host.ModuleOptions{Directory: c.text("dir"), SDK: c.text("sdk"), Language: c.text("language")}
	if c.parsed.NArg() == 2 {
		o.Kind, o.Name = c.parsed.Args().Get(0), c.parsed.Args().Get(1)
	}
	directory, err := host.WriteModule(o)
	if err != nil {
		return err
	}
	build := "go test && go build"
	if o.Language == "python" {
		build = "python3 -m unittest"
	} else if _, err := os.Stat(filepath.Join(directory, "go.sum")); err != nil { // no copy of the sdk was found
		build = "go mod tidy && " + build
	}
	use := map[string]string{"solver": "--solver ", "fitter": "--candidates empirical,"}[o.Kind] + o.Name
	_, err = fmt.Printf("Wrote %s. Next:\n\n"+
		"    (cd %s && %s)\n"+
		"    headroom plugins check %s\n"+
		"    headroom solve sample.csv --plugin-dir %s %s\n",
		directory, directory, build, filepath.Join(directory, "headroom-"+o.Kind+"-"+o.Name), directory, use)
	return err
}
