package host

import (
	"cmp"
	"context"
	"io"
	"slices"

	"github.com/headroom/headroom/host/internal/output/chart"
	"github.com/headroom/headroom/host/internal/output/render"
	"github.com/headroom/headroom/host/internal/reserve/study"
)

// ReportOptions set up the studies in a report.
type ReportOptions struct {
	SensitivityOptions
	Windows Windows // of the backtest
	// Day, if set, adds that day's schedule and makes the backtest conditional.
	Day *DayOptions
}

// Report is every study of one decision.
type Report struct {
	Charts   []Chart
	Warnings []string // those of its schedule and backtest

	decision *Decision
	report   *study.Report
}

// Chart is a picture.
type Chart struct {
	Name  string
	chart chart.Chart
}

// Write draws the chart as "svg", "png" or "pdf".
func (c Chart) Write(w io.Writer, format string) error {
	var check checks
	check.oneOf("the chart's format", format, "svg", "png", "pdf")
	if check.err != nil {
		return check.err
	}
	return c.chart.Write(w, cmp.Or(format, "svg"))
}

// NewReport runs the studies. A history that cannot bear the default backtest gets a warning instead.
func NewReport(ctx context.Context, d *Decision, o ReportOptions) (*Report, error) {
	s, badOptions := o.study(d)
	schedule, badWindows := o.Windows.schedule()
	if err := cmp.Or(badOptions, badWindows); err != nil {
		return nil, err
	}
	history := d.problem.data.history
	weights, _ := render.SliderWeights()
	plan := study.ReportPlan{
		History:   history,
		Recipe:    d.problem.recipe,
		Schedule:  schedule,
		Weights:   weights,
		Fractiles: o.fractiles(),
		Sweeps:    o.Sweeps,
	}
	if o.Day != nil {
		request, err := o.Day.request()
		if err := cmp.Or(err, d.problem.data.needHistory("a day's schedule")); err != nil {
			return nil, err
		}
		plan.Day, plan.Recipe.Given = request, o.Day.given()
	}
	studies, err := s.Report(ctx, d.table, plan)
	if err != nil {
		return nil, public(err)
	}
	r := &Report{decision: d, report: studies}
	if studies.Backtest != nil {
		r.Warnings = slices.Clone(studies.Backtest.Warnings)
	} else if history != nil {
		r.Warnings = []string{"there is no backtest: " + studies.NoBacktest}
	}
	if studies.Day != nil {
		r.Warnings = slices.Concat(studies.Day.Warnings, r.Warnings)
	}
	for _, figure := range render.Figures(studies) {
		r.Charts = append(r.Charts, Chart{figure.Name, figure.Chart})
	}
	return r, nil
}

// Provenance is what a reader needs to repeat a report.
type Provenance struct {
	Command  string
	Versions []string // of the programs that made it
	Warnings []string // replaces the report's own
	// Inputs are the paths and SHA-256 sums of files that you read yourself, such as settings.
	Inputs [][2]string
}

// WriteHTML writes one page that works offline.
func (r *Report) WriteHTML(w io.Writer, p Provenance) error {
	d := r.decision
	if err := d.check(); err != nil {
		return err
	}
	if p.Warnings == nil {
		p.Warnings = slices.Concat(d.warnings, r.Warnings)
	}
	provenance := render.Provenance{
		Command:  p.Command,
		Digests:  slices.Concat(p.Inputs, d.problem.data.digests),
		Versions: p.Versions,
		Warnings: p.Warnings,
	}
	return render.Report(w, d.study, r.report, *d.source, provenance)
}
