package render

import (
	"math"
	"strings"
	"testing"
)

func gridResult(header []string, rows ...[]any) Result {
	return Result{Grid: func() Grid { return Grid{Header: header, Rows: rows} }}
}

func TestCSVKeepsNumbersWholeAndTextInert(t *testing.T) {
	for _, c := range []struct {
		cell any
		want string
	}{
		{"=1+1", "'=1+1"}, {"+1", "'+1"}, {"-1", "'-1"}, {"@a", "'@a"}, {" =a", "' =a"}, {"\t=a", "' =a"},
		{"a=b", "a=b"}, {`a,"b"`, `"a,""b"""`}, {"a\nb", "a b"}, {"\x1b[2J", "\uFFFD[2J"}, {"a\u202eb", "a\uFFFDb"},
		{-1.5, "-1.5"}, {1.0 / 3, "0.3333333333333333"}, {math.NaN(), ""}, {(*float64)(nil), ""}, {nil, ""},
	} {
		got, err := gridResult([]string{"n", "cell"}, []any{1, c.cell}).CSV()
		if want := "n,cell\n1," + c.want + "\n"; err != nil || string(got) != want {
			t.Errorf("%#v: got %q, %v; want %q", c.cell, got, err, want)
		}
	}
}

func TestGroupsAlignColumnsByName(t *testing.T) {
	got, err := Groups([]Group{
		{"day", gridResult([]string{"a", "b"}, []any{1, 2})},
		{"night", gridResult([]string{"c", "a"}, []any{3, 4})},
	}, nil).CSV()
	if want := "group,a,b,c\nday,1,2,\nnight,4,,3\n"; err != nil || string(got) != want {
		t.Errorf("got %q, %v; want %q", got, err, want)
	}
}

func TestJSONKeepsOrderAndRefusesNaN(t *testing.T) {
	fields := Object{{"z", 1}, {"a", "x"}}
	result := Result{Fields: func() Object { return fields }}
	got, err := result.JSON()
	if want := "{\n  \"version\": 1,\n  \"z\": 1,\n  \"a\": \"x\"\n}\n"; err != nil || string(got) != want {
		t.Errorf("got %q, %v; want %q", got, err, want)
	}
	fields = Object{{"gap", math.NaN()}}
	if _, err := result.JSON(); err == nil || !strings.Contains(err.Error(), "gap") {
		t.Errorf("got %v, want an error that names the key", err)
	}
}

func TestRounding(t *testing.T) {
	// A tenth of the capacity costs min(Cu, Co)/10 = 0.3 for each unit of capacity.
	for _, c := range []struct {
		got  words
		want string
	}{
		{newRounding(economics, 500, 0).volume(123.456), "123"},
		{newRounding(economics, 5, 0).volume(1.23456), "1.23"},
		{newRounding(economics, 0, 0).volume(0), "0.00"},
		{newRounding(economics, 200, 0).money(1.26), "1.3"},
		{newRounding(economics, 200, 400).money(1.26), "1"},
		{newRounding(economics, 500, 0).finer().volume(123.456), "123.5"},
		{newRounding(economics, 500, 0).keeping(0.25).volume(123.75), "123.75"},
		{fixed(-0.004, 2), "0.00"}, {fixed(-0.006, 2), "-0.01"}, {fixed(2e15, 0), "2e+15"},
		{words(Number(1234.56789)), "1234.568"}, {words(Number(123456789)), "123456789"},
		{words(Number(0.00001)), "1e-05"}, {words(percent(0.123456)), "12.35%"},
	} {
		if string(c.got) != c.want {
			t.Errorf("got %s, want %s", c.got, c.want)
		}
	}
}
