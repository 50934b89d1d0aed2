package table

import (
	"math"
	"math/rand/v2"
	"strconv"
	"testing"
)

func TestParseNumber(t *testing.T) {
	for text, want := range map[string]number{
		"12":        {value: 12},
		"-1,5":      {value: -1.5, mark: ','},
		"0.125":     {value: 0.125, mark: '.'},
		"1,684":     {value: 1684, doubt: ','},
		"+1.684":    {value: 1684, doubt: '.'},
		"1.234,5":   {value: 1234.5, mark: ','},
		"1,234,567": {value: 1234567, mark: '.'},
		"1.234.567": {value: 1234567, mark: ','},
		"1'234.5":   {value: 1234.5, mark: '.'},
		"(7)":       {value: -7},
		"7-":        {value: -7},
		"−2,5e2":    {value: -250, mark: ','},
	} {
		if got, ok := parseNumber(text); !ok || got != want {
			t.Errorf("%q: got %+v, %v, want %+v", text, got, ok, want)
		}
	}
	for _, text := range []string{"", ".", "-", "1,23,4", "12 MW", "0x10", "Inf", "1e999", "1e1_0"} {
		if got, ok := parseNumber(text); ok {
			t.Errorf("%q was read as %+v", text, got)
		}
	}
}

func TestFastPathRoundsAsStrconvDoes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	for range 5000 {
		text := strconv.FormatFloat(1e3*random.NormFloat64(), 'f', 4+random.IntN(6), 64)
		want, _ := strconv.ParseFloat(text, 64)
		if got, ok := parsePlain(text); !ok || got.value != want {
			t.Fatalf("%q: got %v, %v", text, got.value, ok)
		}
	}
}

func TestDecimalMarkIsDecidedByTheWholeFile(t *testing.T) {
	wantValues(t, "id;MW\na;1,684\nb;2,5\nc;n/a\n", Options{}, 1.684, 2.5, math.NaN())
	wantValues(t, "id;MW\na;1,684\nb;2.5\n", Options{}, 1684, 2.5)
	wantValues(t, "price;MW\n0,5;1,684\n", Options{}, 1.684)
	wantValues(t, "price;MW\n0.5;1,684\n", Options{}, 1684)
	wantValues(t, "id,MW\na,1.684\n", Options{}, 1.684)
	wantValues(t, "id;MW\na;1,684\n", Options{Decimal: ','}, 1.684)
	wantError(t, "id;MW\na;1,684\n", Options{}, "may be 1.684 or 1684")
	wantError(t, "id;MW\na;1,5\nb;2.5\n", Options{}, "must keep to one")
}
