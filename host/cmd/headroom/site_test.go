package main

import (
	"os"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/headroom/headroom/host/internal/harness"
)

const (
	siteHead = "version = 1\n[battery]\npower = 10\nenergy = 20\n"
	afrr     = "[[market]]\nname = 'de-afrr'\nfiles = ['de-afrr.csv']\n"
	fcr      = "[[market]]\nname = 'de-fcr'\nfiles = ['de-fcr.csv']\n"
	dayAhead = "[[market]]\nname = 'day-ahead'\nfiles = ['day-ahead.csv']\n"
	siteBid  = "bid --site m/site.toml --policies profit "
)

// newOperator has made-up results in m/, from 2024-01-01 to 2024-02-04.
func newOperator(t *testing.T) *user {
	u := newPatientUser(t)
	u.run(0, "sample --markets --days 35 --out m")
	return u
}

// bidsAlike wants the same offers and figures from two commands.
func (u *user) bidsAlike(first, second string) {
	u.Helper()
	if a, b := u.json(first).at("policies"), u.json(second).at("policies"); !reflect.DeepEqual(a.value, b.value) {
		u.Errorf("%s gives\n%.600v\nand %s gives\n%.600v", first, a.value, second, b.value)
	}
}

func manualBlocks(u *user, kind string) (blocks []string) {
	text, err := os.ReadFile(harness.Root("docs", "site.md"))
	u.must(err)
	for _, match := range regexp.MustCompile("(?s)```"+kind+"\n(.*?)```").FindAllStringSubmatch(string(text), -1) {
		blocks = append(blocks, match[1])
	}
	return blocks
}

func TestTheSitePagesCommandsAndFile(t *testing.T) {
	u := newPatientUser(t)
	u.says(u.shell(manualBlocks(u, "sh")[0]), "wrote demo/site.toml", "de-mfrr", "de-fcr")
	if alone, _ := u.run(0, "sample --site"); alone != u.read("demo/site.toml") {
		t.Errorf("the site file alone is\n%s", alone)
	}
	u.bidsAlike("bid --site demo/site.toml --policies profit", "bid demo/*.csv --power 10 --energy 20 --policies profit")

	own := manualBlocks(u, "toml")[0]
	u.write("demo/site.toml", own)
	text, _ := u.run(0, "bid --site demo/site.toml --policies profit")
	u.says(text, "de-afrr is prequalified for 6 MW", "an outage from 2024-02-05 08:00 to 2024-02-05 12:00 leaves 0 MW")
	u.run(0, "sample --markets --days 2 --out demo")
	if u.read("demo/site.toml") != own {
		t.Error("the sample replaces the user's site file")
	}
}

func TestASiteFileOfVersion1Opens(t *testing.T) {
	u := newOperator(t)
	text, err := os.ReadFile(harness.Root("testdata", "formats", "site-v1.toml"))
	u.must(err)
	u.write("m/site.toml", string(text))
	r := u.json("bid --site m/site.toml")
	r.is("gate", "own-fcr")
	r.near("alpha", 0.8, 0)
	r.count("restrictions", 2)[1].is("", "an outage from 2024-02-05 08:00 to 2024-02-05 12:00 leaves 2 MW")
}

func TestASiteGivesWhatItsFlagsGiveAndFlagsOverrideIt(t *testing.T) {
	u := newOperator(t)
	u.run(0, "sample --markets --days 35 --seed 2 --out other")
	u.write("m/site.toml", "alpha = 0.7\nstep = 0.5\ncandidates = ['all', 'fall:by=0.2']\nout = 'offers.csv'\n"+
		siteHead+"duration = 2\n"+afrr+"payment = 'pay-as-cleared'\n")
	const flags = "bid --policies profit --power 10 --energy 20 --duration 2 --alpha 0.7 --step 0.5 " +
		"--candidates all,fall:by=0.2 --payment pay-as-cleared "
	u.bidsAlike(siteBid, flags+"m/de-afrr.csv")
	if !u.has("m/offers.csv") {
		t.Error("the offers are not beside the site file")
	}
	const changes = "--power 4 --alpha 0.8 --payment pay-as-bid "
	u.bidsAlike(siteBid+changes, flags+changes+"m/de-afrr.csv")
	u.bidsAlike(siteBid+"--market DE-aFRR=other/de-afrr.csv", flags+"other/de-afrr.csv")
	u.json("describe --site m/site.toml m/day-ahead.csv").count("input markets", 2)[0].is("payment", "pay-as-cleared")
}

func TestAFaultInASiteFileIsNamedWithItsLine(t *testing.T) {
	u := newOperator(t)
	const outage = "[[outage]]\nstart = 2024-02-05T08:00:00\n"
	const good = siteHead + afrr // of seven lines
	for _, c := range [][2]string{
		{"[battery]\npower = 1", "site.toml has no version"},
		{"version = 2\nnew = 1", "line 1: version is 2, and the latest that this release reads is 1"},
		{"version = '1'", "line 1: version must be a whole number"},
		{good + "gate = ", "line 8: it is not valid TOML"},
		{good + "name = 'twice'", "line 8: it is not valid TOML"},
		{"alpah = 0.9\n" + good, `line 1: unknown key "alpah" (did you mean alpha?)`},
		{"power = 1\n" + good, "power belongs under [battery]"},
		{siteHead + "alpha = 0.9", "alpha belongs at the top"},
		{good + "max_capacity = 1", `line 8: unknown key "market.max_capacity" (did you mean max-capacity?)`},
		{good + "[market.needs]\nup-powr = 1", `line 9: unknown key "market.needs.up-powr" (did you mean up-power?)`},
		{good + outage + "reason = 'fire'", "line 10: unknown key \"outage.reason\"; the keys under [[outage]] are start"},
		{siteHead + "wear = '10'", `line 5: battery.wear must be a number, and is the text "10"`},
		{siteHead + "wear = nan", "line 5: battery.wear must be a number"},
		{siteHead + "[market]\nname = 'a'", "line 5: market must be written [[market]]"},
		{siteHead + "efficiency = 2\n" + afrr, "(see battery.efficiency in m/site.toml line 5)"},
		{"step = -1\n" + good, "(see step in m/site.toml line 1)"},
		{"solver = 'none'\n" + good, "(see solver in m/site.toml line 1)"},
		{good + "timezone = 'Mars'", "(see market.timezone in m/site.toml line 8)"},
		{good + "up-price = 'absent'\n" + fcr, "(see market.up-price in m/site.toml line 8)"},
		{good + "where = 'absent=1'\n" + fcr, "(see market.where in m/site.toml line 8)"},
		{siteHead + "[[market]]\nname = 'a'\nfiles = ['*.xlsx']", `line 7: market.files has "*.xlsx", and no file matches`},
		{siteHead + "[[market]]\nfiles = ['*.csv']", "line 5: market needs a name"},
		{good + "[[market]]\nname = 'de-fcr'", "line 8: the market de-fcr: none of the files is of it"},
		{good + strings.Replace(afrr, "de", "DE", 1), "comes twice; the first is at m/site.toml line 5"},
		{good + "gate = '25:00'", "line 8: market.gate must be a time of day"},
		{good + "gate = '18:00'\n" + dayAhead, "the gate of de-afrr, 18:00, is not before that of day-ahead, 12:00"},
		{good + "gate = 12:00:00\n" + dayAhead, "Day-ahead must close last"},
		{good + "[[market]]\nname = 'own'\nfiles = 'de-fcr.csv'", `the gate of the market "own" is not known`},
		{good + "max-capacity = -1", "line 5: the market de-afrr: its max-capacity, -1, must be"},
		{good + "max-capacity = 0.5", "the max-capacity of de-afrr, 0.5 MW, is less than one --step"},
		{siteHead + dayAhead + "max-capacity = 1", "are for reserve"},
		{good + "needs = { up-power = 0.2, down-power = 1 }", "they are those of an upward product"},
		{siteHead + fcr + "needs = { up-power = 1 }", "a down-power of at least 1"},
		{good + outage, "line 8: an outage needs a start and an end"},
		{good + outage + "end = 2024-02-06", "line 10: outage.end must be a date and a time"},
		{good + outage + "end = 2024-02-05T07:00:00", "line 8: the outage from 2024-02-05 08:00 to 2024-02-05 07:00: its end"},
		{good + outage + "end = 2024-02-05T09:00:00+03:00", "its end must come after its start"},
		{good + outage + "end = 2024-02-05T09:00:00\npower = 11", "its power, 11 MW, is more than the battery's 10"},
	} {
		u.write("m/site.toml", c[0])
		_, message := u.run(2, siteBid)
		u.says(message, c[1])
	}
	u.write("m/site.toml", good)
	u.run(2, siteBid+"--out m/site.toml")
	u.write("m/site.toml", good+"column = 'GERMANY'")
	u.write("more.csv", u.read("m/de-afrr.csv"))
	_, message := u.run(2, siteBid+"more.csv")
	u.says(message, "list it among that market's files")
	_, message = u.run(2, siteBid+"--up-price absent")
	u.says(message, "names its own columns")
}
