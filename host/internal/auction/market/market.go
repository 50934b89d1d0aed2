// Package market describes markets as data: what they buy, how they pay, and what that needs of a battery.
package market

import (
	"math"
	"slices"
	"time"

	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/base/numeric"
)

// The directions of a product.
const (
	Up   = "up"
	Down = "down"
	Both = "both" // one offer, paid once, that must be able to go either way
)

// Directions lists them.
var Directions = []string{Up, Down, Both}

// Energy is traded instead of held. Each of its products is bid as two orders, to sell and to buy.
const (
	Energy = "energy"
	Sell   = "sell"
	Buy    = "buy"
)

// AnyPrice is that of an order, which is executed whatever the market clears at.
const AnyPrice = -MostAmount

// The payment rules.
const (
	PayAsBid     = "pay-as-bid"
	PayAsCleared = "pay-as-cleared"
)

// MostAmount bounds every size and price, far beyond any market's.
const MostAmount = 1e9

// Terms say what an award earns. Prices are per MW and hour.
type Terms struct {
	Payment string
	Cost    float64 // c, what a MW earns elsewhere in an hour
	Tick    float64 // prices are whole multiples of it; zero for any price
}

// Validate reports the first term that no market has.
func (t Terms) Validate() error {
	switch {
	case t.Payment != PayAsBid && t.Payment != PayAsCleared:
		return fault.Input("the payment %.40q must be %s or %s", t.Payment, PayAsBid, PayAsCleared)
	case !(t.Cost >= 0 && t.Cost <= MostAmount):
		return fault.Input("the cost %g must lie from 0 to %g", t.Cost, MostAmount)
	}
	return nil
}

// Paid is what an awarded offer gets.
func (t *Terms) Paid(price, marginal float64) float64 {
	if t.Payment == PayAsCleared {
		return marginal
	}
	return price
}

// Needs are what one MW of an award takes of a battery: MW of its power, and hours for which it must be able to
// deliver that MW.
type Needs struct {
	UpPower   float64 `json:"up_power"`
	DownPower float64 `json:"down_power"`
	UpHours   float64 `json:"up_hours"`
	DownHours float64 `json:"down_hours"`
}

// Validate wants some power, since a product without any could be sold without end.
func (n Needs) Validate() error {
	for _, need := range []float64{n.UpPower, n.DownPower, n.UpHours, n.DownHours} {
		if !(need >= 0 && need <= 1e3) {
			return fault.Input("its needs must each lie from 0 to 1000, and one is %g", need)
		}
	}
	if max(n.UpPower, n.DownPower) < 1e-3 {
		return fault.Input("its needs must have some power, upward or downward")
	}
	return nil
}

// Equal allows for rounding.
func (n Needs) Equal(other Needs) bool {
	return max(math.Abs(n.UpPower-other.UpPower), math.Abs(n.DownPower-other.DownPower),
		math.Abs(n.UpHours-other.UpHours), math.Abs(n.DownHours-other.DownHours)) <= 1e-11
}

// Mirrored are the needs of the same service in the other direction.
func (n Needs) Mirrored() Needs {
	return Needs{UpPower: n.DownPower, DownPower: n.UpPower, UpHours: n.DownHours, DownHours: n.UpHours}
}

// Service is what a market buys in every block of the day.
type Service struct {
	Word      string // with which its products' names begin
	Direction string
	Needs     Needs
}

// Market is one daily auction.
type Market struct {
	Rules
	Terms    Terms
	Services []Service
	Schedule calendar.Schedule
}

// Product is one service in one block of a given day.
type Product struct {
	Name, Market, Direction string
	Start, End              time.Time // zero in a problem file
	Hours                   float64
	// The battery's day is cut into intervals, and the product covers those with From ≤ t < To.
	From, To int
	Terms
	Needs       Needs
	MaxCapacity *float64 // the MW that are prequalified, or nil for any
	// Column is its place among the market's products of an ordinary day, service by service.
	Column int
}

// Margin is what one MW of an awarded offer earns over its cost: H·(paid − c). An order to buy pays instead.
func (p *Product) Margin(price, marginal float64) float64 {
	paid := p.Paid(price, marginal)
	if p.Direction == Buy {
		paid = -paid
	}
	return p.Hours * (paid - p.Cost)
}

// Prequalified is the most MW that may be offered, whatever the battery could hold. It may be infinite.
func (p *Product) Prequalified() float64 {
	if p.MaxCapacity == nil {
		return math.Inf(1)
	}
	return *p.MaxCapacity
}

// IsOrder tells energy from reserve.
func (p *Product) IsOrder() bool { return p.Direction == Sell || p.Direction == Buy }

// Awards are so many MW in each of the product's intervals.
func (p *Product) Awards(capacity float64) (awards []Award) {
	for t := p.From; t < p.To && capacity > 0; t++ {
		awards = append(awards, Award{Direction: p.Direction, Interval: t, Capacity: capacity, Needs: p.Needs})
	}
	return awards
}

// IsEnergy tells the day-ahead market from those for reserve.
func (m Market) IsEnergy() bool { return m.Services[0].Direction == Energy }

// Products lists a day's, service by service. Each block is one interval.
func (m Market) Products(date int64) (products []Product) {
	blocks := m.Schedule.Blocks(date)
	for s, service := range m.Services {
		for n, block := range blocks {
			products = append(products, Product{
				Name: service.Word + "_" + block.Name, Market: m.Name, Direction: service.Direction,
				Start: block.Start, End: block.End, Hours: block.Hours(), From: n, To: n + 1,
				Terms: m.Terms, Needs: service.Needs, MaxCapacity: m.MaxCapacity,
				Column: s*m.Schedule.Slots + block.Slot,
			})
		}
	}
	return products
}

// Award is so many MW that are already won in one interval.
type Award struct {
	Direction string  `json:"direction"`
	Interval  int     `json:"block"` // −1 for the last of the day before
	Capacity  float64 `json:"capacity"`
	Needs     Needs   `json:"-"`
}

// Floor is the largest multiple of a step that is at most v, written as a user would: 3 × 0.1 is 0.3.
// A step of zero leaves v as it is.
func Floor(v, step float64) float64 {
	if step == 0 {
		return v
	}
	return numeric.Multiple(math.Floor(v/step+1e-9), step)
}

// Ceil is the least multiple of a step that is at least v. Subtracting keeps a zero from turning negative.
func Ceil(v, step float64) float64 { return 0 - Floor(-v, step) }

// Orders are those that can be made in some products of energy: all to sell, and then all to buy.
// Each MWh sold has a cost, and so has each one bought.
func Orders(energy []Product, selling, buying float64) []Product {
	orders := slices.Concat(energy, energy)
	for j := range orders {
		orders[j].Direction, orders[j].Terms = Sell, Terms{Payment: PayAsCleared, Cost: selling}
		if j >= len(energy) {
			orders[j].Direction, orders[j].Cost = Buy, buying
		}
	}
	return orders
}
