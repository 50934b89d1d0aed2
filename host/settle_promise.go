package host

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/auction/replay"
	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/input/results"
)

// recallPromise never fails for the input's sake, since the money does not depend on it. It gives the reason instead.
func (s *settling) recallPromise(ctx context.Context) error {
	err := s.promise(ctx)
	if errors.Is(err, ErrInput) {
		s.page.NoPromise = err.Error()
		return nil
	}
	return err
}

// promise forecasts the earliest of the offers' gates anew, from what was known then.
func (s *settling) promise(ctx context.Context) error {
	o := s.options
	switch {
	case len(s.page.Offers) == 0:
		return fault.Input("there are no offers")
	case o.Power == 0 || o.Energy == 0:
		return fault.Input("it needs the battery's {Power} and {Energy}")
	}
	o.For, o.Gate = time.UnixMilli(s.date).UTC(), ""
	r, err := o.recipe(s.data)
	if err != nil {
		return err
	}
	markets, gateOf := r.gateOrder()
	gate := gateOf(s.page.Offers[0].Product.Market)
	for _, one := range s.page.Offers {
		gate = min(gate, gateOf(one.Product.Market))
	}
	if r.site != nil {
		o.Gate = r.site.NamesAt(gate)[0]
	}
	o.Held = s.heldAt(gate, gateOf)
	a, err := NewAuction(ctx, s.data, o)
	if err != nil {
		return err
	}
	if day := a.outlook.Problem.Day; day != nil {
		s.charge = &day.Charge
	}
	own := slices.DeleteFunc(slices.Clone(s.page.Offers), func(one replay.Settled) bool {
		return gateOf(one.Product.Market) != gate
	})
	offers, err := s.within(a.outlook.Problem, own)
	if err != nil {
		return err
	}
	s.page.Promise, s.page.Alpha = new(a.outlook.Promise(offers)), a.outlook.Problem.Alpha
	for _, name := range markets {
		isOffered := func(one replay.Settled) bool { return cmp.Or(one.Product.Market, "reserve") == name }
		if gateOf(name) < gate {
			continue
		}
		s.page.Covers = append(s.page.Covers, name)
		if gateOf(name) > gate && !slices.ContainsFunc(s.page.Offers, isOffered) {
			s.page.Unsettled = append(s.page.Unsettled, name)
		}
	}
	for _, text := range slices.Concat(a.Warnings, a.Assumed) {
		s.assume("%s", text)
	}
	return nil
}

// gateOrder lists the markets in the order of their gates, and numbers those. A market that is not among them has −1.
func (r recipe) gateOrder() (markets []string, gateOf func(market string) int) {
	if r.site != nil {
		return r.site.Names(), func(name string) int { return r.site.GateOf(cmp.Or(name, "reserve")) }
	}
	markets = []string{cmp.Or(r.history.Market.Name, "reserve")}
	return markets, func(name string) int { return slices.Index(markets, cmp.Or(name, "reserve")) }
}

// heldAt is what the battery held when a gate was bid. The files may have later awards too.
func (s *settling) heldAt(gate int, gateOf func(market string) int) *Held {
	if s.options.Held == nil {
		return nil
	}
	return &Held{rows: slices.DeleteFunc(slices.Clone(s.options.Held.rows), func(row results.Held) bool {
		if row.Date == s.date {
			return row.IsOrder() || row.HasMarket && gateOf(row.Market) >= gate
		}
		return row.Date != s.date-calendar.Day
	})}
}

// within finds a gate's offers among its products. A promise holds only for offers that the battery can serve at once.
func (s *settling) within(p *offer.Problem, sent []replay.Settled) (offers []offer.Offer, err error) {
	for _, one := range sent {
		j := slices.IndexFunc(p.Products, func(product market.Product) bool {
			return product.Name == one.Product.Name && product.Direction == one.Product.Direction &&
				(one.Product.Market == "" || product.Market == one.Product.Market)
		})
		switch {
		case j < 0:
			return nil, fault.Input("a bid has no product %s", one.Product.Name)
		case one.Product.IsOrder() && one.Price != market.AnyPrice:
			return nil, fault.Input("some orders have a limit price, and a promise is for orders that are all executed")
		}
		offers = append(offers, offer.Offer{Product: j, Price: one.Price, Capacity: one.Capacity})
	}
	if err := checkServed(p, offers); err != nil {
		s.warn("the offers ask too much of the battery: %v", err)
		return nil, err
	}
	return offers, nil
}

// checkServed refuses offers that the battery cannot serve if all are awarded.
func checkServed(p *offer.Problem, offers []offer.Offer) error {
	switch {
	case p.Day == nil:
		return p.Battery.CheckAwards(p.Products, p.Winning(offers))
	case p.HasRest():
		return p.Day.Holding(p.Products, p.Sizes(offers)).Validate()
	}
	power, slack := p.Power(offers), 1e-6*max(p.Battery.Power, p.Battery.Energy)
	schedule, before := p.Day.Schedule(power), p.Day.Charge
	for t, space := range p.Day.Spaces() {
		after := schedule[t].Charge
		if power[t] > space.Sell+slack || -power[t] > space.Buy+slack ||
			min(before, after) < space.Least-slack || max(before, after) > space.Most+slack {
			return fault.Input("from %s, the orders need more power or charge than the battery has beside its awards",
				p.Day.Span(t, t+1))
		}
		before = after
	}
	return nil
}
