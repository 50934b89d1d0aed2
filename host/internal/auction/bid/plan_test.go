package bid

import (
	"reflect"
	"testing"

	"github.com/headroom/headroom/host/internal/auction/battery"
	"github.com/headroom/headroom/host/internal/auction/dispatch"
	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/auction/offer"
)

func TestAPlanHasEachMarketInItsStageAndDirection(t *testing.T) {
	fcr := market.Product{Market: "fcr", Direction: market.Both, From: 0, To: 2}
	up := market.Product{Market: "afrr", Direction: market.Up, From: 1, To: 2, Hours: 3, Needs: market.Needs{UpHours: 1}}
	down := market.Product{Market: "mfrr", Direction: market.Down, From: 0, To: 1, Needs: market.Needs{DownPower: 1}}
	problem := &offer.Problem{}
	problem.Products = []market.Product{up}
	problem.Day = &dispatch.Day{
		Battery:   battery.Battery{Power: 10, Energy: 20, Efficiency: 1},
		Intervals: []dispatch.Interval{{Hours: 1}, {Hours: 3}},
		Held:      []dispatch.Holding{{Product: fcr, Capacity: 2}},
		Later:     []dispatch.Prospect{{Product: down}},
	}
	// Buying 4 MW leaves 6 MW of the 8 that were planned downward.
	policy := Policy{Later: []float64{8}, Schedule: []dispatch.Flow{{Power: -4}, {Power: 1}}}
	policy.Offers = []offer.Offer{{Price: 5, Capacity: 3}, {Price: 9, Capacity: 2}}
	want := &Plan{
		Slots: []Slot{{0, 0, 1, 0, 20, [2]float64{0, 20}}, {1, 1, 4, 5, 20, [2]float64{5, 20}}},
		Layers: []Layer{
			{"fcr", Held, false, []float64{2, 2}, []float64{2, 2}},
			{"afrr", Offered, false, []float64{0, 5}, []float64{0, 0}},
			{"mfrr", Planned, false, []float64{0, 0}, []float64{6, 0}},
			{market.DayAhead, Planned, true, []float64{0, 1}, []float64{4, 0}},
		},
		Volume: Volume{Up: 5, Products: 1},
	}
	got := newPlan(problem, policy)
	if !reflect.DeepEqual(got, want) {
		t.Errorf("the plan is\n%+v, want\n%+v", got, want)
	}
	if from, to := got.Hours(up); from != 1 || to != 4 {
		t.Errorf("the product lies from hour %g to %g, want 1 to 4", from, to)
	}
}

func TestPlannedReserveNarrowsTheChargesAndFitsTheSchedule(t *testing.T) {
	up := market.Product{Direction: market.Up, From: 0, To: 1, Needs: market.Needs{UpPower: 1, UpHours: 1}}
	down := market.Product{Direction: market.Down, From: 1, To: 2, Needs: market.Needs{DownPower: 1, DownHours: 2}}
	problem := &offer.Problem{}
	problem.Products = []market.Product{up}
	problem.Day = &dispatch.Day{
		Battery:   battery.Battery{Power: 10, Energy: 20, Efficiency: 1},
		Charge:    10,
		Intervals: []dispatch.Interval{{Hours: 1}, {Hours: 1}},
		Later:     []dispatch.Prospect{{Product: up}, {Product: down}},
	}
	// A charge of 12 leaves room for 8 MWh, which is 4 of the 5 MW that were planned downward.
	policy := Policy{Later: []float64{3, 5}, Schedule: []dispatch.Flow{{Charge: 10}, {Power: -2, Charge: 12}}}
	policy.Offers = []offer.Offer{{Capacity: 2}}
	want := []Slot{{0, 0, 1, 2, 20, [2]float64{5, 20}}, {1, 1, 2, 0, 20, [2]float64{0, 12}}}
	if got := newPlan(problem, policy); !reflect.DeepEqual(got.Slots, want) || got.Layers[1].Down[1] != 4 {
		t.Errorf("the plan is %+v, want the slots %+v", got, want)
	}
}
