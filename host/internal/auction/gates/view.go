package gates

import (
	"context"
	"fmt"
	"slices"

	"github.com/headroom/headroom/host/internal/auction/battery"
	"github.com/headroom/headroom/host/internal/auction/dispatch"
	"github.com/headroom/headroom/host/internal/auction/forecast"
	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/base/option"
)

// View is a day as it looks at one gate, before the battery's own state is known. It is safe for concurrent use.
type View struct {
	*Day
	Gate     int
	Warnings []string

	outlooks []*outlook    // by market; nil for those that have closed
	day      *dispatch.Day // with the forecast prices, the later auctions and the range at midnight
	problem  offer.Problem // with the gate's products and scenarios
}

// outlook is one market's forecast, and the one price to ask in each product if nothing else mattered.
type outlook struct {
	*forecast.Outlook
	prospects []dispatch.Prospect
	asks      []float64
}

// Views are those of the gates from ≤ g < to. Each sees the results of earlier days, and of the day's earlier gates.
func (d *Day) Views(ctx context.Context, from, to int) ([]*View, error) {
	// Midnight is settled as the first gate sees it, so that no later gate moves it beyond the awards' reach.
	first, err := d.view(ctx, 0, nil)
	if err != nil {
		return nil, err
	}
	open := *first.day
	open.Later = first.prospects(0)
	midnight, err := open.KeepingOpen(d.Site.Trades())
	if err != nil {
		return nil, err
	}
	var views []*View
	for gate := from; gate < to; gate++ {
		v := first
		if gate > 0 {
			if v, err = d.view(ctx, gate, first); err != nil {
				return nil, err
			}
		}
		v.day.End, v.day.EndPrice = midnight.End, midnight.EndPrice
		if err := v.gather(); err != nil {
			return nil, err
		}
		views = append(views, v)
	}
	return views, nil
}

// view forecasts the gate's own reserve anew. Other markets keep the forecasts of the first gate, if that is given.
func (d *Day) view(ctx context.Context, gate int, first *View) (_ *View, err error) {
	s := d.Site
	v := &View{Day: d, Gate: gate, day: new(*d.Empty), outlooks: make([]*outlook, len(s.Markets))}
	var earlier []*market.History
	for i, h := range s.Markets {
		if s.gates[i] < gate {
			if _, known := h.On(d.Date); known {
				earlier = append(earlier, h)
			}
			continue
		}
		if first != nil && (s.gates[i] > gate || h.Market.IsEnergy()) {
			v.outlooks[i] = first.outlooks[i]
		} else if v.outlooks[i], err = d.forecast(ctx, i, earlier); err != nil {
			return nil, fmt.Errorf("%s: %w", h.Market.Name, err)
		}
		for _, warning := range v.outlooks[i].Warnings {
			v.Warnings = append(v.Warnings, h.Market.Name+": "+warning)
		}
		if h.Market.IsEnergy() {
			v.day = v.day.At(v.outlooks[i].Expected)
		}
	}
	v.day.Later = v.prospects(gate + 1)
	return v, nil
}

func (d *Day) forecast(ctx context.Context, i int, earlier []*market.History) (*outlook, error) {
	h := d.Site.Markets[i]
	foreseen, err := forecast.At(ctx, d.Site.Forecaster, h, d.Site.Setting, d.Date, earlier...)
	if err != nil {
		return nil, err
	}
	o := &outlook{Outlook: foreseen}
	if !h.Market.IsEnergy() {
		m := offer.NewModel(foreseen.Problem)
		o.prospects, o.asks = m.Prospects()
		fits := func(most float64) bool { return most*(1+battery.Slack) >= d.Site.Step }
		for j, most := range m.Room.Most {
			o.prospects[j].Product = d.Products[i][j]
			if !fits(most) {
				o.prospects[j].Worth, o.asks[j] = 0, market.MostAmount
			}
		}
		if most := slices.Max(m.Room.Most); most > 0 && !fits(most) {
			o.Warnings = append(o.Warnings, option.Sprintf("the battery can hold at most %.4g MW here, which is less "+
				"than one {Step} of %g MW, so it earns nothing in this market", most, d.Site.Step))
		}
	}
	return o, nil
}

// from lists the outlooks of the markets from a gate on, which must still be open.
func (v *View) from(gate int) []*outlook {
	if i := slices.Index(v.Site.gates, gate); i >= 0 {
		return v.outlooks[i:]
	}
	return nil
}

// own are the outlooks of the gate's own markets.
func (v *View) own() []*outlook {
	all := v.from(v.Gate)
	return all[:len(all)-len(v.from(v.Gate+1))]
}

// prospects are those of the reserve markets from a gate on.
func (v *View) prospects(gate int) (all []dispatch.Prospect) {
	for _, o := range v.from(gate) {
		all = append(all, o.prospects...)
	}
	return all
}

// Markets names those that are bid at the gate.
func (v *View) Markets() []string { return v.Site.NamesAt(v.Gate) }

// IsDayAhead reports whether the gate is that for energy.
func (v *View) IsDayAhead() bool { return v.Site.Trades() && v.Gate == v.Site.Gates()-1 }

// gather makes the gate's products, scenarios and candidates.
func (v *View) gather() error {
	v.problem = *v.own()[0].Problem
	if v.IsDayAhead() {
		v.problem.Products = v.Products[len(v.Products)-1]
		return nil
	}
	v.problem.Products = v.Whole.Products[v.First(v.Gate):v.First(v.Gate+1)]
	var outlooks []*forecast.Outlook
	for _, o := range v.own() {
		outlooks = append(outlooks, o.Outlook)
	}
	return forecast.Condense(&v.problem, outlooks)
}
