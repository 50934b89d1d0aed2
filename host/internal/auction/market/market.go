// Package market describes markets as data: what they buy, how they pay, and what that needs of a battery.
package market

import (
	"math"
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

// The hours for which an award must be deliverable, unless the user says otherwise.
const (
	usualHours = 1
	fcrHours   = 0.46
)

// Hours is how long a market's awards must be deliverable. The name may be empty.
func Hours(name string) float64 {
	if name == "de-fcr" {
		return fcrHours
	}
	return usualHours
}

// UsualHours is [Hours] for an award of an unknown market, where a symmetric one is taken for FCR.
func UsualHours(direction string) float64 {
	if direction == Both {
		return fcrHours
	}
	return usualHours
}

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
type Needs struct{ UpPower, DownPower, UpHours, DownHours float64 }

// Service is what a market buys in every block of the day.
type Service struct {
	Word      string // with which its products' names begin
	Direction string
	Needs     Needs
}

// Market is one daily auction.
type Market struct {
	Name     string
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
	Needs Needs
	// Column is its place among the market's products of an ordinary day, service by service.
	Column int
}

// Margin is what one MW of an awarded offer earns over its cost: H·(paid − c).
func (p *Product) Margin(price, marginal float64) float64 {
	return p.Hours * (p.Paid(price, marginal) - p.Cost)
}

// Products lists a day's, service by service. Each block is one interval.
func (m Market) Products(date int64) (products []Product) {
	blocks := m.Schedule.Blocks(date)
	for s, service := range m.Services {
		for n, block := range blocks {
			products = append(products, Product{
				Name: service.Word + "_" + block.Name, Market: m.Name, Direction: service.Direction,
				Start: block.Start, End: block.End, Hours: block.Hours(), From: n, To: n + 1,
				Terms: m.Terms, Needs: service.Needs, Column: s*m.Schedule.Slots + block.Slot,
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
