package offer

import (
	"bytes"
	"reflect"
	"strings"
	"testing"

	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/harness"
)

const small = `{"version": 1, "kind": "auction", "payment": "pay-as-bid", "alpha": 0.5, "cost": 2,
 "battery": {"power": 10, "energy": 20, "efficiency": 0.81, "duration": 1, "recharge": 0.25},
 "products": [{"name": "u", "direction": "up", "block": 0, "hours": 4},
              {"name": "d", "direction": "down", "block": 0, "hours": 3}],
 "scenarios": [[12.5, 7], [9, 8], [30, 1]],
 "candidates": [{"name": "late", "weights": [1, 1, 2]}, {"name": "early", "weights": [1, 0, 0]}]}`

func read(text string, tick float64) (*Problem, error) {
	f, err := Read("day.json", strings.NewReader(text), File{})
	if err != nil {
		return nil, err
	}
	return f.Problem(tick)
}

func smallProblem(t *testing.T, tick float64) *Problem {
	p, err := read(small, tick)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestScoresByHand(t *testing.T) {
	p := smallProblem(t, 0.01)
	offers := []Offer{{Product: 0, Price: 12.5, Capacity: 2}, {Product: 1, Price: 7, Capacity: 1}}
	// As bid, the first offer earns 2·4·(12.5 − 2) = 84 where it is awarded, and the second 3·(7 − 2) = 15.
	m := NewModel(p)
	profits := m.Profits(offers)
	if !reflect.DeepEqual(profits, []float64{99, 15, 84}) {
		t.Errorf("as bid: %v", profits)
	}
	// Under "late" the mean is 70.5, and the worse half is 15 and 84 in equal parts.
	score := m.Score(profits, []float64{80, 120}, Ascending(profits))
	if want := (Score{[3]float64{-70.5, -49.5, 21}, [3]int{0, 0, 1}}); score != want {
		t.Errorf("got %+v, want %+v", score, want)
	}
	if o := m.Rate(offers)[0]; o.LeastChance != 0.75 || o.MostChance != 1 {
		t.Errorf("the chances of %+v", o)
	}
	p.Products[0].Payment, p.Products[1].Payment = "pay-as-cleared", "pay-as-cleared"
	if got := NewModel(p).Profits(offers); !reflect.DeepEqual(got, []float64{99, 18, 224}) {
		t.Errorf("as cleared: %v", got)
	}
}

func TestRungsAreOnTheTickAndAboveTheCost(t *testing.T) {
	m := NewModel(smallProblem(t, 2))
	got := [][]float64{m.Ladders[0].Prices, m.Ladders[1].Prices}
	if want := [][]float64{{30, 12, 8}, {8, 6}}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	if got, want := m.Values(0, m.Weights[0]), []float64{56, 30, 24}; !reflect.DeepEqual(got, want) {
		t.Errorf("a MW earns %v, want %v", got, want)
	}
	if got := market.Floor(0.3, 0.1); got != 0.3 {
		t.Errorf("0.3 on a tick of 0.1 is %v", got)
	}
}

func TestAProblemComesBackFromItsFile(t *testing.T) {
	p := smallProblem(t, 0.01)
	var file bytes.Buffer
	if err := Write(&file, p); err != nil {
		t.Fatal(err)
	}
	if again, err := read(file.String(), 0.01); err != nil || !reflect.DeepEqual(again, p) {
		t.Errorf("got %+v, %v", again, err)
	}
}

func TestAProblemsPromiseIsThatOfItsWorstCandidates(t *testing.T) {
	p := smallProblem(t, 0.01)
	p.Alpha, p.Products = 0.75, p.Products[:1]
	p.Products[0].Terms = market.Terms{Payment: "pay-as-cleared"}
	p.Scenarios = [][]float64{{1}, {2}, {3}, {100}}
	p.Candidates = []Candidate{{"even", []float64{1, 1, 1, 1}}, {"three", []float64{0, 0, 1, 0}}}
	// The even candidate reaches 4 h × 2 on three days in four. The other has the lower mean.
	if got := NewModel(p).Promise([]Offer{{Capacity: 1}}); got != (Promise{12, 8}) {
		t.Errorf("got %+v", got)
	}
}

func TestAProductWithoutANameGetsOne(t *testing.T) {
	if p, err := read(strings.Replace(small, `"name": "d", `, "", 1), 0); err != nil || p.Products[1].Name != "down-0" {
		t.Errorf("got %+v, %v", p, err)
	}
}

func TestBadFilesNameTheCause(t *testing.T) {
	for _, c := range [][3]string{
		{`"version": 1`, `"version": 3`, "reads versions 1 and 2"},
		{`"recharge"`, `"recharg"`, `line 2: the key "/battery/recharg" is unknown`},
		{`[9, 8]`, `[9, null]`, `line 5: "/scenarios/1/1"`},
		{`[9, 8]`, `[9]`, "scenario 2 has 1 prices for 2 products"},
		{`[9, 8]`, `[9, 1e300]`, "scenario 2: price 2"},
		{`[1, 1, 2]`, `[1, 1]`, "2 weights for 3 scenarios"},
		{`[1, 1, 2]`, `[1, -1, 2]`, "zero or more"},
		{`[1, 0, 0]`, `[0, 0, 0]`, "positive and finite sum"},
		{`"down"`, `"up"`, "products 1 and 2"},
		{`"down"`, `"sideways"`, "up, down or both"},
		{`"hours": 3`, `"hours": 0`, "product 2: its hours"},
		{`0.81`, `81`, "efficiency 81"},
		{`"alpha": 0.5`, `"alpha": 1`, "alpha 1"},
		{`pay-as-bid`, `barter`, "barter"},
		{`[[12.5, 7],`, "[" + strings.Repeat("[1, 1],", MaxScenarios), "limit of 5000"},
		{`"alpha"`, `"awards": [{"direction": "up", "block": -2}], "alpha"`, "award 1: its block"},
		{`"alpha"`, `"awards": [{"direction": "up", "block": -1, "capacity": 11}], "alpha"`, "cannot hold"},
		{`]}]}`, `]}]} {}`, "follows"},
	} {
		_, err := read(strings.Replace(small, c[0], c[1], 1), 0)
		harness.Says(t, err, c[2])
	}
}
