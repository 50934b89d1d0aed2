package entsoe_test

import (
	"strings"
	"testing"
	"time"

	"github.com/headroom/headroom/host/internal/input/inputtest"
	"github.com/headroom/headroom/host/internal/input/table"
)

func TestMarketDocuments(t *testing.T) {
	up, down := inputtest.MarketSeries("A01", "A03", 3, 7, 1, 5), inputtest.MarketSeries("A02", "A01", 1, 1, 2, 2, 4, 4)
	const both = "Regulation Up Activated [MW][5 5 7 7] Regulation Down Activated [MW][1 2 NaN 4]"
	inputtest.WantColumns(t, inputtest.MarketDocument(up), table.Options{}, "Up Activated [MW][5 5 7 7]")
	inputtest.WantColumns(t, inputtest.MarketDocument(up, down, up), table.Options{}, both)
	inputtest.WantColumns(t, inputtest.Zip(t, "a.xml", inputtest.MarketDocument(up), "b.xml", inputtest.MarketDocument(down)), table.Options{}, both)

	other := strings.Replace(up, "A96", "A97", 1)
	if got := inputtest.MustRead(t, inputtest.MarketDocument(up, other), table.Options{}).Stacked; got != "businessType=A96" {
		t.Errorf("two kinds of reserve are told apart by %q", got)
	}
	changed := func(pairs ...string) string {
		return inputtest.MarketDocument(strings.NewReplacer(pairs...).Replace(up))
	}
	months := changed(
		"2025-01-10T00:00Z",
		"2024-12-31T23:00Z",
		"2025-01-10T01:00Z",
		"2025-03-31T22:00Z",
		"PT15M",
		"P1M",
	)
	times := inputtest.MustRead(t, months, table.Options{}).Times
	if len(times) != 3 || times[2].Wall != time.Date(2025, 2, 28, 23, 0, 0, 0, time.UTC).UnixMilli() {
		t.Error("three months start at", times)
	}
	for want, file := range map[string]string{
		"has 4 positions, but line 2 gives position 5": inputtest.MarketDocument(inputtest.MarketSeries("A01", "A03", 5, 1)),
		`both "5" and "6"`:           inputtest.MarketDocument(up, inputtest.MarketSeries("A01", "A01", 1, 6)),
		`curve type "A05"`:           changed("A03", "A05"),
		`resolution "PT0M"`:          changed("PT15M", "PT0M"),
		"more values than the limit": changed("2025-01-10T01", "9025-01-10T01"),
		"nested deeper":              inputtest.MarketDocument(strings.Repeat("<a>", 40)),
		"longer than the limit":      inputtest.MarketDocument("<a>" + strings.Repeat("x", 2<<20) + "</a>"),
		"cut short":                  inputtest.MarketDocument(up)[:300],
		"No data": "<Acknowledgement_MarketDocument><Reason><text>No data</text></Reason>" +
			"</Acknowledgement_MarketDocument>",
	} {
		inputtest.WantRefusal(t, file, want)
	}
}

func FuzzMarketDocument(f *testing.F) {
	inputtest.Fuzz(f, inputtest.AsItIs, inputtest.MarketDocument(inputtest.MarketSeries("A01", "A03", 1, 5, 3, 7), inputtest.MarketSeries("A02", "A01", 1, 2)))
}
