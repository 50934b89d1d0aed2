package cli

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/headroom/headroom/host/internal/ambiguity"
	"github.com/headroom/headroom/host/internal/chart"
	"github.com/headroom/headroom/host/internal/compare"
	"github.com/headroom/headroom/host/internal/journal"
	"github.com/headroom/headroom/host/internal/launch"
	"github.com/headroom/headroom/host/internal/problem"
	"github.com/headroom/headroom/host/internal/render"
	"github.com/headroom/headroom/host/internal/study"
)

func (c *call) compareCommand() *cli.Command {
	return c.command(cli.Command{
		Name: "compare", Usage: "Which solver is right, and how fast?", ArgsUsage: "[INPUT...]",
		Description: "Runs solvers × formulations × instances, and verifies every answer. Each input is one instance: a history, a problem file, or an MPS or QPS file.\n" +
			"A crash or a time-out is a row, and the study goes on.",
		Flags: slices.Concat(problemFlags(), decisionFlags("step", "at"), formatFlag(), category("Study",
			option("solvers", "", "`NAMES` or paths with commas between them (default: every installed solver)"),
			option("formulations", "cuts", "`NAMES` among cuts and full"),
			repeatable("generate", "add a synthetic problem of `KxN`: K candidates of N values; may be repeated"),
			option("instances", "1", "generate `N` problems of each size, from --seed on"),
			option("repeats", "3", "time each run `N` times, and report the median"),
			option("out", "", "add each result to this JSON Lines `FILE`, and skip the runs that it holds"),
			option("shard", "", "do only part `I/N` of the instances; I may count from 0 or from 1"),
			toggle("merge", "run nothing, and report on the results files given as inputs"),
			option("profile", "", "draw the performance profile in `FILE` (.svg, .png or .pdf)"))),
	}, "headroom compare --generate 3x40 --instances 5 --solvers gonum,exact --formulations cuts,full --out study.jsonl --profile profile.svg", c.compare)
}

func (c *call) compare() error {
	out, profile := c.output("out"), c.output("profile")
	format, known := chart.FormatOf(profile)
	if profile != "" && !known {
		c.fail("--profile %s must end in .svg, .png or .pdf", profile)
	}
	if out == "-" || out != "" && out == profile {
		c.fail("--out must name a file of its own")
	}
	gather := c.runStudy
	if c.parsed.Bool("merge") {
		gather = c.mergeResults
	}
	runs, err := gather(out)
	if err != nil {
		return err
	}
	c.warnAll("", compare.Disputes(runs))
	summaries := compare.Summarise(runs)
	if profile != "" {
		if err := c.save(profile, func(w io.Writer) error { return render.Profile(summaries).Write(w, format) }); err != nil {
			return err
		}
	}
	return c.print(render.Compare(runs, summaries))
}

func (c *call) mergeResults(out string) (runs []compare.Run, err error) {
	if len(c.files()) == 0 {
		c.fail("--merge needs the results files to merge")
	}
	if c.err != nil {
		return nil, c.err
	}
	for _, name := range c.files() {
		more, _, err := journal.Read[compare.Run](name, compare.JournalKind)
		if err != nil {
			return nil, err
		}
		runs = append(runs, more...)
	}
	if runs = compare.Merge(runs); out == "" {
		return runs, nil
	}
	return record(out, len(runs), func(i int, earlier []compare.Run) (compare.Run, bool, error) {
		_, held := compare.Job{Run: runs[i]}.Earlier(earlier)
		return runs[i], held, nil
	})
}

// record gathers runs, and adds those that a results file does not yet hold to it.
func record(path string, count int, next func(i int, earlier []compare.Run) (run compare.Run, held bool, err error)) ([]compare.Run, error) {
	var results *journal.Journal
	var earlier []compare.Run
	if path != "" {
		var err error
		if results, earlier, err = journal.Open[compare.Run](path, compare.JournalKind); err != nil {
			return nil, err
		}
		defer results.Close()
	}
	runs := []compare.Run{}
	for i := range count {
		run, held, err := next(i, earlier)
		if err == nil && !held && results != nil {
			err = results.Append(run)
		}
		if err != nil {
			return nil, err
		}
		runs = append(runs, run)
	}
	return runs, nil
}

func (c *call) runStudy(out string) ([]compare.Run, error) {
	s := c.contest()
	// A misspelt solver is refused before any instance is read.
	if _, err := s.Plan(nil); c.err != nil || err != nil {
		return nil, cmp.Or(c.err, err)
	}
	instances, err := c.instances()
	if err != nil {
		return nil, err
	}
	jobs, err := s.Plan(instances)
	if err != nil {
		return nil, err
	}
	if out != "" {
		c.canResume(out)
	}
	done, resumed := c.progress("runs", len(jobs)), 0
	runs, err := record(out, len(jobs), func(i int, earlier []compare.Run) (run compare.Run, held bool, err error) {
		defer done(1)
		if run, held = jobs[i].Earlier(earlier); held {
			resumed++
			return run, true, nil
		}
		run, err = s.Do(c.ctx, jobs[i])
		return run, false, err
	})
	if resumed > 0 {
		c.note("%d of %d runs were already in %s", resumed, len(jobs), out)
	}
	return runs, err
}

func (c *call) contest() compare.Study {
	list := func(name string) (words []string) {
		for word := range strings.SplitSeq(c.text(name), ",") {
			if word = strings.TrimSpace(word); !slices.Contains(words, word) {
				words = append(words, word)
			}
		}
		return words
	}
	s := compare.Study{Plugins: c.plugins, Formulations: list("formulations"), Repeats: c.count("repeats", 1, 1000), Shard: [2]int{1, 1}}
	if slices.ContainsFunc(s.Formulations, func(name string) bool { return name != "cuts" && name != "full" }) {
		c.fail("--formulations %q must be among cuts and full", c.text("formulations"))
	}
	if c.given("solvers") {
		s.Solvers = list("solvers")
	} else {
		for _, l := range c.plugins.All(launch.SolverKind) {
			s.Solvers = append(s.Solvers, l.Name)
		}
	}
	if c.given("shard") {
		if _, err := fmt.Sscanf(c.text("shard")+"\n", "%d/%d\n", &s.Shard[0], &s.Shard[1]); err != nil || s.Shard[0] < 0 || s.Shard[0] > s.Shard[1] || s.Shard[1] < 1 {
			c.fail("--shard %q must be I/N, with I from 1 to N or from 0 to N−1", c.text("shard"))
		}
	}
	return s
}

func (c *call) instances() (instances []*compare.Instance, err error) {
	s := c.study()
	add := func(name, digest string, in *input) error {
		instance, err := c.studyInstance(s, name, digest, in)
		if !slices.ContainsFunc(instances, func(other *compare.Instance) bool { return other.Name == name }) {
			instances = append(instances, instance)
		}
		return err
	}
	for _, name := range c.files() {
		in, err := c.loadFiles([]string{name}, withDigests|orProgram)
		if err == nil {
			err = add(name, in.digests[0][1], in)
		}
		if err != nil {
			return nil, err
		}
	}
	count, total := c.count("instances", 1, 10_000), 0
	for _, size := range c.parsed.StringSlice("generate") {
		var k, n int
		_, err := fmt.Sscanf(size+"\n", "%dx%d\n", &k, &n)
		if total += count * k * n; err != nil || k < 1 || k > ambiguity.MaxCandidates || n < 1 || n > ambiguity.MaxGrid || total > ambiguity.MaxValues {
			c.fail("--generate %q must be KxN, as in 6x500, within the limits of %d candidates, %d values each and %d values in all",
				size, ambiguity.MaxCandidates, ambiguity.MaxGrid, ambiguity.MaxValues)
		}
		recipe := c.recipe()
		for seed := c.seed(); seed-c.seed() < uint64(count) && c.err == nil; seed++ {
			name := fmt.Sprintf("synthetic-%dx%d-seed%d", k, n, seed)
			c.err = add(name, name, &input{file: problem.Generate(k, n, seed), recipe: recipe, source: render.Source{ProblemFile: name}})
		}
	}
	if len(instances) == 0 {
		c.fail("name files to solve, or ask for synthetic problems with --generate 6x500")
	}
	return instances, c.err
}

func (c *call) studyInstance(s study.Study, name, digest string, in *input) (*compare.Instance, error) {
	instance := &compare.Instance{Name: name, File: in.program}
	if in.program == nil {
		built, err := c.instance(c.ctx, in, nil)
		if err != nil {
			return nil, err
		}
		g, err := s.Engine.Prepare(c.ctx, built, s.Preferences, s.Preferences.All, nil)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		instance.Model, instance.Goals = g.Model, s.Preferences.All(g.Model)
		for _, flag := range slices.Concat(modelFlags(), decisionFlags()) {
			if key := flag.Names()[0]; c.given(key) {
				digest += fmt.Sprintf(" %s=%q%q", key, c.parsed.String(key), c.parsed.StringSlice(key))
			}
		}
	}
	instance.Fingerprint = fmt.Sprintf("%.8x", sha256.Sum256([]byte(digest)))
	return instance, nil
}
