package offer

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/input/market"
)

// Award is so many MW that are already won.
type Award struct {
	Direction string  `json:"direction"`
	Block     int     `json:"block"` // −1 for the last block of the day before
	Capacity  float64 `json:"capacity"`
}

// Limit is the constraint Σ Use[j]·(MW offered in product j) ≤ 1.
type Limit struct {
	Use    []float64
	Energy bool // or else power
}

// Allows reports whether the limit holds for so many MW in each product.
func (l Limit) Allows(sizes []float64) bool { return floats.Dot(l.Use, sizes) <= 1+Slack }

// HasLimitsOf reports whether another problem's awards leave the same room.
func (m *Model) HasLimitsOf(p *Problem) bool {
	limits, most := p.Limits()
	same := func(a, b Limit) bool { return slices.Equal(a.Use, b.Use) }
	return slices.Equal(m.Most, most) && slices.EqualFunc(m.Limits, limits, same)
}

func neighbours(limits []Limit, product int) (others []int) {
	for _, l := range limits {
		for j := 0; j < len(l.Use) && l.Use[product] > 0; j++ {
			if j != product && l.Use[j] > 0 && !slices.Contains(others, j) {
				others = append(others, j)
			}
		}
	}
	return others
}

// demand is the share of the battery's power or energy that a MW takes, upward in one block and downward in another.
type demand struct {
	upBlock, downBlock int
	up, down           float64
	energy             bool
}

func (d demand) of(direction string, block int) float64 {
	switch {
	case direction == market.Up && block == d.upBlock:
		return d.up
	case direction == market.Down && block == d.downBlock:
		return d.down
	}
	return 0
}

// demands let any subset of the awards be delivered. With U and D all MW offered or held up and down in a block:
//
//	U + ρ·D ≤ P,   D + ρ·U ≤ P,   h·(U/η + η·D′) ≤ E,
//
// where D′ is that of the block itself and of each neighbour, to which it hands over its charge.
func (p *Problem) demands() (demands []demand) {
	b := p.Battery
	blocks := p.Blocks()
	for _, a := range p.Awards {
		if !slices.Contains(blocks, a.Block) {
			blocks = append(blocks, a.Block)
		}
	}
	for _, block := range blocks {
		demands = append(demands,
			demand{block, block, 1 / b.Power, b.Recharge / b.Power, false},
			demand{block, block, b.Recharge / b.Power, 1 / b.Power, false})
		for neighbour := block - 1; neighbour <= block+1; neighbour++ {
			if slices.Contains(blocks, neighbour) {
				up, down := b.Duration/b.OneWay()/b.Energy, b.Duration*b.OneWay()/b.Energy
				demands = append(demands, demand{block, neighbour, up, down, true})
			}
		}
	}
	return demands
}

// room is the share that the awards leave.
func (p *Problem) room(d demand) float64 {
	room := 1.0
	for _, a := range p.Awards {
		room -= a.Capacity * d.of(a.Direction, a.Block)
	}
	return room
}

// noRoom is the share of a limit that counts as none.
const noRoom = 1e-9

// Limits are the battery's, less what the awards take, and the MW that each product could take alone.
// A limit that would hold with every product at its most is left out.
func (p *Problem) Limits() (limits []Limit, most []float64) {
	most = slices.Repeat([]float64{math.Inf(1)}, len(p.Products))
	for _, d := range p.demands() {
		room := p.room(d)
		l := Limit{Use: make([]float64, len(p.Products)), Energy: d.energy}
		for j, product := range p.Products {
			switch use := d.of(product.Direction, product.Block); {
			case use > 0 && room <= noRoom:
				most[j] = 0
			case use > 0:
				l.Use[j] = use / room
				most[j] = min(most[j], room/use)
			}
		}
		limits = append(limits, l)
	}
	idle := func(l Limit) bool { return floats.Dot(l.Use, most) < 1-noRoom }
	return slices.DeleteFunc(limits, idle), most
}

// ValidateAwards refuses awards that the battery cannot hold.
func (p *Problem) ValidateAwards() error {
	for i, a := range p.Awards {
		switch {
		case a.Direction != market.Up && a.Direction != market.Down:
			return fault.Input("award %d: the direction %.40q must be up or down", i+1, a.Direction)
		case a.Block < -1 || a.Block > mostAmount:
			return fault.Input("award %d: its block, %d, must be counted from 0, or be -1 for the last of the day "+
				"before", i+1, a.Block)
		case !(a.Capacity >= 0 && a.Capacity <= mostAmount):
			return fault.Input("award %d: its capacity, %g, must be zero or more MW", i+1, a.Capacity)
		}
	}
	for _, d := range p.demands() {
		size, unit := p.Battery.Power, "MW"
		if d.energy {
			size, unit = p.Battery.Energy, "MWh"
		}
		if room := p.room(d); room < -1e-6 {
			return fault.Input("the battery cannot hold the awards of %s: they need %.4g %s, and it has %g",
				p.blockName(min(d.upBlock, d.downBlock)), (1-room)*size, unit, size)
		}
	}
	return nil
}

func (p *Problem) blockName(block int) string {
	if block < 0 {
		return "the last block of the day before"
	}
	if j := slices.IndexFunc(p.Products, func(product Product) bool { return product.Block == block }); j >= 0 {
		return "the block of " + p.Products[j].Name
	}
	return fmt.Sprint("block ", block)
}

// Charge is the range of MWh within which the battery can serve a block's offers and awards.
type Charge struct {
	Block int     `json:"block"`
	Least float64 `json:"least_mwh"` // h·U/η
	Most  float64 `json:"most_mwh"`  // E − h·η·D
}

// Charges are those of each block, if all the offers are awarded.
func (p *Problem) Charges(offers []Offer) (charges []Charge) {
	b := p.Battery
	awards := slices.Clone(p.Awards)
	for _, o := range offers {
		product := p.Products[o.Product]
		awards = append(awards, Award{product.Direction, product.Block, o.Capacity})
	}
	for _, block := range p.Blocks() {
		c := Charge{Block: block, Most: b.Energy}
		for _, a := range awards {
			if a.Block == block && a.Direction == market.Up {
				c.Least += b.Duration * a.Capacity / b.OneWay()
			}
			if a.Block == block && a.Direction == market.Down {
				c.Most -= b.Duration * a.Capacity * b.OneWay()
			}
		}
		charges = append(charges, c)
	}
	return charges
}
