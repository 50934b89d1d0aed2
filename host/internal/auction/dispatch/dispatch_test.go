package dispatch

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/headroom/headroom/host/internal/auction/battery"
	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/harness"
)

// hourly has 10 MW and 20 MWh, keeps 0.9 each way, and begins and ends with 10 MWh.
func hourly(prices ...float64) *Day {
	d := &Day{
		Battery: battery.Battery{Power: 10, Energy: 20, Efficiency: 0.81, Duration: 1, Recharge: 0.25},
		Wear:    10, Cycles: 2, Charge: 10, End: [2]float64{10, 10},
	}
	for _, price := range prices {
		d.Intervals = append(d.Intervals, Interval{Hours: 1, Price: price})
	}
	return d
}

func reserve(d *Day, direction string, from, to int) market.Product {
	return market.Product{Name: direction, Direction: direction, From: from, To: to, Hours: float64(to - from),
		Needs: d.Battery.Needs(direction)}
}

func TestTheWorthOfDaysThatPencilAndPaperSolve(t *testing.T) {
	const spread = 0.81*(100-10) - 20 // of each MWh that is bought at 20 and sold at 100
	for name, c := range map[string]struct {
		change func(d *Day)
		want   float64
	}{
		"power":       {func(*Day) {}, 10 * spread},
		"cycles":      {func(d *Day) { d.Cycles = 0.09 }, 2 * spread},
		"outage":      {func(d *Day) { d.Intervals[0].Outage = 7 }, 3 * spread},
		"energy":      {func(d *Day) { d.Charge, d.End = 15.5, [2]float64{15.5, 15.5} }, 5 * spread},
		"held power":  {func(d *Day) { d.Held = []Holding{{reserve(d, "up", 0, 1), 8}} }, 8 * spread},
		"held energy": {func(d *Day) { d.Held = []Holding{{reserve(d, "down", 1, 2), 8}} }, 2.8 / 0.9 * spread},
		// Selling 10 MW takes 10/0.9 MWh, and each MWh in store is worth 50.
		"end price": {func(d *Day) { d.End, d.EndPrice = [2]float64{0, 20}, 50 }, 10*(45-20) + 10*(90-50/0.9)},
		// The last charge can serve 9 MW upward.
		"later": {func(d *Day) { d.Later = []Prospect{{reserve(d, "up", 1, 2), 1000}} }, 9000 + spread/0.81},
		// Buying 10 MW while selling 8.1 moves no charge.
		"negative prices": {func(d *Day) { d.Intervals = []Interval{{Hours: 1, Price: -100}} }, 1000 - 8.1*110},
	} {
		d := hourly(20, 100)
		c.change(d)
		got, err := d.Worth()
		if err != nil {
			t.Fatal(err)
		}
		harness.Near(t, name, got, c.want, 1e-9)
	}
}

func randomDay(random *rand.Rand, intervals int) (*Day, []market.Product) {
	d := hourly()
	d.End, d.EndPrice, d.Cycles = [2]float64{8, 13}, 50, 1.5*random.Float64()
	for range intervals {
		d.Intervals = append(d.Intervals, Interval{Hours: 1, Price: 50 + 60*random.NormFloat64()})
	}
	var products []market.Product
	for _, direction := range market.Directions {
		from := random.IntN(intervals)
		products = append(products, reserve(d, direction, from, from+1+random.IntN(intervals-from)))
	}
	return d, products
}

func TestEveryCutLiesAboveVAndEveryLimitSparesWhatIsPossible(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	limits := 0
	for range 50 {
		d, products := randomDay(random, 6)
		v := d.Value(products)
		var points [][]float64
		var cuts []*Cut
		var possible []bool
		for range 20 {
			awards := []float64{9 * random.Float64(), 9 * random.Float64(), float64(random.IntN(3))}
			cut, feasible := v.At(awards)
			points, cuts, possible = append(points, awards), append(cuts, cut), append(possible, feasible)
			if err := d.Holding(products, awards).Validate(); feasible != (err == nil) || v.Err() != nil {
				t.Fatalf("%v is feasible: %v; but %v, %v", awards, feasible, err, v.Err())
			}
		}
		for i, awards := range points {
			if !possible[i] {
				limits++
				continue
			}
			worth, _ := d.Holding(products, awards).Worth()
			harness.Near(t, "V", cuts[i].At(awards), worth, 1e-7)
			for k, cut := range cuts {
				if least := map[bool]float64{true: worth}[possible[k]]; cut.At(awards) < least-1e-7 {
					t.Fatalf("the cut from %v is %g at %v, below %g", points[k], cut.At(awards), awards, least)
				}
			}
		}
	}
	if limits < 100 {
		t.Errorf("only %d limits were tried", limits)
	}
}

// serves follows the charge by the manual's formulas.
func serves(d *Day, power []float64) bool {
	const slack = 1e-8
	charge, out := d.Charge, 0.0
	for t, flow := range power {
		var up, down, stored, free float64
		for _, h := range d.Held {
			if h.From <= t && t < h.To {
				up, down = up+h.Capacity*h.Needs.UpPower, down+h.Capacity*h.Needs.DownPower
				stored, free = stored+h.Capacity*h.Needs.UpHours/0.9, free+h.Capacity*h.Needs.DownHours*0.9
			}
		}
		after := charge + 0.9*max(0, -flow) - max(0, flow)/0.9
		if max(0, flow)+up > 10+slack || max(0, -flow)+down > 10+slack ||
			min(charge, after) < stored-slack || max(charge, after) > 20-free+slack {
			return false
		}
		charge, out = after, out+max(0, flow)/0.9
	}
	return out <= 20*d.Cycles+slack && charge >= d.End[0]-slack && charge <= d.End[1]+slack
}

func TestTheScheduleInStepsIsThatOfBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 1))
	for trial := range 60 {
		d, products := randomDay(random, 3)
		d = d.Holding(products, []float64{float64(random.IntN(8)), float64(random.IntN(8)), 0})
		d.OrderStep = 1
		best := math.Inf(-1)
		for code := range 21 * 21 * 21 {
			power := []float64{float64(code%21 - 10), float64(code/21%21 - 10), float64(code/441 - 10)}
			if serves(d, power) {
				best = max(best, d.worth(power))
			}
		}
		power := d.Best()
		if (power == nil) != math.IsInf(best, -1) || power != nil && (!serves(d, power) || d.worth(power) < best-1) {
			t.Errorf("trial %d: got %v, and the best earns %g", trial, power, best)
		}
	}
}

func TestOrdersInTenthsKeepEveryLimit(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 1))
	for trial := range 100 {
		d, products := randomDay(random, 24)
		d = d.Holding(products, []float64{float64(random.IntN(6)), float64(random.IntN(6)), 1})
		d.OrderStep = 0.1
		power := d.Best()
		if power == nil || !serves(d, power) {
			t.Fatalf("trial %d: %v breaks a limit", trial, power)
		}
		for _, flow := range power {
			harness.Near(t, "tenths", 10*flow, math.Round(10*flow), 1e-12)
		}
	}
}

func TestMidnightLeavesRoomForTomorrowsFirstBlock(t *testing.T) {
	d := hourly(0, 0, 0, 0)
	d.Wear = 0
	d.Later = []Prospect{{reserve(d, "up", 0, 4), 10}, {reserve(d, "down", 0, 4), 10}}
	open, err := d.KeepingOpen(false)
	// 8 MW each way take all the power, and need from 8/0.9 to 20 − 8·0.9 MWh.
	if err != nil || open.End != [2]float64{9, 12.5} || open.EndPrice != 0 {
		t.Errorf("got %v at %g, %v", open.End, open.EndPrice, err)
	}
	// At one price all day, a MWh in store is worth that price, after the loss either way.
	d = hourly(50, 50, 50, 50)
	if open, _ = d.KeepingOpen(true); open.EndPrice < 0.9*40 || open.EndPrice > 50/0.9 || open.End[1]-open.End[0] < 10 {
		t.Errorf("got %v at %g", open.End, open.EndPrice)
	}
}

func TestWholeMWOfKnownPricesComeCloseToBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 1))
	for trial := range 20 {
		d, products := randomDay(random, 4)
		worths := []float64{40 * random.Float64(), 40 * random.Float64(), 40 * random.Float64()}
		v := d.Value(products)
		total := func(sizes []float64) float64 {
			cut, feasible := v.At(sizes)
			money := cut.At(sizes)
			for j, size := range sizes {
				money += size * products[j].Hours * worths[j]
			}
			return map[bool]float64{true: money, false: math.Inf(-1)}[feasible]
		}
		var best float64
		for code := range 11 * 11 * 11 {
			best = max(best, total([]float64{float64(code % 11), float64(code / 11 % 11), float64(code / 121)}))
		}
		known := *d
		for j, p := range products {
			known.Later = append(known.Later, Prospect{p, worths[j]})
		}
		if sizes, err := known.WholeLater(1); err != nil || total(sizes) < 0.98*best || total(sizes) > best+1e-7 {
			t.Errorf("trial %d: %v earn %g, and the best is %g; %v", trial, sizes, total(sizes), best, err)
		}
	}
}

func TestImpossibleDaysAreRefusedWithTheirPlace(t *testing.T) {
	for want, change := range map[string]func(d *Day){
		"up (interval 1): they need 11 MW": func(d *Day) { d.Held = []Holding{{reserve(d, "up", 1, 2), 11}} },
		"the day begins with 10":           func(d *Day) { d.Held = []Holding{{reserve(d, "up", 0, 1), 10}} },
		"it can reach only 10 to 10": func(d *Day) {
			d.Intervals[0].Outage, d.Held = 10, []Holding{{reserve(d, "up", 1, 2), 10}}
		},
		"within 0 `Cycles`":        func(d *Day) { d.Cycles, d.End = 0, [2]float64{5, 5} },
		"lies outside the battery": func(d *Day) { d.Charge = 21 },
		"the day must end with 20": func(d *Day) { d.Charge, d.End = 0, [2]float64{20, 20} },
		"the limit of 300":         func(d *Day) { d.Intervals = make([]Interval, 301) },
	} {
		d := hourly(20, 100)
		change(d)
		if err := d.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
