package round

import (
	"slices"
	"testing"

	"github.com/headroom/headroom/host/internal/auction/battery"
	"github.com/headroom/headroom/host/internal/auction/formulate"
	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/goal"
)

// joinerOf wants the most profit of one hour's product, which clears at each of some prices equally often.
func joinerOf(prices ...float64) Joiner {
	p := &offer.Problem{Battery: battery.Battery{Power: 10, Energy: 10, Efficiency: 1}, Alpha: 0.5}
	p.Products = []market.Product{
		{Hours: 1, To: 1, Needs: market.Needs{UpPower: 1}, Terms: market.Terms{Payment: market.PayAsBid}},
	}
	for _, price := range prices {
		p.Scenarios = append(p.Scenarios, []float64{price})
	}
	p.Candidates = []offer.Candidate{{Weights: slices.Repeat([]float64{1}, len(prices))}}
	f := formulate.NewFrame(offer.NewModel(p), false)
	f.SetUnit(100)
	return New(f, 1).Joiner(Task{Aim: f.Aim(goal.Only(goal.Loss), [3]float64{-1000})}, nil)
}

func TestOffersACentApartBecomeOne(t *testing.T) {
	got := joinerOf(10, 10.01, 20).Close([]offer.Offer{{Price: 10, Capacity: 7}, {Price: 10.01, Capacity: 1}, {Price: 20, Capacity: 2}})
	if want := []offer.Offer{{Price: 10, Capacity: 8}, {Price: 20, Capacity: 2}}; !slices.Equal(got, want) {
		t.Errorf("got %v", got)
	}
}

// A MW earns 4 at the price 4, 7.5 at 10, 5.5 at 11, and 5 at 20.
func TestFewerOffersTakeTheBestPriceBetweenThem(t *testing.T) {
	offers := []offer.Offer{{Price: 4, Capacity: 3}, {Price: 11, Capacity: 1}, {Price: 20, Capacity: 6}}
	for most, want := range map[int][]offer.Offer{
		3: offers,
		2: {{Price: 10, Capacity: 4}, {Price: 20, Capacity: 6}},
		1: {{Price: 10, Capacity: 10}},
	} {
		if got := joinerOf(4, 10, 11, 20).AtMost(offers, most); !slices.Equal(got, want) {
			t.Errorf("at most %d: got %v", most, got)
		}
	}
}
