package offer

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/headroom/headroom/host/internal/auction/dispatch"
	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/base/fault"
)

// What a battery is taken to be used like, unless the user says otherwise.
const (
	UsualWear   = 10
	UsualCycles = 2
)

// Gate is what version 2 of the problem file adds: the day, and products with terms and needs of their own.
type Gate struct {
	Use
	Intervals             []FileInterval
	Products, Held, Later []GateProduct
}

// Use is how the battery may be used in a day. What is nil has its default.
type Use struct {
	Wear      *float64    `json:"wear"`
	Cycles    *float64    `json:"cycles"`
	Charge    *float64    `json:"charge"`     // half
	EndCharge *[2]float64 `json:"end_charge"` // the first charge
	EndPrice  float64     `json:"end_price"`
	OrderStep *float64    `json:"order_step,omitzero"` // 0.1 at a day-ahead gate, and otherwise any size
}

// FileInterval is one of the day's. Its power is the battery's, unless an outage lowers it.
type FileInterval struct {
	Hours float64  `json:"hours"`
	Price *float64 `json:"price"`
	Power *float64 `json:"power,omitzero"`
}

// GateProduct covers the intervals From ≤ t < To. It has a payment if it is bid, a capacity if it is held,
// and a worth if its auction comes later.
type GateProduct struct {
	Name        string       `json:"name"`
	Market      string       `json:"market"`
	Direction   string       `json:"direction"`
	From        int          `json:"from"`
	To          int          `json:"to"`
	Needs       market.Needs `json:"needs"`
	MaxCapacity *float64     `json:"max_capacity,omitzero"`
	Payment     string       `json:"payment,omitempty"`
	Cost        *float64     `json:"cost,omitzero"`
	Capacity    *float64     `json:"capacity,omitzero"`
	Worth       *float64     `json:"worth,omitzero"`
}

func gateOf(p *Problem) *Gate {
	d := p.Day
	g := &Gate{Use: Use{&d.Wear, &d.Cycles, &d.Charge, &d.End, d.EndPrice, &d.OrderStep}}
	for _, interval := range d.Intervals {
		each := FileInterval{Hours: interval.Hours, Price: &interval.Price}
		if interval.Outage > 0 {
			each.Power = new(d.Battery.Power - interval.Outage)
		}
		g.Intervals = append(g.Intervals, each)
	}
	plain := func(p market.Product) GateProduct {
		return GateProduct{
			Name: p.Name, Market: p.Market, Direction: p.Direction, From: p.From, To: p.To, Needs: p.Needs,
			MaxCapacity: p.MaxCapacity,
		}
	}
	for j := 0; j < len(p.Products) && !p.TradesEnergy(); j++ {
		each := plain(p.Products[j])
		each.Payment = p.Products[j].Payment
		if p.Products[j].Cost != 0 {
			each.Cost = &p.Products[j].Cost
		}
		g.Products = append(g.Products, each)
	}
	for _, held := range d.Held {
		each := plain(held.Product)
		each.Capacity = &held.Capacity
		g.Held = append(g.Held, each)
	}
	for _, later := range d.Later {
		each := plain(later.Product)
		each.Worth = &later.Worth
		g.Later = append(g.Later, each)
	}
	return g
}

// Day has the battery's use, and no intervals yet.
func (u Use) Day(p *Problem) *dispatch.Day {
	d := &dispatch.Day{Battery: p.Battery, EndPrice: u.EndPrice}
	d.Wear = *cmp.Or(u.Wear, new(float64(UsualWear)))
	d.Cycles = *cmp.Or(u.Cycles, new(float64(UsualCycles)))
	d.Charge = *cmp.Or(u.Charge, new(p.Battery.Energy/2))
	d.End = *cmp.Or(u.EndCharge, &[2]float64{d.Charge, d.Charge})
	d.OrderStep = *cmp.Or(u.OrderStep, new(0.0))
	return d
}

// fill gives a problem its day and its products. The terms apply to a product that has none of its own.
func (g *Gate) fill(p *Problem, terms market.Terms) error {
	d := g.Day(p)
	p.Day = d
	for t, interval := range g.Intervals {
		if (interval.Price == nil) != (g.Intervals[0].Price == nil) {
			return fault.Input(`of the intervals 0 and %d, only one has a "price"; give all a price, or none`, t)
		}
		price := *cmp.Or(interval.Price, new(0.0))
		outage := p.Battery.Power - *cmp.Or(interval.Power, &p.Battery.Power)
		d.Intervals = append(d.Intervals, dispatch.Interval{Hours: interval.Hours, Price: price, Outage: outage})
	}
	if err := cmp.Or(d.ValidateUse(), d.ValidateIntervals(), g.check(terms)); err != nil {
		return err
	}
	for _, each := range g.Products {
		p.Products = append(p.Products, each.product(d, terms))
	}
	for _, each := range g.Held {
		d.Held = append(d.Held, dispatch.Holding{Product: each.product(d, terms), Capacity: *each.Capacity})
	}
	for _, each := range g.Later {
		d.Later = append(d.Later, dispatch.Prospect{Product: each.product(d, terms), Worth: *each.Worth})
	}
	if len(g.Products) > 0 {
		return nil
	}
	dayAhead, _ := market.RulesOf(market.DayAhead)
	d.OrderStep = *cmp.Or(g.OrderStep, &dayAhead.Step)
	for t := range d.Intervals {
		energy := GateProduct{Market: market.DayAhead, Direction: market.Energy, From: t, To: t + 1}
		p.Products = append(p.Products, energy.product(d, terms))
	}
	for s, prices := range p.Scenarios {
		if len(prices) != len(d.Intervals) {
			return fault.Input("scenario %d has %d prices for %d intervals; without products, "+
				"the problem is a day-ahead gate", s+1, len(prices), len(d.Intervals))
		}
	}
	p.TradeEnergy()
	return nil
}

func (g GateProduct) name() string { return cmp.Or(g.Name, fmt.Sprint(g.Direction, "-", g.From)) }

func (g GateProduct) terms(usual market.Terms) market.Terms {
	return market.Terms{Payment: cmp.Or(g.Payment, usual.Payment), Cost: *cmp.Or(g.Cost, &usual.Cost), Tick: usual.Tick}
}

func (g GateProduct) product(d *dispatch.Day, usual market.Terms) market.Product {
	p := market.Product{
		Name: g.name(), Market: g.Market, Direction: g.Direction, From: g.From, To: g.To,
		Terms: g.terms(usual), Needs: g.Needs, MaxCapacity: g.MaxCapacity,
	}
	for _, interval := range d.Intervals[g.From:g.To] {
		p.Hours += interval.Hours
	}
	return p
}

func (g *Gate) check(terms market.Terms) error {
	if len(g.Products) == 0 && len(g.Later) > 0 {
		return fault.Input(`without "products" the problem is a day-ahead gate, and no auction is "later" than that`)
	}
	lists := []struct {
		key, figure string
		products    []GateProduct
	}{{"products", "payment", g.Products}, {"held", "capacity", g.Held}, {"later", "worth", g.Later}}
	for _, list := range lists {
		if len(list.products) > MaxProducts {
			return fault.Input("%q has %d entries, and the limit is %d", list.key, len(list.products), MaxProducts)
		}
		for j, p := range list.products {
			if err := cmp.Or(p.check(len(g.Intervals)), p.checkFigure(list.figure),
				p.terms(terms).Validate()); err != nil {
				return fault.Input("entry %d of %q (%.60s): %w", j+1, list.key, p.name(), err)
			}
		}
	}
	for j, p := range g.Products {
		same := func(other GateProduct) bool { return other.name() == p.name() && other.Market == p.Market }
		if twin := slices.IndexFunc(g.Products, same); twin < j {
			return fault.Input("products %d and %d have the same name and market", twin+1, j+1)
		}
	}
	return nil
}

func (g GateProduct) check(intervals int) error {
	switch {
	case !slices.Contains(market.Directions, g.Direction):
		return fmt.Errorf("the direction %.40q must be up, down or both", g.Direction)
	case g.From < 0 || g.From >= g.To || g.To > intervals:
		return fmt.Errorf("it runs from %d to %d, but needs 0 ≤ from < to ≤ %d, the number of intervals", g.From, g.To,
			intervals)
	case g.MaxCapacity != nil && !(*g.MaxCapacity >= 0 && *g.MaxCapacity <= market.MostAmount):
		return fmt.Errorf("its max_capacity, %g, must be zero or more MW", *g.MaxCapacity)
	}
	return g.Needs.Validate()
}

// checkFigure wants the one that belongs to the product's list, and no other.
func (g GateProduct) checkFigure(wanted string) error {
	figures := []string{"payment", "capacity", "worth"}
	for i, given := range []bool{g.Payment != "", g.Capacity != nil, g.Worth != nil} {
		if given != (figures[i] == wanted) {
			return fmt.Errorf("it must have a %q, and no other of %q", wanted, figures)
		}
	}
	switch {
	case g.Capacity != nil && !(*g.Capacity >= 0 && *g.Capacity <= market.MostAmount):
		return fmt.Errorf("its capacity, %g, must be zero or more MW", *g.Capacity)
	case g.Worth != nil && !(math.Abs(*g.Worth) <= market.MostAmount):
		return fmt.Errorf("its worth, %g, must be of size at most %g", *g.Worth, market.MostAmount)
	}
	return nil
}
