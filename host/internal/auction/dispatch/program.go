package dispatch

import (
	"math"

	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/sdk"
)

// Program minimises −V. Its first columns are the awards in some products, fixed at zero until a caller sets them.
type Program struct {
	sdk.Program
	Awards int // how many such columns there are

	// The other variables, by their columns.
	Buy, Sell []int
	Charge    []int // at the start of each interval, and at the end of the day
	Later     []int

	reserves []market.Product // of the awards' columns, and then of the later ones
}

// Program writes the day. Every variable has finite bounds, so that any multipliers prove a bound on V.
// Those that repeat a row are loose, which leaves the price of a limit with the row that shows who takes it.
func (d *Day) Program(products []market.Product) *Program {
	b, spaces := d.Battery, d.Spaces()
	p := &Program{Awards: len(products)}
	for _, product := range products {
		p.AddVariable(0, 0, 0)
		p.reserves = append(p.reserves, product)
	}
	for _, later := range d.Later {
		most := min(2*d.mostOf(later.Product), later.Prequalified())
		p.Later = append(p.Later, p.AddVariable(-later.Hours*later.Worth, 0, most))
		p.reserves = append(p.reserves, later.Product)
	}
	p.Charge = []int{p.AddVariable(d.EndPrice, d.Charge, d.Charge)}
	cycles := sdk.Row{Lower: math.Inf(-1), Upper: d.Cycles * b.Energy}
	for t, interval := range d.Intervals {
		buy := p.AddVariable(interval.Hours*interval.Price, 0, 2*b.Power)
		sell := p.AddVariable(interval.Hours*(d.Wear-interval.Price), 0, 2*b.Power)
		before, after := p.Charge[t], p.AddVariable(0, -b.Energy, 2*b.Energy)
		p.Buy, p.Sell, p.Charge = append(p.Buy, buy), append(p.Sell, sell), append(p.Charge, after)

		p.Rows = append(p.Rows, sdk.Row{
			Index: []int{after, before, buy, sell},
			Value: []float64{1, -1, -interval.Hours * b.OneWay(), interval.Hours / b.OneWay()},
		})
		cycles.Index = append(cycles.Index, sell)
		cycles.Value = append(cycles.Value, interval.Hours/b.OneWay())

		taken := p.takenIn(d, t)
		p.limit(sell, 1, taken.upPower, max(0, spaces[t].Sell))
		p.limit(buy, 1, taken.downPower, max(0, spaces[t].Buy))
		charges := []int{after}
		if t == 0 || p.changesAt(t) || spaces[t] != spaces[t-1] {
			charges = append(charges, before)
		}
		for _, charge := range charges {
			p.limit(charge, -1, taken.stored, -spaces[t].Least)
			p.limit(charge, 1, taken.free, spaces[t].Most)
		}
	}
	last := p.Charge[len(d.Intervals)]
	p.Cost[last] = -d.EndPrice
	p.limit(last, -1, sdk.Row{}, -d.End[0])
	p.limit(last, 1, sdk.Row{}, d.End[1])
	p.Rows = append(p.Rows, cycles)
	return p
}

// taken is what the awards and the later MW take in one interval.
type taken struct{ upPower, downPower, stored, free sdk.Row }

func (p *Program) takenIn(d *Day, t int) (all taken) {
	for column, product := range p.reserves {
		if product.From <= t && t < product.To {
			stored, free := d.Battery.Energies(product.Needs)
			term(&all.upPower, column, product.Needs.UpPower)
			term(&all.downPower, column, product.Needs.DownPower)
			term(&all.stored, column, stored)
			term(&all.free, column, free)
		}
	}
	return all
}

// changesAt reports whether a product starts or ends where an interval starts.
func (p *Program) changesAt(t int) bool {
	for _, product := range p.reserves {
		if product.From == t || product.To == t {
			return true
		}
	}
	return false
}

// limit adds sign·x + taken ≤ most. Where nothing is taken that is a bound of x, which never crosses its other one.
func (p *Program) limit(x int, sign float64, taken sdk.Row, most float64) {
	switch {
	case len(taken.Index) > 0:
		p.Rows = append(p.Rows, sdk.Row{
			Index: append([]int{x}, taken.Index...),
			Value: append([]float64{sign}, taken.Value...),
			Lower: math.Inf(-1),
			Upper: most,
		})
	case sign > 0:
		p.Upper[x] = max(p.Lower[x], min(p.Upper[x], most))
	default:
		p.Lower[x] = min(p.Upper[x], max(p.Lower[x], -most))
	}
}

func term(r *sdk.Row, column int, value float64) {
	if value != 0 {
		r.Index = append(r.Index, column)
		r.Value = append(r.Value, value)
	}
}
