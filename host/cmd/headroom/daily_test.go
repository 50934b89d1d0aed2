package main

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/headroom/headroom/host/internal/harness"
)

// tomorrowIn is that date, at midnight in UTC.
func (u *user) tomorrowIn(name string) time.Time {
	zone, err := time.LoadLocation(name)
	u.must(err)
	now := time.Now().In(zone)
	if now.Add(3*time.Minute).Day() != now.Day() {
		u.Skip("the day is about to end in " + name)
	}
	return time.Date(now.Year(), now.Month(), now.Day()+1, 0, 0, 0, 0, time.UTC)
}

// germanResults has 35 days of FCR or aFRR, up to a last one.
func germanResults(kind string, last time.Time) string {
	text, words := "DATE_FROM,TYPE_OF_RESERVES,PRODUCT,GERMANY_MARGINAL_CAPACITY_PRICE_[(EUR/MW)/h]\n", []string{"POS", "NEG"}
	if kind == "FCR" {
		text, words = "DATE_FROM,TYPE_OF_RESERVES,PRODUCT,GERMANY_SETTLEMENTCAPACITY_PRICE_[EUR/MW]\n", []string{"NEGPOS"}
	}
	for back := 34; back >= 0; back-- {
		for _, word := range words {
			for hour := 0; hour < 24; hour += 4 {
				price := (10 + 3*math.Sin(float64(back*back+hour))) * map[string]float64{"FCR": 9, "aFRR": 1}[kind]
				text += fmt.Sprintf("%s,%s,%s_%02d_%02d,%.2f\n", last.AddDate(0, 0, -back).Format(time.DateOnly), kind, word,
					hour, hour+4, price)
			}
		}
	}
	return text
}

func TestABidForTomorrowRefusesStaleResults(t *testing.T) {
	u := newPatientUser(t)
	tomorrow := u.tomorrowIn("Europe/Berlin")
	date := tomorrow.Format(time.DateOnly)
	through := func(kind string, days int) string { return germanResults(kind, tomorrow.AddDate(0, 0, days)) }
	const line = "bid fcr.csv afrr.csv --power 10 --energy 20 --policies profit --for tomorrow "
	for gate, fcr := range map[string]string{"de-fcr": through("FCR", -1), "de-afrr": through("FCR", 0)} {
		u.write("fcr.csv", fcr)
		u.write("afrr.csv", through("aFRR", -1))
		r := u.json(line)
		r.is("date", date)
		r.is("gate", gate)
	}
	u.write("afrr.csv", through("aFRR", 0))
	_, stderr := u.run(0, line+"--quiet")
	u.says(stderr, "auction for tomorrow is over")

	const alone = "bid afrr.csv --power 10 --energy 20 --policies profit --for "
	today := regexp.MustCompile(tomorrow.AddDate(0, 0, -1).Format(time.DateOnly) + ",.*\n")
	for _, afrr := range []string{
		through("aFRR", -2),
		today.ReplaceAllString(through("aFRR", 0), ""),
		through("aFRR", -2) + date + ",aFRR,POS_00_04,9\n",
		strings.Replace(through("aFRR", -1), today.FindString(through("aFRR", -1)), "", 1),
	} {
		u.write("afrr.csv", afrr)
		for _, line := range []string{line, alone + "tomorrow "} {
			_, stderr := u.run(2, line+"--out offers.csv --problem-out day.json")
			if u.says(stderr, "stale", "de-afrr"); u.has("offers.csv") || u.has("day.json") {
				t.Fatal("stale results left a file")
			}
		}
	}
	// A row without a price is no later result, so what lies before it is no gap.
	u.write("afrr.csv", through("aFRR", -2)+date+",aFRR,POS_00_04,\n")
	_, stderr = u.run(2, alone+date)
	u.says(stderr, "stale")
}

// At any time of day, a gate at 00:00 has closed and one at 23:59 has not.
func TestABidForTomorrowWarnsOfAGateThatHasClosed(t *testing.T) {
	u := newPatientUser(t)
	u.write("afrr.csv", germanResults("aFRR", u.tomorrowIn("Europe/Berlin").AddDate(0, 0, -1)))
	bid := func(gate string) string {
		u.write("site.toml", "version = 1\n[[market]]\nname = 'de-afrr'\nfiles = ['afrr.csv']\ngate = '"+gate+"'\n")
		_, stderr := u.run(0, "bid --site site.toml --power 10 --energy 20 --for tomorrow --quiet --out offers.csv")
		return stderr
	}
	u.says(bid("00:00"), "warning: the gate of de-afrr for tomorrow closed at 00:00", "Europe/Berlin")
	u.says(u.read("offers.csv"), "POS_00_04")
	if stderr := bid("23:59"); stderr != "" {
		t.Errorf("an open gate gets %q", stderr)
	}
}

func TestTomorrowIsThatOfTheMarketsZone(t *testing.T) {
	u := newPatientUser(t)
	// These clocks are 26 hours apart, so they never show the same date.
	for zone, machine := range map[string]string{"Pacific/Kiritimati": "Etc/GMT+12", "Etc/GMT+12": "Pacific/Kiritimati"} {
		tomorrow, text := u.tomorrowIn(zone), "time,up\n"
		for block := -6 * 35; block < 0; block++ {
			start := tomorrow.Add(time.Duration(block) * 4 * time.Hour)
			text += fmt.Sprintf("%s,%.2f\n", start.Format(time.DateTime), 10+math.Sin(float64(block*block)))
		}
		u.write("plain.csv", text)
		u.env = []string{"TZ=" + machine}
		r := u.json("bid plain.csv --up-price up --power 10 --energy 20 --policies profit --for tomorrow --timezone " + zone)
		r.is("date", tomorrow.Format(time.DateOnly))
		r.count("warnings", 0)
	}
}

const toBatch = " --bids-out batch.json --zone 10YDE-VE-------2 "

func TestABatchHasEachOfferWithFCRsPriceForItsBlock(t *testing.T) {
	u := newPatientUser(t)
	// On the next day the first block lasts five hours.
	last := time.Date(2024, 10, 26, 0, 0, 0, 0, time.UTC)
	u.write("fcr.csv", germanResults("FCR", last))
	u.write("afrr.csv", germanResults("aFRR", last))
	for kind, files := range map[string]string{"FCR": "fcr.csv afrr.csv", "aFRR": "afrr.csv"} {
		line := "bid --power 10 --energy 20 --policies profit --tick 0.001" + toBatch + files
		_, stderr := u.run(0, line)
		u.says(stderr, "not been tried against regelleistung.net's live service", "submits nothing")
		offers := u.json(line).list("policies profit offers")
		offers[0].is("start", "2024-10-27T00:00:00+02:00")
		batch := result{T: t}
		u.must(json.Unmarshal([]byte(u.read("batch.json")), &batch.value))
		for i, entry := range batch.count("ops", len(offers)) {
			o, hours := offers[i], 1.0
			if kind == "FCR" {
				if hours = 4; o.at("product").value == "NEGPOS_00_04" {
					hours = 5
				}
			}
			cents := int(math.Round(1000*o.number("price"))*hours) / 10
			var want any
			u.must(json.Unmarshal(fmt.Appendf(nil, `{"method": "POST", "path": "/bids", "body": {"market": "CAPACITY",
				"productType": %q, "deliveryDate": "2024-10-27", "productName": %q,
				"connectingZone": {"zoneType": "LFC_AREA", "zone": "10YDE-VE-------2"},
				"offeredQuantity": {"quantity": %g, "measureUnit": "MAW"},
				"prices": [{"amount": %d.%02d, "measureUnit": "MAW"}]}}`,
				kind, o.at("product").value, o.number("capacity"), cents/100, cents%100), &want))
			if !reflect.DeepEqual(entry.value, want) {
				t.Errorf("got %v, want %v", entry.value, want)
			}
		}
	}
	_, stderr := u.run(0, "bid afrr.csv --power 10 --energy 20 --policies profit --cost 1000 --quiet"+toBatch)
	u.says(stderr, "the batch is empty")
	u.says(u.read("batch.json"), `"ops": []`)
}

func TestARunThatFailsChangesNoFile(t *testing.T) {
	u := newPatientUser(t)
	u.run(0, "sample --markets --days 35 --out m")
	u.write("calls.csv", "time,up,down\n2020-01-01T00:00Z,1,1\n2020-01-01T00:15Z,1,1\n")
	quarters := "time,up,down\n"
	for n := range 96 * 30 {
		start := time.Date(2024, 1, 1, 0, 15*n, 0, 0, time.UTC)
		quarters += fmt.Sprintf("%s,%.2f,9\n", start.Format(time.DateTime), 10+math.Sin(float64(n*n)))
	}
	u.write("quarters.csv", quarters)
	u.write("plain.csv", regexp.MustCompile(`.*:(15|30|45):00,.*\n`).ReplaceAllString(quarters, ""))
	const afrr = "m/de-afrr.csv "
	const zone = afrr + "--bids-out batch.json --zone "
	cases := map[string]string{
		afrr + "--solver " + u.rogue("solver", "crashes"):                                     lastWords,
		afrr + "--min-profit 1e7 --policies compromise":                                       "out of reach",
		afrr + "--activations calls.csv --up up --down down":                                  "no interval",
		afrr + "--bids-out ./offers.csv --zone 10YDE-EON------1":                              "a file of their own",
		afrr + "--bids-out batch.json":                                                        "needs --zone",
		afrr + "--power 0.5 --step 0.1" + toBatch:                                             "whole MW",
		zone + "10YDE-VE-------3":                                                             "check character",
		zone + "10YDE-VE------2":                                                              "16 capitals",
		zone + "10yde-ve-------2":                                                             "16 capitals",
		"m/day-ahead.csv" + toBatch:                                                           "day-ahead orders",
		"--market dk-afrr=plain.csv" + toBatch:                                                "are for dk-afrr",
		"--market de-afrr=quarters.csv --candidates all --energy 100" + toBatch:               "too many offers for one batch",
		harness.Root("testdata", "gates", "gate-02.problem.json") + " --energy 100" + toBatch: `no "date"`,
	}
	if _, err := os.Stat("/dev/full"); err == nil {
		cases[afrr+"--bids-out /dev/full --zone 10YDE-RWENET---I"] = "cannot write /dev/full"
	}
	for flags, cause := range cases {
		line := "bid --power 10 --energy 20 --out offers.csv --problem-out day.json --policies profit "
		if strings.Contains(flags, "--activations") {
			line += "--report page.html "
		}
		u.write("offers.csv", "yesterday's")
		output, err := u.command(line + flags).CombinedOutput()
		u.says(string(output), cause)
		left, _ := filepath.Glob(filepath.Join(u.dir, ".headroom*"))
		if err == nil || u.read("offers.csv") != "yesterday's" || u.has("day.json") || u.has("batch.json") || left != nil {
			t.Fatalf("%s ends with %v, and has written something", flags, err)
		}
	}
}

func TestAQuietRunPrintsOnlyWhatNeedsActionOrWasAskedFor(t *testing.T) {
	u := newPatientUser(t)
	u.run(0, "sample --markets --days 35 --out m")
	const flags = " m/de-fcr.csv m/de-afrr.csv --power 10 --energy 20 --policies profit --for 2024-02-04 --quiet"
	for _, line := range []string{"bid --out sent.csv" + toBatch, "settle --offers sent.csv --out won.csv"} {
		if stdout, stderr := u.run(0, line+flags); stdout+stderr != "" {
			t.Errorf("%s prints %s%s", line, stdout, stderr)
		}
		u.json(line+flags).is("date", "2024-02-04")
	}
	u.says(u.read("won.csv"), "capacity")
	_, stderr := u.run(0, "bid --gate de-afrr"+flags)
	u.says(stderr, "warning", "--held")
}
