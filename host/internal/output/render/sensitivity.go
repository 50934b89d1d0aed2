package render

import (
	"slices"
	"strings"

	"github.com/headroom/headroom/host/internal/reserve/policy"
	"github.com/headroom/headroom/host/internal/reserve/study"
)

// Sensitivity shows what moves the answer. Its CSV is long: one figure a row.
func Sensitivity(e policy.Engine, s *study.Sensitivity) Result {
	return Result{
		Terms: s.Base.Instance,
		Fields: func() Object {
			return slices.Concat(Object{{"solver", e.Name}}, termFields(s.Base.Instance), Object{
				{"compromise", s.Base.Policy(policy.Compromise).Figures},
				{"fractiles", s.Fractiles},
				{"sweeps", s.Sweeps},
				{"leave_one_out", s.LeftOut}, {"bootstrap", s.Critical}, {"notes", append([]string{}, s.Notes...)},
			})
		},
		Grid: func() Grid { return sensitivityGrid(s) },
		Text: func(p *Page) {
			p.Say("The compromise is %s%s.",
				tableRounding(s.Base).volume(s.Base.Policy(policy.Compromise).Capacity), inUnit(s.Base.Instance))
			sensitivityTables(p, s)
		},
	}
}

func sensitivityGrid(s *study.Sensitivity) Grid {
	g := Grid{Header: strings.Fields("study case setting figure value")}
	add := func(name, which string, setting any, keys []string, values ...any) {
		for i, value := range values {
			g.Add(name, which, setting, keys[i], value)
		}
	}
	outcome := func(name, which string, setting any, o study.Outcome) {
		if o.Figures == nil {
			add(name, which, setting, []string{"refused"}, o.Refused)
		} else {
			add(name, which, setting, append(figureKeys, "capacity_change"), append(figures(*o.Figures), o.Change)...)
		}
	}
	for _, f := range s.Fractiles {
		add("fractile", "fractile", f.Fractile, strings.Fields("empirical normal distortion profit_lost"), f.Empirical,
			f.Normal, f.Distortion, f.ProfitLost)
	}
	for _, sweep := range s.Sweeps {
		outcome("sweep", sweep.Parameter, sweep.Value, sweep.Outcome)
	}
	for _, left := range s.LeftOut {
		outcome("leave_one_out", left.Candidate, nil, left.Outcome)
	}
	if c := s.Critical; c != nil {
		add("bootstrap", "confidence", c.Confidence, strings.Fields("capacity low high"), c.Capacity, c.Interval[0],
			c.Interval[1])
	}
	return g
}

func sensitivityTables(p *Page, s *study.Sensitivity) {
	r := tableRounding(s.Base)
	if c := s.Critical; c != nil {
		p.Say("The history's own critical capacity is %s. Its %s interval is %s to %s, "+
			"from %d resamples of %d blocks of %s.",
			r.volume(c.Capacity), percent(c.Confidence), r.volume(c.Interval[0]), r.volume(c.Interval[1]), c.Resamples,
			c.Blocks, count(c.BlockDays, "day"))
	}
	p.Heading("The normal rule against the history, by critical fractile")
	fractiles := Grid{Header: []string{"fractile", "empirical", "normal rule", "distortion", "profit lost"}}
	for _, f := range s.Fractiles {
		fractiles.Add(f.Fractile, r.volume(f.Empirical), r.volume(f.Normal), r.volume(f.Distortion),
			r.money(f.ProfitLost))
	}
	p.Table(fractiles)
	titles := slices.Concat([]string{"compromise", "change"}, figureTitles[1:])
	var refusals []string
	cells := func(label string, o study.Outcome) []any {
		if o.Figures == nil {
			refusals = append(refusals, label+": "+o.Refused)
			return []any{words("none")}
		}
		return slices.Insert(r.figures(*o.Figures), 1, any(r.volume(*o.Change)))
	}
	p.Heading("One parameter at a time")
	sweeps := Grid{Header: append([]string{"parameter", "value"}, titles...)}
	for _, sweep := range s.Sweeps {
		outcome := cells(sweep.Parameter+" "+Number(sweep.Value), sweep.Outcome)
		sweeps.Add(append([]any{sweep.Parameter, sweep.Value}, outcome...)...)
	}
	p.Table(sweeps)
	if len(s.LeftOut) > 0 {
		p.Heading("Leaving out one candidate")
		left := Grid{Header: append([]string{"without"}, titles...)}
		for _, l := range s.LeftOut {
			left.Add(append([]any{l.Candidate}, cells("without "+l.Candidate, l.Outcome)...)...)
		}
		p.Table(left)
	}
	for _, note := range slices.Concat(refusals, s.Notes) {
		p.Fact("Note", "%s", note)
	}
}
