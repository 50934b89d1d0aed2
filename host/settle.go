package host

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"slices"
	"time"

	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/auction/replay"
	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/base/option"
	"github.com/headroom/headroom/host/internal/input/results"
	"github.com/headroom/headroom/host/internal/input/series"
	"github.com/headroom/headroom/host/internal/output/render"
)

// Settlement is what a day's offers won and earned.
type Settlement struct {
	Date         string // empty if there are no offers, and no day was asked for
	Awards, Lost []SettledOffer
	Total        float64

	// Promised is what a bid promises for the offers of the earliest gate among them. It covers that gate and all later
	// ones, whose markets are in Covers. If it is nil, NoPromise says why.
	Promised  *Promise
	Covers    []string
	NoPromise string

	// MidnightCharge is the MWh in store after the day-ahead orders. It is nil before them, or if it is not known.
	MidnightCharge *float64
	Warnings       []string
	shown

	page *render.Settlement
}

// SettledOffer is an offer that was sent, beside its product's marginal price.
type SettledOffer struct {
	Market, Product, Direction string
	Start, End                 time.Time
	Price                      *float64 // nil for an order at any price
	Capacity, MarginalPrice    float64
	Money                      float64 // after the cost of reserve, and the wear of what is sold
}

// Settle holds offers against the results of their day, and counts their money as [RunBidBacktest] does.
// An offer is awarded in full if it asks no more than the marginal price.
//
// The options are those of the bid. Only the promise needs the battery, and the results of earlier days.
// For, if it is set, must be the offers' day, and Gate names the market of offers that name none.
func Settle(ctx context.Context, d *Data, sent *SentOffers, o AuctionOptions) (*Settlement, error) {
	if err := cmp.Or(o.checkSettlement(d, sent), ctx.Err()); err != nil {
		return nil, err
	}
	s := &settling{options: o, data: d, sent: sent, date: calendar.Wall(cmp.Or(sent.Date, o.For))}
	if !sent.Date.IsZero() || !o.For.IsZero() {
		s.page.Date = calendar.FormatDate(s.date)
	}
	if err := s.settleOffers(); err != nil {
		return nil, err
	}
	s.carryAwards()
	if err := s.recallPromise(ctx); err != nil {
		return nil, err
	}
	s.followCharge()
	return s.result(), nil
}

func (o AuctionOptions) checkSettlement(d *Data, sent *SentOffers) error {
	switch {
	case sent == nil:
		return fault.Input("there are no offers; they come from ReadOffers")
	case d == nil || d.markets == nil:
		return fault.Input("offers are settled against auction results, and these data are none")
	case !o.For.IsZero() && len(sent.rows) > 0 && calendar.Wall(o.For) != sent.rows[0].Date:
		return fault.Input("%s: the offer is for %s, and {For} asks for %s", sent.rows[0].Place,
			calendar.FormatDate(sent.rows[0].Date), calendar.FormatDate(calendar.Wall(o.For)))
	}
	// A battery that is not given sets no limit.
	f := o.over(d)
	f.Battery.Power, f.Battery.Energy = cmp.Or(o.Power, market.MostAmount), cmp.Or(o.Energy, market.MostAmount)
	setting, _, err := f.Setting(0)
	return cmp.Or(err, o.use(f).Day(&setting).ValidateUse())
}

// settling is a settlement in the making.
type settling struct {
	options AuctionOptions
	data    *Data
	sent    *SentOffers
	date    int64

	page     render.Settlement
	charge   *float64 // when the day begins, if it is known
	warnings []string
}

func (s *settling) warn(format string, args ...any) {
	s.warnings = append(s.warnings, option.Sprintf(format, args...))
}

// assume notes each thing once.
func (s *settling) assume(format string, args ...any) {
	if text := option.Sprintf(format, args...); !slices.Contains(s.page.Assumed, text) {
		s.page.Assumed = append(s.page.Assumed, text)
	}
}

func (s *settling) settleOffers() error {
	if len(s.sent.rows) == 0 {
		return nil
	}
	o := s.options
	days, err := o.marketDays(s.data, s.date)
	if err != nil {
		return err
	}
	for _, row := range s.sent.rows {
		settled, read, err := settleRow(row, days, o.Gate)
		if err != nil {
			return err
		}
		if s.page.Currency = cmp.Or(s.page.Currency, read.Currency); read.Currency != "" &&
			read.Currency != s.page.Currency {
			return fault.Input("%s: this offer is paid in %s and earlier ones in %s; settle each market by itself",
				row.Place, read.Currency, s.page.Currency)
		}
		s.page.Synthetic = s.page.Synthetic || read.Summary.Synthetic
		p := settled.Product
		if !row.Start.IsZero() && !(row.Start.Equal(p.Start) && row.End.Equal(p.End)) {
			s.warn("%s: the start and the end are not those of %s, and the offer is settled by that name", row.Place,
				p.Name)
		}
		if o.Payment+read.Payment == "" && !p.IsOrder() {
			s.assume("{Payment} pay-as-bid for %s, since the file does not tell", read.Summary.Files[0])
		}
		if o.Wear == nil && p.Direction == market.Sell {
			s.assume("{Wear} %g for each MWh sold", o.wear())
		}
		if row.Capacity > 0 {
			s.page.Offers = append(s.page.Offers, settled)
			s.page.Total += settled.Money
		}
	}
	return nil
}

// carryAwards lists what later bids must know: the held awards from the day before on, and then the new ones.
func (s *settling) carryAwards() {
	var won, carried []results.Held
	offered := map[string]bool{}
	for _, one := range s.page.Offers {
		offered[one.Product.Market] = true
		if one.Awarded {
			won = append(won, awardRow(s.date, one))
		}
	}
	if held := s.options.Held; held != nil {
		// A second run may be given the awards of the first.
		carried = slices.DeleteFunc(notAmong(held.rows, won), func(row results.Held) bool {
			return row.Date < s.date-calendar.Day
		})
	}
	again := func(row results.Held) bool { return row.Date == s.date && row.HasMarket && offered[row.Market] }
	if i := slices.IndexFunc(carried, again); i >= 0 {
		s.warn("%s: this award is of the same auction as the offers, but not among their awards. It is kept "+
			"beside them; delete it if these offers replace it", carried[i].Place)
	}
	s.page.Awards = append(carried, won...)
}

func awardRow(date int64, s replay.Settled) results.Held {
	p := s.Product
	row := results.Held{
		Date: date, Market: p.Market, HasMarket: true, Product: p.Name, Direction: p.Direction,
		Start: p.Start, End: p.End, Price: s.Price, Capacity: s.Capacity,
	}
	if s.Price == market.AnyPrice {
		row.Price = math.NaN()
	}
	return row
}

// coversTrades reports whether the day-ahead gate is among those settled. A file without offers does not name its
// gate, so it is taken for that one once the day-ahead prices are out.
func (s *settling) coversTrades() bool {
	if slices.ContainsFunc(s.sent.rows, results.Held.IsOrder) {
		return true
	}
	date := s.date
	if s.page.Date == "" {
		for _, read := range s.data.markets {
			date = max(date, read.Days[len(read.Days)-1].Date)
		}
	}
	isOut := func(read *results.Results) bool { return isEnergy(read) && hasDay(read, date) }
	return s.sent.hasEmpty && slices.ContainsFunc(s.data.markets, isOut)
}

// followCharge finds the charge at midnight, or says why there is none.
func (s *settling) followCharge() {
	o := s.options
	start := cmp.Or(o.Charge, s.charge)
	if s.page.Traded = s.coversTrades(); !s.page.Traded {
		s.page.NoCharge = "the day-ahead orders are not among the offers"
		return
	}
	if start == nil {
		s.page.NoCharge = option.Text("the charge that the day begins with is not given; see {Charge}")
		return
	}
	b := o.over(s.data).Battery
	energy := cmp.Or(b.Energy, math.Inf(1))
	charges := append([]float64{*start}, replay.Traded(*start, b.OneWay(), s.page.Offers)...)
	const rounding = 1e-6
	if i := slices.IndexFunc(charges, func(e float64) bool { return e < -rounding || e > energy+rounding }); i >= 0 {
		s.page.NoCharge = fmt.Sprintf("from a charge of %g MWh, the executed orders lead to %.4g MWh, which the "+
			"battery cannot have", *start, charges[i])
		s.warn("%s", s.page.NoCharge)
		return
	}
	if o.Efficiency == nil {
		s.assume("{Efficiency} %g for the round trip", b.Efficiency)
	}
	s.page.Charge, s.page.Midnight = *start, new(min(max(charges[len(charges)-1], 0), energy))
}

func (s *settling) result() *Settlement {
	page := &s.page
	result := &Settlement{
		Date: page.Date, Total: page.Total, Covers: slices.Clone(page.Covers), NoPromise: page.NoPromise,
		Warnings: s.warnings, page: page,
	}
	if page.Promise != nil {
		result.Promised = new(Promise(*page.Promise))
	}
	if page.Midnight != nil {
		result.MidnightCharge = new(*page.Midnight)
	}
	for _, one := range page.Offers {
		p := one.Product
		plain := SettledOffer{
			Market: p.Market, Product: p.Name, Direction: p.Direction, Start: p.Start, End: p.End,
			Capacity: one.Capacity, MarginalPrice: one.Marginal, Money: one.Money,
		}
		if one.Price != market.AnyPrice {
			plain.Price = new(one.Price)
		}
		if one.Awarded {
			result.Awards = append(result.Awards, plain)
		} else {
			result.Lost = append(result.Lost, plain)
		}
	}
	result.shown = shown{
		result:   always(page.Render()),
		source:   s.data.source(series.Options{}),
		warnings: slices.Concat(s.data.Warnings, s.warnings),
	}
	return result
}

// check refuses a settlement that this package did not make.
func (s *Settlement) check() error {
	if s == nil || s.page == nil {
		return fault.Input("there is no settlement; it comes from Settle")
	}
	return nil
}

// SaveAwards writes the awards as CSV, for [ReadHeld]. Those of [AuctionOptions.Held] come first,
// unless they are older than the day before, so that one file serves the next gate.
func (s *Settlement) SaveAwards(w io.Writer) error {
	if err := s.check(); err != nil {
		return err
	}
	return Write(w, shown{result: always(s.page.AwardRows())}, WriteOptions{Format: "csv"})
}

// SaveCharge writes the charge at midnight as one number. It is an error if that is not known.
func (s *Settlement) SaveCharge(w io.Writer) error {
	if err := s.check(); err != nil {
		return err
	}
	if s.page.Midnight == nil {
		return fault.Input("there is no charge at midnight to save: %s", s.page.NoCharge)
	}
	_, err := fmt.Fprintln(w, *s.page.Midnight)
	return err
}
