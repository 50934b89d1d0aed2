package main

import (
	"testing"

	"github.com/headroom/headroom/host/internal/harness"
)

func TestTheSampleOfMarketsIsDescribed(t *testing.T) {
	u := newUser(t)
	u.run(0, "sample --markets --days 5 --out new/s")
	r := u.json("describe new/s/*.csv")
	r.is("input synthetic", true)
	r.near("input days", 5, 0)
	r.count("input files", 4)
	r.count("prices", 6)[5].is("market", "day-ahead")
	for i, name := range []string{"de-fcr", "de-afrr", "de-mfrr", "day-ahead"} {
		r.count("input markets", 4)[i].is("name", name)
	}
	text, _ := u.run(0, "describe --market de-fcr=new/s/*-fcr.csv --market day-ahead=new/s/day-ahead.csv")
	u.says(text, "Read de-fcr: new/s/de-fcr.csv (SYNTHETIC data)", `Columns day-ahead: "day-ahead price [EUR/MWh]"`,
		"In common 5 days from 2024-01-01 to 2024-01-05", "EUR per MWh")

	u.run(0, "sample --markets --days 5 --out same")
	u.run(0, "sample --markets --days 5 --seed 2 --out other")
	if first := u.read("new/s/de-afrr.csv"); first != u.read("same/de-afrr.csv") || first == u.read("other/de-afrr.csv") {
		t.Error("the sample does not follow its seed")
	}
}

func TestMarketsAreRefusedOnTheCommandLine(t *testing.T) {
	u := newUser(t)
	u.run(0, "sample --markets --days 2 --out .")
	u.write("own.csv", "time,a,b\n2024-01-01 00:00,1,2\n2024-01-01 12:00,1,2\n")
	u.write("problem.json", `{"version": 1, "kind": "auction"}`)
	const bid = "bid --power 1 --energy 2 "
	for line, want := range map[string]string{
		"describe --market de-fcr.csv":                      "must be NAME=FILE",
		bid + "--market =de-fcr.csv":                        "must be NAME=FILE",
		"describe --market de-fcr=absent.csv":               "cannot open absent.csv",
		"describe --market de-fcr=de-afrr.csv":              "--market names it de-fcr",
		"describe de-fcr.csv own.csv":                       "name it with --market NAME=FILE",
		"describe --market dk-afrr=- --market dk-mfrr=-":    "can be read only once",
		bid + "--market de-fcr=problem.json":                "--market names files of results",
		bid + "--market de-fcr=de-fcr.csv --out de-fcr.csv": "which is an input",
		"sample --markets":                                  "name their directory with --out",
		"sample --markets --auctions --out x":               "either --auctions",
		"sample --markets --out own.csv":                    "cannot make the directory",
	} {
		_, message := u.run(2, line)
		u.says(message, want)
	}
}

// The Danish files are cut at UTC midnights, so their first and last Danish days are not whole.
func TestRealMarketsHaveTheirDaysInCommon(t *testing.T) {
	u := newPatientUser(t)
	named := func(market, file string) string {
		return "--market=" + market + "=" + harness.Outside(t, "data/"+file)[0]
	}
	danish := u.json("describe", named("dk-afrr", "dk1/afrr-2025.csv"), named("dk-mfrr", "dk1/mfrr-2025.csv"),
		named("day-ahead", "dk1/day-ahead-2025.csv"))
	danish.near("input days", 364, 0)
	danish.is("input markets day-ahead timezone", "Europe/Copenhagen")
	german := u.json("describe", append(harness.Outside(t, "data/de-fcr/*"), named("day-ahead", "de-day-ahead.csv"))...)
	german.near("input days", 365+366+365, 0)
}
