// Package results reads the results of daily auctions, and files of awards.
//
// A [Loader] takes each file through these steps:
//
//   - layouts.go: a publisher's layout is recognised by the header.
//   - choose.go: the layout or the user's options pick the columns.
//   - quotes.go: each row becomes quotes, which are one price for one direction from one time on.
//     products.go reads names such as POS_00_04, directions.go words such as "upward", and units.go a column's unit.
//
// Once all files are there, it joins the quotes:
//
//   - schedule.go: the length of the blocks is found, day by day.
//   - market.go: what lies within the bounds must be of one market. sense.go holds it against the user's options.
//   - ends.go: a row that states its end must end with its block.
//   - prices.go: empty and negative prices are settled, and all become prices per hour.
//   - days.go: the quotes fill the blocks of the latest schedule, and days that are not whole are left out.
//
// Files of several markets are parsed each by itself (file.go), and sorted into one loader for each market
// (several.go). A name that the user gives a market settles its columns (named_columns.go), its rows and its terms
// (named.go). Plain day-ahead prices follow the reserve markets' days (day_ahead_zone.go).
package results

import (
	"gonum.org/v1/gonum/stat"

	"github.com/headroom/headroom/host/internal/base/calendar"
)

// The directions of a product.
const (
	Up     = "up"
	Down   = "down"
	Both   = "both"   // a symmetric product: one offer and one payment for both directions
	Energy = "energy" // no reserve: the prices are per MWh
)

// directions are in the order in which services are listed.
var directions = []string{Up, Down, Both, Energy}

// The payment rules, as markets name them.
const (
	payAsBid     = "pay-as-bid"
	payAsCleared = "pay-as-cleared"
)

// Results are one market's prices.
type Results struct {
	Market string // "de-fcr", "de-afrr", "de-mfrr", "dk-afrr", "dk-mfrr", "day-ahead", the user's, or empty
	Days   []Day  // ascending and whole, all on the one schedule; there may be gaps between them
	calendar.Schedule
	Services []Service // one, or up and down
	Payment  string    // the user's or the layout's, or empty
	Currency string    // empty if the files name none
	Cut      bool      // later results were left out as asked
	Spliced  bool      // the prices come from two columns, of a zone and of the one before it
	Summary  Summary
}

// Service is what the market buys in every block.
type Service struct {
	Word      string // with which its products' names begin
	Direction string
}

// Day is the prices of one delivery day, per MW and hour or per MWh: for each service, those of the day's blocks.
// They may be negative.
type Day struct {
	Date     int64
	Marginal []float64
	Average  []float64 // of the awarded bids; the marginal price where the files have none
}

// Summary says what was read.
type Summary struct {
	Files     []string        `json:"files"`
	Layout    string          `json:"layout,omitempty"`
	Columns   []string        `json:"columns"`
	Synthetic bool            `json:"synthetic"`
	First     string          `json:"first"`
	Last      string          `json:"last"`
	Days      int             `json:"days"`
	Markets   []MarketSummary `json:"markets"`
	Notes     []string        `json:"notes,omitempty"`
	Parts     []Summary       `json:"-"` // each market's own, if there are several
}

// MarketSummary is the extent and the level of one market's results.
type MarketSummary struct {
	Name     string `json:"name"`
	Payment  string `json:"payment"`
	Currency string `json:"currency"`
	Zone     string `json:"timezone,omitempty"`
	First    string `json:"first"`
	Last     string `json:"last"`
	Days     int    `json:"days"`
	Products int    `json:"products"` // of the day after the last
	// MeanPrices are the means of the products' marginal prices, by direction.
	MeanPrices map[string]float64 `json:"mean_prices"`
}

// Prices lists the marginal prices of the k-th service, in order of time.
func (r *Results) Prices(k int) (prices []float64) {
	for _, day := range r.Days {
		blocks := len(day.Marginal) / len(r.Services)
		prices = append(prices, day.Marginal[k*blocks:(k+1)*blocks]...)
	}
	return prices
}

// summarise fills in what the summary says of the days.
func (r *Results) summarise() {
	last := r.Days[len(r.Days)-1].Date
	s := &r.Summary
	s.Days = len(r.Days)
	s.First = calendar.FormatDate(r.Days[0].Date)
	s.Last = calendar.FormatDate(last)
	m := MarketSummary{
		Name: r.Market, Payment: r.Payment, Currency: r.Currency, First: s.First, Last: s.Last, Days: s.Days,
		Products:   len(r.Services) * len(r.Blocks(last+calendar.Day)),
		MeanPrices: map[string]float64{},
	}
	if r.Zone != nil {
		m.Zone = r.Zone.String()
	}
	for k, service := range r.Services {
		m.MeanPrices[service.Direction] = stat.Mean(r.Prices(k), nil)
	}
	s.Markets = []MarketSummary{m}
}
