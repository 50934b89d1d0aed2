package replay

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/headroom/headroom/host/internal/auction/battery"
	"github.com/headroom/headroom/host/internal/auction/forecast"
	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/goal"
	"github.com/headroom/headroom/host/internal/harness"
)

func TestEnergyIsConserved(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var undelivered float64
	for range 200 {
		b := battery.Battery{
			Power:      10,
			Energy:     1 + 20*random.Float64(),
			Efficiency: 0.5 + random.Float64()/2,
			Duration:   random.Float64(),
			Recharge:   random.Float64() / 2,
		}
		d := Delivery{Stored: b.Energy / 2}
		var asked float64
		for range 100 {
			up, down := random.Float64(), random.Float64()
			size := b.Power / max(up+b.Recharge*down, down+b.Recharge*up)
			up, down = size*up, size*down
			call := Call{Hours: 0.25, Up: 30 * random.Float64(), Down: 8 * random.Float64()}
			before := d
			d.step(b, up, down, b.Energy*random.Float64(), call, 2)
			asked += (min(up, max(0, call.Up-2)) + min(down, max(0, call.Down-2))) / 4
			out, in := d.Up+d.Sold-before.Up-before.Sold, d.Down+d.Bought-before.Down-before.Bought
			if d.Stored < 0 || d.Stored > b.Energy || max(in, out) > b.Power/4+1e-9 || d.Up < before.Up-1e-9 {
				t.Fatalf("%+v went from %+v to %+v", b, before, d)
			}
		}
		eta := math.Sqrt(b.Efficiency)
		harness.Near(t, "charge", d.Stored, b.Energy/2+eta*(d.Down+d.Bought)-(d.Up+d.Sold)/eta, 1e-9)
		harness.Near(t, "calls", d.Up+d.Down+d.Undelivered, asked, 1e-9)
		undelivered += d.Undelivered
	}
	if undelivered == 0 {
		t.Error("no trial ran the battery empty")
	}
}

// flatDays have one block each way, with a marginal price of 8 and an average of 10.
func flatDays(days int) *market.History {
	b := terms().Setting.Battery
	r := &market.History{Market: market.Market{
		Terms: market.Terms{Payment: market.PayAsBid, Tick: 0.01},
		Services: []market.Service{
			{Word: "UP", Direction: market.Up, Needs: b.Needs(market.Up)},
			{Word: "DOWN", Direction: market.Down, Needs: b.Needs(market.Down)},
		},
		Schedule: calendar.Schedule{Slots: 1},
	}}
	for day := range int64(days) {
		d := market.Day{Date: day * calendar.Day, Marginal: []float64{8, 8}, Average: []float64{10, 10}}
		r.Days = append(r.Days, d)
	}
	return r
}

func terms() (b Backtest) {
	b.Setting.Alpha, b.Options.Step = 0.9, 1
	b.Setting.Battery = battery.Battery{Power: 10, Energy: 20, Efficiency: 0.81, Duration: 1, Recharge: 0.25}
	b.Forecaster = forecast.Regression{Views: []forecast.View{{Text: "all", Name: "all"}, {Text: "fall", Name: "fall"}}}
	b.Bootstrap = goal.Bootstrap{Resamples: 200, Confidence: 0.95, BlockDays: 7}
	return b
}

// firstDay has no bids yet.
func firstDay() Day {
	r := flatDays(1)
	return Day{Day: r.Days[0], Problem: forecast.Day(terms().Setting, r.Market, 0)}
}

func TestADayOfFullCallsByHand(t *testing.T) {
	day := firstDay()
	// The first offer is awarded, and the second is too dear.
	day.Bids = []Bid{{Offers: []offer.Offer{{Product: 0, Price: 8, Capacity: 10}, {Product: 1, Price: 9, Capacity: 10}}}}
	day.Problem.Battery.Recharge, day.Problem.Battery.Energy = 0, 40
	r := Record{Days: []Day{day}, Scores: make([]Score, 1)}
	// Half of the first call lies before the day.
	calls := []Call{{Start: time.Unix(-3600, 0), Hours: 2, Up: 104, Down: 500}}
	if err := r.Deliver(calls, 100); err != nil {
		t.Fatal(err)
	}
	d := r.Scores[0].Delivery
	target := (10/0.9 + 40) / 2
	harness.Near(t, "up", d.Up, 4, 1e-12)
	harness.Near(t, "down", d.Down, 0, 0)
	harness.Near(t, "bought", d.Bought, (target-20)/0.9, 1e-12)
	harness.Near(t, "charge", d.Stored, target-4/0.9, 1e-12)
	harness.Near(t, "cycles", d.Cycles, 4/0.9/40, 1e-12)

	// One call of ten hours asks for 100 MWh, and the battery holds only its target.
	if err := r.Deliver([]Call{{Start: time.Unix(0, 0), Hours: 10, Up: 500}}, 100); err != nil {
		t.Fatal(err)
	}
	d = r.Scores[0].Delivery
	harness.Near(t, "undelivered", d.Undelivered, 100-0.9*target, 1e-12)
	if !slices.Equal(d.ShortDays, []string{"1970-01-01"}) {
		t.Errorf("short on %v", d.ShortDays)
	}
	harness.Says(t, r.Deliver([]Call{{Start: time.Unix(1e6, 0), Hours: 1}}, 0), "no interval")
}

func TestTheScaledRuleLearnsFromEarlierDaysOnly(t *testing.T) {
	results := flatDays(3)
	results.Days[1].Marginal, results.Days[2].Marginal = []float64{5, 5}, []float64{30, 30}
	if got := newRules(terms(), results, 2).bestFactor(2); got != 0.5 {
		t.Errorf("its factor is %g", got)
	}
}

func TestDifferencesArePaired(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	r := Record{Policies: Names, Bootstrap: terms().Bootstrap}
	// Every policy earns the day's own amount plus its place in the list.
	for _, day := range random.Perm(70) {
		d := firstDay()
		for policy := range Names {
			promise := &offer.Promise{Profit: 3450, Floor: 700}
			d.Bids = append(d.Bids, Bid{Offers: []offer.Offer{{Capacity: 1}}, Promise: promise, Profit: float64(100*day + policy)})
		}
		r.Days = append(r.Days, d)
	}
	r.score()
	s := r.Scores[0]
	harness.Near(t, "profit", s.Profit, 100*69*70/2, 1e-9)
	harness.Near(t, "CVaR", s.CVaR, -300, 1e-9)
	for _, end := range []int{0, 1} {
		harness.Near(t, "profit's interval", s.AgainstScaled.Profit.Interval[end], -5*70, 1e-6)
		harness.Near(t, "CVaR's interval", s.AgainstScaled.CVaR.Interval[end], 5, 1e-6)
	}
	if !*s.AgainstScaled.Profit.BeyondNoise {
		t.Error("a sure difference is called noise")
	}
	harness.Near(t, "against the sized rule", s.AgainstSized.Profit.Value, -7*70, 1e-6)
	if want := (Kept{3450 * 70, 7, true, true}); *s.Kept != want {
		t.Errorf("got %+v, want %+v", *s.Kept, want)
	}
	r.Days[0].Bids[0].Promise = &offer.Promise{Profit: 3451, Floor: 1e4}
	if k := r.kept(0); k.ProfitKept || k.FloorKept {
		t.Errorf("a promise too many is called kept: %+v", k)
	}
}
