package main

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/headroom/headroom/host/internal/harness"
)

func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }

// offered is the MW of a policy's offers in one product.
func offered(policy result, product string) (total float64) {
	for _, offer := range policy.list("offers") {
		if offer.at("product").value == product {
			total += offer.number("capacity")
		}
	}
	return total
}

const heldHeader = "date,product,direction,start,end,price,capacity\n"

func TestYesterdaysAwardsLimitTheFirstBlock(t *testing.T) {
	u := newBidder(t)
	small := "bid auctions.csv --power 10 --energy 10 "
	u.write("a.csv", heldHeader+"2024-02-09,POS_20_24,up,2024-02-09T20:00:00+01:00,2024-02-10T00:00:00+01:00,5,3\n"+
		"2024-02-09,POS_16_20,up,,,5,9\n")
	u.write("b.csv", "date;product;direction;capacity\n09.02.2024;POS_20_24;up;1\n09.02.2024;NEG_20_24;down;6\n")
	r := u.json(small + "--held a.csv --held b.csv --problem-out day.json")
	eta := math.Sqrt(0.9)
	for _, policy := range r.list("policies") {
		up, down := offered(policy, "POS_00_04"), offered(policy, "NEG_00_04")
		if up+down == 0 || 4/eta+eta*down > 10 || up/eta+eta*6 > 10 {
			t.Errorf("the first block has %g MW up and %g down", up, down)
		}
		policy.list("charges")[0].near("least_mwh", up/eta, 1e-9)
		policy.list("charges")[0].near("most_mwh", 10-eta*down, 1e-9)
	}
	best := "policies profit unrounded worst_expected_profit"
	u.json("bid day.json").near(best, r.number(best), 1e-6)

	u.write("none.csv", heldHeader)
	free := u.json(small + "--held none.csv --problem-out free.json")
	if free.number(best) <= r.number(best) {
		t.Error("the awards cost nothing")
	}
	u.json("bid free.json --held a.csv --held b.csv").near(best, r.number(best), 1e-6)
	text, _ := u.run(0, small)
	u.says(oneLine(text), "give yesterday's awards with --held", "The charge that each block needs")

	for row, cause := range map[string]string{
		"2024-02-09,POS_20_24,up,,,5,10":   "10.54 MWh",
		"2024-02-01,POS_20_24,up,,,5,1":    "line 2: the award is for 2024-02-01",
		"2024-02-09,POS_21_24,up,,,5,1":    `no product "POS_21_24"`,
		"2024-02-09,POS_20_24,down,,,5,1":  "is up, not down",
		"2024-02-09,POS_20_24,up,,,5,-1":   "zero or more MW",
		"2024-02-09,POS_20_24,hold,,,5,10": "must be up, down or both",
	} {
		u.write("bad.csv", heldHeader+row+"\n")
		_, stderr := u.run(2, small+"--held bad.csv")
		u.says(stderr, cause)
	}
}

func TestDeliveryAndItsFailuresStandTogether(t *testing.T) {
	u := newBidder(t)
	calls := "time,up,down\n"
	for hour := range 48 {
		calls += time.Date(2024, 2, 8, hour, 0, 0, 0, time.UTC).Format(time.DateTime) + ",500,0\n"
	}
	u.write("calls.csv", calls)
	for _, flags := range []string{"--report bid.html", "--backtest 2024-02-08"} {
		text, _ := u.run(0, bidOnSample+"--activations calls.csv --policies compromise "+flags)
		for paragraph := range strings.SplitSeq(text, "\n\n") {
			if strings.Contains(oneLine(paragraph), "hold each award") {
				u.says(oneLine(paragraph), "empty or full on 2 of 2 days")
			}
		}
		u.says(oneLine(text), "hold each award", "Assumed --depth 0", "Track record Promise ", "below the floor")
	}
	top, _, _ := strings.Cut(u.read("bid.html"), "<svg")
	u.says(top, "hold each award", "empty or full on 2 of 2 days")
	header, _, _ := strings.Cut(top, "</header>")
	u.says(header, "Warning:", "could not deliver in full on 2 of 2 days")
}

func TestASmallBatterysExplanations(t *testing.T) {
	u := newBidder(t)
	small := "bid auctions.csv --power 1 --energy 2 "
	best := "policies profit worst_expected_profit"
	r := u.json(small)
	r.near("larger_battery per_mwh", u.json(small+"--energy 3").number(best)-r.number(best), 1e-6)
	text, _ := u.run(0, small)
	rounding := r.number("policies compromise max_regret") - r.number("policies compromise unrounded max_regret")
	u.says(oneLine(text), fmt.Sprintf("Of that, %.1f EUR is the cost of rounding", rounding))

	text, _ = u.run(0, small+"--backtest 2024-02-08 --policies profit,scaled-yesterday")
	u.says(oneLine(text), "scaled-yesterday could offer nothing")
	if strings.Contains(text, "Against") || strings.Contains(text, "Difference") {
		t.Errorf("a lead is claimed:\n%s", text)
	}
}

func TestWarningsOfSizeAndSign(t *testing.T) {
	u := newBidder(t)
	for _, mode := range []string{"", "--backtest 2024-02-09 "} {
		_, stderr := u.run(0, bidOnSample+mode+"--power 10000 --max-cvar 5000 --min-profit -1")
		u.says(stderr, "price taker", "--max-cvar 5000 cannot bind", "give -5000", "--min-profit -1 cannot bind")
		if _, stderr = u.run(0, bidOnSample+mode+"--max-cvar -1 --min-profit 1"); stderr != "" {
			t.Errorf("a needless warning: %s", stderr)
		}
	}
}

func TestWhatHasNoEffectIsSaid(t *testing.T) {
	u := newBidder(t)
	_, stderr := u.run(0, bidOnSample+"--policies profit --max-cvar -2500")
	u.says(stderr, "apply to the compromise alone")
	u.run(0, "bid auctions.csv --power 10 --energy 40 --policies profit --out full.csv")
	text, _ := u.run(0, "bid auctions.csv --power 10 --energy 40 --policies all --held full.csv")
	u.says(oneLine(text), "the awards that are held leave the battery no room", "the limit is its power")
	u.write("calls.csv", "time,up,down\n2024-02-09 00:00,5,5\n2024-02-09 01:00,5,5\n")
	text, _ = u.run(0, bidOnSample+"--backtest 2024-02-09 --activations calls.csv --depth 9")
	u.says(oneLine(text), "it was never called", "chance can decide")
}

func TestAThinDirectionLendsNoSpikes(t *testing.T) {
	file := harness.Outside(t, "inputs/results/promise-thin-down.csv")[0]
	r := newPatientUser(t).json("bid --power 10 --energy 20 --payment pay-as-cleared",
		"--up-price", "up (EUR/MW/h)", "--down-price", "down (EUR/MW/h)", file)
	r.near("policies profit worst_expected_profit", 0.95*2897, 0.1*2897)
}
