// Package gates takes one battery through a day's auctions, and makes each gate's problem from what is known by then.
package gates

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/headroom/headroom/host/internal/auction/forecast"
	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/base/fault"
)

// MaxMarkets is the most that one battery can be bid into.
const MaxMarkets = 8

// Site is a battery, and the markets that it serves.
type Site struct {
	Setting    offer.Problem // the battery, its outages and alpha
	Use        offer.Use
	Step       float64 // of the offers of reserve; a product that cannot take one is worth nothing
	Forecaster forecast.Forecaster
	Markets    []*market.History // in the order of their gates
	gates      []int             // the number of each market's gate
}

// NewSite refuses markets that cannot be bid together.
func NewSite(setting offer.Problem, use offer.Use, f forecast.Forecaster, markets []*market.History) (*Site, error) {
	if len(markets) > MaxMarkets {
		return nil, fault.Input("there are %d markets, and the limit is %d", len(markets), MaxMarkets)
	}
	s := &Site{Setting: setting, Use: use, Forecaster: f, Markets: slices.Clone(markets), gates: []int{0}}
	byGate := func(a, b *market.History) int { return cmp.Compare(a.Market.Gate, b.Market.Gate) }
	slices.SortStableFunc(s.Markets, byGate)
	for i := 1; i < len(s.Markets); i++ {
		gate := s.gates[i-1]
		if s.Markets[i].Market.Gate > s.Markets[i-1].Market.Gate {
			gate++
		}
		s.gates = append(s.gates, gate)
	}
	if err := s.checkOrder(); err != nil {
		return nil, err
	}
	if len(s.CommonDates()) == 0 {
		spans := ""
		for _, h := range s.Markets {
			spans += "; " + h.Market.Name + " has " + calendar.FormatDate(h.Days[0].Date) + " to " +
				calendar.FormatDate(h.Last())
		}
		return nil, fault.Input("the files are not one market's results, and their markets have no day in common%s",
			spans)
	}
	return s, use.Day(&setting).ValidateUse()
}

// checkOrder wants day-ahead to close last and alone, since its orders take what all awards leave of the battery.
func (s *Site) checkOrder() error {
	i := slices.IndexFunc(s.Markets, func(h *market.History) bool { return h.Market.IsEnergy() })
	if i < 0 {
		return nil
	}
	energy := s.Markets[i].Market
	for j, h := range s.Markets {
		if j != i && h.Market.Gate >= energy.Gate {
			return fault.Input("the gate of %s, %s, is not before that of %s, %s. Day-ahead must close last, since "+
				"its orders use what the awards leave; leave one of the two markets out", h.Market.Name,
				clock(h.Market.Gate), energy.Name, clock(energy.Gate))
		}
	}
	return nil
}

func clock(gate time.Duration) string { return time.Time{}.Add(gate).Format("15:04") }

// Gates is how many there are. Markets that close at the same time share one.
func (s *Site) Gates() int { return s.gates[len(s.gates)-1] + 1 }

// GateOf is the number of a market's gate, or −1 if the site has no such market.
func (s *Site) GateOf(name string) int {
	if i := slices.IndexFunc(s.Markets, func(h *market.History) bool { return h.Market.Name == name }); i >= 0 {
		return s.gates[i]
	}
	return -1
}

// Names are those of the markets.
func (s *Site) Names() (names []string) {
	for _, h := range s.Markets {
		names = append(names, h.Market.Name)
	}
	return names
}

// NamesAt are those of one gate's markets.
func (s *Site) NamesAt(gate int) (names []string) {
	for i, h := range s.Markets {
		if s.gates[i] == gate {
			names = append(names, h.Market.Name)
		}
	}
	return names
}

// Trades reports whether the last market is day-ahead. Without it, the charge moves for free.
func (s *Site) Trades() bool { return s.Markets[len(s.Markets)-1].Market.IsEnergy() }

// CommonDates are those for which every market has a result, ascending.
func (s *Site) CommonDates() (dates []int64) {
	for _, day := range s.Markets[0].Days {
		if s.FirstOpen(day.Date) < 0 {
			dates = append(dates, day.Date)
		}
	}
	return dates
}

// CheckDate refuses a day that some market's results cannot bear.
func (s *Site) CheckDate(date int64) error {
	for _, h := range s.Markets {
		if err := forecast.CheckDate(h, date); err != nil {
			return fmt.Errorf("%s: %w", h.Market.Name, err)
		}
	}
	return nil
}

// FirstOpen is the first gate that lacks a result for a date, or −1.
func (s *Site) FirstOpen(date int64) int {
	for i, h := range s.Markets {
		if _, known := h.On(date); !known {
			return s.gates[i]
		}
	}
	return -1
}
