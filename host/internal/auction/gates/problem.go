package gates

import (
	"fmt"
	"slices"

	"github.com/headroom/headroom/host/internal/auction/dispatch"
	"github.com/headroom/headroom/host/internal/auction/forecast"
	"github.com/headroom/headroom/host/internal/auction/offer"
)

// State is the battery's own, at a gate.
type State struct {
	Charge float64 // when the day begins
	Held   []dispatch.Holding
}

// Outlook is the gate's problem for a battery in some state, with the promise for the rest of the day.
func (v *View) Outlook(state State) (*forecast.Outlook, error) {
	p, day := v.problem, *v.day
	day.Charge, day.Held, p.Day = state.Charge, state.Held, &day
	o := &forecast.Outlook{Problem: &p, Warnings: slices.Clone(v.Warnings)}
	for _, open := range v.from(v.Gate) {
		o.Vendors = append(o.Vendors, open.Vendors...)
	}
	if day.Best() == nil {
		o.Warnings = append(o.Warnings, fmt.Sprintf("the battery cannot end the day between %.4g and %.4g MWh, "+
			"which would keep tomorrow open, so it may end with any charge", day.End[0], day.End[1]))
		day.End = [2]float64{0, p.Battery.Energy}
	}
	if v.IsDayAhead() {
		p.TradeEnergy()
	}
	o.Promise = func(offers []offer.Offer) offer.Promise { return v.promise(&p, offers) }
	return o, p.Validate()
}
