package render

import (
	"fmt"
	"strings"
	"time"

	"github.com/headroom/headroom/host/internal/base/option"
	"github.com/headroom/headroom/host/internal/input/results"
	"github.com/headroom/headroom/host/internal/input/series"
	"github.com/headroom/headroom/host/internal/reserve/problem"
	"github.com/headroom/headroom/host/internal/reserve/study"
)

// Source is what was read: a history, auction results, or else a problem file.
type Source struct {
	Summary     *series.Summary
	Series      series.Options
	Markets     []results.MarketSummary // of a history whose calls are day-ahead prices
	Results     *results.Summary
	ProblemFile string
}

// Reading adds what was read to a result.
func (s Source) Reading(r Result, warnings []string) Result {
	return Result{
		Grid: r.Grid,
		Text: func(p *Page) {
			r.Text(p)
			if r.Terms != nil {
				Terms(p, r.Terms)
			}
			s.Facts(p)
		},
		Fields: func() Object {
			var input any = s.Summary
			if s.Results != nil {
				input = s.Results
			} else if s.Markets != nil {
				input = struct {
					*series.Summary
					Markets []results.MarketSummary `json:"markets"`
				}{s.Summary, s.Markets}
			} else if s.Summary == nil {
				input = Object{{"files", []string{s.ProblemFile}}, {"form", "problem file"}}
			}
			return append(r.Fields(), Field{"input", input}, Field{"warnings", append([]string{}, warnings...)})
		},
	}
}

// Facts says what was read.
func (s Source) Facts(p *Page) {
	if s.Results != nil {
		resultFacts(p, s.Results)
		return
	}
	r := s.Summary
	if r == nil {
		p.Fact("Read", "%s (problem file)", s.ProblemFile)
		return
	}
	form := r.Form
	if r.Layout != "" {
		form = r.Layout + "'s layout, " + form
	}
	if r.Synthetic {
		form = "SYNTHETIC data in " + form
	}
	p.Fact("Read", "%s (%s)", someFiles(r.Files), form)
	var columns []string
	for _, c := range r.Columns {
		column := fmt.Sprintf("%s %q", c.Role, c.Name)
		if c.Unit != "" && !strings.Contains(c.Name, c.Unit) {
			column += " in " + c.Unit
		}
		columns = append(columns, column)
	}
	p.Fact("Columns", "%s", strings.Join(columns, ", "))
	p.Fact("Series", "%s", strings.Join(s.shape(), ", "))
	for _, m := range s.Markets {
		p.Fact("Market", "as day-ahead prices, %s from %s to %s, with a mean of %s %s", count(m.Days, "whole day"),
			m.First, m.Last, short(m.MeanPrices[results.Energy]), strings.TrimSpace(m.Currency+" per MWh"))
	}
	if r.First != "" {
		period := strings.TrimSpace(fmt.Sprintf("%s to %s %s", r.First, r.Last, r.Zone))
		if r.StepSeconds > 0 {
			period += ", every " + duration(r.StepSeconds)
		}
		p.Fact("Period", "%s", period)
	}
	p.Fact("Rows", "%s", strings.Join(rowCounts(r), ", "))
	for _, note := range r.Notes {
		p.Fact("Note", "%s", note)
	}
}

var opportunityTitles = map[series.Opportunity]string{
	series.PriceWeighted: "price-weighted volume",
	series.Volume:        "activated volume",
	series.Up:            "upward volume",
	series.Down:          "downward volume",
	series.AsGiven:       "the column as given",
}

// shape says how the series was made from the columns.
func (s Source) shape() []string {
	words := []string{opportunityTitles[s.Summary.Opportunity]}
	if unit := s.Summary.Unit; unit != "" {
		words[0] += " in " + unit
	} else {
		words[0] += ", in the file's own unit (its header names none)"
	}
	if o := s.Series; o.Multiply != 0 && o.Multiply != 1 {
		words = append(words, "multiplied by "+Number(o.Multiply))
	}
	if hours := s.Series.Hours; hours != [2]int64{} {
		clock := func(ms int64) string { return fmt.Sprintf("%02d:%02d", ms/3600000, ms/60000%60) }
		words = append(words, "from "+clock(hours[0])+" to "+clock(hours[1]))
	}
	if period := s.Series.Period; period == series.Day || period == series.Week {
		words = append(words, "the peak of each "+string(period))
	}
	return words
}

func rowCounts(r *series.Summary) []string {
	counts := []string{fmt.Sprint(r.Rows, " read"), count(r.Values, "value"), fmt.Sprint(r.Missing, " missing")}
	if r.Zeroed && r.Missing > 0 {
		counts[2] += " (taken as zero)"
	} else if r.Missing > 0 {
		counts[2] += " (left out)"
	}
	if r.Repeats > 0 {
		counts = append(counts, fmt.Sprint(r.Repeats, " repeated (counted once)"))
	}
	if r.Outside > 0 {
		counts = append(counts, option.Sprintf("%d outside {From} and {To}", r.Outside))
	}
	if r.Gaps > 0 {
		counts = append(counts, count(r.Gaps, "gap")+" of "+count(r.Absent, "interval")+" in all")
	} else if r.First != "" {
		counts = append(counts, "no gaps")
	}
	return counts
}

func duration(seconds float64) string {
	switch d := time.Duration(seconds * float64(time.Second)); {
	case d%time.Hour == 0:
		return fmt.Sprint(int(d.Hours()), " h")
	case d%time.Minute == 0:
		return fmt.Sprint(int(d.Minutes()), " min")
	}
	return Number(seconds) + " s"
}

func termFields(in *problem.Instance) Object {
	return Object{
		{"economics", in.Economics}, {"example_values", append([]string{}, in.Assumed...)}, {"alpha", in.Alpha},
		{"critical_fractile", in.CriticalFractile()},
		{"max_capacity", in.MaxCapacity},
		{"unit", in.Unit},
		{"synthetic", in.Synthetic},
	}
}

// Terms states the economics, and which of them are not the user's own.
func Terms(p *Page, in *problem.Instance) {
	p.Fact("Economics", "revenue %s, cost %s, salvage %s, penalty %s (critical fractile %s), alpha %s",
		Number(in.Revenue), Number(in.Cost), Number(in.Salvage), Number(in.Penalty), short(in.CriticalFractile()),
		Number(in.Alpha))
	p.Fact("Money", "every amount is in the currency of the economics, per %s", interval(in))
	if in.BothWays {
		p.Fact("Direction", "upward and downward calls are added together; {Opportunity} up or down takes one alone")
	}
	if len(in.Assumed) > 0 {
		options := map[string]string{
			"revenue": "{Revenue}", "cost": "{Cost}", "salvage": "{Salvage}", "penalty": "{Penalty}",
			"alpha": "{Alpha}",
		}
		var names []string
		for _, term := range in.Assumed {
			names = append(names, option.Text(options[term]))
		}
		p.Fact("Assumed", "the paper's example values stand in for %s; give your own", strings.Join(names, ", "))
	}
}

// interval is the stretch of time that one call and its money stand for.
func interval(in *problem.Instance) string {
	switch {
	case in.Period == series.Day || in.Period == series.Week:
		return string(in.Period)
	case in.StepSeconds > 0:
		return "interval of " + duration(in.StepSeconds)
	}
	return "interval"
}

// BeyondLimit explains a share from [problem.Instance.BeyondLimit].
func BeyondLimit(share float64) string {
	return option.Sprintf("%.0f%% of the called volume lies above the maximum capacity, "+
		"and the penalty is charged on all of it. "+
		"If these calls are a whole country's demand, scale them to your share with {Multiply}, or set {Penalty} 0",
		100*share)
}

// Describe is the paper's descriptive table.
func Describe(summary *series.Summary, unit string, shapes []study.Shape) Result {
	var periods []series.Statistics
	for _, s := range shapes {
		periods = append(periods, s.Statistics)
	}
	grid := func() Grid {
		g := Grid{
			Header: strings.Fields(`period count mean sd min q01 q05 q10 median q90 q95 q99 max zeros skewness
				kurtosis`),
		}
		for _, s := range periods {
			g.Add(string(s.Period), s.Count, s.Mean, s.SD, s.Min, s.Q01, s.Q05, s.Q10, s.Median, s.Q90, s.Q95, s.Q99,
				s.Max, s.Zeros, s.Skewness, s.Kurtosis)
		}
		return g
	}
	return Result{
		Grid:   grid,
		Fields: func() Object { return Object{{"missing", summary.Missing}, {"unit", unit}, {"periods", periods}} },
		Text: func(p *Page) {
			wide := grid()
			tall := Grid{Header: []string{"statistic"}}
			for _, s := range periods {
				tall.Header = append(tall.Header, periodTitles[s.Period])
			}
			labels := []string{
				"count", "mean", "SD", "minimum", "1% quantile", "5% quantile", "10% quantile", "median",
				"90% quantile", "95% quantile", "99% quantile", "maximum", "zeros", "skewness", "kurtosis",
			}
			for i, label := range labels {
				row := []any{label}
				for _, figures := range wide.Rows {
					cell := format(figures[i+1], func(v float64) string { return short(v).String() })
					row = append(row, words(cell))
				}
				tall.Add(row...)
			}
			p.Table(tall)
		},
	}
}

var periodTitles = map[series.Period]string{
	series.Interval: "each interval",
	series.Day:      "daily peak",
	series.Week:     "weekly peak",
}

func someFiles(files []string) string {
	if len(files) > 2 {
		return fmt.Sprintf("%s and %d more files", files[0], len(files)-1)
	}
	return strings.Join(files, ", ")
}
