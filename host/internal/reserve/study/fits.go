package study

import (
	"github.com/headroom/headroom/host/internal/reserve/problem"
)

// Fits compares each candidate with the history.
type Fits struct {
	Instance  *problem.Instance
	Rows      []FitRow
	Empirical float64 // the history's own critical capacity
	Normal    FitRow  // the normal rule, which is never a candidate
}

// FitRow has nil for a figure that does not exist for its candidate.
type FitRow struct {
	Spec     string `json:"spec"`
	Included bool   `json:"included"`
	Set      bool   `json:"set,omitempty"`
	Reason   string `json:"reason,omitempty"`
	// Plausible is the history's verdict on a fit, and Objection its reason if that is no.
	Plausible  *bool              `json:"plausible"`
	Objection  string             `json:"objection,omitempty"`
	Critical   *float64           `json:"critical_capacity"`
	Error      *float64           `json:"capacity_error"` // against the empirical one
	Likelihood *float64           `json:"mean_log_likelihood"`
	AIC        *float64           `json:"aic"`
	Distance   *float64           `json:"ks_distance"`
	TailIndex  *float64           `json:"tail_index"` // nil where every moment exists
	Parameters map[string]float64 `json:"parameters"`
	Warnings   []string           `json:"warnings,omitempty"`
	Order      []string           `json:"-"` // of the parameters
}

// CompareFits measures every candidate itself, apart from what only its fitter knows.
func CompareFits(in *problem.Instance) *Fits {
	history := in.History.Distribution
	p := in.Unlimited()
	f := &Fits{Instance: in, Empirical: p.Critical(history)}
	normal := p.NormalRule(history)
	f.Normal = FitRow{
		Spec:       "normal",
		Critical:   &normal,
		Error:      new(normal - f.Empirical),
		Parameters: map[string]float64{"mean": history.Mean(), "sd": history.SD()},
		Order:      []string{"mean", "sd"},
	}
	positive := in.History.Observations * (1 - history.CDF(0))
	for _, c := range in.Candidates {
		row := FitRow{
			Spec:       c.Name,
			Included:   c.Included(),
			Set:        c.Set != nil,
			Reason:     c.Reason,
			Parameters: map[string]float64{},
		}
		if law := c.Law(); law != nil {
			q := p.Critical(law)
			row.Critical = &q
			row.Error = new(q - f.Empirical)
			row.Distance = new(law.Distance(history))
		}
		if c.Fit != nil && c.Law() != nil || c.Refuted != nil {
			row.Plausible = new(c.Objection == "")
			row.Objection = c.Objection
		}
		fit := c.Fit
		if fit != nil {
			for _, p := range fit.Parameters {
				row.Parameters[p.Name] = p.Value
				row.Order = append(row.Order, p.Name)
			}
			row.Likelihood = fit.MeanLogLikelihood
			row.Warnings = fit.Warnings
			if row.Likelihood != nil {
				// AIC = 2k − 2·log L, where the likelihood is that of the positive calls.
				row.AIC = new(2*float64(fit.FreeParameters) - 2*positive*(*row.Likelihood))
			}
			if fit.TailIndex > 0 && fit.TailIndex < 1e300 {
				row.TailIndex = &fit.TailIndex
			}
		}
		f.Rows = append(f.Rows, row)
	}
	return f
}
