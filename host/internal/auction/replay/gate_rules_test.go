package replay

import (
	"testing"
	"time"

	"github.com/headroom/headroom/host/internal/auction/battery"
	"github.com/headroom/headroom/host/internal/auction/gates"
	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/auction/optimise"
	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/goal"
	"github.com/headroom/headroom/host/internal/harness"
)

// Two markets have two blocks a day. The first pays better at night, and the second by day, but for the last day.
func TestBetterLatelyFollowsTheLastWeekAndHindsightTheDay(t *testing.T) {
	b := battery.Battery{Power: 10, Energy: 20, Efficiency: 0.9, Duration: 1, Recharge: 0.25}
	history := func(name, payment string, usual, last []float64, directions ...string) *market.History {
		h := &market.History{Market: market.Market{
			Rules: market.Rules{Name: name, Gate: time.Duration(len(directions))},
			Terms: market.Terms{Payment: payment, Tick: 0.01}, Schedule: calendar.Schedule{Slots: 2},
		}}
		for _, direction := range directions {
			h.Market.Services = append(h.Market.Services, market.Service{Direction: direction, Needs: b.Needs(direction)})
		}
		for day := range int64(31) {
			prices := map[bool][]float64{false: usual, true: last}[day == 30]
			h.Days = append(h.Days, market.Day{Date: day * calendar.Day, Marginal: prices, Average: prices})
		}
		return h
	}
	site, err := gates.NewSite(offer.Problem{Battery: b, Alpha: 0.9}, offer.Use{}, nil, []*market.History{
		history("first", market.PayAsCleared, []float64{12, 8}, []float64{3, 40}, market.Both),
		history("second", market.PayAsBid, []float64{5, 5, 5, 5}, []float64{6, 6, 6, 4}, market.Up, market.Down),
	})
	if err != nil {
		t.Fatal(err)
	}
	record, err := Backtest{
		Policies: []string{BetterLately, Hindsight}, Options: optimise.Options{Step: 1},
		Bootstrap: goal.Bootstrap{BlockDays: 7}, Done: func(int) {},
	}.RunGates(t.Context(), site, 30*calendar.Day)
	if err != nil {
		t.Fatal(err)
	}
	// 8 MW for 12 hours: at night at the price 3, and by day upward at 5, while the downward offer loses.
	harness.Near(t, "better-lately", record.Scores[0].Profit, 96*(3+5), 1e-9)
	harness.Near(t, "hindsight", record.Scores[1].Profit, 96*(6+6+40), 1e-9)
	harness.Near(t, "per MW and year", record.Scores[0].PerMWYear, 96*8*36.5, 1e-6)
}
