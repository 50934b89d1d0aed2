package host_test

import (
	"math"
	"testing"
	"time"

	"github.com/headroom/headroom/host"
	"github.com/headroom/headroom/host/internal/harness"
)

func bidOn(t *testing.T, d *host.Data, o host.AuctionOptions) *host.Bid {
	t.Helper()
	auction, err := host.NewAuction(t.Context(), d, o)
	if err != nil {
		t.Fatal(err)
	}
	bid, err := host.SolveBid(t.Context(), auction, host.BidOptions{Policies: []string{"profit"}})
	if err != nil {
		t.Fatal(err)
	}
	return bid
}

func TestABidOnScenariosFromMemory(t *testing.T) {
	products := []host.Product{{Name: "night", Direction: "up", Hours: 2}}
	scenarios := [][]float64{{10}, {30}}
	d := host.NewScenarios(products, scenarios, host.Weighting{Name: "even"}, host.Weighting{Name: "high", Weights: []float64{1, 3}})
	// Asking 30 earns 15 an hour at the least, and asking 10 earns 10.
	bid := bidOn(t, d, host.AuctionOptions{Power: 3, Energy: 9})
	want := host.Offer{Product: "night", Direction: "up", Price: 30, Capacity: 3, LeastChance: 0.5, MostChance: 0.75}
	if len(bid.Offers) != 1 || bid.Offers[0] != want {
		t.Errorf("got %+v, want %+v", bid.Offers, want)
	}
	harness.Near(t, "promise", bid.Promised.Profit, 3*2*15, 1e-9)
	if fan := bid.Fans[0]; fan[0] != 10 || fan[4] != 30 {
		t.Errorf("the fan is %v", fan)
	}
	_, err := host.NewAuction(t.Context(), host.NewScenarios(products, [][]float64{{1, 2}}), host.AuctionOptions{Power: 3, Energy: 9})
	harness.Says(t, err, "scenario 1 has 2 prices for 1 products")
}

func TestABidOnResultsFromMemory(t *testing.T) {
	zone, err := time.LoadLocation("Europe/Berlin")
	if err != nil {
		t.Fatal(err)
	}
	var starts []time.Time
	var up, down []float64
	for block := range 2 * 30 {
		starts = append(starts, time.Date(2024, 3, 1, 12*block, 0, 0, 0, zone))
		up, down = append(up, 20), append(down, 1)
	}
	d, err := host.NewAuctionResults(starts, up, down)
	if err != nil {
		t.Fatal(err)
	}
	// The next day is the one of 23 hours.
	bid := bidOn(t, d, host.AuctionOptions{Power: 2, Energy: 9, Candidates: "all"})
	harness.Near(t, "profit", bid.WorstProfit, 2*23*20, 1e-6)
	if first := bid.Offers[0]; !first.Start.Equal(time.Date(2024, 3, 31, 0, 0, 0, 0, zone)) || first.End.Sub(first.Start) != 11*time.Hour {
		t.Errorf("the first offer is %+v", first)
	}
	down[7] = math.NaN()
	_, err = host.NewAuctionResults(starts, up, down)
	harness.Says(t, err, "the prices down")
	_, err = host.NewAuctionResults(starts, up, up[1:])
	harness.Says(t, err, "the prices down")
}
