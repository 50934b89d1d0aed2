// Package results reads the results of daily capacity auctions, and files of awards.
package results

import "github.com/headroom/headroom/host/internal/base/calendar"

// The directions of a product, and the payment rules, as markets name them.
const (
	Up   = "up"
	Down = "down"

	payAsBid     = "pay-as-bid"
	payAsCleared = "pay-as-cleared"
)

// Results are the prices of days that follow each other without a gap.
type Results struct {
	Days []Day
	calendar.Schedule
	Services []Service
	Payment  string // the layout's, or empty
	Currency string // empty if the files name none
	Cut      bool   // later results were left out as asked
	Summary  Summary
}

// Service is what the market buys in every block.
type Service struct {
	Word      string // with which its products' names begin
	Direction string
}

// Day is the prices of one delivery day, per MW and hour: for each service, those of the day's blocks.
type Day struct {
	Date     int64
	Marginal []float64
	Average  []float64 // of the awarded bids; the marginal price where the files have none
}

// Summary says what was read.
type Summary struct {
	Files     []string `json:"files"`
	Layout    string   `json:"layout,omitempty"`
	Columns   []string `json:"columns"`
	Synthetic bool     `json:"synthetic"`
	First     string   `json:"first"`
	Last      string   `json:"last"`
	Days      int      `json:"days"`
	Notes     []string `json:"notes,omitempty"`
}
