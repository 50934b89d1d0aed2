package results

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/base/option"
	"github.com/headroom/headroom/host/internal/input/table"
)

// The directions of a day-ahead order.
const (
	Buy  = "buy"
	Sell = "sell"
)

// Held is one row of a file of awards, or of offers.
type Held struct {
	Place              string
	Date               int64
	Market             string // empty if the row names none
	HasMarket          bool   // the file has that column
	Product, Direction string
	Start, End         time.Time // zero if the row has none
	Price              float64   // NaN if the row has none
	Capacity           float64
}

// ReadHeld reads awards in the form of the offers CSV. A header alone says that nothing was won.
// An award needs no price, so one that is no number counts as none.
func ReadHeld(in *table.Input) ([]Held, error) { return readRows(in, false) }

// ReadOffers is [ReadHeld] for offers, which need their prices. Only an order may have none.
func ReadOffers(in *table.Input) ([]Held, error) { return readRows(in, true) }

func readRows(in *table.Input, priced bool) (held []Held, err error) {
	// A spreadsheet keeps the separators of rows that were cleared.
	head := bytes.ToLower(bytes.Trim(in.Head, " \t\r\n,;\""))
	if !bytes.ContainsAny(head, "\r\n0123456789") && bytes.Contains(head, []byte("capacity")) {
		return nil, nil
	}
	tables, err := table.Read(in, table.Options{},
		func(h table.Header) (table.Choice, error) { return chooseHeld(h, priced) })
	if err != nil {
		return nil, err
	}
	for _, t := range tables {
		for row, line := range t.Lines {
			h, err := heldRow(t, row)
			if bad := t.Faults[int(line)]; bad != nil && math.IsNaN(h.Capacity) {
				return nil, bad
			}
			if err == nil && priced {
				err = h.checkOffer()
			}
			if err != nil {
				return nil, fault.Input("%s: %w", h.Place, err)
			}
			held = append(held, h)
		}
	}
	return held, nil
}

// IsOrder tells energy from reserve.
func (h Held) IsOrder() bool { return h.Direction == Buy || h.Direction == Sell }

func (h Held) checkOffer() error {
	const most = 1e9
	switch {
	case math.IsNaN(h.Price) && !h.IsOrder():
		return errors.New("an offer of reserve needs its price, per MW and hour")
	case math.Abs(h.Price) > most || h.Capacity > most:
		return fmt.Errorf("the price and the capacity must each be of size at most %g", most)
	}
	return nil
}

func chooseHeld(h table.Header, priced bool) (choice table.Choice, err error) {
	for _, name := range []string{"date", "product", "direction", "capacity"} {
		if columnNamed(h.Names, name) < 0 {
			return choice, fmt.Errorf("offers and awards need the column %q", name)
		}
	}
	if columnNamed(h.Names, "policy") >= 0 {
		return choice, option.Errorf("it lists the offers of several policies; give a file like that of {Path}")
	}
	choice.Time = []int{columnNamed(h.Names, "date")}
	choice.Numbers = []int{columnNamed(h.Names, "capacity")}
	if price := columnNamed(h.Names, "price"); price >= 0 {
		choice.Numbers, choice.Lenient = append(choice.Numbers, price), !priced
	}
	choice.Words = []int{columnNamed(h.Names, "product"), columnNamed(h.Names, "direction")}
	var optional heldColumns
	if start, end := columnNamed(h.Names, "start"), columnNamed(h.Names, "end"); min(start, end) >= 0 {
		choice.Words, optional.hasTimes = append(choice.Words, start, end), true
	}
	if market := columnNamed(h.Names, "market"); market >= 0 {
		choice.Words, optional.hasMarket = append(choice.Words, market), true
	}
	choice.Meaning = optional
	return choice, nil
}

// heldColumns says which words follow the product and the direction: first the start and the end, and last the market.
type heldColumns struct{ hasTimes, hasMarket bool }

func heldRow(t *table.Table, row int) (h Held, err error) {
	h = Held{
		Place:     t.Place(int(t.Lines[row])),
		Date:      calendar.DayOf(t.Times[row].Wall),
		Product:   t.Words[0][row],
		Direction: strings.ToLower(t.Words[1][row]),
		Capacity:  t.Columns[0].Values[row],
		Price:     math.NaN(),
	}
	if len(t.Columns) > 1 {
		h.Price = t.Columns[1].Values[row]
	}
	optional := t.Meaning.(heldColumns)
	if optional.hasMarket {
		h.Market, h.HasMarket = MarketName(t.Words[len(t.Words)-1][row]), true
	}
	if !slices.Contains([]string{Up, Down, Both, Buy, Sell}, h.Direction) {
		return h, fmt.Errorf("the direction %.40q must be up, down or both, or for an order buy or sell", h.Direction)
	}
	if !(h.Capacity >= 0) || math.IsInf(h.Capacity, 1) {
		return h, fmt.Errorf("the capacity must be zero or more MW")
	}
	if !optional.hasTimes {
		return h, nil
	}
	// A spreadsheet may have rewritten the times without their offset. The product's name then places the award.
	start, badStart := time.Parse(time.RFC3339, t.Words[2][row])
	end, badEnd := time.Parse(time.RFC3339, t.Words[3][row])
	if badStart != nil || badEnd != nil {
		return h, nil
	}
	if !end.After(start) {
		return h, fmt.Errorf("the award ends at %s, which is not after its start", t.Words[3][row])
	}
	h.Start, h.End = start, end
	return h, nil
}
