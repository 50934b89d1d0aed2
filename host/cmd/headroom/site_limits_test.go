package main

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/headroom/headroom/bench/audit"
	"github.com/headroom/headroom/host/internal/harness"
)

// needsOf are a MW's power up and down and its hours up and down, by market and direction.
var needsOf = map[string][4]float64{
	"de-fcr both": {1.25, 1.25, 0.46, 0.46}, "de-afrr up": {1, 0.25, 1, 0}, "de-afrr down": {0.25, 1, 0, 1},
	"se-fcr-n both": {1.34, 1.34, 1, 1}, "se-fcr-d up": {1, 0.2, 0.3334, 0}, "se-fcr-d down": {0.2, 1, 0, 0.3334},
	"day-ahead sell": {1, 0, 0, 0}, "day-ahead buy": {0, 1, 0, 0},
}

// takenAt sums the needs of the offers that cover a time.
func takenAt(at time.Time, offers []audit.Offer) (taken [4]float64) {
	for _, o := range offers {
		if !at.Before(o.Start) && at.Before(o.End) {
			for k, need := range needsOf[o.Market+" "+o.Direction] {
				taken[k] += need * o.Capacity
			}
		}
	}
	return taken
}

// largestProduct is the most MW that some offers have in one product of a market.
func largestProduct(offers []audit.Offer, market string) (largest float64) {
	sizes := map[string]float64{}
	for _, o := range offers {
		if o.Market == market {
			sizes[o.Product] += o.Capacity
			largest = max(largest, sizes[o.Product])
		}
	}
	return largest
}

func (u *user) offers(line string) []audit.Offer {
	u.Helper()
	var bid struct {
		Policies []struct{ Offers []audit.Offer }
	}
	u.decode(&bid, line)
	return bid.Policies[0].Offers
}

func (u *user) backtestDays(line string) []audit.Day {
	u.Helper()
	var backtest struct{ Days []audit.Day }
	u.decode(&backtest, line)
	return backtest.Days
}

// These cover part of a block, overlap, span midnight, and have an offset.
const outages = `
[[outage]]
start = 2024-02-03T07:30:00
end = 2024-02-03T08:10:00
[[outage]]
start = 2024-02-03T18:00:00
end = 2024-02-04T02:00:00
power = 3
[[outage]]
start = 2024-02-03T22:30:00Z
end = 2024-02-03T23:30:00Z
power = 1
`

// powerAt is what those outages leave.
func powerAt(at time.Time) float64 {
	switch clock := at.In(time.FixedZone("", 3600)).Format("02 15:04"); {
	case clock >= "03 07:30" && clock < "03 08:10":
		return 0
	case clock >= "03 23:30" && clock < "04 00:30":
		return 1
	case clock >= "03 18:00" && clock < "04 02:00":
		return 3
	}
	return 10
}

func TestNoPolicyPassesAnOutageOrAPrequalifiedLimit(t *testing.T) {
	u := newOperator(t)
	const capped = afrr + "max-capacity = 4\n"
	const both = capped + fcr + "max-capacity = 1\n"
	for markets, policies := range map[string]string{
		capped:          "profit,yesterday,scaled-yesterday,sized-yesterday,hindsight",
		both:            "profit,better-lately,hindsight",
		both + dayAhead: "profit,better-lately,hindsight",
	} {
		u.write("m/site.toml", siteHead+markets+outages)
		largest, usesTheRest := map[string]float64{}, false
		for _, day := range u.backtestDays(siteBid + "--backtest 2024-02-03 --policies " + policies) {
			midnight, err := time.Parse(time.RFC3339, day.Date+"T00:00:00+01:00")
			u.must(err)
			for policy, offers := range day.Offers {
				largest[policy] = max(largest[policy], largestProduct(offers, "de-afrr"))
				// A gate's offers must fit beside the awards of the others.
				for _, gate := range []string{"de-fcr", "de-afrr", "day-ahead"} {
					var together []audit.Offer
					for _, o := range offers {
						isEarlier := o.Market == "de-fcr" || gate == "day-ahead"
						if o.Market == gate || o.Awarded && isEarlier {
							together = append(together, o)
						}
					}
					for at := midnight; at.Sub(midnight) < 24*time.Hour; at = at.Add(10 * time.Minute) {
						taken := takenAt(at, together)
						if max(taken[0], taken[1]) > powerAt(at)+1e-9 {
							t.Fatalf("%s takes %v at %v, of %g MW, with\n%s", policy, taken, at, powerAt(at), markets)
						}
						usesTheRest = usesTheRest || powerAt(at) == 3 && taken[0] > 0
					}
				}
			}
		}
		for policy := range strings.SplitSeq(policies, ",") {
			if largest[policy] != 4 || !usesTheRest {
				t.Errorf("%s offers up to %g MW; the power that remains is used: %t", policy, largest[policy], usesTheRest)
			}
		}
	}
}

func TestAnOutageOfDaysLeavesNothingToEarnInAnyMarket(t *testing.T) {
	u := newOperator(t)
	u.write("m/site.toml", siteHead+fcr+afrr+dayAhead+"[[outage]]\nstart = 2024-02-02T23:00:00\nend = 2024-03-01T00:00:00")
	r := u.json(siteBid + "--backtest 2024-02-03 --policies compromise,better-lately,hindsight,alone")
	for _, row := range append(r.count("policies", 3), r.count("alone", 3)...) {
		row.near("profit", 0, 0)
	}
	for _, gate := range []string{"de-fcr", "day-ahead"} {
		r := u.json(siteBid + "--gate " + gate)
		r.count("policies profit offers", 0)
		r.near("larger_battery per_mw", 0, 0)
	}
}

func TestAwardsThatAreHeldInAnOutageAreRefused(t *testing.T) {
	u := newOperator(t)
	u.write("held.csv", "date,product,direction,capacity\n2024-02-05,POS_08_12,up,3\n")
	for markets, gate := range map[string]string{afrr: "de-afrr", afrr + dayAhead: "day-ahead"} {
		site := siteHead + markets + "[[outage]]\nstart = 2024-02-05T11:00:00\nend = 2024-02-05T11:05:00\npower = "
		u.write("m/site.toml", site+"2")
		_, message := u.run(2, siteBid+"--held held.csv --gate "+gate)
		u.says(message, "POS_08_12", "they need 3 MW, and an outage leaves 2")
		u.write("m/site.toml", site+"3")
		u.run(0, siteBid+"--held held.csv --gate "+gate)
	}
}

func TestLimitsSurviveAProblemFileOrItIsRefused(t *testing.T) {
	u := newOperator(t)
	const outage = "[[outage]]\nstart = 2024-02-05T08:00:00\nend = 2024-02-05T12:00:00\n"
	u.write("m/site.toml", siteHead+fcr+"max-capacity = 2\n"+afrr+"max-capacity = 0\n"+outage)
	direct := u.json(siteBid + "--problem-out gate.json").number("policies profit worst_expected_profit")
	u.json("bid gate.json --policies profit").near("policies profit worst_expected_profit", direct, 1e-6)
	if largest := largestProduct(u.offers("bid gate.json --policies profit"), "de-fcr"); largest != 2 {
		t.Errorf("%g MW are offered", largest)
	}
	// Nothing can be sold later, so the day is worth what the first gate pays for 2 MW in five blocks.
	var gate struct {
		Scenarios  [][]float64
		Candidates []struct{ Weights []float64 }
	}
	u.must(json.Unmarshal([]byte(u.read("gate.json")), &gate))
	worst := math.Inf(1)
	for _, candidate := range gate.Candidates {
		var money, mass float64
		for s, p := range gate.Scenarios {
			money += candidate.Weights[s] * 2 * 4 * (p[0] + p[1] + p[3] + p[4] + p[5])
			mass += candidate.Weights[s]
		}
		worst = min(worst, money/mass)
	}
	harness.Near(t, "the day's worth", direct, worst, 1e-6)

	for key, want := range map[string]string{
		outage: "an outage", "max-capacity = 2": "a max-capacity", "needs = { up-power = 1.1 }": "these needs",
	} {
		u.write("m/site.toml", siteHead+afrr+key)
		_, message := u.run(2, siteBid+"--problem-out alone.json")
		u.says(message, "cannot hold "+want)
		u.run(0, siteBid+"--problem-out alone.json --charge 10")
	}
}

// newSwede has 35 days of hourly prices, each within a tenth of its level.
func newSwede(t *testing.T, normal, up, down float64) *user {
	u := newPatientUser(t)
	u.must(os.Mkdir(filepath.Join(u.dir, "mimer"), 0o777))
	reserve, energy := "Datum;FCR-N Pris;FCR-D upp Pris;FCR-D ned Pris\n", "time,price\n"
	for hour := range 35 * 24 {
		at := time.Date(2024, 1, 1, hour, 0, 0, 0, time.UTC).Format(time.DateTime)
		level := 1 + 0.1*math.Sin(float64(hour*hour))
		reserve += fmt.Sprintf("%s;%.2f;%.2f;%.2f\n", at, normal*level, up*level, down*level)
		energy += fmt.Sprintf("%s,%.2f\n", at, 50*level+30*math.Sin(float64(hour)*math.Pi/12))
	}
	u.write("mimer/fcr.csv", reserve)
	u.write("energy.csv", energy)
	return u
}

func TestNordicReserveKeepsItsOwnNeeds(t *testing.T) {
	const bid = "bid --site site.toml --policies profit "
	noon := time.Date(2024, 2, 5, 11, 0, 0, 0, time.UTC)
	for _, c := range []struct {
		name             string
		normal, up, down float64
		flags            string
		want             [4]float64 // taken at noon
	}{
		// 10 MWh hold 10/(1/η + η) = 4.99 MW of FCR-N, and 10 MW hold 10/1.34 = 7.46.
		{"FCR-N by energy", 100, 0, 0, "", [4]float64{4 * 1.34, 4 * 1.34, 4, 4}},
		{"FCR-N by power", 100, 0, 0, "--energy 40", [4]float64{7 * 1.34, 7 * 1.34, 7, 7}},
		// 12 MW hold 12/1.2 = 10 of FCR-D each way.
		{"FCR-D", 0, 50, 50, "--power 12", [4]float64{12, 12, 3.334, 3.334}},
		{"FCR-D down", 0, 0, 50, "", [4]float64{2, 10, 0, 3.334}},
	} {
		t.Run(c.name, func(t *testing.T) {
			u := newSwede(t, c.normal+0.1, c.up+0.1, c.down+0.1)
			u.write("site.toml", "cost = 1\n"+manualBlocks(u, "toml")[1])
			for k, taken := range takenAt(noon, u.offers(bid+c.flags)) {
				harness.Near(t, fmt.Sprint("need ", k), taken, c.want[k], 1e-9)
			}
		})
	}
}

func TestNordicReserveBesideDayAheadKeepsTheCharge(t *testing.T) {
	u := newSwede(t, 22, 8, 8)
	u.write("site.toml", manualBlocks(u, "toml")[1]+"[[market]]\nname = 'day-ahead'\nfiles = 'energy.csv'\n")
	day := u.backtestDays("bid --site site.toml --backtest 2024-02-04 --policies profit,better-lately,hindsight")[0]
	markets, eta := map[string]bool{}, math.Sqrt(0.9)
	for policy, offers := range day.Offers {
		var won []audit.Offer
		for _, o := range offers {
			if o.Awarded {
				won, markets[o.Market] = append(won, o), true
			}
		}
		before := 5.0
		for _, flow := range day.Schedule[policy] {
			taken := takenAt(flow.Start, won)
			if max(taken[0], taken[1]) > 10+1e-6 || min(before, flow.Charge) < taken[2]/eta-1e-6 ||
				max(before, flow.Charge) > 10-taken[3]*eta+1e-6 {
				t.Errorf("%s takes %v at %v, from %g to %g MWh", policy, taken, flow.Start, before, flow.Charge)
			}
			before = flow.Charge
		}
	}
	if len(markets) != 3 {
		t.Errorf("the markets that are used are %v", markets)
	}
}

func TestAMarketOfOnesOwnAloneGivesWhatItsFlagsGive(t *testing.T) {
	u := newSwede(t, 22, 8, 8)
	const market = "[[market]]\nname = 'own'\nfiles = 'mimer/*.csv'\ntimezone = 'Europe/Stockholm'\n" +
		"payment = 'pay-as-cleared'\ngate = '18:00'\n"
	const flags = "bid --market own=mimer/fcr.csv --timezone Europe/Stockholm --payment pay-as-cleared " +
		"--power 10 --energy 20 --policies profit "
	for keys, same := range map[string]string{
		"both-price = 2\nneeds = { up-power = 1.34, down-power = 1.34, up-hours = 1, down-hours = 1 }": "--both-price 2 --recharge 0.34",
		"up-price = 3\ndown-price = 4\nneeds = { up-power = 1, down-power = 0.2, up-hours = 2 }":       "--up-price 3 --down-price 4 --recharge 0.2 --duration 2",
		"down-price = 4\nneeds = { up-power = 0.2, down-power = 1, down-hours = 3 }":                   "--down-price 4 --recharge 0.2 --duration 3",
	} {
		u.write("site.toml", siteHead+market+keys)
		u.bidsAlike("bid --site site.toml --policies profit --problem-out site.json", flags+same+" --problem-out flags.json")
		if u.read("site.json") != u.read("flags.json") {
			t.Errorf("the problem files differ for %s", same)
		}
	}
}
