package battery

import (
	"testing"

	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/harness"
)

var small = Battery{Power: 10, Energy: 10, Efficiency: 0.64, Duration: 1, Recharge: 0.25}

// twoBlocks has the products a to d: up and down, and then again.
func twoBlocks() (products []market.Product) {
	for j, direction := range []string{"up", "down", "up", "down"} {
		products = append(products,
			market.Product{Name: "abcd"[j : j+1], From: j / 2, To: j/2 + 1, Needs: small.Needs(direction)})
	}
	return products
}

func award(direction string, interval int, capacity float64) market.Award {
	return market.Award{Direction: direction, Interval: interval, Capacity: capacity, Needs: small.Needs(direction)}
}

func TestAwardsTakeRoom(t *testing.T) {
	for held, want := range map[market.Award][4]float64{
		award("up", -1, 0):    {8, 10, 8, 10},
		award("up", -1, 6):    {8, 2.5 / 0.8, 8, 10},
		award("up", -1, 8):    {8, 0, 8, 10},
		award("down", -1, 10): {2 * 0.8, 10, 8, 10},
		award("down", 1, 4):   {6.8 * 0.8, 10, 6.8 * 0.8, 6},
	} {
		for j, most := range small.Room(twoBlocks(), []market.Award{held}).Most {
			harness.Near(t, "most", most, want[j], 1e-9)
		}
	}
}

func TestAProductMayNeedBothDirectionsAndSeveralIntervals(t *testing.T) {
	both := market.Product{From: 0, To: 2, Needs: market.Needs{UpPower: 1.25, DownPower: 1.25, UpHours: 0.5, DownHours: 0.5}}
	harness.Near(t, "by its power", small.Room([]market.Product{both}, nil).Most[0], 8, 1e-12)
	// An award in its second interval leaves 10 − 4/0.8 MWh, and each MW takes 0.5/0.8 + 0.5·0.8.
	held := market.Award{Interval: 1, Capacity: 1, Needs: market.Needs{UpHours: 4}}
	harness.Near(t, "by its energy", small.Room([]market.Product{both}, []market.Award{held}).Most[0], 5/1.025, 1e-12)
}

func TestAwardsThatTheBatteryCannotHold(t *testing.T) {
	check := func(awards ...market.Award) error { return small.CheckAwards(twoBlocks(), awards) }
	harness.Says(t, check(award("up", -1, 9)), "day before", "11.25 MWh")
	harness.Says(t, check(award("down", 1, 11)), "block of c", "11 MW")
	harness.Says(t, check(award("up", -1, 6), award("down", 0, 6)), "day before and the block of a", "12.3 MWh")
}

func TestCharges(t *testing.T) {
	charges := small.Charges(twoBlocks(), []market.Award{award("down", 1, 1), award("up", 0, 4), award("down", 1, 4)})
	for block, want := range []Charge{{0, 5, 10}, {1, 0, 6}} {
		harness.Near(t, "least", charges[block].Least, want.Least, 1e-12)
		harness.Near(t, "most", charges[block].Most, want.Most, 1e-12)
	}
}
