package forecast

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/headroom/headroom/host/internal/auction/market"
)

// leastVendorDays is the past days by which a vendor's forecasts can be judged.
const leastVendorDays = 14

// Vendor says how far a forecast follows the user's own.
type Vendor struct {
	Market string  `json:"market"`
	Weight float64 `json:"weight"` // from 0 to 1; for energy, that in the day's shape
	Days   int     `json:"days"`   // past ones by which it was judged
}

// vendorRows are the vendor's prices for some past dates and then for the day that is bid, or nil where it has none.
// The whole is nil if they cannot be used, and a warning then says why. There is one vendor at most.
func vendorRows(h *market.History, dates []int64) (rows grid, vendors []Vendor, warnings []string) {
	if h.Forecasts == nil {
		return nil, nil, nil
	}
	vendors = []Vendor{{Market: h.Market.Name}}
	isAbsurd := absurdity(h)
	for _, date := range dates {
		row := h.Forecasts[date]
		if row == nil || slices.ContainsFunc(row, isAbsurd) {
			row = nil
		} else {
			vendors[0].Days++
		}
		rows = append(rows, row)
	}
	absurd := slices.IndexFunc(h.Forecasts[h.Next()], isAbsurd)
	switch {
	case h.Forecasts[h.Next()] == nil:
		return nil, vendors, []string{"your forecasts do not cover the day, or lack some of its prices, " +
			"so it is bid without them"}
	case absurd >= 0:
		return nil, vendors, []string{fmt.Sprintf("your forecast of the day has the price %g, which is far beyond "+
			"every past one, so the day is bid without it", h.Forecasts[h.Next()][absurd])}
	case vendors[0].Days < leastVendorDays:
		return nil, vendors, []string{fmt.Sprintf("your forecasts cover fewer than %d whole past days, "+
			"which is too few to judge them by, so the day is bid without them", leastVendorDays)}
	}
	return append(rows, h.Forecasts[h.Next()]), vendors, nil
}

// absurdity tells a placeholder, such as 99999, from a price: it is over ten times the size of any that has been.
func absurdity(h *market.History) func(price float64) bool {
	var largest float64
	for _, day := range h.Days {
		largest = max(largest, floats.Norm(day.Marginal, math.Inf(1)))
	}
	return func(price float64) bool { return math.Abs(price) > 10*largest }
}

// each changes the rows that are there.
func (g grid) each(change func(row []float64) []float64) grid {
	changed := make(grid, len(g))
	for day, row := range g {
		if row != nil {
			changed[day] = change(slices.Clone(row))
		}
	}
	return changed
}

// blend moves our forecasts towards a vendor's, in place, and returns by what weight. Both have the past days and then
// the next, and the outcomes have the past days. A day counts by its importance.
//
// With x the vendor's lead over ours, less its mean, and e our error, least squares gives w = Σ x·e / Σ x².
// That is shrunk by 1 − (2s/w)², where s is its standard error over days, so that noise earns no weight.
func blend(ours, theirs, outcomes grid, importance []float64) (weight float64) {
	var days []int
	var leads, errors, shares []float64 // each day's means, and its importance
	for day, outcome := range outcomes {
		if theirs[day] != nil {
			own := stat.Mean(ours[day], nil)
			days, shares = append(days, day), append(shares, importance[day])
			leads, errors = append(leads, stat.Mean(theirs[day], nil)-own), append(errors, stat.Mean(outcome, nil)-own)
		}
	}
	meanLead, meanError := stat.Mean(leads, shares), stat.Mean(errors, shares)
	lead := func(day int) []float64 { return difference(theirs[day], ours[day], meanLead) }
	miss := func(day int) []float64 { return difference(outcomes[day], ours[day], meanError) }

	var xe, xx, ee []float64
	for _, day := range days {
		x, e := lead(day), miss(day)
		xe = append(xe, importance[day]*floats.Dot(x, e))
		xx = append(xx, importance[day]*floats.Dot(x, x))
		ee = append(ee, importance[day]*floats.Dot(e, e))
	}
	sumXE, sumXX := floats.Sum(xe), floats.Sum(xx)
	if sumXE <= 0 {
		return 0
	}
	weight = sumXE / sumXX
	floats.AddScaled(xe, -weight, xx)
	noise := 2 * floats.Norm(xe, 2) / sumXX
	weight = min(max(weight-noise*noise/weight, 0), 1)

	// A past day that the vendor lacks has its errors shrunk as the blend shrinks those of the others.
	left := math.Sqrt(max(0, 1-weight*(2*sumXE-weight*sumXX)/floats.Sum(ee)))
	for day := range ours {
		if theirs[day] != nil {
			floats.AddScaled(ours[day], weight, lead(day))
		} else {
			floats.AddScaled(ours[day], 1-left, miss(day))
		}
	}
	return weight
}

// difference is a − b − c.
func difference(a, b []float64, c float64) []float64 {
	d := floats.SubTo(make([]float64, len(a)), a, b)
	floats.AddConst(-c, d)
	return d
}

// follow blends the levels of reserve, on the scale of logarithms.
func (f *fit) follow(vendor grid) (weight float64) {
	logarithms := func(row []float64) []float64 {
		for column, price := range row {
			row[column] = math.Log(max(price, f.least) + f.offset)
		}
		return row
	}
	return blend(f.levels, vendor.each(logarithms), f.prices.each(logarithms), halving(len(f.prices), halfLife))
}

// follow blends the days' shapes and their means apart, since a vendor may know one and not the other.
func (h *shapes) follow(foreseen, vendor grid) (weight float64) {
	var outcomes grid
	importance := halving(len(h.past()), halfLife)
	for n, day := range h.past() {
		outcomes = append(outcomes, h.prices[day])
		importance[n] /= h.size[day][0] * h.size[day][0]
	}
	mean := func(row []float64) []float64 { return []float64{stat.Mean(row, nil)} }
	means, shapes := foreseen.each(mean), foreseen.each(shapeOf)
	blend(means, vendor.each(mean), outcomes.each(mean), importance)
	weight = blend(shapes, vendor.each(shapeOf), outcomes.each(shapeOf), importance)
	for n := range foreseen {
		floats.AddConst(means[n][0], shapes[n])
		foreseen[n] = shapes[n]
	}
	return weight
}

// Foreknown counts the days on which a vendor's forecast is the outcome, to within a hundredth of the day's spread.
func Foreknown(h *market.History) (same, compared int) {
	for _, day := range h.Days {
		theirs, outcome := h.Forecasts[day.Date], h.Market.Ordinary(day.Date, day.Marginal)
		if theirs == nil {
			continue
		}
		compared++
		if floats.Distance(theirs, outcome, 1)/float64(len(outcome)) < stat.PopStdDev(outcome, nil)/100 {
			same++
		}
	}
	return same, compared
}
