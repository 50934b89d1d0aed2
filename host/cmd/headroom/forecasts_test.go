package main

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

func TestABacktestSaysWhatForecastsWereWorthAndWarnsOfForeknownOnes(t *testing.T) {
	u := newTrader(t)
	for _, name := range []string{"day-ahead", "de-afrr"} {
		line := "bid m/" + name + ".csv --power 10 --energy 20 --backtest 2024-02-05 --policies profit"
		plain := u.json(line).number("policies profit profit")
		line += " --forecast " + name + "=m/" + name + ".csv"
		r := u.json(line)
		vendor, with := r.count("forecasts", 1)[0], r.number("policies profit profit")
		vendor.near("profit_without", plain, 1e-9)
		vendor.near("worth difference", with-plain, 1e-9)
		if with <= plain {
			t.Errorf("%s: knowing the prices earns %g, and not knowing them %g", name, with, plain)
		}
		text, stderr := u.run(0, line)
		u.says(text, "Your forecasts of "+name+" were worth")
		u.says(stderr, "equal the outcome on 40 of 40 days")
	}
}

func TestForecastsThatDoNotFitAreRefusedOrLeftOutAloud(t *testing.T) {
	u := newTrader(t)
	const bid = "bid m/day-ahead.csv --power 10 --energy 20 --policies profit --forecast "
	u.write("gbp.csv", strings.ReplaceAll(u.read("m/day-ahead.csv"), "EUR", "GBP"))
	for value, want := range map[string]string{
		"m/day-ahead.csv":        "must be NAME=FILE",
		"de-fcr=m/de-fcr.csv":    "the results are of day-ahead",
		"day-ahead=m/de-fcr.csv": "the forecasts of day-ahead: m/de-fcr.csv",
		"day-ahead=gbp.csv":      "gbp.csv: the prices are in GBP",
	} {
		_, stderr := u.run(2, bid+value)
		u.says(stderr, want)
	}
	_, stderr := u.run(0, bid+"day-ahead=m/day-ahead.csv")
	u.says(stderr, "your forecasts do not cover the day")
	u.write("spike.csv", regexp.MustCompile(`(2024-02-09T05:00\+01:00),[^,]*`).ReplaceAllString(u.read("m/day-ahead.csv"), "$1,99999"))
	_, stderr = u.run(0, bid+"day-ahead=spike.csv --for 2024-02-09")
	u.says(stderr, "has the price 99999")
}

func TestMaxOffersShortensEveryLadderAndStatesTheCost(t *testing.T) {
	u := newTrader(t)
	for _, files := range []string{"m/de-afrr.csv", "m/de-afrr.csv m/day-ahead.csv"} {
		line := "bid --power 10 --energy 20 " + files
		free, short := u.json(line).at("policies compromise"), u.json(line+" --max-offers 1").at("policies compromise")
		products := map[any]bool{}
		for _, o := range short.list("offers") {
			products[o.at("product").value] = true
		}
		if n := len(short.list("offers")); n != len(products) || n >= len(free.list("offers")) {
			t.Errorf("%s: %d offers for %d products, and %d without the limit", files, n, len(products), len(free.list("offers")))
		}
		short.near("without_max_offers worst_cvar", free.number("worst_cvar"), 1e-9)
	}
}

// asProducts writes a market of the sample with the columns date, product and forecast.
func asProducts(results string) string {
	text := "date,product,forecast\n"
	for _, line := range strings.Split(strings.TrimSpace(results), "\n")[1:] {
		cells := strings.Split(line, ",")
		date, clock, isEnergy := strings.Cut(cells[0], "T")
		product := cells[2]
		if isEnergy {
			hour, _ := strconv.Atoi(clock[:2])
			product = fmt.Sprintf("ENERGY_%02d_%02d", hour, hour+1)
		}
		text += date + "," + product + "," + cells[len(cells)-2] + "\n"
	}
	return text
}

func TestForecastsByProductBidLikeThoseLaidOutAsResults(t *testing.T) {
	u := newTrader(t)
	line := func(name string) string {
		return "bid m/" + name + ".csv --power 10 --energy 20 --policies profit --for 2024-02-09 --forecast " + name + "="
	}
	for _, name := range []string{"day-ahead", "de-afrr", "de-fcr"} {
		u.write("vendor.csv", asProducts(u.read("m/"+name+".csv")))
		got, want := u.json(line(name)+"vendor.csv"), u.json(line(name)+"m/"+name+".csv")
		got.near("policies profit worst_expected_profit", want.number("policies profit worst_expected_profit"), 1e-6)
		got.count("forecasts", 1)[0].near("weight", 1, 0.05)
		got.count("warnings", len(want.list("warnings")))
	}
	fcr := u.read("vendor.csv")
	u.write("vendor.csv", strings.Replace(fcr, "forecast", "forecast [EUR/MW/h]", 1))
	_, stderr := u.run(0, line("de-fcr")+"vendor.csv")
	u.says(stderr, "vendor.csv: on a typical day the forecasts are 4.00 times the results")
	u.write("plain.csv", strings.NewReplacer("HourUTC", "time", "aFRR_UpCapPriceEUR", "mine", "UpPriceEUR", "mine").
		Replace(hourlyResults(31)))
	_, stderr = u.run(2, "bid plain.csv --up-price mine --power 10 --energy 20 --forecast own=vendor.csv")
	u.says(stderr, "is not named like UP_00_04")
	_, stderr = u.run(2, line("de-afrr")+"vendor.csv")
	u.says(stderr, "vendor.csv line 2", `"NEGPOS_00_04" is not named like POS_00_04`)
	u.write("vendor.csv", fcr)
	u.run(2, "bid --market de-fcr=vendor.csv --power 10 --energy 20") // forecasts are no results
}
