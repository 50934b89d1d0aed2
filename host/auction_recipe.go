package host

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/headroom/headroom/host/internal/auction/battery"
	"github.com/headroom/headroom/host/internal/auction/forecast"
	"github.com/headroom/headroom/host/internal/auction/gates"
	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/base/option"
	"github.com/headroom/headroom/host/internal/input/results"
	"github.com/headroom/headroom/host/internal/laws/ambiguity"
	"github.com/headroom/headroom/host/internal/laws/discrete"
)

// recipe is the options, laid over the data's own terms.
type recipe struct {
	setting           offer.Problem // without products, scenarios and candidates
	assumed, warnings []string

	// For auction results.
	history    *market.History // of one reserve market alone, or else
	site       *gates.Site
	forecaster forecast.Forecaster

	// For a problem file.
	file  offer.File
	tick  float64
	specs []ambiguity.Spec
}

func (o AuctionOptions) recipe(d *Data) (r recipe, err error) {
	if d == nil || d.markets == nil && d.auction == nil {
		return r, fault.Input("a bid needs auction results or an auction problem; they come from ReadAuctions")
	}
	shared := ProblemOptions{Candidates: o.Candidates, Seed: o.Seed, Fitters: o.Fitters, Plugins: o.Plugins}
	plain, err := shared.recipe()
	if err != nil {
		return r, err
	}
	r = recipe{file: o.over(d), tick: *cmp.Or(o.Tick, new(0.01)), specs: plain.Candidates.Specs}
	r.assumed = o.assumptions(d, r.file.Battery)
	var c checks
	c.require(r.file.Battery.Power != 0 && r.file.Battery.Energy != 0,
		"give the battery's {Power} in MW and its {Energy} in MWh")
	c.require(r.tick == 0 || r.tick >= 1e-9 && r.tick <= 1e9, "{Tick} %g must be zero, or from 1e-9 to 1e9", r.tick)
	var terms market.Terms
	r.setting, terms, err = r.file.Setting(r.tick)
	if err := cmp.Or(c.err, err, o.checkMarkets(d)); err != nil {
		return r, err
	}
	if r.setting.Outages, err = o.outages(d, r.setting.Battery); err != nil || d.markets == nil {
		return r, err
	}
	r.warnings = o.needsWarnings(d)
	r.forecaster = regression(plain.Candidates)
	if o.followsCharge(d) {
		if r.site, err = o.site(d, r, terms); err == nil {
			r.assumed = o.siteAssumptions(d, r.site)
		}
		return r, err
	}
	rules, _ := market.RulesOf(d.markets[0].Market)
	r.history = o.historyOf(d, d.markets[0], rules, terms, r.setting.Battery)
	if o.rulesOf(d.markets[0]).Needs != nil {
		r.setting.Battery = sizedFor(r.setting.Battery, r.history.Market.Services[0])
	}
	if cmp.Or(o.Wear, o.Cycles) != nil {
		r.warnings = append(r.warnings, option.Text("{Wear} and {Cycles} have no effect in one reserve market alone; "+
			"add day-ahead prices with {Market}"))
	}
	c.require(o.Gate == "" || results.MarketName(o.Gate) == rules.Name,
		"{Gate} %.40q is not the market of the results; name each market's files with {Market}", o.Gate)
	return r, c.err
}

// histories are those of all markets.
func (r recipe) histories() []*market.History {
	switch {
	case r.site != nil:
		return r.site.Markets
	case r.history != nil:
		return []*market.History{r.history}
	}
	return nil
}

// use is the options' over a problem file's.
func (o AuctionOptions) use(f offer.File) (u offer.Use) {
	if f.Gate != nil {
		u = f.Gate.Use
	}
	u.Wear, u.Cycles, u.Charge = cmp.Or(o.Wear, u.Wear), cmp.Or(o.Cycles, u.Cycles), cmp.Or(o.Charge, u.Charge)
	return u
}

func (o AuctionOptions) over(d *Data) offer.File {
	f := standardTerms()
	if d.auction != nil {
		f = *d.auction
	} else {
		f.Payment = cmp.Or(d.markets[0].Payment, f.Payment)
		rules, _ := market.RulesOf(d.markets[0].Market)
		f.Battery.Duration = rules.Hours
	}
	for _, read := range d.markets {
		f.Currency, f.Synthetic = cmp.Or(f.Currency, read.Currency), f.Synthetic || read.Summary.Synthetic
	}
	if len(d.markets) > 1 {
		f.Payment, f.Battery.Duration = market.PayAsBid, standardTerms().Battery.Duration
	}
	if f.Gate != nil {
		f.Gate = new(*f.Gate)
		f.Gate.Use = o.use(f)
	}
	b := &f.Battery
	b.Power = cmp.Or(o.Power, b.Power)
	b.Energy = cmp.Or(o.Energy, b.Energy)
	b.Efficiency = *cmp.Or(o.Efficiency, &b.Efficiency)
	b.Duration = *cmp.Or(o.Duration, &b.Duration)
	b.Recharge = *cmp.Or(o.Recharge, &b.Recharge)
	f.Payment = cmp.Or(o.Payment, f.Payment)
	f.Cost = *cmp.Or(o.Cost, &f.Cost)
	f.Alpha = *cmp.Or(o.Alpha, &f.Alpha)
	return f
}

// assumptions are the terms that neither the options nor the files give.
func (o AuctionOptions) assumptions(d *Data, b battery.Battery) (assumed []string) {
	assume := func(key string, unset bool, words string) {
		if unset && (d.auction == nil || slices.Contains(d.auction.Omitted, key)) {
			assumed = append(assumed, option.Text(words))
		}
	}
	if d.auction != nil && d.auction.Gate != nil {
		assume("efficiency", o.Efficiency == nil, "{Efficiency} 0.9 for the round trip")
		assume("wear", o.Wear == nil, "{Wear} 10 for each MWh sold")
		assume("cycles", o.Cycles == nil, "{Cycles} 2 in a day at most")
		assume("charge", o.Charge == nil, "{Charge}: the battery begins half full")
		assume("end_charge", true, "the day ends with the charge that it began with")
		assume("alpha", o.Alpha == nil, "{Alpha} 0.9: the CVaR is that of the worst tenth of days")
		return assumed
	}
	eachWay := ""
	if d.markets != nil && d.markets[0].Services[0].Direction == market.Both {
		eachWay = ", each way"
	}
	assume("efficiency", o.Efficiency == nil, "{Efficiency} 0.9 for the round trip")
	if d.markets == nil || o.rulesOf(d.markets[0]).Needs == nil {
		assume("duration", o.Duration == nil, fmt.Sprintf("{Duration} %g hour of energy for each MW", b.Duration)+
			eachWay+"; check your prequalification rules")
		assume("recharge", o.Recharge == nil,
			"{Recharge} 0.25 of each award kept free to recharge; check your prequalification rules")
	}
	assume("cost", o.Cost == nil, "{Cost} 0: the battery earns nothing elsewhere, and delivery wears nothing")
	assume("alpha", o.Alpha == nil, "{Alpha} 0.9: the CVaR is that of the worst tenth of days")
	assume("payment", o.Payment == "" && (d.markets == nil || d.markets[0].Payment == ""),
		"{Payment} pay-as-bid, since the files do not tell")
	if o.Tick == nil {
		assumed = append(assumed, option.Text("{Tick} 0.01 for prices"))
	}
	return assumed
}

// historyOf makes what was read into a market's history.
func (o AuctionOptions) historyOf(
	d *Data, r *results.Results, rules market.Rules, terms market.Terms, b battery.Battery,
) *market.History {
	h := &market.History{Market: market.Market{Rules: rules, Terms: terms, Schedule: r.Schedule}}
	for _, s := range r.Services {
		service := market.Service{Word: s.Word, Direction: s.Direction, Needs: b.Needs(s.Direction)}
		h.Market.Services = append(h.Market.Services, service)
	}
	o.rulesOf(r).apply(&h.Market)
	for _, day := range r.Days {
		h.Days = append(h.Days, market.Day(day))
	}
	d.addForecasts(h, r)
	return h
}

// regression sorts the candidates into the forecast's own views, and families for the fitters.
func regression(builder ambiguity.Builder) (r forecast.Regression) {
	standard, _ := ambiguity.Parse(forecast.Default) // it is well formed
	specs := builder.Specs
	if specs == nil {
		specs = standard
	} else if i := slices.IndexFunc(specs, func(s ambiguity.Spec) bool { return s.Text == ambiguity.Default }); i >= 0 {
		specs = slices.Concat(specs[:i], standard, specs[i+1:])
	}
	builder.Specs = nil
	for _, spec := range specs {
		if forecast.IsView(spec.Name) {
			r.Views = append(r.Views, forecast.View{Text: spec.Text, Name: spec.Name, Options: spec.Options})
		} else {
			builder.Specs = append(builder.Specs, spec)
		}
	}
	if builder.Specs != nil {
		r.Fit = families(builder).fit
	}
	return r
}

// families are fitted to the price over its forecast.
type families ambiguity.Builder

// fit counts a day as one observation, since its errors depend on each other.
func (f families) fit(ctx context.Context, ratios []float64, days int) (
	laws []forecast.Law, warnings []string, err error,
) {
	for _, spec := range f.Specs {
		if ambiguity.IsBuiltIn(spec.Name) && spec.Name != "stress" && spec.Name != ambiguity.Paper {
			return nil, nil, fault.Input("candidate %s is no candidate for a bid; "+
				"choose from %s and the fitters' families", spec.Text, forecast.Default)
		}
	}
	history := ambiguity.History{Distribution: discrete.Empirical(ratios), Observations: float64(days)}
	a, err := ambiguity.Builder(f).Build(ctx, history)
	if unknown, is := errors.AsType[*ambiguity.UnknownFamily](err); is {
		cause, _, _ := strings.Cut(err.Error(), "; ")
		return nil, nil, fault.Input("%s; choose from %s,%s", cause, forecast.Default, strings.Join(unknown.Offered,
			","))
	}
	if err != nil {
		return nil, nil, err
	}
	for _, c := range a.Candidates {
		if c.Included() {
			laws = append(laws, forecast.Law{Name: c.Name, Distribution: c.Distribution})
		}
	}
	for _, warning := range a.Warnings {
		warnings = append(warnings, strings.ReplaceAll(warning, "of calls", "of prices over their forecasts"))
	}
	return laws, warnings, nil
}
