package cli

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/urfave/cli/v2"
	"golang.org/x/term"

	"github.com/headroom/headroom/host"
	"github.com/headroom/headroom/host/internal/output/atomicfile"
	"github.com/headroom/headroom/host/internal/output/render"
)

// call is one run of one command.
type call struct {
	flags
	ctx    context.Context
	args   []string
	format string
	site   site

	mutex    sync.Mutex
	plugins  *host.Plugins // nil until the flags are read
	warnings []string
	bar      *progressbar.ProgressBar
	resume   string // how to go on after an interruption
}

func formatFlag() []cli.Flag {
	return category("Output", option("format", "table", "`FORMAT` of the result: table, json or csv"))
}

// quiet leaves only warnings, errors, and a result in JSON or CSV.
func (c *call) quiet() bool { return c.parsed.Bool("quiet") }

// note tells the user something that needs no action.
func (c *call) note(format string, args ...any) {
	if !c.quiet() {
		c.say(format, args...)
	}
}

// say writes a line to standard error.
func (c *call) say(format string, args ...any) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.bar != nil {
		_ = c.bar.Clear()
	}
	fmt.Fprintln(os.Stderr, render.Clean(fmt.Sprintf(format, args...)))
}

// warn prints each warning once, up to a screenful; JSON output lists them all.
func (c *call) warn(message string) {
	const screenful = 20
	c.mutex.Lock()
	known := slices.Contains(c.warnings, message)
	if !known {
		c.warnings = append(c.warnings, message)
	}
	count := len(c.warnings)
	c.mutex.Unlock()
	if !known && count <= screenful {
		c.say("warning: %s", message)
	} else if !known && count == screenful+1 {
		c.say("warning: there are more warnings; --format json lists them all")
	}
}

// warnAll puts the group's name, if there is one, before each warning.
func (c *call) warnAll(group string, messages []string) {
	prefix := ""
	if group != "" {
		prefix = group + ": "
	}
	for _, message := range messages {
		c.warn(prefix + render.Line(message))
	}
}

// progress draws a bar, if standard error is a terminal.
func (c *call) progress(what string, steps int) func(int) {
	c.endProgress()
	if c.quiet() || !term.IsTerminal(int(os.Stderr.Fd())) {
		return func(int) {}
	}
	bar := progressbar.NewOptions(steps, progressbar.OptionSetWriter(os.Stderr), progressbar.OptionSetDescription(what),
		progressbar.OptionShowCount(), progressbar.OptionThrottle(100*time.Millisecond),
		progressbar.OptionClearOnFinish())
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.bar = bar
	return func(steps int) { _ = bar.Add(steps) }
}

func (c *call) endProgress() {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.bar != nil {
		_ = c.bar.Finish()
		c.bar = nil
	}
}

func (c *call) onInterrupt() string {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	return c.resume
}

// print writes a result to standard output.
func (c *call) print(r host.Result) error {
	c.endProgress()
	if c.quiet() && c.format == "table" {
		return nil
	}
	return host.Write(os.Stdout, r, host.WriteOptions{
		Format:     c.format,
		Warnings:   append([]string{}, c.warnings...),
		WorstCases: c.parsed.Bool("worst-cases"),
		Curve:      c.parsed.Bool("curve"),
	})
}

// noteSources says on standard error what was read and assumed.
func (c *call) noteSources(r host.Result) error {
	var text strings.Builder
	err := host.Write(&text, r, host.WriteOptions{Format: "sources"})
	c.note("%s", strings.TrimSpace(text.String()))
	return err
}

// output reads a flag that names a file to write, and refuses one that cannot or must not be written.
func (c *call) output(name string) string {
	path := c.text(name)
	if path != "" && path != "-" {
		c.checkOutput(path)
	}
	return path
}

func (c *call) checkOutput(path string) {
	var inputs []os.FileInfo
	names := slices.Concat(c.allFiles(), c.parsed.StringSlice("features"), expand(c.parsed.StringSlice("activations")),
		expand(c.parsed.StringSlice("offers")))
	for _, name := range slices.Concat(names, c.forecastFiles(), []string{c.site.path}) {
		info, err := os.Stat(name)
		if name == "-" {
			info, err = os.Stdin.Stat()
		}
		if err == nil {
			inputs = append(inputs, info)
		}
	}
	if err := atomicfile.Check(path, inputs...); err != nil {
		c.fail("%w", err)
	}
}

// save writes a file whole, or to standard output for no name or "-".
func (c *call) save(path string, fill func(io.Writer) error) error {
	c.endProgress()
	if path == "" || path == "-" {
		return fill(os.Stdout)
	}
	err := atomicfile.Write(path, func(w io.Writer) error { return fill(atomicfile.Cancellable(c.ctx, w)) })
	if err == nil {
		c.note("wrote %s", path)
	}
	return err
}

// outputs refuses flags that name the same file, or standard output, which has the result.
func (c *call) outputs(names ...string) (paths []string) {
	taken := map[string]string{}
	for _, name := range names {
		path := c.output(name)
		paths = append(paths, path)
		switch place := resolved(path); {
		case path == "":
		case path == "-":
			c.fail("--%s needs a file of its own, since the result goes to standard output", name)
		case taken[place] != "":
			c.fail("--%s and --%s each need a file of their own", taken[place], name)
		default:
			taken[place] = name
		}
	}
	return paths
}

// resolved is the same for all names of a file, which need not exist yet.
func resolved(path string) string {
	path, _ = filepath.Abs(path)
	if target, err := filepath.EvalSymlinks(path); err == nil {
		return target
	}
	directory, _ := filepath.EvalSymlinks(filepath.Dir(path))
	return filepath.Join(directory, filepath.Base(path))
}

// deliver prints a result and saves those of some files that have a path. If any of that fails, no file changes.
func (c *call) deliver(result host.Result, files ...atomicfile.File) error {
	c.endProgress()
	files = slices.DeleteFunc(files, func(f atomicfile.File) bool { return f.Path == "" })
	if len(files) > 0 {
		signal.Ignore(syscall.SIGPIPE) // it would end the process before the temporary files are removed
	}
	err := atomicfile.WriteAll(files, func() error {
		if err := c.ctx.Err(); err != nil {
			return err
		}
		return c.printWithSources(result)
	})
	if err != nil {
		return err
	}
	for _, f := range files {
		c.note("wrote %s", f.Path)
	}
	return nil
}

func resumeAdvice(journal string) string { return "; the same command resumes from " + journal }

// canResume sets the words that follow an interruption.
func (c *call) canResume(journal string) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.resume = resumeAdvice(journal)
}
