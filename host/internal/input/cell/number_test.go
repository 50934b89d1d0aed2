package cell

import (
	"math/rand/v2"
	"strconv"
	"testing"
)

func TestParseNumber(t *testing.T) {
	for text, want := range map[string]Numeral{
		"12":        {Value: 12},
		"-1,5":      {Value: -1.5, Mark: ','},
		"0.125":     {Value: 0.125, Mark: '.'},
		"1,684":     {Value: 1684, Doubt: ','},
		"+1.684":    {Value: 1684, Doubt: '.'},
		"1.234,5":   {Value: 1234.5, Mark: ','},
		"1,234,567": {Value: 1234567, Mark: '.'},
		"1.234.567": {Value: 1234567, Mark: ','},
		"1'234.5":   {Value: 1234.5, Mark: '.'},
		"(7)":       {Value: -7},
		"7-":        {Value: -7},
		"−2,5e2":    {Value: -250, Mark: ','},
	} {
		if got, ok := ParseNumber(text); !ok || got != want {
			t.Errorf("%q: got %+v, %v, want %+v", text, got, ok, want)
		}
	}
	for _, text := range []string{"", ".", "-", "1,23,4", "12 MW", "0x10", "Inf", "1e999", "1e1_0"} {
		if got, ok := ParseNumber(text); ok {
			t.Errorf("%q was read as %+v", text, got)
		}
	}
}

func TestFastPathRoundsAsStrconvDoes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	for range 5000 {
		text := strconv.FormatFloat(1e3*random.NormFloat64(), 'f', 4+random.IntN(6), 64)
		want, _ := strconv.ParseFloat(text, 64)
		if got, ok := parsePlain(text); !ok || got.Value != want {
			t.Fatalf("%q: got %v, %v", text, got.Value, ok)
		}
	}
}
