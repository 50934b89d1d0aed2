package render

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/headroom/headroom/host/internal/model"
	"github.com/headroom/headroom/host/internal/policy"
	"github.com/headroom/headroom/host/internal/study"
)

// Backtest shows how each policy did out of sample.
func Backtest(e policy.Engine, b *study.Backtest) Result {
	return Result{
		Terms: b.Instance,
		Fields: func() Object {
			// Each fold has a limit of its own.
			terms := slices.DeleteFunc(termFields(b.Instance), func(f Field) bool { return f.Key == "max_capacity" })
			return slices.Concat(Object{{"solver", e.Name}}, terms, Object{
				{"method", b.Method}, {"hindsight_capacity", b.Hindsight}, {"bootstrap", b.Bootstrap}, {"blocks", b.Blocks},
				{"policies", b.Scores}, {"folds", b.Folds}, {"notes", append([]string{}, b.Notes...)},
			})
		},
		Grid: func() Grid {
			g := Grid{Header: strings.Fields("name mean_capacity mean_profit cvar regret unmet idle profit_vs_normal profit_low profit_high cvar_vs_normal cvar_low cvar_high")}
			for _, s := range b.Scores {
				row := scoreCells(s)
				for _, name := range []string{"mean_profit", "cvar"} {
					if d, compared := s.Against[name]; d.Interval != nil {
						row = append(row, d.Value, d.Interval[0], d.Interval[1])
					} else if compared {
						row = append(row, d.Value, nil, nil)
					}
				}
				g.Add(row...)
			}
			return g
		},
		Text: func(p *Page) {
			verdict(p, b)
			backtestTables(p, b)
		},
	}
}

func scoreCells(s study.Score) []any {
	return []any{s.Name, s.Capacity, s.Profit, s.CVaR, s.Regret, s.Unmet, s.Idle}
}

func difference(d study.Difference) words {
	text := strings.Replace("+"+short(d.Value).String(), "+-", "-", 1)
	if d.Interval != nil {
		text += fmt.Sprintf(" [%s, %s]", short(d.Interval[0]), short(d.Interval[1]))
	}
	return words(text)
}

// Resamples of fewer blocks than this show too little of the noise to judge by.
const fewBlocks = 10

// verdict reports the comparison as it fell, whoever won.
func verdict(p *Page, b *study.Backtest) {
	compare := func(d study.Difference) string {
		if d.Value == 0 {
			return "the same"
		}
		text := short(max(d.Value, -d.Value)).String() + " " + map[bool]string{true: "higher", false: "lower"}[d.Value >= 0]
		if d.Interval == nil || b.Blocks < fewBlocks {
			return text
		}
		if d.Interval[0] <= 0 && d.Interval[1] >= 0 {
			return text + " (within the noise)"
		}
		return text + " (beyond the noise)"
	}
	ours := b.Scores[slices.IndexFunc(b.Scores, func(s study.Score) bool { return s.Name == policy.Compromise })]
	lowest := func(figure func(study.Score) float64) string {
		best := slices.MinFunc(b.Scores, func(x, y study.Score) int { return cmp.Compare(figure(x), figure(y)) })
		tied := slices.DeleteFunc(slices.Clone(b.Scores), func(s study.Score) bool { return Number(figure(s)) != Number(figure(best)) })
		if len(tied) > 1 {
			return fmt.Sprintf("%q and %d more", tied[0].Name, len(tied)-1)
		}
		return strconv.Quote(best.Name)
	}
	p.Say("Out of sample and against the normal rule, the compromise's mean profit was %s, and its CVaR %s. Of all policies, %s had the highest mean profit, and %s the lowest CVaR. In hindsight the best fixed capacity was %s%s.",
		compare(ours.Against["mean_profit"]), compare(ours.Against["cvar"]),
		lowest(func(s study.Score) float64 { return -s.Profit }), lowest(func(s study.Score) float64 { return s.CVaR }), Number(b.Hindsight), inUnit(b.Instance))
}

func backtestTables(p *Page, b *study.Backtest) {
	scores := Grid{Header: []string{"policy", "capacity", "mean profit", "CVaR", "regret", "unmet", "idle"}}
	if len(b.Folds) > 1 {
		scores.Header[1] = "mean capacity"
	}
	against := Grid{Header: []string{"policy", "mean profit (higher is better)", "CVaR (lower is better)"}}
	for _, s := range b.Scores {
		if scores.Add(scoreCells(s)...); s.Against != nil {
			against.Add(s.Name, difference(s.Against["mean_profit"]), difference(s.Against["cvar"]))
		}
	}
	p.Table(scores)
	title := "Difference from the normal rule"
	if b.Bootstrap != nil {
		title += ", with " + percent(b.Bootstrap.Confidence) + " intervals"
	}
	p.Heading(title)
	p.Table(against)
	tested := 0
	for _, f := range b.Folds {
		tested += f.TestValues
	}
	p.Fact("Method", "%s; %s, %s tested; CVaR of the worst %s", b.Method, count(len(b.Folds), "fold"), count(tested, "value"), percent(model.TailMass(b.Instance.Alpha)))
	if b.Bootstrap != nil {
		p.Fact("Intervals", "%d paired resamples of the test windows' %d blocks of %s%s", b.Bootstrap.Resamples, b.Blocks, count(b.Bootstrap.BlockDays, "day"),
			map[bool]string{true: "; with so few blocks they are too narrow"}[b.Blocks < fewBlocks])
	}
	for _, note := range b.Notes {
		p.Fact("Note", "%s", note)
	}
}
