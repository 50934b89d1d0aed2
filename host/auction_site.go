package host

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/headroom/headroom/host/internal/auction/gates"
	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/base/option"
	"github.com/headroom/headroom/host/internal/input/results"
)

// followsCharge is false for one reserve market alone, in which the charge moves for free.
func (o AuctionOptions) followsCharge(d *Data) bool {
	switch {
	case d == nil:
		return false
	case d.auction != nil:
		return d.auction.Gate != nil
	}
	return len(d.markets) > 1 || o.Charge != nil || slices.ContainsFunc(d.markets, isEnergy)
}

func isEnergy(r *results.Results) bool { return r.Services[0].Direction == results.Energy }

// DefaultSolver names the bundled solver that suits some data: "ipm" where the charge is followed, or else "gonum".
func (o AuctionOptions) DefaultSolver(d *Data) string {
	if o.followsCharge(d) {
		return "ipm"
	}
	return "gonum"
}

// site gives each market its rules and its needs.
func (o AuctionOptions) site(d *Data, r recipe, terms market.Terms) (*gates.Site, error) {
	reserves := slices.DeleteFunc(slices.Clone(d.markets), isEnergy)
	var histories []*market.History
	for _, read := range d.markets {
		rules, known := market.RulesOf(cmp.Or(read.Market, "reserve"))
		if isEnergy(read) {
			rules, known = market.RulesOf(market.DayAhead)
		}
		if !known && len(reserves) > 1 && o.rulesOf(read).Gate == nil {
			return nil, fault.Input("%s: the gate of the market %.40q is not known; describe it with {Markets}, or "+
				"with {Market}, name it as one of %s",
				read.Summary.Files[0], read.Market, strings.Join(market.Names(), ", "))
		}
		if other := d.markets[slices.IndexFunc(d.markets, func(m *results.Results) bool {
			return m.Currency == r.setting.Currency
		})]; read.Currency != "" && read.Currency != other.Currency {
			return nil, fault.Input("the markets are in different currencies: %s in %s, and %s in %s; convert one",
				other.Summary.Files[0], other.Currency, read.Summary.Files[0], read.Currency)
		}
		// Beside other reserve, FCR keeps needs of its own.
		b := r.setting.Battery
		if rules.Fixed && len(reserves) > 1 || o.Duration == nil {
			b.Duration = rules.Hours
		}
		if rules.Fixed && len(reserves) > 1 {
			b.Recharge = standardTerms().Battery.Recharge
		}
		own := terms
		own.Payment = cmp.Or(read.Payment, terms.Payment)
		if len(reserves) == 1 && !isEnergy(read) {
			own.Payment = cmp.Or(o.Payment, own.Payment)
		}
		histories = append(histories, o.historyOf(d, read, rules, own, b))
	}
	site, err := gates.NewSite(r.setting, o.use(r.file), r.forecaster, histories)
	if err != nil {
		return nil, err
	}
	site.Step = *cmp.Or(o.Step, new(1.0))
	return site, nil
}

// fromSite makes the problem of one gate.
func (o AuctionOptions) fromSite(ctx context.Context, a *Auction, site *gates.Site) error {
	common := site.CommonDates()
	date := common[len(common)-1] + calendar.Day
	if !o.For.IsZero() {
		date = calendar.Wall(o.For)
	}
	cut := false
	for _, h := range site.Markets {
		named := func(r *results.Results) bool { return r.Cut && (r.Market == h.Market.Name || len(site.Markets) == 1) }
		if slices.ContainsFunc(a.data.markets, named) {
			cut = true
			bridge(h, date)
		}
	}
	if err := site.CheckDate(date); err != nil {
		return err
	}
	gate, warnings, err := o.gate(site, date)
	if err != nil {
		return err
	}
	day, err := site.Day(date)
	if err != nil {
		return err
	}
	state, more, err := o.Held.state(day, gate, o.Charge != nil)
	if err != nil {
		return err
	}
	views, err := day.Views(ctx, gate, gate+1)
	if err != nil {
		return err
	}
	if a.outlook, err = views[0].Outlook(state); err != nil {
		return err
	}
	a.Markets, a.next = views[0].Markets(), site.NamesAt(gate+1)
	a.outlook.Warnings = slices.Concat(warnings, more, a.outlook.Warnings)
	if o.For.IsZero() && !cut {
		a.outlook.Warnings = append(a.outlook.Warnings, staleWarnings(a.outlook.Problem, date)...)
	}
	return nil
}

// gate is the one that is asked for, or else the first without a result. If all have one, the day is bid anew.
func (o AuctionOptions) gate(site *gates.Site, date int64) (gate int, warnings []string, err error) {
	open, day := site.FirstOpen(date), calendar.FormatDate(date)
	gate = max(open, 0)
	if o.Gate != "" {
		gate = site.GateOf(results.MarketName(o.Gate))
	}
	switch {
	case gate < 0:
		return 0, nil, fault.Input("{Gate} %.40q is none of the markets; in the order of their gates they are %s",
			o.Gate, strings.Join(site.Names(), ", "))
	case gate < open && o.For.IsZero():
		return 0, nil, fault.Input("{Gate} %s is out of order: its result for %s is known, and the next gate is %s; "+
			"to bid that day again, name it with {For}", o.Gate, day, site.NamesAt(open)[0])
	case gate > open && open >= 0:
		warnings = append(warnings, fmt.Sprintf("%s has no result for %s in the files, so that result does not "+
			"inform the forecast", site.NamesAt(open)[0], day))
	}
	if gate > 0 && o.Held == nil {
		closed := slices.DeleteFunc(site.Names(), func(name string) bool { return site.GateOf(name) >= gate })
		warnings = append(warnings, option.Sprintf("the auctions of %s have closed, and nothing is taken to be won "+
			"there; give the awards with {Held}", strings.Join(closed, " and ")))
	}
	return gate, warnings, nil
}

// siteAssumptions are the markets' needs, and the terms that the options do not give.
func (o AuctionOptions) siteAssumptions(d *Data, site *gates.Site) (assumed []string) {
	assume := func(unset bool, format string, figures ...any) {
		if unset {
			assumed = append(assumed, option.Sprintf(format, figures...))
		}
	}
	day := site.Use.Day(&site.Setting)
	for _, h := range site.Markets {
		hasOwnNeeds := func(m MarketRules) bool { return results.MarketName(m.Name) == h.Market.Name && m.Needs != nil }
		if slices.ContainsFunc(o.Markets, hasOwnNeeds) {
			continue
		}
		n := h.Market.Services[0].Needs
		switch h.Market.Services[0].Direction {
		case market.Both:
			assume(true, "a MW in %s needs %g MW and %g MWh each way; check your prequalification rules",
				h.Market.Name, n.UpPower, n.UpHours)
		case market.Up, market.Down:
			assume(o.Duration == nil || o.Recharge == nil, "a MW in %s needs %g MWh ({Duration}), and %g MW the other "+
				"way to recharge ({Recharge}); check your prequalification rules",
				h.Market.Name, max(n.UpHours, n.DownHours), site.Setting.Battery.Recharge)
		}
	}
	for _, read := range d.markets {
		assume(o.Payment+read.Payment == "", "{Payment} pay-as-bid for %s, since the file does not tell",
			read.Summary.Files[0])
	}
	assume(o.Efficiency == nil, "{Efficiency} %g for the round trip", day.Battery.Efficiency)
	assume(o.Wear == nil && site.Trades(), "{Wear} %g for each MWh sold", day.Wear)
	assume(o.Cycles == nil, "{Cycles} %g in a day at most", day.Cycles)
	assume(o.Charge == nil, "{Charge}: the battery begins half full, or as near that as yesterday's awards allow")
	assume(o.Alpha == nil, "{Alpha} 0.9: the CVaR is that of the worst tenth of days")
	assume(!site.Trades(), "without day-ahead prices the charge moves for free, within the power that is left")
	return assumed
}
