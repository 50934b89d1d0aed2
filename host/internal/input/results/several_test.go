package results

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/headroom/headroom/host/internal/harness"
	"github.com/headroom/headroom/host/internal/input/inputtest"
	"github.com/headroom/headroom/host/internal/input/series"
	"github.com/headroom/headroom/host/internal/input/table"
)

// given is a file, and the market that the user names for it.
type given struct{ market, name, text string }

func loadMarkets(l Loader, files ...given) ([]*Results, error) {
	l.Several = len(files) > 1
	l.Beside = slices.ContainsFunc(files, func(f given) bool { return f.market != files[0].market })
	var all []*File
	for _, f := range files {
		in, err := table.Open(f.name, strings.NewReader(f.text))
		if err != nil {
			return nil, err
		}
		own := l
		own.Market = f.market
		parsed, err := own.Parse(in)
		if err != nil {
			return nil, err
		}
		all = append(all, parsed)
	}
	return l.Markets(all)
}

// wantMarkets compares each market's name, and the first price of each of its services, as in "de-afrr 3 4".
func wantMarkets(t *testing.T, l Loader, files []given, want ...string) []*Results {
	t.Helper()
	markets, err := loadMarkets(l, files...)
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, r := range markets {
		text := r.Market
		for k := range r.Services {
			text += fmt.Sprintf(" %.6g", r.Prices(k)[0])
		}
		got = append(got, text)
	}
	if !slices.Equal(got, want) {
		t.Fatalf("got %q, want %q", got, want)
	}
	return markets
}

// steady has the same cells after each of a day's times, from a given one on.
func steady(header, from string, hours int, cells ...string) string {
	layout := "2006-01-02T15:04"
	if len(from) > len(layout) {
		layout += "Z07:00"
	}
	start, _ := time.Parse(layout, from)
	text := header + "\n"
	for hour := 0; hour < 24; hour += hours {
		for _, row := range cells {
			text += start.Add(time.Duration(hour)*time.Hour).Format(layout) + "," + row + "\n"
		}
	}
	return text
}

// The start of 12 May 2024 in central Europe.
const (
	localMay = "2024-05-12T00:00"
	utcMay   = "2024-05-11T22:00Z"
)

// overview is a day in regelleistung.net's layout, with one price for all products.
func overview(kind, date string, price float64) string {
	column, words := "GERMANY_MARGINAL_CAPACITY_PRICE_[(EUR/MW)/h]", []string{"POS", "NEG"}
	if kind == "FCR" {
		column, words = "GERMANY_SETTLEMENTCAPACITY_PRICE_[EUR/MW]", []string{"NEGPOS"}
	}
	text := "DATE_FROM,TYPE_OF_RESERVES,PRODUCT," + column + "\n"
	for _, word := range words {
		for hour := 0; hour < 24; hour += 4 {
			text += fmt.Sprintf("%s,%s,%s_%02d_%02d,%g\n", date, kind, word, hour, hour+4, price)
		}
	}
	return text
}

var (
	fcrFile    = given{"", "c.csv", overview("FCR", "2024-05-12", 48)}
	afrrFile   = given{"", "a.csv", overview("aFRR", "2024-05-12", 10)}
	mfrrFile   = given{"", "m.csv", overview("mFRR", "2024-05-12", 3)}
	spotFile   = given{"", "s.csv", steady("start,price [EUR/MWh]", utcMay, 1, "-5")}
	danishFile = given{"", "dk.csv", steady("TimeUTC,PriceArea,UpPriceEUR,DownPriceEUR", utcMay, 1, "DK1,7,8")}
)

func (f given) as(market string) given {
	f.market = market
	return f
}

func TestFilesAreSortedIntoTheirMarkets(t *testing.T) {
	later := given{"", "b.csv", overview("SRL", "2024-05-13", 11)}
	own := given{"se-fcr-d", "se.csv", steady("start,up", localMay+"+02:00", 1, "6")}
	files := []given{spotFile, own, danishFile.as("dk-mfrr"), later, mfrrFile, afrrFile, fcrFile}
	markets := wantMarkets(t, Loader{}, files,
		"de-fcr 12", "de-afrr 10 10", "de-mfrr 3 3", "dk-mfrr 7 8", "se-fcr-d 6", "day-ahead -5")
	if alone := wantMarkets(t, Loader{}, []given{later, afrrFile}, "de-afrr 10 10"); !reflect.DeepEqual(alone[0], markets[1]) {
		t.Errorf("alone it is %+v, and beside others %+v", alone[0], markets[1])
	}
	s := Summarise(markets)
	if s.Days != 1 || s.First != "2024-05-12" || s.Last != s.First || len(s.Files) != 7 || s.Markets[1].Days != 2 ||
		!slices.Contains(s.Notes, "day-ahead: 24 prices below zero: kept") {
		t.Errorf("the summary is %+v", s)
	}
	if s := Summarise(wantMarkets(t, Loader{}, []given{later, fcrFile}, "de-fcr 12", "de-afrr 11 11")); s.Days != 0 || s.First != "" {
		t.Errorf("with no day in common, the summary is %+v", s)
	}
}

func TestAFileWithoutAKindFollowsTheOthersOfItsLayout(t *testing.T) {
	untyped := given{"", "u.csv", overview("", "2024-05-13", 4)}
	wantMarkets(t, Loader{}, []given{untyped, mfrrFile}, "de-mfrr 3 3")
	wantMarkets(t, Loader{}, []given{untyped, fcrFile}, "de-fcr 12", "de-afrr 4 4")
	_, err := loadMarkets(Loader{}, untyped, mfrrFile, afrrFile)
	harness.Says(t, err, "u.csv does not say which market", "`Market` NAME=FILE")
}

func TestOneFileServesTheMarketsThatItTellsApart(t *testing.T) {
	_, manual, _ := strings.Cut(mfrrFile.text, "\n")
	stacked := given{"", "both.csv", afrrFile.text + manual}
	wantMarkets(t, Loader{}, []given{stacked.as("de-mfrr"), stacked.as("de-afrr")}, "de-afrr 10 10", "de-mfrr 3 3")

	const header = "HourUTC,aFRR_UpCapPriceEUR,aFRR_DownCapPriceEUR,mFRR_UpPriceEUR,mFRR_DownPriceEUR,spot"
	wide := given{"", "wide.csv", steady(header, utcMay, 1, "1,2,3,4,-5")}
	wantMarkets(t, Loader{}, []given{wide.as("dk-afrr"), wide.as("dk-mfrr"), wide.as(DayAhead)},
		"dk-afrr 1 2", "dk-mfrr 3 4", "day-ahead -5")

	zipped := inputtest.Zip(t, "afrr.csv", danishFile.text, "mfrr.csv", strings.ReplaceAll(danishFile.text, ",7,", ",9,"))
	wantMarkets(t, Loader{}, []given{{"", "dk.zip", zipped}}, "dk-afrr 7 8", "dk-mfrr 9 8")
	wantMarkets(t, Loader{}, []given{{"dk-mfrr", "dk.zip", zipped}}, "dk-mfrr 9 8")
}

func TestAPlainTableTakesTheNamedMarketsTerms(t *testing.T) {
	for _, c := range []struct {
		market, header, from string
		cells                []string
		options              Loader
		want, terms          string
	}{
		{"de-fcr", "time,price", localMay, []string{"48"}, Loader{}, "de-fcr 12", "pay-as-cleared Europe/Berlin NEGPOS"},
		{"de-fcr", "time,MW,price [EUR/MW/h]", utcMay, []string{"500,48"}, Loader{}, "de-fcr 48", "pay-as-cleared Europe/Berlin NEGPOS"},
		{"de-fcr", "time,x", localMay, []string{"48"}, Loader{Price: "x", PriceUnit: PerHour}, "de-fcr 48", "pay-as-cleared Europe/Berlin NEGPOS"},
		{"de-afrr", "time,down,up", utcMay, []string{"2,1"}, Loader{}, "de-afrr 1 2", "pay-as-bid Europe/Berlin POS"},
		{"de-afrr", "time,up MW,UpPrice,DownPrice", localMay, []string{"9,1,2"}, Loader{Payment: payAsCleared}, "de-afrr 1 2", "pay-as-cleared Europe/Berlin POS"},
		{"de-mfrr", "time,way,price", localMay, []string{"NEG,2", "POS,1"}, Loader{}, "de-mfrr 1 2", "pay-as-bid Europe/Berlin POS"},
		{"dk-afrr", "time,up average price,up marginal price", localMay, []string{"1,2"}, Loader{}, "dk-afrr 2", "pay-as-cleared Europe/Copenhagen UP"},
		{"dk-mfrr", "time,up", localMay, []string{"1"}, Loader{Reading: series.Reading{Zone: time.UTC}}, "dk-mfrr 1", "pay-as-cleared UTC UP"},
	} {
		t.Run(c.market+" "+c.header, func(t *testing.T) {
			r := wantMarkets(t, c.options, []given{{c.market, "t.csv", steady(c.header, c.from, 4, c.cells...)}}, c.want)[0]
			if terms := fmt.Sprint(r.Payment, " ", r.Zone, " ", r.Services[0].Word); terms != c.terms || r.Summary.Markets[0].Name != c.market {
				t.Errorf("got %s for %+v, want %s", terms, r.Summary.Markets[0], c.terms)
			}
		})
	}
}

func TestANameOverridesThatOfTheFileWithANote(t *testing.T) {
	r := wantMarkets(t, Loader{}, []given{{"dk-mfrr", "afrr.csv", danishFile.text}}, "dk-mfrr 7 8")[0]
	wantNote(t, r, "afrr.csv is named like a file of aFRR, but is read as dk-mfrr")
}

func TestAnyOneColumnIsReadAsNamedDayAheadPrices(t *testing.T) {
	for _, header := range []string{"time,value", "time,DE/LU", "Prices of May\ntime,x", "time,price", "# no header"} {
		file := given{DayAhead, "beside_afrr.csv", steady(header, localMay, 1, "-5")}
		wantNoNote(t, wantMarkets(t, Loader{}, []given{file}, "day-ahead -5")[0], "taken for day-ahead")
	}
	wantMarkets(t, Loader{}, []given{{DayAhead, "t.csv", steady("time,load,Preis DE", localMay, 1, "9,-5")}}, "day-ahead -5")
	wantMarkets(t, Loader{}, []given{{DayAhead, "t.csv", steady("time,DE [ct/kWh]", localMay, 1, "-5")}}, "day-ahead -50")
	column := Loader{Reading: series.Reading{Column: "b"}}
	wantMarkets(t, column, []given{{DayAhead, "t.csv", steady("time,a,b", localMay, 1, "9,-5")}}, "day-ahead -5")
}

func TestOptionsApplyToTheFilesThatNeedThem(t *testing.T) {
	plain := func(market, header string, cells ...string) given {
		return given{market, "t.csv", steady(header, localMay, 4, cells...)}
	}
	others := []given{fcrFile, danishFile.as("dk-afrr"), spotFile}
	want := []string{"de-fcr 12", "de-afrr 1 2", "dk-afrr 7 8", "day-ahead -5"}
	for name, c := range map[string]struct {
		options Loader
		file    given
	}{
		"names":   {prices("a", "b"), plain("de-afrr", "time,a,b", "1,2")},
		"numbers": {prices("3", "4"), plain("de-afrr", "time,x,a,b", "0,1,2")},
		"stacked": {Loader{Price: "price", Direction: "way=u,d"}, plain("de-afrr", "time,way,price", "u,1", "d,2")},
		"rows":    {Loader{Reading: series.Reading{Where: []string{"who=me"}}}, plain("de-afrr", "time,who,up,down", "me,1,2", "you,3,4")},
		"time":    {Loader{Reading: series.Reading{Time: "when"}}, plain("de-afrr", "when,up,down", "1,2")},
		"unit":    {Loader{PriceUnit: PerBlock}, plain("de-afrr", "time,up,down", "4,8")},
		"rules":   {Loader{Reading: series.Reading{Negative: "abs"}}, plain("de-afrr", "time,up,down", "-1,2")},
	} {
		t.Run(name, func(t *testing.T) { wantMarkets(t, c.options, append([]given{c.file}, others...), want...) })
	}
	files := append([]given{plain("de-afrr", "time,up,down", "1,2")}, others...)
	markets := wantMarkets(t, Loader{Payment: payAsBid}, files, want...)
	if markets[0].Payment != payAsCleared || markets[3].Payment != payAsCleared {
		t.Errorf("FCR is %s and day-ahead %s", markets[0].Payment, markets[3].Payment)
	}
}

func TestMarketsAreRefused(t *testing.T) {
	plain := func(market, header string, cells ...string) []given {
		return []given{{market, "t.csv", steady(header, localMay, 1, cells...)}}
	}
	reading := func(r series.Reading) Loader { return Loader{Reading: r} }
	austrian := given{"", "b.csv", strings.Replace(overview("aFRR", "2024-05-13", 1), "GERMANY", "AUSTRIA", 1)}
	for _, c := range []struct {
		want    string
		options Loader
		files   []given
	}{
		{"a.csv: it holds prices for one direction at a time, but `Market` names it de-fcr", Loader{}, []given{afrrFile.as("de-fcr")}},
		{"c.csv: it holds prices of a symmetric product", Loader{}, []given{fcrFile.as("de-afrr")}},
		{"a.csv: it holds results of aFRR, but `Market` names it de-mfrr", Loader{}, []given{afrrFile.as("de-mfrr")}},
		{"it holds results of regelleistung.net", Loader{}, []given{afrrFile.as("dk-afrr")}},
		{"it holds results of Energinet", Loader{}, []given{danishFile.as("de-afrr")}},
		{"it holds reserve results of regelleistung.net", Loader{}, []given{afrrFile.as(DayAhead)}},
		{"it holds reserve results of Energinet", Loader{}, []given{danishFile.as(DayAhead)}},
		{`another market's prices, in "up"`, Loader{}, plain(DayAhead, "time,up,volume", "1,2")},
		{`another market's prices, in "up"`, reading(series.Reading{Column: "up"}), plain(DayAhead, "time,up", "1")},
		{"it holds the results of a reserve auction", Loader{}, plain(DayAhead, "time,way,price", "up,1", "down,2")},
		{"it holds the results of a reserve auction", Loader{}, plain(DayAhead, "time,reserve type,price", "FCR,1")},
		{`another market's prices, in "aFRR up"`, Loader{}, plain("de-mfrr", "time,aFRR up", "1")},
		{`another market's prices, in "spot price"`, Loader{}, plain("de-fcr", "time,spot price", "1")},
		{"day-ahead prices of Energinet", Loader{}, plain("dk-afrr", "HourUTC,SpotPriceEUR", "1")},
		{"t.csv: it holds prices of a symmetric product", Loader{}, plain("de-afrr", "time,way,price", "both,1")},
		{"no column is named like the prices of de-afrr", Loader{}, plain("de-afrr", "time,a,b", "1,2")},
		{"name them with `BothPrice`", Loader{}, plain("de-fcr", "time,up,down", "1,2")},
		{"choose with `DownPrice`", Loader{}, plain("de-afrr", "time,up,down 1,down 2", "1,2,3")},
		{"cannot tell which column holds the day-ahead prices", Loader{}, plain(DayAhead, "time,a,b", "1,2")},
		{"no known unit of energy prices", Loader{}, plain(DayAhead, "time,price [EUR/MW]", "1")},
		{"have no direction", prices("price", ""), []given{spotFile.as(DayAhead)}},
		{"dk.csv is named as both dk-afrr and dk-mfrr", Loader{}, []given{danishFile.as("dk-afrr"), danishFile.as("dk-mfrr")}},
		{"dk.csv does not say which market", Loader{}, []given{danishFile, spotFile}},
		{"t.csv does not say which market", prices("a", ""), append(plain("", "time,a", "1"), fcrFile)},
		{`c.csv: there is no column "Austrai"`, reading(series.Reading{Column: "Austrai"}), []given{fcrFile, afrrFile}},
		{`a.csv: there is no column "Austria"`, reading(series.Reading{Column: "Austria"}), []given{austrian, afrrFile, fcrFile}},
		{`there is no column "area"`, reading(series.Reading{Where: []string{"area=DK1"}}), []given{fcrFile, afrrFile}},
		{"whose layout does not settle them", Loader{Payment: payAsBid}, []given{fcrFile, afrrFile}},
	} {
		t.Run(c.want, func(t *testing.T) {
			_, err := loadMarkets(c.options, c.files...)
			harness.Says(t, err, c.want)
		})
	}
}

func TestDayAheadPricesFollowTheReservesDays(t *testing.T) {
	// Each price counts the hours on the table's own clock, from midnight before the change.
	counted := func(header, date, suffix string) given {
		midnight, _ := time.Parse(time.DateOnly, date)
		text := header + "\n"
		for hour := -2; hour < 26; hour++ {
			text += fmt.Sprintf("%s%s,%d\n", midnight.Add(time.Duration(hour)*time.Hour).Format("2006-01-02T15:04"), suffix, hour)
		}
		return given{DayAhead, "s.csv", text}
	}
	count := func(from, to float64) (prices []float64) {
		for ; from <= to; from++ {
			prices = append(prices, from)
		}
		return prices
	}
	const spring, autumn = "2024-03-31", "2024-10-27"
	for name, c := range map[string]struct {
		file given
		want []float64
	}{
		"UTC":          {counted("time,price", spring, "Z"), count(-1, 21)},
		"UTC by name":  {counted("time (UTC),price", autumn, ""), count(-2, 22)},
		"fixed offset": {counted("time,price", autumn, "+01:00"), count(-1, 23)},
		"no zone":      {counted("time,price", spring, ""), append(count(0, 1), count(3, 23)...)},
	} {
		t.Run(name, func(t *testing.T) {
			markets, err := loadMarkets(Loader{}, c.file, fcrFile)
			if err != nil {
				t.Fatal(err)
			}
			wantPrices(t, markets[1], 0, c.want...)
		})
	}
	year := counted("time,price", spring, "")
	_, rest, _ := strings.Cut(counted("time,price", autumn, "").text, "\n")
	year.text += rest
	r := wantMarkets(t, Loader{}, []given{year, fcrFile}, "de-fcr 12", "day-ahead 0")[1]
	wantPrices(t, r, 1, append(count(0, 2), count(2, 23)...)...)
	wantNote(t, r, "gives every day 24 hours")
}

func TestAwardsMayNameTheirMarketAndBeOrders(t *testing.T) {
	read := func(text string) ([]Held, error) {
		in, err := table.Open("held.csv", strings.NewReader(text))
		if err != nil {
			t.Fatal(err)
		}
		return ReadHeld(in)
	}
	const times = "2024-05-12T00:00:00+02:00,2024-05-12T01:00:00+02:00,"
	for header, middle := range map[string]string{"": "", "start,end,": times} {
		rows, err := read("date,product,direction," + header + "price,capacity,market\n" +
			"2024-05-12,ENERGY_00_01,buy," + middle + ",2.5,day-ahead\n" +
			"2024-05-12,ENERGY_00_01,Sell," + middle + ",1,\n" +
			"2024-05-12,POS_00_04,up," + middle + "9,3,de-afrr\n")
		if err != nil {
			t.Fatal(err)
		}
		var got []string
		for _, h := range rows {
			got = append(got, fmt.Sprintf("%s %s %g %t", h.Market, h.Direction, h.Capacity, h.Start.IsZero() == (header == "")))
		}
		if want := []string{"day-ahead buy 2.5 true", " sell 1 true", "de-afrr up 3 true"}; !slices.Equal(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	_, err := read("date,product,direction,capacity\n2024-05-12,X,hold,1\n")
	harness.Says(t, err, "held.csv line 2", "buy or sell")
}
