package battery

import (
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/host/internal/auction/market"
)

// A full battery that stands still in block 1 cannot be empty in block 2. With some power left, it can.
func TestTheChargeIsHandedOverAcrossAFullOutage(t *testing.T) {
	b := Battery{Power: 10, Energy: 10, Efficiency: 1, Duration: 1}
	at := func(hour int) time.Time { return time.Date(2024, 1, 1, hour, 0, 0, 0, time.UTC) }
	var products []market.Product
	for n, direction := range []string{market.Up, market.Up, market.Down} {
		products = append(products, market.Product{
			From: n, To: n + 1, Start: at(4 * n), End: at(4*n + 4), Needs: b.Needs(direction),
		})
	}
	for remaining, want := range map[float64]float64{0: 2, 5: 1} {
		room := b.Room(products, b.OutOfService(products, []Outage{{at(4), at(8), remaining}}))
		var load float64
		for _, limit := range room.Limits {
			load = max(load, floats.Dot(limit.Use, []float64{10, 0, 10}))
		}
		if load != want || room.Most[1] != remaining {
			t.Errorf("with %g MW, the load is %g, and the block holds %g", remaining, load, room.Most[1])
		}
	}
}
