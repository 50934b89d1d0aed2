package bid

import (
	"slices"
	"time"

	"github.com/headroom/headroom/host/internal/auction/dispatch"
	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/auction/offer"
)

// Plan is the battery's day under one policy, if all its offers are awarded.
type Plan struct {
	Start  time.Time // zero in a problem file
	Slots  []Slot
	Layers []Layer // what is held, then what is offered, then what is planned
	Volume Volume
}

// Slot is an interval of the day, or a block of one market alone.
type Slot struct {
	Number      int        // as products count it
	From, To    float64    // hours since the day began
	Least, Most float64    // the charges that serve the awards
	Later       [2]float64 // the least and the most that also serve the reserve planned for later gates
}

// Stage says how firm a use of the battery is.
type Stage int

// The stages.
const (
	Held    Stage = iota // won at an earlier gate
	Offered              // at this gate
	Planned              // for a later gate
)

// Layer is the MW that one market takes in each slot. A symmetric product counts both ways,
// and energy counts upward when it is sold.
type Layer struct {
	Market   string
	Stage    Stage
	IsEnergy bool
	Up, Down []float64
}

// Volume sums up a gate's offers.
type Volume struct {
	Up, Down     float64 // the most MW of reserve at one time
	Products     int     // those with an offer
	Sold, Bought float64 // MWh
}

// Hours are those since the day began, at a product's start and end.
func (p *Plan) Hours(product market.Product) (from, to float64) {
	first := slices.IndexFunc(p.Slots, func(s Slot) bool { return s.Number == product.From })
	return p.Slots[first].From, p.Slots[first].From + product.Hours
}

func newPlan(problem *offer.Problem, policy Policy) *Plan {
	p, sizes := &Plan{}, problem.Sizes(policy.Offers)
	if problem.Day == nil {
		p.cutIntoBlocks(problem, policy)
		for _, a := range problem.Awards {
			p.add(market.Product{Direction: a.Direction, From: a.Interval, To: a.Interval + 1}, Held, a.Capacity)
		}
	} else {
		p.cutIntoIntervals(problem, sizes)
		for _, held := range problem.Day.Held {
			p.add(held.Product, Held, held.Capacity)
		}
	}
	for j, product := range problem.Products {
		if !product.IsOrder() && sizes[j] > 0 {
			p.add(product, Offered, sizes[j])
			p.Volume.Products++
		}
	}
	p.Volume.Up, p.Volume.Down = p.mostOffered()
	if problem.Day != nil {
		for l, size := range fitLater(problem.Day.Holding(problem.Products, sizes), policy) {
			p.addLater(problem.Day, problem.Day.Later[l].Product, size)
		}
		p.addTrades(problem, policy)
	}
	return p
}

func (p *Plan) cutIntoBlocks(problem *offer.Problem, policy Policy) {
	var hours float64
	for i, charge := range policy.Charges {
		covers := func(product market.Product) bool { return product.From <= charge.Block && charge.Block < product.To }
		product := problem.Products[slices.IndexFunc(problem.Products, covers)]
		if i == 0 {
			p.Start = product.Start
		}
		end := hours + product.Hours/float64(product.To-product.From)
		both := [2]float64{charge.Least, charge.Most}
		p.Slots = append(p.Slots, Slot{charge.Block, hours, end, charge.Least, charge.Most, both})
		hours = end
	}
}

func (p *Plan) cutIntoIntervals(problem *offer.Problem, sizes []float64) {
	day := problem.Day.Holding(problem.Products, sizes)
	p.Start = day.Intervals[0].Start
	var hours float64
	for t, space := range day.Spaces() {
		end := hours + day.Intervals[t].Hours
		p.Slots = append(p.Slots, Slot{t, hours, end, space.Least, space.Most, [2]float64{space.Least, space.Most}})
		hours = end
	}
}

// addLater adds planned reserve, and narrows the charges by what it needs.
func (p *Plan) addLater(day *dispatch.Day, product market.Product, size float64) {
	p.add(product, Planned, size)
	stored, free := day.Battery.Energies(product.Needs)
	for t := product.From; t < product.To; t++ {
		p.Slots[t].Later[0] += size * stored
		p.Slots[t].Later[1] -= size * free
	}
}

// fitLater is the MW planned for later auctions, within the power and the charge that the schedule leaves. They were
// planned beside trades of any size, and trades in whole steps can take a little more.
func fitLater(day *dispatch.Day, policy Policy) []float64 {
	sizes := slices.Clone(policy.Later)
	trim := func(t int, left float64, need func(market.Needs) float64) {
		var users []int
		var taken float64
		for l, size := range sizes {
			if later := day.Later[l]; later.From <= t && t < later.To && need(later.Needs) > 0 {
				users = append(users, l)
				taken += size * need(later.Needs)
			}
		}
		if left = max(left, 0); taken > left {
			for _, l := range users {
				sizes[l] *= left / taken
			}
		}
	}
	stored := func(n market.Needs) float64 {
		energy, _ := day.Battery.Energies(n)
		return energy
	}
	free := func(n market.Needs) float64 {
		_, room := day.Battery.Energies(n)
		return room
	}
	before := day.Charge
	for t, space := range day.Spaces() {
		power, after := policy.Schedule[t].Power, policy.Schedule[t].Charge
		trim(t, min(before, after)-space.Least, stored)
		trim(t, space.Most-max(before, after), free)
		before = after
		trim(t, space.Sell-max(power, 0), func(n market.Needs) float64 { return n.UpPower })
		trim(t, space.Buy-max(-power, 0), func(n market.Needs) float64 { return n.DownPower })
	}
	return sizes
}

// addTrades are this gate's orders, or else the trades that the day-ahead gate is expected to make.
func (p *Plan) addTrades(problem *offer.Problem, policy Policy) {
	for t, flow := range policy.Schedule {
		order := market.Product{Market: market.DayAhead, Direction: market.Sell, From: t, To: t + 1}
		size, energy := flow.Power, &p.Volume.Sold
		if flow.Power < 0 {
			order.Direction, size, energy = market.Buy, -flow.Power, &p.Volume.Bought
		}
		if problem.TradesEnergy() {
			p.add(order, Offered, size)
			*energy += size * problem.Day.Intervals[t].Hours
		} else {
			p.add(order, Planned, size)
		}
	}
}

// add puts so many MW of a product into the layer of its market and stage.
func (p *Plan) add(product market.Product, stage Stage, size float64) {
	const noise = 1e-9 // MW that a linear program leaves behind
	for t, slot := range p.Slots {
		if size <= noise || slot.Number < product.From || slot.Number >= product.To {
			continue
		}
		layer := p.layer(product, stage)
		if product.Direction != market.Down && product.Direction != market.Buy {
			layer.Up[t] += size
		}
		if product.Direction != market.Up && product.Direction != market.Sell {
			layer.Down[t] += size
		}
	}
}

func (p *Plan) layer(product market.Product, stage Stage) *Layer {
	for i, l := range p.Layers {
		if l.Market == product.Market && l.Stage == stage && l.IsEnergy == product.IsOrder() {
			return &p.Layers[i]
		}
	}
	n := len(p.Slots)
	p.Layers = append(p.Layers, Layer{product.Market, stage, product.IsOrder(), make([]float64, n), make([]float64, n)})
	return &p.Layers[len(p.Layers)-1]
}

// mostOffered adds up the markets that share a gate.
func (p *Plan) mostOffered() (mostUp, mostDown float64) {
	for t := range p.Slots {
		var up, down float64
		for _, l := range p.Layers {
			if l.Stage == Offered {
				up += l.Up[t]
				down += l.Down[t]
			}
		}
		mostUp, mostDown = max(mostUp, up), max(mostDown, down)
	}
	return mostUp, mostDown
}
