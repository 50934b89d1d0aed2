package gates

import (
	"slices"
	"time"

	"github.com/headroom/headroom/host/internal/auction/dispatch"
	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/base/fault"
)

// Day is one delivery day of a site, cut into intervals wherever a product of any market starts.
type Day struct {
	Site     *Site
	Date     int64
	Empty    *dispatch.Day      // with nothing held, and no prices
	Products [][]market.Product // by market; energy has one for each interval
	// Whole has the products of all markets in one list, with the orders last. They cost only the wear.
	Whole *offer.Problem
}

// Day lays a date out.
func (s *Site) Day(date int64) (*Day, error) {
	d := &Day{Site: s, Date: date, Empty: s.Use.Day(&s.Setting), Whole: new(s.Setting)}
	d.Whole.Date = calendar.FormatDate(date)
	var cuts []time.Time
	for _, h := range s.Markets {
		products := h.Market.Products(date)
		if len(products) == 0 {
			return nil, fault.Input("the clocks skip %s", d.Whole.Date)
		}
		d.Products = append(d.Products, products)
		if first := d.Products[0][0]; !products[0].Start.Equal(first.Start) {
			return nil, fault.Input("the day of %s begins at %s and that of %s at %s, but the markets must share "+
				"their days; see {Zone}", first.Market, first.Start.Format(time.RFC3339), h.Market.Name,
				products[0].Start.Format(time.RFC3339))
		}
		zone := d.Products[0][0].Start.Location()
		for _, p := range products {
			cuts = append(cuts, p.Start.In(zone), p.End.In(zone))
		}
	}
	slices.SortStableFunc(cuts, time.Time.Compare)
	cuts = slices.CompactFunc(cuts, time.Time.Equal)
	b := s.Setting.Battery
	for t, start := range cuts[:len(cuts)-1] {
		interval := dispatch.Interval{Start: start, End: cuts[t+1], Hours: cuts[t+1].Sub(start).Hours()}
		interval.Outage = b.Power - b.PowerBetween(interval.Start, interval.End, s.Setting.Outages)
		d.Empty.Intervals = append(d.Empty.Intervals, interval)
	}
	for i, products := range d.Products {
		for j := range products {
			products[j].From, _ = slices.BinarySearchFunc(cuts, products[j].Start, time.Time.Compare)
			products[j].To, _ = slices.BinarySearchFunc(cuts, products[j].End, time.Time.Compare)
		}
		m := s.Markets[i].Market
		switch {
		case !m.IsEnergy():
			d.Whole.Products = append(d.Whole.Products, products...)
		case len(products) < len(d.Empty.Intervals):
			return nil, fault.Input("%s has %d prices on %s, and the reserve markets cut the day into %d intervals; "+
				"give day-ahead prices that are as fine", m.Name, len(products), d.Whole.Date, len(d.Empty.Intervals))
		default:
			d.Empty.OrderStep = m.Step
			d.Whole.Products = append(d.Whole.Products, market.Orders(products, d.Empty.Wear, 0)...)
		}
	}
	if !s.Trades() {
		d.Empty.Wear = 0
	}
	d.Whole.Day = d.Empty
	return d, d.Empty.ValidateIntervals()
}

// First is the place, among the whole day's products, of a gate's first.
func (d *Day) First(gate int) (first int) {
	for i, products := range d.Products {
		if d.Site.gates[i] < gate {
			first += len(products)
		}
	}
	return first
}

// Reserves are the whole day's products without the orders.
func (d *Day) Reserves() []market.Product {
	if d.Site.Trades() {
		return d.Whole.Products[:d.First(d.Site.Gates()-1)]
	}
	return d.Whole.Products
}

// Result is the marginal prices of the whole day's products. Every market must have a result.
func (d *Day) Result() (marginals []float64) {
	for _, h := range d.Site.Markets {
		result, _ := h.On(d.Date)
		marginals = append(marginals, result.Marginal...)
		if h.Market.IsEnergy() {
			marginals = append(marginals, result.Marginal...)
		}
	}
	return marginals
}
