package host

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/headroom/headroom/host/internal/harness"
)

func TestFilesOfSeveralMarketsAreHeardAndDigestedInOrder(t *testing.T) {
	paths, err := SaveMarketSamples(t.Context(), t.TempDir(), SampleOptions{Days: 3})
	if err != nil {
		t.Fatal(err)
	}
	slices.Reverse(paths)
	var heard []string
	o := ReadOptions{Digest: true, Accept: func(name string, _ Kind) error {
		heard = append(heard, name)
		return nil
	}}
	d, err := ReadMarkets(t.Context(), o, MarketFiles{Name: "Day-Ahead", Paths: paths[:1]}, MarketFiles{Paths: paths})
	if err != nil {
		t.Fatal(err)
	}
	var digests [][2]string
	for _, path := range paths {
		text, _ := os.ReadFile(path)
		digests = append(digests, [2]string{path, fmt.Sprintf("%x", sha256.Sum256(text))})
	}
	if !slices.Equal(heard, paths) || !slices.Equal(d.digests, digests) || d.markets[3].Market != "day-ahead" {
		t.Errorf("heard %q, with the digests %q", heard, d.digests)
	}
	_, err = ReadMarkets(t.Context(), ReadOptions{}, MarketFiles{Name: "de-fcr"})
	harness.Says(t, err, "name a file for the market de-fcr")
}

func TestTheErrorIsThatOfTheFirstBadFileHoweverLongItTakes(t *testing.T) {
	paths, err := SaveMarketSamples(t.Context(), t.TempDir(), SampleOptions{Days: 300})
	if err != nil {
		t.Fatal(err)
	}
	slow := paths[3]
	text, _ := os.ReadFile(slow)
	if err := os.WriteFile(slow, append(text, "2025-01-01T00:00+01:00,many,yes\n"...), 0o666); err != nil {
		t.Fatal(err)
	}
	_, err = ReadAuctions(t.Context(), ReadOptions{}, slow, "absent.csv")
	harness.Says(t, err, "day-ahead.csv line", `"many"`)
}

func TestAMarketsOwnOptionsReplaceThoseOfTheCall(t *testing.T) {
	path := filepath.Join(t.TempDir(), "prices.csv")
	text := "time,a,b\n2024-01-01 00:00,12,48\n2024-01-01 12:00,12,48\n"
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	shared := ReadOptions{UpPrice: "a", Payment: "pay-as-bid"}
	own := ReadOptions{BothPrice: "b", PriceUnit: "block", Payment: "pay-as-cleared"}
	data, err := ReadMarkets(t.Context(), shared,
		MarketFiles{Name: "first", Paths: []string{path}},
		MarketFiles{Name: "second", Paths: []string{path}, Read: &own})
	if err != nil {
		t.Fatal(err)
	}
	described, err := Describe(t.Context(), data, SeriesOptions{})
	if err != nil {
		t.Fatal(err)
	}
	var out strings.Builder
	if err := Write(&out, described, WriteOptions{Format: "json"}); err != nil {
		t.Fatal(err)
	}
	// 48 for a block of 12 hours is 4 an hour.
	want := `"first","payment":"pay-as-bid".*{"up":12}.*"second","payment":"pay-as-cleared".*{"both":4}`
	if !regexp.MustCompile(want).MatchString(strings.Join(strings.Fields(out.String()), "")) {
		t.Error(out.String())
	}
}
