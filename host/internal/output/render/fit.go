package render

import (
	"fmt"
	"strings"

	"github.com/headroom/headroom/host/internal/reserve/study"
)

// Fit compares the candidates with the history.
func Fit(f *study.Fits) Result {
	return Result{
		Terms: f.Instance,
		Fields: func() Object {
			return append(termFields(f.Instance), Field{"empirical_capacity", f.Empirical},
				Field{"normal_capacity", f.Normal.Critical}, Field{"candidates", f.Rows})
		},
		Grid: func() Grid {
			g := Grid{
				Header: strings.Fields(`spec included critical_capacity capacity_error mean_log_likelihood aic
					ks_distance tail_index parameters reason objection`),
			}
			for _, r := range append(f.Rows, f.Normal) {
				g.Add(r.Spec, r.Included, r.Critical, r.Error, r.Likelihood, r.AIC, r.Distance, r.TailIndex,
					parameters(r, exact), r.Reason, r.Objection)
			}
			return g
		},
		Text: func(p *Page) { fitTables(p, f) },
	}
}

func parameters(r study.FitRow, number func(float64) string) string {
	var pairs []string
	for _, name := range r.Order {
		pairs = append(pairs, name+"="+number(r.Parameters[name]))
	}
	return strings.Join(pairs, " ")
}

func shortened(v *float64) any {
	if v == nil {
		return nil
	}
	return short(*v)
}

// words is a cell that lines up with numbers.
type words string

func fitTables(p *Page, f *study.Fits) {
	p.Say("The critical capacity is each distribution's %s quantile%s, whatever the capacity limit; "+
		"the error is against the history's own. The normal rule is a benchmark, never a candidate.",
		short(f.Instance.CriticalFractile()), inUnit(f.Instance))
	fits := Grid{Header: []string{
		"candidate", "critical capacity", "error", "log-likelihood", "AIC", "KS distance", "tail index", "verdict",
	}}
	round := newRounding(f.Instance.Economics, f.Empirical, 0).finer()
	details := Grid{Header: []string{"candidate", "parameters"}}
	for _, r := range append(f.Rows, f.Normal) {
		capacityError := shortened(r.Error)
		tail := shortened(r.TailIndex)
		if r.Error != nil && f.Empirical > 0 {
			capacityError = words(fmt.Sprintf("%+.1f%%", *r.Error*100/f.Empirical))
		}
		if r.Likelihood != nil && tail == nil {
			tail = words("∞")
		}
		if r.Set {
			continue
		}
		fits.Add(r.Spec, optional(r.Critical, round.volumeDecimals), capacityError, optional(r.Likelihood, 4),
			optional(r.AIC, 1), optional(r.Distance, 4), tail, fitVerdict(r))
		if len(r.Order) > 0 {
			details.Add(r.Spec, parameters(r, func(v float64) string { return short(v).String() }))
		}
	}
	p.Table(fits)
	p.Table(details)
	if len(details.Rows) > 1 {
		p.Fact("Tail index", "the order at which moments end. A law that has them all (∞) can still have the "+
			"heaviest tail at the sizes that matter.")
	}
	for _, r := range f.Rows {
		if r.Set {
			p.Fact("Set", "%s is a set of distributions, so it has no figures of its own", r.Spec)
		} else if !r.Included {
			p.Fact("Left out", "%s: %s", r.Spec, r.Reason)
		} else if r.Objection != "" {
			p.Fact("Refuted", "%s, kept as asked: %s", r.Spec, r.Objection)
		}
	}
}

func optional(v *float64, decimals int) any {
	if v == nil {
		return nil
	}
	return fixed(*v, decimals)
}

// fitVerdict is what the history says of a fit. It is empty for a candidate that is no fit.
func fitVerdict(r study.FitRow) string {
	switch {
	case r.Objection != "" && r.Included:
		return "refuted, but kept"
	case r.Objection != "":
		return "refuted"
	case r.Reason != "":
		return "left out"
	case r.Plausible != nil:
		return "plausible"
	}
	return ""
}
