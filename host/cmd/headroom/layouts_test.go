package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"testing"

	"github.com/headroom/headroom/host/internal/harness"
)

// reading is some files, the flags to read them with, and what must then be read.
type reading struct {
	Files, Flags             []string
	What, First              string
	Values, Mean, Days, Gaps *float64
	MayRefuse                bool `json:"may_refuse"`
}

// eachReading runs a test for each entry of a list. The arguments are its flags, and its files beside the list.
func eachReading(t *testing.T, list string, test func(u *user, c reading, args []string)) {
	var cases []reading
	u := newUser(t)
	text, err := os.ReadFile(list)
	u.must(err)
	u.must(json.Unmarshal(text, &cases))
	for _, c := range cases {
		args := c.Flags
		for _, name := range c.Files {
			args = append(args, filepath.Join(filepath.Dir(list), name))
		}
		t.Run(c.What, func(t *testing.T) { test(newUser(t), c, args) })
	}
}

func (c reading) check(u *user, args []string, tolerance float64) {
	r := u.json("describe", args...)
	if c.First != "" {
		r.is("input first", c.First)
	}
	for path, want := range map[string]*float64{
		"periods interval count": c.Values,
		"input gaps":             c.Gaps,
		"periods interval mean":  c.Mean,
		"periods day count":      c.Days,
	} {
		if want != nil {
			r.near(path, *want, tolerance)
		}
	}
}

func TestLayoutsThatMislead(t *testing.T) {
	eachReading(t, harness.Root("testdata", "inputs", "layouts.json"), func(u *user, c reading, args []string) {
		if c.MayRefuse { // two directions are stacked, and the advice must lead to one
			_, message := u.run(2, "describe", args...)
			u.says(message, `--where "PRODUCT=NEG_*"`)
			args = append(args, "--where", "PRODUCT=NEG_*")
		}
		c.check(u, args, 1e-9)
	})
}

func TestFormatsAsOtherProgramsWriteThem(t *testing.T) {
	eachReading(t, harness.Outside(t, "inputs/open-readings.json")[0], func(u *user, c reading, args []string) {
		c.check(u, args, 5e-5) // the list's means have four decimals
	})
}

// The figures are pandas'.
func TestRealFilesThatStackSeveralSeries(t *testing.T) {
	u := newPatientUser(t)
	norway := u.json("describe", harness.Outside(t, "data/more/no-entsoe-2024.csv")...)
	norway.near("input values", 8784, 0)
	norway.near("periods interval mean", 9.643546, 1e-6)

	file := harness.Outside(t, "data/more/us-nyiso-realtime.csv")[0]
	_, message := u.run(2, "describe --column", "10 Min Spinning Reserve", file)
	u.says(message, `--where "Name=`)
	newYork := u.json("describe --where Name=CAPITL", "--column", "NYCA Regulation Capacity", file)
	newYork.near("input values", 290, 0)
	newYork.near("periods interval mean", 6.650448, 1e-6)
	newYork.near("periods day count", 1, 0)
	newYork.is("input first", "2024-04-13 00:00")

	denmark := u.json("describe --column aFRR_UpCapPriceEUR", harness.Outside(t, "data/dk-energinet-auctions.csv")...)
	denmark.near("input values", 841, 0)
	denmark.near("periods interval mean", 53.935089, 1e-6)

	germany := u.json("describe --column GERMANY_MARGINAL_CAPACITY_PRICE --where PRODUCT=POS_*",
		harness.Outside(t, "data/de-auctions/*2024-12-31.xlsx")...)
	germany.near("input values", 6*366, 0)
	germany.near("periods interval mean", 18.099, 1e-3)
	germany.is("input last", "2024-12-31 20:00")
}
