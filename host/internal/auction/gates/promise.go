package gates

import (
	"slices"

	"github.com/headroom/headroom/host/internal/auction/dispatch"
	"github.com/headroom/headroom/host/internal/auction/forecast"
	"github.com/headroom/headroom/host/internal/auction/offer"
)

// promise says what the day earns from this gate on. It plays the rest of the day once for each past day,
// at today's forecasts of all markets plus that day's real errors.
func (v *View) promise(p *offer.Problem, offers []offer.Offer) offer.Promise {
	open := v.from(v.Gate)
	var outlooks []*forecast.Outlook
	for _, o := range open {
		outlooks = append(outlooks, o.Outlook)
	}
	rest := offer.NewModel(p).NewRest()
	var outcomes []float64
	for _, days := range forecast.CommonDays(outlooks) {
		prices := make([][]float64, len(open))
		for i, o := range open {
			prices[i] = o.Replays[days[i]]
		}
		if v.IsDayAhead() {
			outcomes = append(outcomes, p.Day.Earns(p.Power(offers), prices[0]))
			continue
		}
		own := len(v.own())
		marginals := slices.Concat(prices[:own]...)
		plan := rest.Plan(p.Awarded(offers, marginals))
		outcomes = append(outcomes, p.Profit(offers, marginals)+settle(p.Day, plan, open[own:], prices[own:]))
	}
	return forecast.PromiseOf(outcomes, p.Alpha, !v.IsDayAhead())
}

// settle is what a plan earns in the later markets at some prices, if each product is offered at its one best price.
func settle(day *dispatch.Day, plan dispatch.Plan, later []*outlook, prices [][]float64) (money float64) {
	sizes := plan.Later
	for i, o := range later {
		if o.prospects == nil {
			money += day.Earns(plan.Power, prices[i])
		}
		for j, prospect := range o.prospects {
			if offer.Wins(o.asks[j], prices[i][j]) {
				money += sizes[j] * prospect.Margin(o.asks[j], prices[i][j])
			}
		}
		sizes = sizes[len(o.prospects):]
	}
	return money
}
