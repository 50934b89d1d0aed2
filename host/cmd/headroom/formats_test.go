package main

import (
	"encoding/csv"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/headroom/headroom/host/internal/harness"
)

func TestAReleasedBidOpensAndItsOffersKeepTheirColumns(t *testing.T) {
	u := newUser(t)
	r := u.json("bid --out offers.csv", harness.Root("testdata", "formats", "auction-forecast-v1.json"))
	r.is("date", "2024-02-05")
	r.is("synthetic", true)
	r.count("candidates", 4)
	r.near("policies profit unrounded worst_expected_profit", 3760.560682, 1e-3) // as the release found

	text, err := os.ReadFile(harness.Root("testdata", "formats", "offers-v1.csv"))
	u.must(err)
	released, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	u.must(err)
	written, err := csv.NewReader(strings.NewReader(u.read("offers.csv"))).ReadAll()
	u.must(err)
	// A later release may add columns.
	if !strings.HasPrefix(strings.Join(written[0], ","), strings.Join(released[0], ",")) {
		t.Errorf("the columns are %v, and the release's are %v", written[0], released[0])
	}
	for _, offer := range written[1:] {
		sameProduct := func(other []string) bool { return slices.Equal(other[:3], offer[:3]) }
		if !slices.ContainsFunc(released, sameProduct) {
			t.Errorf("the release wrote no offer with the date, product and direction of %v", offer)
		}
	}
}
