package offer

import (
	"testing"

	"github.com/headroom/headroom/host/internal/harness"
)

func twoBlocks(awards ...Award) *Problem {
	return &Problem{
		Battery:  Battery{Power: 10, Energy: 10, Efficiency: 0.64, Duration: 1, Recharge: 0.25},
		Products: []Product{{"a", "up", 0, 4}, {"b", "down", 0, 4}, {"c", "up", 1, 4}, {"d", "down", 1, 4}},
		Awards:   awards,
	}
}

func TestAwardsTakeRoom(t *testing.T) {
	for award, want := range map[Award][4]float64{
		{"up", -1, 0}:    {8, 10, 8, 10},
		{"up", -1, 6}:    {8, 2.5 / 0.8, 8, 10},
		{"up", -1, 8}:    {8, 0, 8, 10},
		{"down", -1, 10}: {2 * 0.8, 10, 8, 10},
		{"down", 1, 4}:   {6.8 * 0.8, 10, 6.8 * 0.8, 6},
	} {
		_, most := twoBlocks(award).Limits()
		for j := range want {
			harness.Near(t, "most", most[j], want[j], 1e-9)
		}
	}
}

func TestAwardsThatTheBatteryCannotHold(t *testing.T) {
	harness.Says(t, twoBlocks(Award{"up", -1, 9}).ValidateAwards(), "day before", "11.25 MWh")
	harness.Says(t, twoBlocks(Award{"down", 1, 11}).ValidateAwards(), "block of c", "11 MW")
	harness.Says(t, twoBlocks(Award{"up", -1, 6}, Award{"down", 0, 6}).ValidateAwards(), "12.3 MWh")
	harness.Says(t, twoBlocks(Award{"sideways", 0, 1}).ValidateAwards(), "up or down")
}

func TestChargesCountOffersAndAwards(t *testing.T) {
	charges := twoBlocks(Award{"down", 1, 1}).Charges([]Offer{{0, 5, 1}, {0, 6, 3}, {3, 5, 4}})
	for block, want := range []Charge{{0, 5, 10}, {1, 0, 6}} {
		harness.Near(t, "least", charges[block].Least, want.Least, 1e-12)
		harness.Near(t, "most", charges[block].Most, want.Most, 1e-12)
	}
}

func TestAProblemsPromiseIsThatOfItsWorstCandidates(t *testing.T) {
	p := twoBlocks()
	p.Payment, p.Alpha, p.Products = "pay-as-cleared", 0.75, p.Products[:1]
	p.Scenarios = [][]float64{{1}, {2}, {3}, {100}}
	p.Candidates = []Candidate{{"even", []float64{1, 1, 1, 1}}, {"three", []float64{0, 0, 1, 0}}}
	// The even candidate reaches 4 h × 2 on three days in four. The other has the lower mean.
	if got := NewModel(p, 0.01).Promise([]Offer{{0, 0, 1}}); got != (Promise{12, 8}) {
		t.Errorf("got %+v", got)
	}
}
