package main

import (
	"encoding/json"
	"fmt"
	"math"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/headroom/headroom/bench/audit"
	"github.com/headroom/headroom/host/internal/harness"
)

const threeMarkets = "bid m/de-fcr.csv m/de-afrr.csv m/day-ahead.csv --power 10 --energy 20 "

// newTrader has made-up results from 2024-01-01 to 2024-02-09.
func newTrader(t *testing.T) *user {
	u := newPatientUser(t)
	u.run(0, "sample --markets --days 40 --out m")
	return u
}

func (u *user) decode(into any, line string) {
	u.Helper()
	stdout, _ := u.run(0, line+" --format json")
	u.must(json.Unmarshal([]byte(stdout), into))
}

// settle is what an offer earns at the price in a sample's file, and whether it wins.
func (u *user) settle(o audit.Offer) (money float64, wins bool) {
	row := o.Start.Format("2006-01-02") + `,\w+,` + o.Product
	if o.Market == "day-ahead" {
		row = regexp.QuoteMeta(o.Start.Format("2006-01-02T15:04-07:00"))
	}
	price, err := strconv.ParseFloat(regexp.MustCompile(row + `.*,(.*),yes`).FindStringSubmatch(u.read("m/" + o.Market + ".csv"))[1], 64)
	u.must(err)
	volume := o.Capacity * o.End.Sub(o.Start).Hours()
	switch {
	case o.Direction == "sell":
		return volume * (price - 10), true
	case o.Direction == "buy":
		return -volume * price, true
	case o.Market == "de-fcr" && o.Price <= price/4+1e-9:
		return volume * price / 4, true
	case o.Market != "de-fcr" && o.Price <= price:
		return volume * o.Price, true
	}
	return 0, false
}

func TestEveryDayOfABacktestKeepsEveryLimitAndItsMoneyAddsUp(t *testing.T) {
	u := newTrader(t)
	var backtest struct {
		Policies []struct {
			Name     string
			Profit   float64
			ByMarket []struct{ Profit float64 } `json:"by_market"`
		}
		Alone []struct{ Market string }
		Days  []audit.Day
	}
	u.decode(&backtest, "bid m/de-fcr.csv m/de-afrr.csv m/de-mfrr.csv m/day-ahead.csv --power 10 --energy 12 "+
		"--charge 2 --cycles 0.5 --backtest 2024-02-07 --policies cvar,compromise,better-lately,hindsight,alone")
	if len(backtest.Days) != 3 || len(backtest.Alone) != 4 {
		t.Fatalf("%d days, and %v alone", len(backtest.Days), backtest.Alone)
	}
	for _, policy := range backtest.Policies {
		b := audit.Battery{Power: 10, Energy: 12, Efficiency: 0.9, Cycles: 0.5, Charge: 2}
		var total, parts float64
		for _, day := range backtest.Days {
			if err := b.Follow(day.Offers[policy.Name], day.Schedule[policy.Name]); err != nil {
				t.Errorf("%s: %v", policy.Name, err)
			}
			var money float64
			for _, o := range day.Offers[policy.Name] {
				earned, wins := u.settle(o)
				if money += earned; wins != o.Awarded {
					t.Errorf("%s: %+v wins: %v", policy.Name, o, wins)
				}
			}
			harness.Near(t, policy.Name+" on "+day.Date, day.Profits[policy.Name], money, 1e-6)
			total += money
		}
		for _, market := range policy.ByMarket {
			parts += market.Profit
		}
		harness.Near(t, policy.Name, policy.Profit, total, 1e-6)
		harness.Near(t, policy.Name+" by market", parts, total, 1e-6)
		if hindsight := backtest.Policies[3]; total <= 0 || total > hindsight.Profit+1e-6 {
			t.Errorf("%s earns %g, and %s %g", policy.Name, total, hindsight.Name, hindsight.Profit)
		}
	}
}

func TestNoGatesOffersChangeWithALaterResult(t *testing.T) {
	u := newTrader(t)
	offers := func() map[string][]audit.Offer {
		var backtest struct{ Days []audit.Day }
		u.decode(&backtest, threeMarkets+"--backtest 2024-02-08 --policies profit")
		byMarket := map[string][]audit.Offer{}
		for _, o := range backtest.Days[0].Offers["profit"] {
			o.Awarded = false
			byMarket[o.Market] = append(byMarket[o.Market], o)
		}
		return byMarket
	}
	before, markets := offers(), []string{"de-fcr", "de-afrr", "day-ahead"}
	for gate, name := range slices.Backward(markets) {
		// A digit in front makes each price of the last two days far higher.
		later, price := regexp.MustCompile(`(?m)^2024-02-0[89].*$`), regexp.MustCompile(`,(\d+\.\d)`)
		u.write("m/"+name+".csv", later.ReplaceAllStringFunc(u.read("m/"+name+".csv"), func(line string) string {
			return price.ReplaceAllString(line, ",7$1")
		}))
		after := offers()
		for _, earlier := range markets[:gate+1] {
			if !reflect.DeepEqual(before[earlier], after[earlier]) || len(before[earlier]) == 0 {
				t.Errorf("the result of %s changes the offers in %s from %v to %v", name, earlier, before, after)
			}
		}
		if gate == 0 && reflect.DeepEqual(before["de-afrr"], after["de-afrr"]) {
			t.Error("winning all of FCR changes nothing in aFRR")
		}
	}
}

// A gate's goals are worked on side by side, so this is among the tests that the race detector sees.
func TestAGatesOffersDoNotDependOnTheCores(t *testing.T) {
	u := newUser(t)
	u.run(0, "sample --markets --days 30 --out m")
	var offers []string
	for _, cores := range []string{"1", "4"} {
		u.env = []string{"GOMAXPROCS=" + cores}
		u.run(0, threeMarkets+"--gate de-afrr --out offers.csv")
		offers = append(offers, u.read("offers.csv"))
	}
	if offers[0] != offers[1] || !strings.Contains(offers[0], "de-afrr") {
		t.Errorf("one core gives\n%s\nand four give\n%s", offers[0], offers[1])
	}
}

func TestAMorningGoesFromGateToGate(t *testing.T) {
	u := newTrader(t)
	first := u.json(threeMarkets + "--out fcr.csv --problem-out fcr.json")
	first.is("gate", "de-fcr")
	first.is("date", "2024-02-10")
	first.count("products", 6)
	first.count("blocks", 6)
	first.count("policies compromise schedule", 24)
	saved := u.json("bid fcr.json")
	saved.near("policies compromise objective", first.number("policies compromise objective"), 1e-9)

	text, _ := u.run(0, threeMarkets+"--held fcr.csv --gate de-afrr --out afrr.csv")
	u.says(text, "Offers in de-afrr", "The next gate is day-ahead", "intraday trading and payment for activated energy")
	var last struct {
		Gate     string
		Policies []struct{ Schedule []audit.Flow }
	}
	u.decode(&last, threeMarkets+"--held fcr.csv --held afrr.csv --gate day-ahead --out orders.csv --problem-out da.json")
	var ordered, scheduled float64
	for _, line := range strings.Split(strings.TrimSpace(u.read("orders.csv")), "\n")[1:] {
		cells := strings.Split(line, ",")
		var size float64
		_, err := fmt.Sscan(cells[6], &size)
		u.must(err)
		ordered += map[string]float64{"sell": 3 * size, "buy": -size}[cells[2]]
	}
	for _, flow := range last.Policies[3].Schedule {
		scheduled += 3*max(0, flow.Power) + min(0, flow.Power)
	}
	if last.Gate != "day-ahead" || math.Abs(ordered-scheduled) > 1e-9 {
		t.Errorf("at the gate %s the orders come to %g, and the schedule to %g", last.Gate, ordered, scheduled)
	}
	runs := u.json("compare fcr.json da.json --solvers ipm,gonum --formulations cuts").count("runs", 4)
	for _, run := range runs {
		run.is("status", "optimal")
	}
}

func TestAnExportedGateHasTheCertifiedOptimum(t *testing.T) {
	u := newPatientUser(t)
	for _, name := range []string{"gate-02", "gate-04", "gate-09"} {
		problem := harness.Root("testdata", "gates", name+".problem.json")
		want := u.json("bid --step 0 --scalarization chebyshev", problem).number("policies compromise objective")
		u.run(0, "export --scalarization chebyshev --out "+name+".mps", problem)
		u.json("compare --solvers ipm "+name+".mps").count("runs", 1)[0].near("objective", want, 1e-6)
	}
}

func TestAnySubsetOfMarketsIsBid(t *testing.T) {
	u := newTrader(t)
	for files, gate := range map[string]string{
		"m/day-ahead.csv":               "day-ahead",
		"m/de-mfrr.csv m/de-afrr.csv":   "de-afrr",
		"m/day-ahead.csv m/de-mfrr.csv": "de-mfrr",
		"m/de-fcr.csv --charge 0":       "de-fcr",
	} {
		r := u.json("bid --power 10 --energy 20 --policies profit " + files)
		r.is("gate", gate)
		r.is("solver", "ipm")
		if offers := r.list("policies profit offers"); len(offers) == 0 {
			t.Errorf("%s: no offers", files)
		} else if strings.Contains(files, "--charge") && offers[0].at("product").value == "NEGPOS_00_04" {
			t.Error("an empty battery offers FCR from midnight")
		}
	}
}

func TestABatteryTooSmallForAStepIsPromisedNothing(t *testing.T) {
	u := newTrader(t)
	r := u.json("bid m/de-fcr.csv m/de-afrr.csv --power 0.5 --energy 1 --policies profit")
	r.near("policies profit promised profit", 0, 0)
	u.says(fmt.Sprint(r.at("warnings").value), "de-afrr: the battery can hold at most 0.5 MW here")
}

func TestBadInputAtAGateNamesItsCause(t *testing.T) {
	u := newTrader(t)
	held := func(name, rows string) string {
		u.write(name, "date,product,direction,capacity,market\n"+rows+"\n")
		return " --held " + name
	}
	u.write("gbp.csv", strings.ReplaceAll(u.read("m/day-ahead.csv"), "EUR", "GBP"))
	u.write("old.csv", regexp.MustCompile(`(?m)^2024`).ReplaceAllString(u.read("m/day-ahead.csv"), "2020"))
	const fcr = "bid m/de-fcr.csv --power 10 --energy 20 "
	for line, want := range map[string]string{
		threeMarkets + "--charge 21":                                                             "the charge 21 MWh lies outside the battery",
		threeMarkets + "--out e.csv" + held("e.csv", ""):                                         "will not write over e.csv",
		threeMarkets + "--wear -1":                                                               "the wear -1",
		threeMarkets + "--gate dk-afrr":                                                          "they are de-fcr, de-afrr, day-ahead",
		threeMarkets + "--backtest 2024-02-08 --policies yesterday":                              "no rule for markets that follow the charge",
		fcr + "--market day-ahead=gbp.csv":                                                       "different currencies",
		fcr + "--market day-ahead=old.csv":                                                       "no day in common",
		threeMarkets + "--gate de-afrr" + held("a.csv", "2024-02-10,NEGPOS_04_08,both,9,de-fcr"): "NEGPOS_04_08 (04:00 to 05:00): they need 11.25 MW",
		threeMarkets + held("b.csv", "2024-02-10,POS_04_08,up,1,de-afrr"):                        "b.csv line 2: the gates are out of order",
		threeMarkets + "--gate day-ahead" + held("c.csv", "2024-02-10,x,sell,1,day-ahead"):       "out of order",
		threeMarkets + "--charge 1" + held("d.csv", "2024-02-09,POS_20_24,up,9,de-afrr"):         "need from 9.487 to 20 MWh",
	} {
		_, stderr := u.run(2, line)
		u.says(stderr, want)
	}
}
