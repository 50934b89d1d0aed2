package host

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/laws/ambiguity"
	"github.com/headroom/headroom/host/internal/output/render"
	"github.com/headroom/headroom/host/internal/reserve/policy"
	"github.com/headroom/headroom/host/internal/reserve/problem"
	"github.com/headroom/headroom/host/internal/solvers/compare"
	"github.com/headroom/headroom/host/internal/solvers/launch"
	"github.com/headroom/headroom/host/internal/solvers/mps"
)

// CompareOptions describe a solver study: solvers × formulations × instances.
type CompareOptions struct {
	// Files are the instances: each is a history, a problem file, or an MPS or QPS program.
	Files []string
	// Generate adds synthetic problems, each given as its number of candidates and of values for each.
	Generate  [][2]int
	Instances int // how many to generate of each size, from Problem.Seed on; 1

	Read    ReadOptions
	Problem ProblemOptions // its Plugins also launch the solvers, and are required
	Balance Balance

	Solvers      []string // names or paths, each with any options; by default every installed one
	Formulations []string // among "cuts", "kelley" and "full"; "cuts" by default
	Repeats      int      // of each run, whose median time is reported; 3
	Shard        [2]int   // do only part I of N of the instances; I may count from 0 or from 1

	// Path names a file to which each run is added. Runs that it holds are not made again.
	Path string
	// Settings tells this study's runs from those in the file that had other options.
	// By default it is made from Read, Problem and Balance.
	Settings *string
	Progress Progress
}

// Comparison is the runs of a solver study.
type Comparison struct {
	Runs     []Run
	Resumed  int   // how many runs the file already held
	Profile  Chart // the performance profile
	Warnings []string
	shown
}

// Run is one solver in one formulation on one instance.
type Run struct {
	Instance, Solver, Formulation string
	// Status is "optimal", "infeasible" or "unbounded" only if the host has verified that.
	// Otherwise it is "unsupported", "timeout" or "failed", and Message says why.
	Status    string
	Objective float64 // if the status is optimal
	Seconds   float64
	Message   string
}

func newComparison(runs []compare.Run, warnings []string) *Comparison {
	summaries := compare.Summarise(runs)
	c := &Comparison{
		Profile:  Chart{"profile", render.Profile(summaries)},
		Warnings: append(warnings, compare.Disputes(runs)...),
		shown:    shown{result: always(render.Compare(runs, summaries))},
	}
	for _, r := range runs {
		c.Runs = append(c.Runs, Run{
			Instance: r.Instance, Solver: r.Solver, Formulation: r.Formulation,
			Status: r.Status, Objective: *cmp.Or(r.Objective, new(0.0)), Seconds: r.Seconds, Message: r.Message,
		})
	}
	return c
}

// Compare runs a solver study, and verifies every answer.
// A crash, a time-out or a file that cannot be read is a run's status, and no error.
func Compare(ctx context.Context, o CompareOptions) (*Comparison, error) {
	s, err := o.study()
	if err != nil {
		return nil, err
	}
	// A misspelt solver is refused before any instance is read.
	if err := s.CheckSolvers(ctx); err != nil {
		return nil, err
	}
	gathered := instances{CompareOptions: o}
	if err := gathered.gather(ctx); err != nil {
		return nil, public(err)
	}
	jobs, err := s.Plan(gathered.all)
	if err != nil {
		return nil, err
	}
	runs, resumed, err := s.DoAll(ctx, jobs, o.Path, o.Progress.orSilent()("runs", len(jobs)))
	if err != nil {
		return nil, err
	}
	c := newComparison(runs, gathered.warnings)
	c.Resumed = resumed
	return c, nil
}

// MergeComparisons reports on the results files of studies. If into is not empty, it adds their runs to that file.
func MergeComparisons(ctx context.Context, into string, paths ...string) (*Comparison, error) {
	if len(paths) == 0 {
		return nil, fault.Input("{Merge} needs the results files to merge")
	}
	runs, err := compare.MergeFiles(ctx, into, paths)
	if err != nil {
		return nil, err
	}
	return newComparison(runs, nil), nil
}

func (o CompareOptions) study() (compare.Study, error) {
	if o.Problem.Plugins == nil {
		return compare.Study{}, fault.Input("a solver study needs Problem.Plugins, which launch its solvers")
	}
	var c checks
	s := compare.Study{
		Plugins:      o.Problem.Plugins.pool,
		Solvers:      o.Solvers,
		Formulations: o.Formulations,
		Repeats:      cmp.Or(o.Repeats, 3),
		Shard:        cmp.Or(o.Shard, [2]int{1, 1}),
	}
	if len(s.Formulations) == 0 {
		s.Formulations = []string{"cuts"}
	}
	for _, name := range s.Formulations {
		c.require(slices.Contains([]string{"cuts", "kelley", "full"}, name),
			"{Formulations} %q must be among cuts, kelley and full", strings.Join(s.Formulations, ","))
	}
	if len(s.Solvers) == 0 {
		for _, l := range s.Plugins.All(launch.SolverKind) {
			s.Solvers = append(s.Solvers, l.Name)
		}
	}
	c.count("{Repeats}", o.Repeats, 1, 1000)
	c.count("{Instances}", o.Instances, 1, 10_000)
	part, parts := s.Shard[0], s.Shard[1]
	c.require(part >= 0 && part <= parts && parts >= 1,
		"{Shard} \"%d/%d\" must be I/N, with I from 1 to N or from 0 to N−1", part, parts)
	total := 0
	for _, size := range o.Generate {
		k, n := size[0], size[1]
		total += cmp.Or(o.Instances, 1) * k * n
		c.require(k >= 1 && k <= ambiguity.MaxCandidates && n >= 1 && n <= MaxGrid && total <= ambiguity.MaxValues,
			"{Generate} \"%dx%d\" must be KxN, as in 6x500, within the limits of %d candidates, "+
				"%d values each and %d values in all",
			k, n, ambiguity.MaxCandidates, MaxGrid, ambiguity.MaxValues)
	}
	c.require(len(o.Files)+len(o.Generate) > 0, "name files to solve, or ask for synthetic problems with {Generate} "+
		"6x500")
	o.Balance.balance(&c)
	return s, cmp.Or(c.err, o.Read.Validate(), o.Problem.Validate())
}

// instances gathers those of a study.
type instances struct {
	CompareOptions
	all      []*compare.Instance
	warnings []string
}

func (in *instances) gather(ctx context.Context) error {
	in.Read.Digest = true
	var refusal error // the first of a file that was read, but gave no problem
	for _, path := range in.Files {
		if in.has(path) {
			continue
		}
		d, err := (&reader{ReadOptions: in.Read, programs: true}).readFiles(ctx, []string{path})
		if err == nil {
			err = in.add(ctx, path, d.digests[0][1], d)
			refusal = cmp.Or(refusal, err)
		}
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if err != nil {
			in.addFailed(path, err)
		}
	}
	for _, size := range in.Generate {
		for i := range uint64(cmp.Or(in.Instances, 1)) {
			seed := in.Problem.seed() + i
			name := fmt.Sprintf("synthetic-%dx%d-seed%d", size[0], size[1], seed)
			d := &Data{Kind: ProblemFile, file: problem.Generate(size[0], size[1], seed), fileName: name}
			if err := in.add(ctx, name, name, d); err != nil {
				return err
			}
		}
	}
	if slices.ContainsFunc(in.all, func(i *compare.Instance) bool { return i.Err == nil }) {
		return nil
	}
	return refusal // options that suit no instance are a mistake in the call
}

// addFailed keeps a file's place in the study. Its fingerprint is the error's, so that a mended file is run anew.
func (in *instances) addFailed(path string, err error) {
	in.warnings = append(in.warnings, fmt.Sprintf("%v; the study goes on without %s", err, path))
	in.all = append(in.all, &compare.Instance{
		Name: path, Fingerprint: fingerprint(err.Error()), IsProgram: mps.IsFile(path, nil), Err: err,
	})
}

func (in *instances) add(ctx context.Context, name, digest string, d *Data) error {
	if in.has(name) {
		return nil
	}
	in.warnings = append(in.warnings, d.Warnings...)
	instance := &compare.Instance{Name: name, Problem: compare.Program{File: d.program}, IsProgram: d.program != nil}
	if d.program == nil {
		build := in.model
		if d.auction != nil {
			build = in.auction
		}
		if err := build(ctx, instance, d); err != nil {
			return err
		}
		digest += in.settings()
	}
	instance.Fingerprint = fingerprint(digest)
	in.all = append(in.all, instance)
	return nil
}

func (in *instances) has(name string) bool {
	return slices.ContainsFunc(in.all, func(other *compare.Instance) bool { return other.Name == name })
}

func fingerprint(text string) string { return fmt.Sprintf("%.8x", sha256.Sum256([]byte(text))) }

// model settles an instance's sets once, so that every solver gets the same model.
func (in *instances) model(ctx context.Context, instance *compare.Instance, d *Data) error {
	p, err := NewProblem(ctx, d, in.Problem)
	if err != nil {
		return err
	}
	in.warnings = append(in.warnings, p.Warnings...)
	solver, err := in.Problem.Plugins.Solver(policy.Exact)
	if err != nil {
		return err
	}
	s, err := SolveOptions{Balance: in.Balance, Solver: solver}.study(ctx)
	if err != nil {
		return err
	}
	g, err := s.Engine.Prepare(ctx, p.instance, s.Preferences, s.Preferences.All, nil)
	if err != nil {
		return fmt.Errorf("%s: %w", instance.Name, err)
	}
	instance.Problem = capacityProblem{g.Model, s.Preferences.All(g.Model)}
	return nil
}

func (in *instances) auction(ctx context.Context, instance *compare.Instance, d *Data) error {
	a, err := NewAuction(ctx, d, AuctionOptions{Cost: in.Problem.Cost, Alpha: in.Problem.Alpha})
	if err != nil {
		return err
	}
	instance.Problem = auctionProblem{offer.NewModel(a.outlook.Problem), in.Balance.balance(new(checks))}
	return nil
}

func (in *instances) settings() string {
	if in.Settings != nil {
		return *in.Settings
	}
	text, _ := json.Marshal([]any{in.Read, in.Problem, in.Balance}) // they have been checked to be finite
	if in.Read.TimesIn != nil {
		text = fmt.Append(text, in.Read.TimesIn, " in ")
	}
	return fmt.Sprint(string(text), in.Read.Zone)
}
