package replay

import (
	"math/rand/v2"
	"path/filepath"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/headroom/headroom/host/internal/auction/battery"
	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/goal"
	"github.com/headroom/headroom/host/internal/harness"
	"github.com/headroom/headroom/host/internal/solvers/launch"
)

var programs string

func TestMain(m *testing.M) {
	harness.Main(m, &programs, map[string][]string{"plugins": {"./plugins/gonum/cmd/..."}})
}

// run bids the days from one on, on a real solver process.
func run(t *testing.T, b Backtest, results *market.History, from int, policies ...string) *Record {
	t.Helper()
	pool := &launch.Pool{
		Finder:  launch.Finder{Directories: []string{filepath.Join(programs, "plugins")}},
		Options: launch.Options{Timeout: 5 * time.Minute},
	}
	defer pool.Close()
	solver, err := pool.Solver("gonum")
	if err != nil {
		t.Fatal(err)
	}
	b.Solver, b.Policies, b.Options.Balance, b.Done = solver, policies, goal.Even(), func(int) {}
	record, err := b.Run(t.Context(), results, results.Days[from].Date)
	if err != nil {
		t.Fatal(err)
	}
	return record
}

func TestTheRulesByHand(t *testing.T) {
	results := flatDays(40)
	results.Days[38].Average = []float64{10, 3}
	results.Days[39].Marginal = []float64{5, 30}
	day := run(t, terms(), results, 39, Yesterday, ScaledYesterday, Hindsight, SizedYesterday).Days[0]
	for policy, want := range [][]offer.Offer{
		{{Product: 0, Price: 10, Capacity: 8}, {Product: 1, Price: 3, Capacity: 8}},
		{{Product: 0, Price: 8, Capacity: 8}, {Product: 1, Price: 2.4, Capacity: 8}},
		{{Product: 1, Price: 30, Capacity: 10}},                                      // 300, against 290 for 4 and 9 MW
		{{Product: 0, Price: 8, Capacity: 8}, {Product: 1, Price: 2.4, Capacity: 8}}, // 83.2, against 81.6 for 9 and 4
	} {
		if got := day.Bids[policy].Offers; !reflect.DeepEqual(got, want) {
			t.Errorf("rule %d offers %v, want %v", policy, got, want)
		}
	}
}

// seesaw has two blocks a day. The evening pays upward and the morning downward, which strains every midnight.
func seesaw(days int) *market.History {
	random := rand.New(rand.NewPCG(3, 3))
	r := flatDays(days)
	r.Market.Schedule.Slots = 2
	for day := range r.Days {
		prices := []float64{5, 30, 20, 4}
		for j := range prices {
			prices[j] = market.Floor(prices[j]*(0.3+random.ExpFloat64()), 0.01)
		}
		r.Days[day].Marginal, r.Days[day].Average = prices, prices
	}
	return r
}

// bestSizes tries all whole MW in two blocks, under the limits as the manual writes them.
func bestSizes(b battery.Battery, prices []float64) (best float64) {
	n := int(b.Power) + 1
	for code := range n * n * n * n {
		u0, u1, d0, d1 := float64(code%n), float64(code/n%n), float64(code/n/n%n), float64(code/n/n/n)
		power := max(u0+d0/4, d0+u0/4, u1+d1/4, d1+u1/4)
		if power <= b.Power && max(u0, u1)/0.9+0.9*max(d0, d1) <= b.Energy {
			best = max(best, 12*(u0*prices[0]+u1*prices[1]+d0*prices[2]+d1*prices[3]))
		}
	}
	return best
}

func TestHindsightIsTheMostThatAnyOffersEarn(t *testing.T) {
	for _, size := range [][2]float64{{1, 2}, {3, 2.5}, {10, 10}, {10, 20}} {
		b := terms()
		b.Setting.Battery.Power, b.Setting.Battery.Energy = size[0], size[1]
		for _, day := range run(t, b, seesaw(45), 30, Hindsight).Days {
			harness.Near(t, "hindsight", day.Bids[0].Profit, bestSizes(b.Setting.Battery, day.Marginal), 1e-9)
		}
	}
}

func TestAwardsAreCarriedOverMidnight(t *testing.T) {
	b := terms()
	b.Setting.Battery.Energy = 10
	b.Awards = []market.Award{{Direction: market.Down, Interval: -1, Capacity: 10, Needs: b.Setting.Battery.Needs(market.Down)}}
	policies := slices.DeleteFunc(slices.Clone(Names), func(name string) bool { return name == Hindsight })
	record := run(t, b, seesaw(37), 30, policies...)
	var fullest float64
	for policy, name := range policies {
		up, down := 0.0, 10.0
		for _, day := range record.Days {
			offered := make([]float64, 4)
			for _, o := range day.Bids[policy].Offers {
				offered[o.Product] += o.Capacity
			}
			needed := max(up/0.9+0.9*offered[2], offered[0]/0.9+0.9*down)
			if needed > 10+1e-9 {
				t.Errorf("%s needs %g MWh in the night before %s", name, needed, day.Problem.Date)
			}
			fullest = max(fullest, needed)
			won := day.Problem.Sizes(day.won(policy))
			up, down = won[1], won[3]
		}
	}
	harness.Near(t, "the fullest night", fullest, 10, 0.5)
}

func TestAPolicyDoesNotDependOnWhichOthersAreComputed(t *testing.T) {
	if testing.Short() {
		t.Skip("the race detector would make it slow, and no more telling")
	}
	b := terms()
	b.Setting.Battery.Energy = 12
	all := run(t, b, seesaw(38), 30, Names...)
	for policy, name := range Names {
		for n, day := range run(t, b, seesaw(38), 30, name).Days {
			if want := all.Days[n].Bids[policy]; !reflect.DeepEqual(day.Bids[0], want) {
				t.Errorf("%s on %s: alone %+v, and with the others %+v", name, day.Problem.Date, day.Bids[0], want)
			}
		}
	}
}

func TestARuleThatOffersNothingIsNoRival(t *testing.T) {
	b := terms()
	b.Setting.Battery.Power, b.Bootstrap.BlockDays = 1, 1
	if r := run(t, b, seesaw(42), 30, "profit", ScaledYesterday); r.Rival() != "" ||
		r.Scores[0].AgainstScaled.Profit.BeyondNoise != nil {
		t.Errorf("a lead is claimed: %+v", r.Scores[0].AgainstScaled)
	}
	if rival := run(t, b, seesaw(42), 30, "profit", ScaledYesterday, SizedYesterday).Rival(); rival != SizedYesterday {
		t.Errorf("the rival is %q", rival)
	}
}
