package host

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/auction/replay"
	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/base/option"
	"github.com/headroom/headroom/host/internal/input/results"
)

// SentOffers are those that went to the auctions of one delivery day.
type SentOffers struct {
	Date time.Time // zero if there are no offers

	rows     []results.Held
	hasEmpty bool // some file says that nothing was offered at its gate
}

// ReadOffers reads files in the form that [Bid.SaveOffers] writes, which must all be for one day.
// They need the columns date, product, direction, price and capacity. An order without a price is for any price.
func ReadOffers(ctx context.Context, paths ...string) (*SentOffers, error) {
	if len(paths) == 0 {
		return nil, fault.Input("name a file of offers")
	}
	files, _, err := readRows(ctx, results.ReadOffers, paths)
	if err != nil {
		return nil, err
	}
	sent := &SentOffers{}
	for _, rows := range files {
		sent.rows = append(sent.rows, rows...)
		sent.hasEmpty = sent.hasEmpty || len(rows) == 0
	}
	for _, row := range sent.rows {
		if first := sent.rows[0]; row.Date != first.Date {
			return nil, fault.Input("%s: the offer is for %s, and that of %s for %s; settle one day at a time",
				row.Place, calendar.FormatDate(row.Date), first.Place, calendar.FormatDate(first.Date))
		}
		sent.Date = time.UnixMilli(row.Date).UTC()
	}
	return sent, nil
}

// marketDay is one market's products on a delivery day, and their marginal prices.
type marketDay struct {
	read      *results.Results
	products  []market.Product
	marginals []float64 // nil if the day has no result
}

// marketDays gives each market the terms that a bid gives it. They need no battery.
func (o AuctionOptions) marketDays(d *Data, date int64) (days []marketDay, err error) {
	reserves := slices.DeleteFunc(slices.Clone(d.markets), isEnergy)
	for _, read := range d.markets {
		terms := market.Terms{Payment: cmp.Or(read.Payment, o.Payment, market.PayAsBid),
			Cost: *cmp.Or(o.Cost, new(0.0))}
		if len(reserves) == 1 {
			terms.Payment = cmp.Or(o.Payment, terms.Payment)
		}
		if err := terms.Validate(); err != nil {
			return nil, err
		}
		history := o.historyOf(d, read, market.Rules{Name: read.Market}, terms, standardTerms().Battery)
		result, _ := history.On(date)
		day := marketDay{read: read, products: history.Market.Products(date), marginals: result.Marginal}
		if len(day.products) == 0 {
			return nil, fault.Input("the clocks skip %s", calendar.FormatDate(date))
		}
		if isEnergy(read) {
			day.products = market.Orders(day.products, o.wear(), 0)
			day.marginals = slices.Concat(day.marginals, day.marginals)
		}
		days = append(days, day)
	}
	return days, nil
}

func (o AuctionOptions) wear() float64 { return *cmp.Or(o.Wear, new(float64(offer.UsualWear))) }

// productOf is the place of a row's product, or −1.
func (m marketDay) productOf(row results.Held) int {
	return slices.IndexFunc(m.products, func(p market.Product) bool {
		return strings.EqualFold(p.Name, row.Product) && p.Direction == row.Direction
	})
}

// settleRow holds one offer against its market's result. The gate names the market of a row that names none.
func settleRow(row results.Held, days []marketDay, gate string) (replay.Settled, *results.Results, error) {
	day, err := marketOf(row, days, cmp.Or(row.Market, results.MarketName(gate)))
	if err != nil {
		return replay.Settled{}, nil, fault.Input("%s: %w", row.Place, err)
	}
	if day.marginals == nil {
		return replay.Settled{}, nil, fault.Input("%s: the offer cannot be settled, since %s; add that day's result",
			row.Place, lacks(day.read, row.Date))
	}
	j, price := day.productOf(row), row.Price
	if math.IsNaN(price) {
		price = market.AnyPrice
	}
	return replay.Settle(day.products[j], price, row.Capacity, day.marginals[j]), day.read, nil
}

// marketOf is the one market that has a row's product, among those of a name if there is one.
func marketOf(row results.Held, days []marketDay, name string) (marketDay, error) {
	named := days
	if name != "" {
		named = slices.DeleteFunc(slices.Clone(days), func(m marketDay) bool { return m.read.Market != name })
	}
	// A bid calls results without a name so, where it follows the charge.
	if len(named) == 0 && name == "reserve" {
		named = slices.DeleteFunc(slices.Clone(days), func(m marketDay) bool { return m.read.Market != "" })
	}
	if len(named) == 0 {
		return marketDay{}, option.Errorf("the offer is for %.40s, and no results of that market were read; "+
			"add them, or name their file with {Market}", name)
	}
	having := slices.DeleteFunc(slices.Clone(named), func(m marketDay) bool { return m.productOf(row) < 0 })
	switch len(having) {
	case 0:
		return marketDay{}, unknownProduct(row, named)
	case 1:
		return having[0], nil
	}
	return marketDay{}, option.Errorf("both %s and %s have the product %s; say which in the column market, or "+
		"with {Gate}",
		cmp.Or(having[0].read.Market, "the unnamed market"), cmp.Or(having[1].read.Market, "the unnamed market"),
		row.Product)
}

func unknownProduct(row results.Held, days []marketDay) error {
	var examples []string
	for _, day := range days {
		examples = append(examples, day.products[0].Name)
		for _, p := range day.products {
			if !strings.EqualFold(p.Name, row.Product) {
				continue
			}
			if p.IsOrder() {
				p.Direction = "buy or sell"
			}
			return fmt.Errorf("the product %s is %s, not %s", p.Name, p.Direction, row.Direction)
		}
	}
	return fmt.Errorf("the results have no product %.60q on %s; theirs are named like %s", row.Product,
		calendar.FormatDate(row.Date), strings.Join(slices.Compact(examples), " and "))
}
