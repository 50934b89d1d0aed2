package render

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/goal"
	"github.com/headroom/headroom/host/internal/reserve/model"
	"github.com/headroom/headroom/host/internal/reserve/policy"
	"github.com/headroom/headroom/host/internal/reserve/study"
)

// Backtest shows how each policy did out of sample.
func Backtest(e policy.Engine, b *study.Backtest) Result {
	return Result{
		Terms: b.Instance,
		Fields: func() Object {
			// Each fold has a limit of its own.
			terms := slices.DeleteFunc(termFields(b.Instance), func(f Field) bool { return f.Key == "max_capacity" })
			beatenBy := []string{}
			for _, s := range b.BeatenBy() {
				beatenBy = append(beatenBy, s.Name)
			}
			if b.Learning != nil {
				terms = append(terms, Field{"conditioning", b.Learning})
			}
			return slices.Concat(Object{{"solver", e.Name}}, terms, Object{
				{"method", b.Method},
				{"hindsight_capacity", b.Hindsight.Capacity},
				{"least_mismatch_cost", b.Hindsight.MismatchCost},
				{"least_cvar", b.Hindsight.LeastCVaR},
				{"compromise_beaten_by", beatenBy},
				{"bootstrap", b.Bootstrap},
				{"blocks", b.Blocks},
				{"policies", b.Scores},
				{"folds", b.Folds},
				{"notes", append([]string{}, b.Notes...)},
			})
		},
		Grid: func() Grid { return backtestGrid(b) },
		Text: func(p *Page) {
			for _, warning := range cautions(b) {
				p.Say("%s", warning)
			}
			verdict(p, b)
			backtestTables(p, b)
		},
	}
}

func backtestGrid(b *study.Backtest) Grid {
	g := Grid{Header: strings.Fields(`name mean_capacity mean_profit cvar regret unmet idle
		profit_vs_normal profit_low profit_high cvar_vs_normal cvar_low cvar_high
		promised_profit promised_cvar mismatch_cost waste`)}
	for _, s := range b.Scores {
		against := make([]any, 6)
		if d := s.AgainstNormal; d != nil {
			against = append(intervalCells(d.Profit), intervalCells(d.CVaR)...)
		}
		g.Add(slices.Concat(
			[]any{s.Name, s.Capacity, s.Profit, s.CVaR, s.Regret, s.Unmet, s.Idle},
			against,
			[]any{s.PromisedProfit, s.PromisedCVaR, s.MismatchCost, s.Waste})...)
	}
	return g
}

func intervalCells(d goal.Difference) []any {
	if d.Interval == nil {
		return []any{d.Value, nil, nil}
	}
	return []any{d.Value, d.Interval[0], d.Interval[1]}
}

// Decisions has a row for each test observation, with the capacity that each policy had reserved for it.
func Decisions(b *study.Backtest) Result {
	return Result{Grid: func() Grid {
		g := Grid{Header: []string{"time", "opportunity"}}
		var columns [][]float64
		for _, s := range b.Scores {
			g.Header = append(g.Header, Line(s.Name))
			columns = append(columns, b.Capacities(s.Name))
		}
		for i, call := range b.Calls.Values {
			row := []any{calendar.FormatTime(b.Calls.Times[i]), call}
			for _, capacities := range columns {
				row = append(row, capacities[i])
			}
			g.Add(row...)
		}
		return g
	}}
}

func backtestRounding(b *study.Backtest) rounding {
	s := b.Score(policy.Compromise)
	return newRounding(b.Instance.Economics, cmp.Or(s.Capacity, b.Hindsight.Capacity), s.Unmet)
}

// difference is signed, and followed by its interval.
func (r rounding) difference(d goal.Difference) words {
	text := r.money(d.Value)
	if !strings.HasPrefix(string(text), "-") {
		text = "+" + text
	}
	if d.Interval != nil {
		text += " [" + r.money(d.Interval[0]) + ", " + r.money(d.Interval[1]) + "]"
	}
	return text
}

// comparison is a difference in words.
func (r rounding) comparison(d goal.Difference) string {
	var text string
	switch {
	case d.Value == 0:
		return "the same"
	case d.Value > 0:
		text = string(r.money(d.Value)) + " higher"
	default:
		text = string(r.money(-d.Value)) + " lower"
	}
	switch {
	case d.BeyondNoise == nil:
		return text
	case *d.BeyondNoise:
		return text + " (beyond the noise)"
	}
	return text + " (within the noise)"
}

// cautions are what a reader must know before trusting the compromise.
func cautions(b *study.Backtest) (warnings []string) {
	if rules := b.BeatenBy(); len(rules) > 0 {
		warnings = append(warnings, beatenCaution(b, rules))
	}
	if b.PromiseBroken() {
		r := backtestRounding(b)
		s := b.Score(policy.Compromise)
		warnings = append(warnings, fmt.Sprintf("Caution: on days that it had not seen, the compromise's CVaR was %s, "+
			"far above the %s that it promised. The calls changed more than its candidates allowed for.",
			r.money(s.CVaR), r.money(s.PromisedCVaR)))
	}
	return warnings
}

func beatenCaution(b *study.Backtest, rules []study.Score) string {
	best := slices.MaxFunc(rules, func(x, y study.Score) int { return cmp.Compare(x.Profit, y.Profit) })
	r := backtestRounding(b)
	d := best.AgainstCompromise
	return fmt.Sprintf("Caution: on days that it had not seen, the compromise lost to the simpler policy %q on both "+
		"counts, beyond the noise. That policy's mean profit was %s higher and its CVaR %s lower. "+
		"Prefer it, or change the candidates.", best.Name, r.money(d.Profit.Value), r.money(-d.CVaR.Value))
}

// verdict reports the comparison as it fell, whoever won.
func verdict(p *Page, b *study.Backtest) {
	r := backtestRounding(b)
	ours := b.Score(policy.Compromise)
	lowest := func(figure func(study.Score) float64) string {
		best := slices.MinFunc(b.Scores, func(x, y study.Score) int { return cmp.Compare(figure(x), figure(y)) })
		tied := slices.DeleteFunc(slices.Clone(b.Scores), func(s study.Score) bool {
			return Number(figure(s)) != Number(figure(best))
		})
		if len(tied) > 1 {
			return fmt.Sprintf("%q and %d more", tied[0].Name, len(tied)-1)
		}
		return strconv.Quote(best.Name)
	}
	p.Say("Out of sample and against the normal rule, the compromise's mean profit was %s, and its CVaR %s. "+
		"It promised a CVaR of at most %s, and %s followed. "+
		"Of all policies, %s had the highest mean profit, and %s the lowest CVaR. "+
		"In hindsight the best fixed capacity was %s%s.",
		r.comparison(ours.AgainstNormal.Profit), r.comparison(ours.AgainstNormal.CVaR),
		r.money(ours.PromisedCVaR), r.money(ours.CVaR),
		lowest(func(s study.Score) float64 { return -s.Profit }),
		lowest(func(s study.Score) float64 { return s.CVaR }),
		r.volume(b.Hindsight.Capacity), inUnit(b.Instance))
}

func backtestTables(p *Page, b *study.Backtest) {
	r := backtestRounding(b)
	scores := Grid{Header: []string{
		"policy", "capacity", "mean profit", "CVaR", "regret", "unmet", "idle", "mismatch cost", "waste",
	}}
	if len(b.Folds) > 1 {
		scores.Header[1] = "mean capacity"
	}
	promises := Grid{
		Header: []string{"policy", "profit promised", "profit made", "CVaR promised", "CVaR that followed"},
	}
	against := Grid{Header: []string{"policy", "mean profit (higher is better)", "CVaR (lower is better)"}}
	for _, s := range b.Scores {
		var waste any
		if s.Waste != nil {
			waste = fixed(*s.Waste*100, 1) + "%"
		}
		scores.Add(s.Name, r.volume(s.Capacity), r.money(s.Profit), r.money(s.CVaR), r.money(s.Regret),
			r.volume(s.Unmet), r.volume(s.Idle), r.money(s.MismatchCost), waste)
		promises.Add(s.Name, r.money(s.PromisedProfit), r.money(s.Profit), r.money(s.PromisedCVaR), r.money(s.CVaR))
		if d := s.AgainstNormal; d != nil {
			against.Add(s.Name, r.difference(d.Profit), r.difference(d.CVaR))
		}
	}
	p.Table(scores)
	p.Heading("The worst cases promised at training time, and what happened")
	p.Table(promises)
	title := "Difference from the normal rule"
	if b.Bootstrap != nil {
		title += ", with " + percent(b.Bootstrap.Confidence) + " intervals"
	}
	p.Heading(title)
	p.Table(against)
	if b.Learning != nil {
		learningTable(p, *b.Learning)
		p.Fact("Given", "%s; the policies normal, empirical and support-regret do not use it",
			strings.Join(b.Learning.Given, ", "))
	}
	backtestFacts(p, b)
}

func backtestFacts(p *Page, b *study.Backtest) {
	p.Fact("Method", "%s; %s, %s tested; CVaR of the worst %s",
		b.Method, count(len(b.Folds), "fold"), count(len(b.Calls.Values), "value"),
		percent(model.TailMass(b.Instance.Alpha)))
	p.Fact("Mismatch", "the mean cost of reserving too little or too much; the least of any fixed capacity was %s",
		backtestRounding(b).money(b.Hindsight.MismatchCost))
	p.Fact("Waste", "the profit given up against the best fixed capacity in hindsight whose CVaR is no worse, "+
		"as a share of that least cost; below zero, the policy beat every fixed capacity")
	if b.Bootstrap != nil {
		caveat := ""
		if b.Blocks < goal.FewBlocks {
			caveat = "; with so few blocks they are too narrow"
		}
		p.Fact("Intervals", "%d paired resamples of the test windows' %d blocks of %s%s",
			b.Bootstrap.Resamples, b.Blocks, count(b.Bootstrap.BlockDays, "day"), caveat)
	}
	for _, note := range b.Notes {
		p.Fact("Note", "%s", note)
	}
}
