package problem

import (
	"bytes"
	"context"
	"slices"
	"strings"
	"testing"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/harness"
	"github.com/headroom/headroom/host/internal/input/table"
	"github.com/headroom/headroom/host/internal/laws/ambiguity"
	"github.com/headroom/headroom/host/internal/reserve/model"
)

const example = `{"version": 1,
 "economics": {"revenue": 9, "cost": 4, "salvage": -1, "penalty": 12},
 "max_capacity": 25, "alpha": 0.8, "sets": ["band:width=0.1"],
 "candidates": [{"name": "winter", "values": [2, 0.1, 2, 7], "weights": [5, 1, 2, 0]}]}`

func read(text string, flags Terms) (*Instance, error) {
	in, err := table.Open("p.json", strings.NewReader(text))
	if err != nil {
		return nil, err
	}
	f, err := Read(in)
	if err != nil {
		return nil, err
	}
	return Recipe{Terms: flags, Candidates: ambiguity.Builder{Fitters: noFitters{}}}.FromFile(context.Background(), f)
}

func TestFlagsOverrideTheFileAndExamplesFillIn(t *testing.T) {
	in, err := read(strings.Replace(example, `, "penalty": 12`, "", 1), Terms{Cost: new(5.0)})
	if err != nil {
		t.Fatal(err)
	}
	want := model.Problem{Economics: model.Economics{Revenue: 9, Cost: 5, Salvage: -1, Penalty: 12}, MaxCapacity: 25, Alpha: 0.8}
	if c := in.Candidates[0]; in.Problem != want || !slices.Equal(in.Assumed, []string{"penalty"}) ||
		!slices.Equal(c.Values, []float64{0.1, 2}) || !slices.Equal(c.Weights, []float64{0.125, 0.875}) || in.Candidates[1].Set == nil {
		t.Errorf("got %+v with %v assumed, and %+v", in.Problem, in.Assumed, c.Distribution)
	}
}

// edits are what to replace in the example, by what the error must say.
var edits = map[string][2]string{
	"line 1: version 2 is not one":                         {`"version": 1`, `"version": 2`},
	`line 2: unknown key "revenu"`:                         {"revenue", "revenu"},
	"line 2: /economics/cost must be a finite number":      {`"cost": 4`, `"cost": "four"`},
	"line 3: not valid JSON: duplicate":                    {`"alpha": 0.8`, `"alpha": 0.8, "alpha": 0.9`},
	"line 4: not valid JSON":                               {"0.1, 2", "NaN, 2"},
	"line 4: /candidates/0/values/1 must be a finite":      {"0.1, 2", "null, 2"},
	`line 4: candidate 1 ("winter"): value 2 is negative`:  {"0.1, 2", "-0.1, 2"},
	`line 4: candidate 1 ("winter"): weight 1 is negative`: {"[5,", "[-5,"},
	"4 values but 3 weights":                               {"[5,", "["},
	"ends too soon":                                        {"]}]}", "]"},
	"something follows":                                    {"]}]}", "]}]} {}"},
	"cost 40 must be below revenue + penalty (21)":         {`"cost": 4`, `"cost": 40`},
	"alpha 1 must lie":                                     {"0.8", "1"},
	"the maximum capacity 0 must be above 0":               {"25", "0"},
	"width=7 must be a number from 0 to 1":                 {"width=0.1", "width=7"},
}

func TestBadProblemFilesAreRefusedWithCauseAndPlace(t *testing.T) {
	for want, edit := range edits {
		_, err := read(strings.Replace(example, edit[0], edit[1], 1), Terms{})
		if harness.Says(t, err, want); !fault.IsInput(err) {
			t.Errorf("%v is not called bad input", err)
		}
	}
}

// Whatever is read must be written and read again as the same problem.
func FuzzRead(f *testing.F) {
	f.Add(example)
	for _, edit := range edits {
		f.Add(strings.Replace(example, edit[0], edit[1], 1))
	}
	f.Fuzz(func(t *testing.T, text string) {
		in, err := read(text, Terms{})
		if err != nil {
			if !fault.IsInput(err) {
				t.Errorf("%v is not called bad input", err)
			}
			return
		}
		var saved bytes.Buffer
		if err := Write(&saved, in); err != nil {
			t.Fatal(err)
		}
		again, err := read(saved.String(), Terms{})
		if err != nil || again.Problem != in.Problem || len(again.Candidates) != len(in.Candidates) {
			t.Fatalf("%s reads as %+v, %v", &saved, again, err)
		}
		for k, c := range in.Finite() {
			harness.Near(t, "the distance moved", c.Distance(again.Finite()[k].Distribution), 0, 1e-12)
		}
	})
}

type noFitters struct{}

func (noFitters) Warm(string) {}

func (noFitters) Find(context.Context, string) (ambiguity.Fitter, error) {
	return ambiguity.Fitter{}, &ambiguity.UnknownFamily{}
}
