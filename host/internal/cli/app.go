// Package cli turns flags into calls of package host: one file a command, and no mathematics.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime"
	"runtime/debug"
	"syscall"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/headroom/headroom/host"
	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/output/render"
	"github.com/headroom/headroom/sdk"
)

// The exit statuses.
const (
	done     = 0
	failed   = 1
	badInput = 2
)

// Run runs one command and returns its exit status. The executable must serve the bundled plugins.
func Run(args []string) int {
	spellOptions()
	tuneCollector()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	defer stop()
	c := &call{ctx: ctx, args: args}
	finished := make(chan error, 1)
	go func() { finished <- c.run() }()
	var err error
	select {
	case err = <-finished:
	case <-ctx.Done():
		// The command gets a moment to save what it can, but it may be blocked on its input.
		select {
		case err = <-finished:
		case <-time.After(500 * time.Millisecond):
			err = ctx.Err()
		}
	}
	c.closePlugins()
	c.endProgress()
	if err == nil {
		return done
	}
	if ctx.Err() != nil {
		err = errors.New("interrupted" + c.onInterrupt())
	}
	fmt.Fprintln(os.Stderr, "headroom:", render.Clean(err.Error()))
	if errors.Is(err, host.ErrInput) {
		return badInput
	}
	return failed
}

// tuneCollector spares short runs most collections, and holds long ones near their live size.
func tuneCollector() {
	if os.Getenv("GOGC") == "" && os.Getenv("GOMEMLIMIT") == "" {
		debug.SetGCPercent(400)
		debug.SetMemoryLimit(640 << 20)
	}
}

func (c *call) run() (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("internal error, please report it: %v", cause)
		}
	}()
	command := ""
	if len(c.args) > 0 {
		command = c.args[0]
	}
	app := c.app(command)
	args, err := arrange(app, useHelp(c.args))
	if err != nil {
		return err
	}
	return app.RunContext(c.ctx, append([]string{app.Name}, args...))
}

// commands builds only the named one if there is such a one, since building all takes as long as a solve.
func (c *call) commands(only string) (commands []*cli.Command) {
	for _, entry := range []struct {
		name  string
		build func() *cli.Command
	}{
		{"solve", c.solveCommand},
		{"bid", c.bidCommand},
		{"settle", c.settleCommand},
		{"describe", c.describeCommand},
		{"fit", c.fitCommand},
		{"frontier", c.frontierCommand},
		{"sensitivity", c.sensitivityCommand},
		{"backtest", c.backtestCommand},
		{"report", c.reportCommand},
		{"compare", c.compareCommand},
		{"export", c.exportCommand},
		{"fetch", c.fetchCommand},
		{"sample", c.sampleCommand},
		{"plugins", c.pluginsCommand},
		{"generate", c.generateCommand},
	} {
		if entry.name == only || only == "" {
			commands = append(commands, entry.build())
		}
	}
	if commands == nil {
		return c.commands("")
	}
	return commands
}

func (c *call) app(only string) *cli.App {
	cli.VersionPrinter = func(*cli.Context) { fmt.Println(version()) }
	return &cli.App{
		Name: "headroom", HelpName: "headroom", Version: sdk.BuildVersion(),
		Usage:     "what a battery should offer in the markets, and how much capacity to reserve",
		UsageText: "headroom COMMAND [FLAGS] [FILE...]",
		Description: "Try it on made-up data:\n\n" +
			"   headroom sample --markets --days 90 --out results\n" +
			"   headroom bid results/*.csv --power 10 --energy 20\n" +
			"   headroom sample --out sample.csv\n" +
			"   headroom solve sample.csv\n\n" +
			"Flags may stand before or after the files, and - is standard input.\n" +
			"Exit status: 0 done, 1 a run or a plugin failed, 2 bad usage or input.",
		Commands:                  c.commands(only),
		DisableSliceFlagSeparator: true,
		ErrWriter:                 io.Discard,
		ExitErrHandler:            func(*cli.Context, error) {},
	}
}

func version() string {
	return fmt.Sprintf("headroom %s (plugin protocol %d, %s, %s/%s)", sdk.BuildVersion(), sdk.ProtocolVersion,
		runtime.Version(), runtime.GOOS, runtime.GOARCH)
}

// command completes a command with its example and its action.
func (c *call) command(command cli.Command, example string, action func() error) *cli.Command {
	if command.Description != "" {
		command.Description += "\n\n"
	}
	command.Description += "Example:\n\n   " + example
	command.HideHelpCommand = true
	command.OnUsageError = func(_ *cli.Context, err error, _ bool) error { return fault.Input("%w", err) }
	command.Action = func(parsed *cli.Context) error {
		c.flags.parsed = parsed
		if command.ArgsUsage == "" && parsed.Args().Present() {
			return fault.Input("%s takes no arguments, but got %q", command.Name, parsed.Args().First())
		}
		c.format = c.choice("format")
		c.configurePlugins()
		if c.err != nil {
			return c.err
		}
		return action()
	}
	return &command
}
