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

// priced is a series with the quantities 5 and 7 turned into prices of the given field.
func priced(direction, field, currency string) string {
	return strings.NewReplacer(
		"quantity>", field+">",
		"<curveType>", "<currency_Unit.name>"+currency+"</currency_Unit.name><curveType>",
	).Replace(inputtest.MarketSeries(direction, "A01", 1, 5, 2, 7))
}

func TestPricesHaveTheirCurrencyAndUnit(t *testing.T) {
	for field, want := range map[string]string{
		"procurement_Price.amount": "Up Price [PLN/MW][5 7]",
		"activation_Price.amount":  "Up Price [PLN/MWh][5 7]",
	} {
		inputtest.WantColumns(t, inputtest.MarketDocument(priced("A01", field, "PLN")), table.Options{}, want)
	}
	mixed := inputtest.MarketDocument(priced("A01", "price.amount", "PLN"), priced("A01", "price.amount", "EUR"))
	inputtest.WantRefusal(t, mixed, "no column in MW") // since no one unit holds for the column
}

// stepped is a document whose one value holds throughout a period.
func stepped(start, end, resolution string) string {
	return inputtest.MarketDocument(strings.NewReplacer(
		"2025-01-10T00:00Z", start+":00Z", "2025-01-10T01:00Z", end+":00Z", "PT15M", resolution,
	).Replace(inputtest.MarketSeries("A01", "A03", 1, 5)))
}

// In 2024 Europe's clocks changed on 31 March and 27 October, at 01:00 UTC.
func TestLongStepsFollowTheClocks(t *testing.T) {
	for _, c := range []struct {
		start, end, resolution string
		count, place           int
		want                   string
	}{
		{"2024-10-25T22", "2024-10-28T23", "P1D", 3, 2, "2024-10-27T23"},
		{"2024-03-30T23", "2024-03-31T22", "PT4H", 6, 1, "2024-03-31T02"},
		{"2024-10-26T21", "2024-10-27T22", "PT4H", 6, 1, "2024-10-27T02"}, // Finland
		{"2024-10-26T22", "2024-10-27T23", "PT2H", 12, 2, "2024-10-27T03"},
		{"2024-03-24T23", "2024-04-07T22", "P7D", 2, 1, "2024-03-31T22"},
		{"2023-12-31T23", "2024-12-31T23", "P1D", 366, 182, "2024-06-30T22"},
		{"2023-12-31T23", "2024-12-31T23", "P1M", 12, 6, "2024-06-30T22"},
		{"2024-03-30T00", "2024-04-01T23", "P1D", 3, 2, "2024-03-31T23"}, // Portugal
		{"2024-03-30T00", "2024-04-02T00", "P1D", 3, 2, "2024-04-01T00"}, // days of UTC
		{"2024-01-01T00", "2025-01-01T00", "P1D", 366, 182, "2024-07-01T00"},
		{"2024-10-26T22", "2024-10-27T23", "PT60M", 25, 3, "2024-10-27T01"},
	} {
		times := inputtest.MustRead(t, stepped(c.start, c.end, c.resolution), table.Options{}).Times
		if len(times) != c.count {
			t.Errorf("%v: %d times", c, len(times))
		} else if got := time.UnixMilli(times[c.place].Wall).UTC().Format("2006-01-02T15"); got != c.want {
			t.Errorf("%v: got %s", c, got)
		}
	}
}

// marked puts a field on each point of a series. Codes are for the positions in turn.
func marked(series, field string, codes ...string) string {
	for _, code := range codes {
		series = strings.Replace(series, "<Point><position>", "<Point><"+field+">"+code+"</"+field+"><position>", 1)
	}
	return series
}

func directedPoints(points ...int) string {
	return inputtest.MarketDocument(marked(inputtest.MarketSeries("", "A03", points...), "flowDirection.direction", "A01", "A02"))
}

func TestDirectionsOnPoints(t *testing.T) {
	inputtest.WantColumns(t, directedPoints(1, 5, 3, 7), table.Options{},
		"Regulation Up Activated [MW][5 5 NaN NaN] Regulation Down Activated [MW][NaN NaN 7 7]")
	inputtest.WantColumns(t, directedPoints(1, 5, 1, 7), table.Options{},
		"Regulation Up Activated [MW][5 5 5 5] Regulation Down Activated [MW][7 7 7 7]")
	inputtest.WantColumns(t, strings.Replace(directedPoints(1, 5, 3, 7), "A83", "A86", 1), table.Options{},
		"Surplus Quantity [MW][5 5 NaN NaN] Deficit Quantity [MW][NaN NaN 7 7]")
}

func categorised(direction, category string, value int) string {
	return marked(inputtest.MarketSeries(direction, "A01", 1, value), "imbalance_Price.category", category)
}

func twoResolutions() string {
	hourly := strings.Replace(inputtest.MarketSeries("A01", "A01", 1, 9), "PT15M", "PT60M", 1)
	return inputtest.MarketDocument(inputtest.MarketSeries("A01", "A01", 1, 5), "\n", hourly)
}

func TestResolutionsAndCategoriesGetRowsOfTheirOwn(t *testing.T) {
	for want, file := range map[string]string{
		"resolution=PT15M":             twoResolutions(),
		"imbalance_Price.category=A06": inputtest.MarketDocument(categorised("A01", "A06", 5), categorised("A01", "A07", 9)),
	} {
		inputtest.WantColumns(t, file, table.Options{}, "Up Activated [MW][5 9]")
		got := inputtest.MustRead(t, strings.ReplaceAll(file, "\n", ""), table.Options{}) // one line holds them all
		if apart := got.Apart(int(got.Lines[0]), got, int(got.Lines[1])); apart != want {
			t.Errorf("the rows are told apart by %q, want %q", apart, want)
		}
	}
	inputtest.WantColumns(t, inputtest.MarketDocument(categorised("A01", "A04", 5), categorised("A02", "A05", 9)),
		table.Options{}, "Regulation Up Activated [MW][5] Regulation Down Activated [MW][9]")
}

func FuzzMarketDocument(f *testing.F) {
	inputtest.Fuzz(f, inputtest.AsItIs,
		inputtest.MarketDocument(inputtest.MarketSeries("A01", "A03", 1, 5, 3, 7), inputtest.MarketSeries("A02", "A01", 1, 2)),
		inputtest.MarketDocument(priced("A01", "procurement_Price.amount", "EUR")),
		inputtest.MarketDocument(categorised("A01", "A06", 5), categorised("A01", "A07", 9)),
		stepped("2024-03-30T23", "2024-03-31T22", "PT4H"),
		directedPoints(1, 5, 3, 7),
		twoResolutions(),
	)
}
