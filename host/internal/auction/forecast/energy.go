package forecast

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/auction/offer"
)

// tame is the multiple of the usual size beyond which a shape counts as a spike.
const tame = 3

// shapes are day-ahead prices, split into each day's mean and its shape around that. A battery earns by the shape.
// Prices can be negative, so spikes are tamed by asinh(shape/size) instead of a logarithm.
type shapes struct {
	timeline
	prices                 grid
	level, usualLevel      grid // one column: the day's mean, and its recent mean
	size                   grid // one column: how far prices have lately lain from their day's mean
	weeklySize             grid // one column: the logarithm of how this weekday usually stands to that
	shape                  grid
	days, fortnight, month grid // the shape's recent means
	weekly, kindred        grid // how this weekday, and this kind of day, usually stand to the fortnight
}

func newShapes(r *market.History) *shapes {
	h := &shapes{timeline: newTimeline(r)}
	h.prices = h.fill(func(d market.Day) []float64 { return d.Marginal })
	daily := func(f func(day int) float64) grid {
		return newGrid(len(h.prices), 1, func(day, _ int) float64 { return f(day) })
	}
	h.level = daily(func(day int) float64 { return stat.Mean(h.prices[day], nil) })
	h.usualLevel = h.level.smoothed(3)
	spreads := daily(func(day int) float64 { return stat.PopStdDev(h.prices[day], nil) })
	least := cmp.Or(stat.Mean(spreads.column(0), nil), 1) / 100
	logarithms := daily(func(day int) float64 { return math.Log(spreads[day][0] + least) })
	usual := logarithms.smoothed(10)
	h.size = daily(func(day int) float64 { return math.Exp(usual[day][0]) })
	h.weeklySize = departures(logarithms, usual, 0.15, aWeek)
	h.shape = h.prices.apply(func(day, slot int) float64 {
		size := (h.size.at(day-1, 0) + spreads[day][0]) / 2
		return math.Asinh((h.prices[day][slot] - h.level[day][0]) / (tame * size))
	})
	h.days, h.fortnight, h.month = h.shape.smoothed(2), h.shape.smoothed(7), h.shape.smoothed(21)
	h.weekly = departures(h.shape, h.fortnight, 0.15, aWeek)
	h.kindred = departures(h.shape, h.fortnight, 0.25, h.backToKindred)
	return h
}

// departures are exponential means of some values less the usual, along days that lie some way back from each other.
func departures(values, usual grid, share float64, back func(day int) int) grid {
	g := values.apply(func(int, int) float64 { return 0 })
	for day := 7; day < len(g); day++ {
		for slot := range g[day] {
			g[day][slot] = (1-share)*g[day-back(day)][slot] + share*(values[day][slot]-usual[day-1][slot])
		}
	}
	return g
}

func aWeek(int) int { return 7 }

// backToKindred is how far back the last working day lies, or for a day of the weekend the last such.
func (h *shapes) backToKindred(day int) int {
	switch h.weekday(day) {
	case monday:
		return 3
	case saturday:
		return 6
	}
	return 1
}

// inputs appends what is known of a slot at the gate.
func (h *shapes) inputs(x []float64, day, slot int) []float64 {
	last, slots := day-1, len(h.shape[0])
	hour := max(1, slots/24)
	recent, yesterday := h.fortnight[last], h.shape[last]
	surprise := func(slot int) float64 { slot = min(max(slot, 0), slots-1); return yesterday[slot] - recent[slot] }
	unlike := indicator(h.weekday(day) == monday || h.weekday(day) == saturday)
	// Prices run on through midnight, and a dear or a cheap spell ends.
	evening := math.Asinh((h.prices[last][slots-1]-h.usualLevel[last][0])/h.size[last][0]/2) - recent[slots-1]
	spell := math.Asinh((h.level[last][0] - h.usualLevel.at(last-1, 0)) / h.size[last][0] / 2)
	clock := (float64(slot) + 0.5) / float64(slots)
	night, noon := math.Exp(-5*clock)-0.2, math.Exp(-50*(clock-0.55)*(clock-0.55))-0.25
	x = append(x,
		recent[slot], h.days[last][slot], h.month[last][slot],
		surprise(slot), unlike*surprise(slot), surprise(slot-hour), surprise(slot+hour),
		h.shape.at(day-2, slot), h.shape.at(day-7, slot),
		h.weekly.at(day-7, slot), h.weekly[last][slot], h.weekly.at(day-2, slot),
		h.kindred.at(day-h.backToKindred(day), slot),
		evening*night, evening*(clock-0.5), evening*noon, evening*recent[slot],
		spell*night, spell*(clock-0.5), spell*noon, spell*recent[slot])
	for _, weekday := range []int{friday, saturday, sunday, monday} {
		is := indicator(h.weekday(day) == weekday)
		x = append(x, is*recent[slot], is*noon, is*(clock-0.5))
	}
	return x
}

// foresee gives the prices of some days. All but the last are known, and the regression learns from those.
func (h *shapes) foresee(days []int) grid {
	next, slots := days[len(days)-1], len(h.shape[0])
	var x, y, weights []float64
	for n, day := range days {
		for slot := range slots {
			x = h.inputs(x, day, slot)
			if n == 0 && slot == 0 {
				x = slices.Grow(x, len(x)*len(days)*slots)
			}
			if day < next {
				y, weights = append(y, h.shape[day][slot]), append(weights, math.Exp2(float64(day-next)/halfLife))
			}
		}
	}
	fitted := meanRegression(mat.NewDense(len(days)*slots, len(x)/(len(days)*slots), x), y, weights)
	foreseen := make(grid, len(days))
	for n, day := range days {
		prices := fitted[n*slots:][:slots]
		// The shape is over the mean of the recent size and the day's own, which is yet to be seen.
		size := h.size[day-1][0] * (1 + math.Exp(h.weeklySize.at(day-7, 0))) / 2
		for slot, shape := range prices {
			prices[slot] = tame * size * math.Sinh(min(max(shape, -3), 3))
		}
		weekday := h.level.at(day-7, 0) - h.usualLevel.at(day-8, 0)
		floats.AddConst(h.usualLevel[day-1][0]+weekday/2-stat.Mean(prices, nil), prices)
		foreseen[n] = prices
	}
	return foreseen
}

// proven scales a forecast's shape by how much of the past ones came true: the slope of the outcomes on their shapes.
// A slope above 1 counts half, since the regression was fitted to those days.
func (h *shapes) proven(foreseen grid, prices []float64) []float64 {
	var came, said float64
	for n, weight := range halving(len(h.past()), halfLife) {
		shape := shapeOf(slices.Clone(foreseen[n]))
		came += weight * floats.Dot(shape, h.prices[h.past()[n]])
		said += weight * floats.Dot(shape, shape)
	}
	more := max(0, came)/cmp.Or(said, 1) - 1
	return floats.AddScaledTo(make([]float64, len(prices)), prices, min(more, more/2, 0.25),
		shapeOf(slices.Clone(prices)))
}

// shapeOf takes their mean from some prices, in place.
func shapeOf(prices []float64) []float64 {
	floats.AddConst(-stat.Mean(prices, nil), prices)
	return prices
}

// energy is [Regression.Forecast] for the day-ahead market. Each past day's errors, at today's size of prices,
// give one scenario. A family of laws is for a ratio of prices, which these need not have, so none is fitted.
func (r Regression) energy(known Known, p *offer.Problem) (*Outlook, error) {
	h := newShapes(known.History)
	past, next := h.past(), len(h.prices)
	foreseen := h.foresee(append(slices.Clone(past), next))
	o := &Outlook{Problem: p, Dates: h.pastDates()}
	var vendor grid
	if vendor, o.Vendors, o.Warnings = vendorRows(known.History, o.Dates); vendor != nil {
		o.Vendors[0].Weight = h.follow(foreseen, vendor)
	}
	for _, product := range p.Products {
		o.Expected = append(o.Expected, foreseen[len(past)][product.Column])
	}
	replays := newGrid(len(past), len(p.Products), func(n, j int) float64 {
		day, slot := past[n], p.Products[j].Column
		return o.Expected[j] + (h.prices[day][slot]-foreseen[n][slot])*min(h.size[next-1][0]/h.size[day-1][0], 10)
	})
	// Trades earn in proportion to the prices, so the mean must be the forecast. The forecast has learnt from the
	// latest errors, so a schedule that is made for it would otherwise earn by them twice.
	o.Replays = centred(replays, h.proven(foreseen, o.Expected), promiseWeights(len(past)))
	scenarios := centred(replays, o.Expected, nil)
	views := r.Views
	if len(views) == 0 {
		views = []View{{Text: "all", Name: "all"}}
	}
	if r.Fit != nil {
		o.Warnings = append(o.Warnings, "families of laws are not fitted to day-ahead prices, which can be negative")
	}
	err := o.addViews(views, known.Next(), func(factor float64) grid {
		return scenarios.apply(func(n, j int) float64 { return factor * scenarios[n][j] })
	})
	return o, err
}

// centred moves each column to a mean under some weights, or under equal ones for nil.
func centred(prices grid, means, weights []float64) grid {
	var shifts []float64
	for j, mean := range means {
		shifts = append(shifts, mean-stat.Mean(prices.column(j), weights))
	}
	return prices.apply(func(n, j int) float64 {
		return min(max(prices[n][j]+shifts[j], -market.MostAmount), market.MostAmount)
	})
}
