package main

import (
	"encoding/csv"
	"fmt"
	"reflect"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/headroom/headroom/host/internal/harness"
)

const bidOnSample = "bid auctions.csv --power 10 --energy 20 "

// newBidder has made-up results from 2024-01-01 to 2024-02-09.
func newBidder(t *testing.T) *user { return withResults(newPatientUser(t)) }

func withResults(u *user) *user {
	u.run(0, "sample --auctions --days 40 --out auctions.csv")
	return u
}

func TestABidItsFilesAndItsProblemAgree(t *testing.T) {
	u := newBidder(t)
	r := u.json(bidOnSample + "--out offers.csv --problem-out day.json")
	r.is("date", "2024-02-10")
	r.count("assumptions", 8)
	offers := r.list("policies compromise offers")
	rows, err := csv.NewReader(strings.NewReader(u.read("offers.csv"))).ReadAll()
	u.must(err)
	if len(rows) != len(offers)+1 {
		t.Fatalf("%d rows for %d offers", len(rows), len(offers))
	}
	first := offers[0]
	want := fmt.Sprintf("2024-02-10,POS_00_04,up,2024-02-10T00:00:00+01:00,2024-02-10T04:00:00+01:00,%g,%g,de-afrr",
		first.number("price"), first.number("capacity"))
	if got := strings.Join(rows[1], ","); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	again := u.json("bid day.json --solver ipm")
	for _, figure := range []string{"policies profit unrounded worst_expected_profit",
		"policies cvar unrounded worst_cvar"} {
		again.near(figure, r.number(figure), 1e-4)
	}
	again.count("assumptions", 3)
	u.write("day.json", strings.Replace(u.read("day.json"), `"duration":1,`, "", 1))
	u.says(u.json("bid day.json").count("assumptions", 4)[0].value.(string), "--duration 1")
	text, _ := u.run(0, bidOnSample)
	u.says(strings.Join(strings.Fields(text), " "), "Saturday 2024-02-10", "synthetic", "the limit is its power")
}

func TestLaterRowsDoNotChangeADaysOffers(t *testing.T) {
	u := newBidder(t)
	backtest := bidOnSample + "--backtest 2024-02-06"
	before := u.json(backtest).count("days", 4)
	alone := u.json(bidOnSample + "--for 2024-02-06").at("policies compromise")

	// The prices change from 2024-02-07 on, which is the second day that is bid.
	lines := strings.Split(u.read("auctions.csv"), "\n")
	for i, line := range lines {
		if cells := strings.Split(line, ","); i > 0 && line >= "2024-02-07" {
			cells[2], cells[3] = fmt.Sprint(100+i%7), fmt.Sprint(200+i%5)
			lines[i] = strings.Join(cells, ",")
		}
	}
	u.write("auctions.csv", strings.Join(lines, "\n"))
	after := u.json(backtest).list("days")
	for day := range before {
		for policy := range strings.FieldsSeq("profit cvar regret compromise yesterday scaled-yesterday sized-yesterday") {
			same := reflect.DeepEqual(before[day].at("offers "+policy).value, after[day].at("offers "+policy).value)
			if same != (day <= 1) {
				t.Errorf("day %d, %s: the offers are the same: %t", day, policy, same)
			}
		}
	}
	offers := alone.list("offers")
	for i, offer := range after[0].count("offers compromise", len(offers)) {
		offer.near("price", offers[i].number("price"), 0)
		offer.near("capacity", offers[i].number("capacity"), 0)
	}
	after[0].near("promised compromise profit", alone.number("promised profit"), 0)
	after[0].near("promised compromise floor", alone.number("promised floor"), 0)
	after[1].near("promised compromise floor", before[1].number("promised compromise floor"), 0)
}

func TestDeliveryAndThePage(t *testing.T) {
	u := withResults(newUser(t)) // the race detector sees one whole bid and backtest
	calls := "time,up,down\n"
	for hour := range 48 {
		calls += time.Date(2024, 2, 8, hour, 0, 0, 0, time.UTC).Format(time.DateTime) + ",101,0\n"
	}
	u.write("calls.csv", calls)
	r := u.json(bidOnSample + "--backtest 2024-02-08 --activations calls.csv --depth 100 --report bid.html")
	// One MW lies beyond the depth, in each block of four hours that was won upward.
	var won float64
	for _, day := range r.list("days") {
		for _, offer := range day.list("offers hindsight") {
			if offer.at("direction").value == "up" {
				won += 4
			}
		}
	}
	r.near("policies hindsight delivery up_mwh", max(won, 4), 1e-9)
	r.near("policies hindsight delivery undelivered_mwh", 0, 0)
	r.near("policies hindsight awarded_share", 1, 0)
	if testing.Short() {
		return
	}
	tab := u.browse("bid.html")
	u.says(u.evaluate(tab, "document.body.innerText"), "POS_00_04", "scaled-yesterday", "charge")
}

func TestAFittersFamilyIsACandidateForABid(t *testing.T) {
	r := newBidder(t).json(bidOnSample + "--candidates all,lognormal")
	r.near("scenarios", 2*38, 0)
	all := r.number("candidates all best_expected_profit")
	r.near("candidates lognormal best_expected_profit", all, 0.15*all)
}

func TestAuctionsInStudiesAndExports(t *testing.T) {
	u := newPatientUser(t)
	day := harness.Root("testdata", "auctions", "auction-01.problem.json")
	want := u.json("bid --step 0", day).number("policies compromise objective")
	u.run(0, "export --out day.mps", day)
	for _, run := range u.json("compare day.mps --solvers gonum,ipm --formulations cuts", day).count("runs", 4) {
		run.is("verified", true)
		run.near("objective", want, 1e-6)
	}
}

func TestABidRefusesBadInput(t *testing.T) {
	u := newBidder(t)
	for flags, cause := range map[string]string{
		"--power 0.5":                 "less than one --step of 1 MW",
		"--energy 0.9":                "at most 0.9487 MW",
		"--for 2024-02-12":            "stale",
		"--for 2024-01-20":            "19 days",
		"--backtest 2024-03-01":       "no day to test",
		"--efficiency 90":             "efficiency 90",
		"--min-profit 1e7":            "out of reach",
		"--solver exact":              "gonum or ipm",
		"--depth 5":                   "--activations",
		"--out a.csv --report a.csv":  "a file of their own",
		"--candidates no-such-family": "choose from all,recent,like,fall,lognormal",
		"--candidates band":           "no candidate for a bid",
		"--policies best":             "choose from profit,cvar",
		"--policies hindsight":        "only rules",
		"--held none.csv":             "cannot open none.csv",
		"--held auctions.csv":         `need the column "date"`,
		"--price-unit fortnight":      "--price-unit",
	} {
		_, stderr := u.run(2, bidOnSample+flags)
		u.says(stderr, cause)
	}
	_, stderr := u.run(2, "bid auctions.csv")
	u.says(stderr, "--power", "--energy")
	_, stderr = u.run(2, "solve", harness.Root("testdata", "auctions", "auction-01.problem.json"))
	u.says(stderr, "bid")
}

func TestAMissingDayStopsNoBid(t *testing.T) {
	u := newBidder(t)
	u.write("auctions.csv", regexp.MustCompile("2024-02-06,.*\n").ReplaceAllString(u.read("auctions.csv"), ""))
	u.json(bidOnSample+"--for 2024-02-06").is("date", "2024-02-06")
	u.json(bidOnSample).is("date", "2024-02-10")
	_, stderr := u.run(0, bidOnSample+"--for 2024-02-07")
	u.says(stderr, "the day before has no results", "up to 2024-02-05")
	// Nothing is held over from the missing day, so the day after it is bid as it would be alone.
	days := u.json(bidOnSample+"--energy 10 --backtest 2024-02-05 --policies profit").count("days", 4)
	days[1].is("date", "2024-02-07")
	alone := u.json(bidOnSample + "--energy 10 --for 2024-02-07")
	days[1].near("promised profit floor", alone.number("policies profit promised floor"), 0)
}

func TestFCRIsOfferedOnceWithItsOwnNeeds(t *testing.T) {
	u := newPatientUser(t)
	files := harness.Outside(t, "data/de-fcr/*")
	// Each MW takes 1.25 MW, and 0.46·(1/η + η) = 0.921 MWh.
	for energy, size := range map[string]float64{"20": 8, "5": 5} {
		r := u.json("bid --power 10 --problem-out day.json --energy "+energy, files...)
		r.is("payment", "pay-as-cleared")
		for _, offer := range r.count("policies compromise offers", 6) {
			offer.is("direction", "both")
			offer.is("market", "de-fcr")
			offer.near("capacity", size, 0)
		}
		u.json("bid day.json").near("policies profit objective", r.number("policies profit objective"), 1e-9)
	}
	// An award of aFRR needs its whole hour: 4/η MWh leave 0.78, which is too little for a MW.
	u.write("held.csv", heldHeader+"2026-01-01,POS_08_12,up,2026-01-01T08:00:00+01:00,2026-01-01T12:00:00+01:00,5,4\n")
	if size := offered(u.json("bid --power 10 --energy 5 --held held.csv", files...).at("policies profit"), "NEGPOS_08_12"); size != 0 {
		t.Errorf("%g MW are offered beside the award", size)
	}
}

func TestEnerginetNeedsNoFlags(t *testing.T) {
	r := newPatientUser(t).json("bid --power 10 --energy 20", harness.Outside(t, "data/dk-energinet-auctions.csv")...)
	r.is("payment", "pay-as-cleared")
	r.is("date", "2024-11-07")
	r.is("currency", "EUR")
}
