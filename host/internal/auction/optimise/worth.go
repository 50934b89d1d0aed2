package optimise

import (
	"context"
	"slices"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/host/internal/auction/battery"
	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/goal"
	"github.com/headroom/headroom/host/internal/solvers/checked"
)

// Worth is what a larger battery would add to the day's highest worst-case profit, in the steps that are offered.
type Worth struct {
	PerMW  float64 `json:"per_mw"`
	PerMWh float64 `json:"per_mwh"`
	// Binding lists "power" and "energy", if more of it would earn more, or offers of any size would reach its limit.
	Binding []string `json:"binding"`
}

// Enlarge solves again with one more MW, and with one more MWh. A dual would not do:
// it knows no steps, and where two limits bind together, neither alone earns anything.
func Enlarge(ctx context.Context, plugin checked.Solver, r *Result) (Worth, error) {
	w := Worth{Binding: []string{}}
	gain := func(power, energy float64) (float64, error) {
		larger := *r.Model.Problem
		larger.Battery.Power += power
		larger.Battery.Energy += energy
		if larger.Room().Equal(r.Model.Room) {
			return 0, nil
		}
		m := offer.NewModel(&larger)
		offers, _, err := MostProfit(ctx, plugin, m, Options{Step: r.Options.Step, MaxOffers: r.Options.MaxOffers})
		more := m.Promise(offers).Profit + r.Policies[goal.Loss].Objectives[goal.Loss]
		if more > acceptedGap*slices.Max(r.Best) {
			return more, err
		}
		return 0, err
	}
	var group errgroup.Group
	group.Go(func() (err error) {
		w.PerMW, err = gain(1, 0)
		return err
	})
	group.Go(func() (err error) {
		w.PerMWh, err = gain(0, 1)
		return err
	})
	err := group.Wait()
	// Awards may have taken all of one, and then no limit is left to reach.
	full := map[string]bool{"power": r.Model.Room.NoPower, "energy": r.Model.Room.NoEnergy}
	gains := map[string]float64{"power": w.PerMW, "energy": w.PerMWh}
	totals := r.Model.Sizes(r.Policies[goal.Loss].continuous)
	for _, name := range []string{"power", "energy"} {
		binds := func(l battery.Limit) bool {
			return !l.Prequalified && l.Energy == (name == "energy") && floats.Dot(l.Use, totals) > 1-1e-6
		}
		if gains[name] > 0 || full[name] || slices.ContainsFunc(r.Model.Room.Limits, binds) {
			w.Binding = append(w.Binding, name)
		}
	}
	return w, err
}
