// Package market reads the results of daily capacity auctions.
package market

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/headroom/headroom/host/internal/input/series"
	"github.com/headroom/headroom/host/internal/input/table"
)

// The directions of a product.
const (
	Up   = "up"
	Down = "down"
)

// The payment rules.
const (
	PayAsBid     = "pay-as-bid"
	PayAsCleared = "pay-as-cleared"
)

// Results are the prices of days that follow each other without a gap.
type Results struct {
	Days     []Day
	Slots    int            // the blocks of an ordinary day
	Shift    int64          // from midnight to the start of a delivery day, in milliseconds; less than a block
	Zone     *time.Location // of the delivery days; nil if it is not known
	Payment  string         // the layout's, or empty
	Currency string         // empty if the files name none
	Words    [2]string      // with which the names of upward and downward products begin
	Cut      bool           // later results were left out as asked
	Summary  Summary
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

// Day is the prices of one delivery day, per MW and hour, in the order of [Results.Products].
type Day struct {
	Date     int64 // its local midnight
	Marginal []float64
	Average  []float64 // of the awarded bids; the marginal price where the files have none
}

// Product is one direction in one block of a given day.
type Product struct {
	Name, Direction string
	Block           int // counted as the day's blocks pass
	// Column is its place among the products of an ordinary day: the upward slots, and then the downward ones.
	Column     int
	Start, End time.Time
}

// Hours is the product's length.
func (p Product) Hours() float64 { return p.End.Sub(p.Start).Hours() }

// Products lists a day's upward products, and then its downward ones. When the clocks change,
// a long block gains or loses the hour, and short ones are left out or come twice.
func (r *Results) Products(date int64) (products []Product) {
	blocks := r.blocks(date)
	for side, direction := range []string{Up, Down} {
		for n, b := range blocks {
			name := r.Words[side] + "_" + r.clock(b.slot) + "_" + r.clock(b.slot+1)
			if b.again {
				name += "_B"
			}
			products = append(products, Product{name, direction, n, side*r.Slots + b.slot, b.start, b.end})
		}
	}
	return products
}

// block is one passing of a slot.
type block struct {
	slot       int
	again      bool // the clocks went back, and show the slot for the second time
	start, end time.Time
}

// blocks fill a day without gap or overlap. Each begins when the clocks reach its slot.
func (r *Results) blocks(date int64) (blocks []block) {
	length := table.Day / int64(r.Slots)
	dayEnd, _ := series.Reaching(date+r.Shift+table.Day, r.Zone)
	for slot := range r.Slots {
		first, second := series.Reaching(date+r.Shift+int64(slot)*length, r.Zone)
		blocks = append(blocks, block{slot: slot, start: first})
		if second.Sub(first).Milliseconds() >= length && second.Before(dayEnd) {
			blocks = append(blocks, block{slot: slot, again: true, start: second})
		}
	}
	slices.SortStableFunc(blocks, func(a, b block) int { return a.start.Compare(b.start) })
	end := dayEnd
	for n := range slices.Backward(blocks) {
		blocks[n].end, end = end, blocks[n].start
	}
	return slices.DeleteFunc(blocks, func(b block) bool { return !b.end.After(b.start) })
}

// clock is the time at which a slot starts. It has minutes only for blocks that need them.
func (r *Results) clock(slot int) string {
	length := table.Day / int64(r.Slots)
	minutes := (r.Shift + int64(slot)*length) / 60_000
	if minutes < 0 || minutes > 24*60 {
		minutes = (minutes + 24*60) % (24 * 60)
	}
	if hour := time.Hour.Milliseconds(); length%hour == 0 && r.Shift%hour == 0 {
		return fmt.Sprintf("%02d", minutes/60)
	}
	return fmt.Sprintf("%02d%02d", minutes/60, minutes%60)
}

// Ordinary lays a day's prices out as those of an ordinary day. A slot
// that came twice has its later price, and one that was left out has a neighbour's.
func (r *Results) Ordinary(date int64, prices []float64) []float64 {
	if len(prices) == 2*r.Slots {
		return prices
	}
	columns := slices.Repeat([]float64{math.NaN()}, 2*r.Slots)
	for j, p := range r.Products(date) {
		columns[p.Column] = prices[j]
	}
	for side := range slices.Chunk(columns, r.Slots) {
		known := side[slices.IndexFunc(side, func(price float64) bool { return !math.IsNaN(price) })]
		for slot, price := range side {
			if !math.IsNaN(price) {
				known = price
			}
			side[slot] = known
		}
	}
	return columns
}

// Before is the results of the days before a date.
func (r *Results) Before(date int64) *Results {
	earlier := *r
	earlier.Days = r.Days[:min(max((date-r.Days[0].Date)/table.Day, 0), int64(len(r.Days)))]
	return &earlier
}

// Next is the day after the last result.
func (r *Results) Next() int64 { return r.Days[len(r.Days)-1].Date + table.Day }
