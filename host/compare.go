package host

import (
	"cmp"
	"context"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/base/option"
	"github.com/headroom/headroom/host/internal/laws/ambiguity"
	"github.com/headroom/headroom/host/internal/output/render"
	"github.com/headroom/headroom/host/internal/solvers/compare"
	"github.com/headroom/headroom/host/internal/solvers/launch"
	"github.com/headroom/headroom/sdk"
)

// CompareOptions describe a solver study: solvers × formulations × instances.
type CompareOptions struct {
	// Files are the instances: each is a history, a problem file, or an MPS or QPS program. A directory stands for
	// the programs and problem files in it and below it, or if it has none, for its tables.
	Files []string
	// Generate adds synthetic problems, each given as its number of candidates and of values for each.
	Generate  [][2]int
	Instances int // how many to generate of each size, from Problem.Seed on; 1

	Read    ReadOptions
	Problem ProblemOptions // its Plugins also launch the solvers, and are required
	Balance Balance

	// Auction, if set, describes a battery, and overrides auction problems. The tables among Files are then auction
	// results, as are those of Markets. Each day of them is an instance: the problem of that day's bid, from the
	// results before it. Its For and Held do not apply.
	Auction *AuctionOptions
	// From and To choose those days, up to but without To. Without From they are the last seven.
	From, To time.Time
	// Markets are as in [ReadMarkets], and Forecasts as in [Data.ReadForecasts].
	Markets, Forecasts []MarketFiles

	Solvers      []string // names or paths, each with any options; by default every installed one
	Formulations []string // among "cuts", "kelley" and "full"; "cuts" by default
	Repeats      int      // of each run, whose median time is reported; 3
	Shard        [2]int   // do only part I of N of the instances; I may count from 0 or from 1
	// Tolerance, if set, is the largest residual that a verified run may have. Above 1e-6 it also takes
	// the place of the default checks, so that solvers can be compared at low accuracy.
	Tolerance float64

	// Path names a file to which each run is added. Runs that it holds are not made again,
	// unless they have failed or timed out and Retry is set.
	Path  string
	Retry bool
	// Settings tells this study's runs from those in the file that had other options.
	// By default it is made from Read, Problem and Balance.
	Settings *string
	Progress Progress
}

// Comparison is the runs of a solver study.
type Comparison struct {
	Runs    []Run
	Resumed int // how many runs were taken from the file
	// Unretried is how many of those had failed, and Retried how many failed ones were made again.
	Unretried, Retried int
	Profile            Chart // the performance profile of wall time
	SolverProfile      Chart // that of the solvers' own times
	Warnings           []string
	shown

	study *render.Study
}

// Run is one solver in one formulation on one instance.
type Run struct {
	Instance, Solver, Formulation string
	// Status is "optimal", "infeasible" or "unbounded" only if the host has verified that.
	// Otherwise it is "unsupported", "timeout" or "failed", and Message says why.
	Status        string
	Objective     float64 // if the status is optimal
	Seconds       float64 // wall time in the host
	SolverSeconds float64 // by the solver's own clock
	Tolerance     float64 // zero for the default checks
	// Residuals are the largest among the optima that the solver claimed, or nil if there were none.
	Residuals *sdk.Residuals
	Message   string
}

func newComparison(runs []compare.Run, warnings []string) *Comparison {
	if len(compare.Tolerances(runs)) > 1 {
		warnings = append(warnings, "these runs were verified to different tolerances, and each is summed up apart")
	}
	study := &render.Study{Runs: runs, Summaries: compare.Summarise(runs)}
	wall, own := study.Profiles()
	c := &Comparison{
		Profile:       Chart{wall.Name, wall.Chart},
		SolverProfile: Chart{own.Name, own.Chart},
		Warnings:      append(warnings, compare.Disputes(runs)...),
		shown:         shown{result: always(study.Render())},
		study:         study,
	}
	for _, r := range runs {
		run := Run{
			Instance: r.Instance, Solver: r.Solver, Formulation: r.Formulation,
			Status: r.Status, Objective: *cmp.Or(r.Objective, new(0.0)), Message: r.Message,
			Seconds: r.Seconds, SolverSeconds: r.Work.Seconds, Tolerance: r.Tolerance,
		}
		if r.Residuals != nil {
			run.Residuals = new(sdk.Residuals(*r.Residuals))
		}
		c.Runs = append(c.Runs, run)
	}
	return c
}

// WriteHTML writes one page that works offline, with the summary, the profiles, the machine and every run.
// The runs know their versions, so p needs none.
func (c *Comparison) WriteHTML(w io.Writer, p Provenance) error {
	if c == nil || c.study == nil {
		return fault.Input("there is no study; it comes from Compare or MergeComparisons")
	}
	if p.Warnings == nil {
		p.Warnings = c.Warnings
	}
	return c.study.Report(w, render.Provenance{Command: p.Command, Warnings: p.Warnings})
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
	gathered := instances{CompareOptions: o, covers: s.Covers}
	if len(o.Solvers) == 0 {
		s.Solvers, gathered.warnings = s.Ready(ctx)
	}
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
	if resumed.Apart > 0 {
		gathered.warnings = append(gathered.warnings, option.Sprintf("%s also holds %d of these runs at another "+
			"{Tolerance}; those stay there, and play no part here", o.Path, resumed.Apart))
	}
	c := newComparison(runs, gathered.warnings)
	c.Resumed, c.Unretried, c.Retried = resumed.Kept, resumed.Failed, resumed.Retried
	return c, nil
}

// MergeComparisons reports on the results files of studies. If into is not empty, it adds their runs to that file.
// A directory stands for the files *.jsonl in it and below it.
func MergeComparisons(ctx context.Context, into string, paths ...string) (*Comparison, error) {
	paths, err := resultsFiles(paths)
	if err != nil {
		return nil, err
	}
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
		Tolerance:    o.Tolerance,
		Retry:        o.Retry,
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
	c.require(o.Tolerance == 0 || o.Tolerance >= 1e-16 && o.Tolerance < 1,
		"{Tolerance} %g must be at least 1e-16 and below 1", o.Tolerance)
	c.require(!o.Retry || o.Path != "", "{Retry} needs {Path}, the file that holds the runs to make again")
	c.require(o.Auction != nil || len(o.Markets)+len(o.Forecasts) == 0 && o.From.IsZero() && o.To.IsZero(),
		"auction results need the battery's {Power} in MW and its {Energy} in MWh")
	c.require(o.Auction == nil || o.Auction.For.IsZero() && o.Auction.Held == nil,
		"a study takes its days from {From} and {To}, and holds no awards, so {For} and {Held} do not apply")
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
	c.require(len(o.Files)+len(o.Markets)+len(o.Generate) > 0,
		"name files to solve, or ask for synthetic problems with {Generate} 6x500")
	o.Balance.balance(&c)
	return s, cmp.Or(c.err, o.Read.Validate(), o.Problem.Validate())
}
