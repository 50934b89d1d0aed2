package forecast

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/harness"
)

// TestPromisesComeTrue offers a MW in each product, at its lowest quarter of scenarios or at any price.
func TestPromisesComeTrue(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	level := 0.0
	markets := map[string]*market.History{
		"steady": noisy(260),
		"thin":   thin(260),
		"drifting": results(260, func(_, product int) float64 {
			if product == 0 {
				level += 0.1*random.NormFloat64() - 0.005
			}
			return 30 * math.Exp(level+0.3*random.NormFloat64())
		}),
	}
	for name, r := range markets {
		for _, payment := range []string{market.PayAsBid, market.PayAsCleared} {
			t.Run(name+"/"+payment, func(t *testing.T) {
				if testing.Short() {
					t.Skip("it shares no memory")
				}
				t.Parallel()
				var earned, promised, below float64
				for _, day := range r.Days[60:] {
					o := outlook(t, regression("all"), paying(payment, r), day.Date)
					var offers []offer.Offer
					for j := range o.Problem.Products {
						offers = append(offers, offer.Offer{Product: j, Capacity: 1})
						if payment == market.PayAsBid {
							offers[j].Price = sorted(prices(o.Problem, j))[len(o.Problem.Scenarios)/4]
						}
					}
					promise, profit := o.Promise(offers), o.Problem.Profit(offers, day.Marginal)
					earned, promised = earned+profit, promised+promise.Profit
					if profit < promise.Floor {
						below += 1.0 / 200
					}
				}
				harness.Near(t, "earned over promised", earned/promised, 1.085, 0.115)
				harness.Near(t, "days below the floor", below, 0.08, 0.05)
			})
		}
	}
}

func TestNoPromiseIsAboveWhatTheOffersAsk(t *testing.T) {
	r := noisy(100)
	for _, day := range r.Days[80:] {
		// Half the usual price nearly always wins, and earns 8 hours of it.
		p := outlook(t, regression("all"), r, day.Date).Promise([]offer.Offer{{Product: 5, Price: 30, Capacity: 1}})
		if p.Profit > 240 || p.Floor > p.Profit || p.Floor < 150 {
			t.Errorf("got %+v", p)
		}
	}
}

func TestThePromiseLearnsFromMissesThatTheScenariosIgnore(t *testing.T) {
	r := paying(market.PayAsCleared, results(200, func(int, int) float64 { return 10 }))
	offers := []offer.Offer{{Product: 0, Capacity: 1}}
	steady := outlook(t, regression("all"), r, r.Next()).Promise(offers)
	harness.Near(t, "profit", steady.Profit, promisedShare*80, 1e-6)
	harness.Near(t, "floor", steady.Floor, promisedShare*80, 1e-6)

	// The average price, which rules the forecast, stays as it was. The marginal one halves.
	for day := 160; day < 200; day++ {
		r.Days[day].Marginal = slices.Repeat([]float64{5}, 6)
	}
	fallen := outlook(t, regression("all"), r, r.Next()).Promise(offers)
	harness.Near(t, "profit after the fall", fallen.Profit, 38, 4)
	harness.Near(t, "floor after the fall", fallen.Floor, 36, 5)
}

// Every fifth day earns the lower amount, so that is the 6% quantile under any weights that fall slowly.
func TestADaysFloorHasTheMarginOfItsPromise(t *testing.T) {
	for lower, want := range map[float64]float64{500: 465, -500: -535} {
		outcomes := slices.Repeat([]float64{1000, 1000, lower, 1000, 1000}, 40)
		got := PromiseOf(outcomes, 0.9, false)
		harness.Near(t, "the floor", got.Floor, want, 1e-9)
		harness.Near(t, "the promise", got.Profit, 0.93*(4000+lower)/5, 10)
	}
}
