package cli

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/headroom/headroom/host/internal/compare"
	"github.com/headroom/headroom/host/internal/fault"
	"github.com/headroom/headroom/host/internal/journal"
	"github.com/headroom/headroom/host/internal/mps"
	"github.com/headroom/headroom/host/internal/problem"
	"github.com/headroom/headroom/host/internal/render"
	"github.com/headroom/headroom/host/internal/series"
	"github.com/headroom/headroom/host/internal/study"
	"github.com/headroom/headroom/host/internal/table"
)

// files are the command's arguments, with the patterns that a shell left alone expanded.
func (c *call) files() (names []string) {
	for _, name := range c.parsed.Args().Slice() {
		matches, _ := filepath.Glob(name)
		if _, err := os.Stat(name); err == nil || len(matches) == 0 {
			matches = []string{name}
		}
		names = append(names, matches...)
	}
	return names
}

// open hands a file to use. With digest it also returns the file's SHA-256.
func open(name string, digest bool, use func(*table.Input) error) (sum string, err error) {
	file, title := os.Stdin, "standard input"
	if name != "-" {
		if file, err = os.Open(name); err != nil {
			path, _ := errors.AsType[*fs.PathError](err)
			return "", fault.Input("cannot open %s: %w", name, path.Err)
		}
		defer file.Close()
		title = name
	}
	if info, err := file.Stat(); err == nil && info.IsDir() {
		return "", fault.Input("%s is a directory; name its files, as in %s", name, filepath.Join(name, "*.csv"))
	} else if err == nil && info.Size() > table.MaxBytes {
		return "", fault.Input("%s is larger than the limit of %d GiB", title, table.MaxBytes>>30)
	}
	raw, hash := io.Reader(file), sha256.New()
	if digest {
		raw = io.TeeReader(file, hash)
	}
	in, err := table.Open(title, raw)
	if err == nil {
		err = use(in)
	}
	if err == nil && digest {
		_, err = io.Copy(io.Discard, raw)
	}
	return hex.EncodeToString(hash.Sum(nil)), err
}

// input is what a command read: a history, a problem file or a program.
type input struct {
	history *series.History
	file    *problem.File
	program *mps.File
	recipe  problem.Recipe
	source  render.Source
	digests [][2]string // names and sums, if they were asked for
}

// What a command needs of its input.
const (
	anyInput    = 0
	historyOnly = 1 << iota
	withDigests
	orProgram
)

// load reads the command's files, once every flag has been found good.
func (c *call) load(needs int) (*input, error) { return c.loadFiles(c.files(), needs) }

func (c *call) loadFiles(names []string, needs int) (*input, error) {
	in, loader := &input{recipe: c.recipe()}, series.Loader{Reading: c.reading()}
	c.choice("by")
	if c.err != nil {
		return nil, c.err
	}
	if len(names) == 0 {
		return nil, fault.Input("name a file to read, or - for standard input; `headroom sample --out sample.csv` makes one to try")
	}
	for i, name := range names {
		if slices.ContainsFunc(names[:i], func(earlier string) bool { return filepath.Clean(earlier) == filepath.Clean(name) }) {
			c.warn(name + " is named twice, and read once")
			continue
		}
		sum, err := open(name, needs&withDigests != 0, func(file *table.Input) (err error) {
			if journal.Begins(file.Head, compare.JournalKind) {
				return fault.Input("%s holds the results of a solver study; report on it with `headroom compare --merge`", file.Name)
			}
			if mps.IsFile(name, file.Head) {
				if needs&orProgram == 0 {
					return fault.Input("%s is an MPS or QPS program, which only `compare` reads", file.Name)
				}
				in.program, err = mps.Read(file.Name, file)
				return err
			}
			if !problem.IsFile(file) {
				return c.addHistory(in, &loader, file)
			}
			if len(names) > 1 {
				return fault.Input("%s is a problem file, which must be the only input", file.Name)
			}
			if needs&historyOnly != 0 {
				return fault.Input("%s is a problem file, and `%s` needs a history", file.Name, c.parsed.Command.Name)
			}
			for _, flag := range slices.Concat(readingFlags(), byFlag()) {
				if c.given(flag.Names()[0]) && needs&orProgram == 0 { // a study may mix both kinds
					return fault.Input("--%s applies to histories, and %s is a problem file", flag.Names()[0], file.Name)
				}
			}
			in.source.ProblemFile = file.Name
			in.file, err = problem.Read(file)
			return err
		})
		if err != nil {
			return nil, err
		}
		in.digests = append(in.digests, [2]string{name, sum})
	}
	if in.file != nil || in.program != nil {
		return in, nil
	}
	var err error
	if in.history, err = loader.History(); err != nil {
		return nil, err
	}
	if s := in.history.Summary; 10*s.Missing > s.Rows && !c.given("missing") {
		c.warn(fmt.Sprintf("%d of %d rows lack a value and are left out; see --missing%s", s.Missing, s.Rows,
			map[series.Opportunity]string{series.PriceWeighted: ", or use --opportunity volume if it is prices that they lack"}[s.Opportunity]))
	}
	in.source = render.Source{Summary: &in.history.Summary, Series: in.recipe.Series}
	return in, nil
}

func (c *call) addHistory(in *input, loader *series.Loader, file *table.Input) error {
	if err := in.recipe.Terms.Validate(); err != nil {
		return err
	}
	if c.text("candidates") != "" {
		in.recipe.Candidates.Warm()
	}
	return loader.Add(file)
}

// instance builds the problem, for one group or for nil.
func (c *call) instance(ctx context.Context, in *input, group *series.Group) (instance *problem.Instance, err error) {
	recipe := in.recipe
	if recipe.Series.Group = group; in.file == nil {
		instance, err = recipe.FromHistory(ctx, in.history)
	} else if instance, err = recipe.FromFile(ctx, in.file); err != nil {
		err = fmt.Errorf("%s: %w", in.source.ProblemFile, err)
	}
	if err == nil {
		c.warnAll(prefix(group), instance.Warnings)
		c.warnBeyondLimit(group, instance.BeyondLimit())
	}
	return instance, err
}

func (c *call) warnBeyondLimit(group *series.Group, share float64) {
	if share > 0 {
		c.warn(prefix(group) + render.BeyondLimit(share))
	}
}

func prefix(group *series.Group) string {
	if group == nil {
		return ""
	}
	return group.Name + ": "
}

// answer prints a command's result for the whole input, or one for each group of
// --by that has values. Summary, if not nil, makes the groups' text from their names.
func (c *call) answer(in *input, one func(context.Context, *series.Group) (render.Result, error), summary func(names []string) func(*render.Page)) error {
	groups := series.Groups(strings.ToLower(c.text("by")))
	if groups == nil {
		result, err := one(c.ctx, nil)
		if err != nil {
			return err
		}
		return c.printWithSource(in, result)
	}
	var results []render.Group
	var names, empty []string
	var whyEmpty error
	for _, group := range groups {
		result, err := one(c.ctx, &group)
		if errors.Is(err, problem.ErrEmpty) || errors.Is(err, study.ErrNoFolds) {
			empty, whyEmpty = append(empty, group.Name), err
			continue
		}
		if err != nil {
			return fmt.Errorf("%s: %w", group.Name, err)
		}
		results, names = append(results, render.Group{Name: group.Name, Result: result}), append(names, group.Name)
	}
	if len(results) == 0 {
		return fmt.Errorf("in every %s, %w", c.text("by"), whyEmpty)
	}
	if len(empty) > 0 && !c.given("hours") {
		c.warn("there are no values for " + strings.Join(empty, ", "))
	}
	var text func(*render.Page)
	if summary != nil {
		text = summary(names)
	}
	return c.printWithSource(in, render.Groups(results, text))
}

// printWithSource says what was read, on standard error if the format has no room for it.
func (c *call) printWithSource(in *input, result render.Result) error {
	if c.format == "csv" {
		c.noteSource(in, result.Terms)
	}
	return c.print(in.source.Reading(result, c.warnings))
}

func (c *call) noteSource(in *input, terms *problem.Instance) {
	var page render.Page
	if terms != nil {
		render.LeftOut(&page, terms)
		render.Terms(&page, terms)
	}
	in.source.Facts(&page)
	c.note("%s", strings.TrimSpace(page.String()))
}
