package render

import (
	"math"
	"slices"
	"strings"
	"time"

	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/output/chart"
	"github.com/headroom/headroom/host/internal/reserve/policy"
	"github.com/headroom/headroom/host/internal/reserve/study"
)

// Day is a day's schedule. Its CSV has a row for each entry, with each policy's capacity and the compromise's figures.
func Day(s study.Study, d *study.Day) Result {
	return Result{
		Terms:  d.Instance,
		Fields: func() Object { return dayFields(s, d) },
		Grid:   func() Grid { return dayGrid(d) },
		Text: func(p *Page) {
			p.Say("%s.", dayHeadline(d))
			dayReasons(p, d)
			dayTable(p, d)
			learningTable(p, d.Learning)
			dayFacts(p, s, d)
		},
	}
}

// stamp has an offset only if the history's zone is known.
func stamp(d *study.Day, t time.Time) string {
	if d.Zoned {
		return t.Format(time.RFC3339)
	}
	return t.Format("2006-01-02T15:04:05")
}

func dayFields(s study.Study, d *study.Day) Object {
	var schedule []Object
	for _, e := range d.Entries {
		schedule = append(schedule, Object{
			{"start", stamp(d, e.Start)},
			{"end", stamp(d, e.End)},
			{"effective_observations", e.EffectiveSize},
			{"call_quantiles", e.Fan},
			{"policies", e.Policies},
		})
	}
	engine := Object{{"solver", s.Engine.Name}, {"formulation", s.Engine.Formulation}, {"work", d.Work}}
	return slices.Concat(engine, termFields(d.Instance), Object{
		{"scalarization", s.Preferences.Scalarization},
		{"weights", s.Preferences.Weights},
		{"date", calendar.FormatDate(d.Date)},
		{"conditioning", d.Learning},
		{"quantile_levels", study.FanLevels},
		{"schedule", schedule},
	})
}

func dayGrid(d *study.Day) Grid {
	var names []string
	for _, e := range d.Entries {
		for _, p := range e.Policies {
			if !slices.Contains(names, p.Name) {
				names = append(names, p.Name)
			}
		}
	}
	g := Grid{
		Header: slices.Concat([]string{"start", "end"}, names, figureKeys[1:],
			[]string{"gap", "effective_observations"}),
	}
	for _, e := range d.Entries {
		capacities := make([]any, len(names))
		for _, p := range e.Policies {
			capacities[slices.Index(names, p.Name)] = p.Capacity
		}
		c := e.Policy(policy.Compromise)
		g.Add(slices.Concat([]any{stamp(d, e.Start), stamp(d, e.End)}, capacities, figures(c.Figures)[1:],
			[]any{c.Gap, e.EffectiveSize})...)
	}
	return g
}

// dayRange is the least and the most that the compromise reserves.
func dayRange(d *study.Day) (low, high float64) {
	low = math.Inf(1)
	for _, e := range d.Entries {
		q := e.Policy(policy.Compromise).Capacity
		low, high = min(low, q), max(high, q)
	}
	return low, high
}

func dayRounding(d *study.Day) rounding {
	_, high := dayRange(d)
	r := newRounding(d.Instance.Economics, high, d.Entries[0].Policy(policy.Compromise).Unmet)
	for _, e := range d.Entries {
		// A multiple of the bid size, or the limit, is shown whole.
		if c := e.Policy(policy.Compromise); c.Unrounded != nil || c.Capacity == d.Instance.MaxCapacity {
			r = r.keeping(c.Capacity)
		}
	}
	return r
}

func dayHeadline(d *study.Day) string {
	r := dayRounding(d)
	low, high := dayRange(d)
	amount := r.amount(high, d.Instance.Unit)
	if r.volume(low) != r.volume(high) {
		amount = string(r.volume(low)) + " to " + amount
	}
	headline := "Reserve " + amount + " on " + time.UnixMilli(d.Date).UTC().Format("Monday 2006-01-02")
	if d.Instance.Synthetic {
		headline += " (synthetic data)"
	}
	return headline
}

func dayReasons(p *Page, d *study.Day) {
	if d.Conditional {
		p.Say("Each row is the compromise for its own candidates: the %s before that day, reweighted towards "+
			"those that resemble it, given %s. Its worst cases are per %s.",
			count(int(d.Instance.History.Observations), "call"), strings.Join(d.Given, ", "), interval(d.Instance))
	} else {
		p.Say("There is too little history to tell which observations are similar, so every row has the "+
			"unconditional answer. Its worst cases are per %s.", interval(d.Instance))
	}
	if share := d.Instance.BeyondLimit(); share > 0 {
		p.Say("Caution: %s.", BeyondLimit(share))
	}
}

// clock adds the offset on a day when it changes.
func clock(d *study.Day, t time.Time) string {
	layout := "15:04"
	if d.Entries[0].End.Second() != 0 {
		layout += ":05"
	}
	if d.Entries[0].Start.Format("-07:00") != d.Entries[len(d.Entries)-1].End.Format("-07:00") {
		layout += "-07:00"
	}
	return t.Format(layout)
}

func dayTable(p *Page, d *study.Day) {
	r := dayRounding(d)
	g := Grid{Header: slices.Concat([]string{"from", "to", "reserve"}, figureTitles[1:],
		[]string{"conditional", "median call", "rests on"})}
	for _, e := range d.Entries {
		g.Add(slices.Concat([]any{clock(d, e.Start), clock(d, e.End)}, r.figures(e.Policy(policy.Compromise).Figures),
			[]any{r.volume(e.Policy(policy.Conditional).Capacity), r.volume(e.Fan[2]), fixed(e.EffectiveSize, 0)})...)
	}
	p.Table(g)
}

func learningTable(p *Page, l study.Learning) {
	if !l.Conditional {
		return
	}
	p.Heading("Which inputs mattered")
	g := Grid{Header: []string{"input", "mismatch cost without it"}}
	for _, input := range l.Importance {
		rise := fixed(100*input.Rise, 1) + "%"
		if !strings.HasPrefix(string(rise), "-") {
			rise = "+" + rise
		}
		g.Add(input.Input, rise)
	}
	p.Table(g)
	if l.Gain > 0 {
		p.Fact("Weights", "on past days, each predicted from earlier ones, they saved %s%% of the mismatch cost; "+
			"a typical decision rests on %s observations", fixed(100*l.Gain, 1), fixed(l.EffectiveSize, 0))
	} else {
		p.Fact("Weights", "what is given saved nothing beyond the noise on past days, each predicted from earlier ones")
	}
}

func dayFacts(p *Page, s study.Study, d *study.Day) {
	r, first := dayRounding(d), d.Entries[0]
	for _, row := range first.Policies {
		if !strings.HasPrefix(row.Name, policy.Given) {
			continue
		}
		var theirs, ours float64
		for _, e := range d.Entries {
			theirs += e.Policy(row.Name).Profit / float64(len(d.Entries))
			ours += e.Policy(policy.Compromise).Profit / float64(len(d.Entries))
		}
		p.Fact("Given", "%s all day has a mean worst profit of %s, and the schedule %s",
			r.keeping(row.Capacity).amount(row.Capacity, d.Instance.Unit), r.money(theirs), r.money(ours))
	}
	p.Fact("Columns", `"conditional" is the best for profit if the weights are right; `+
		`"rests on" is the effective number of observations`)
	p.Fact(
		"All hours",
		"without conditioning, the empirical rule reserves %s and the normal rule %s",
		r.volume(first.Policy(policy.Empirical).Capacity),
		r.amount(first.Policy(policy.Normal).Capacity, d.Instance.Unit),
	)
	methodFacts(p, balance(s.Preferences, true), solving(s.Engine, d.Work))
}

// schedule draws the capacities over the fan of calls.
func (p painter) schedule() []Figure {
	d := p.Day
	if d == nil {
		return nil
	}
	// Hours are counted as they pass, so that a repeated one has its own place.
	year, month, day := d.Entries[0].Start.Date()
	midnight := time.Date(year, month, day, 0, 0, 0, 0, d.Entries[0].Start.Location())
	steps := func(name string, style chart.Style, value func(study.Entry) float64) chart.Series {
		s := chart.Series{Name: name, Style: style}
		for _, e := range d.Entries {
			s.X = append(s.X, e.Start.Sub(midnight).Hours(), e.End.Sub(midnight).Hours())
			s.Y = append(s.Y, value(e), value(e))
		}
		return s
	}
	fan := func(name string, style chart.Style, low, high int) chart.Series {
		below := steps(name, style, func(e study.Entry) float64 { return e.Fan[low] })
		above := steps(name, style, func(e study.Entry) float64 { return e.Fan[high] })
		return band(name, style, below.X, below.Y, above.Y)
	}
	capacity := func(name string) func(study.Entry) float64 {
		return func(e study.Entry) float64 { return e.Policy(name).Capacity }
	}
	reserve := steps("reserve (compromise)", chart.Bold, capacity(policy.Compromise))
	fixed := steps("empirical, for all hours", chart.Line, capacity(policy.Empirical))
	fixed.Look = new(6)
	return []Figure{p.figure("schedule", chart.Chart{
		Title: "Schedule for " + calendar.FormatDate(d.Date),
		X:     "hours since midnight",
		Y:     p.volume("capacity and call"),
		Series: []chart.Series{
			fan("90% of calls", chart.PaleBand, 0, 4),
			fan("50% of calls", chart.Band, 1, 3),
			steps("median call", chart.Plain, func(e study.Entry) float64 { return e.Fan[2] }),
			fixed,
			reserve,
		},
	})}
}
