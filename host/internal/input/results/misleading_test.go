package results

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/headroom/headroom/host/internal/harness"
	"github.com/headroom/headroom/host/internal/input/series"
	"github.com/headroom/headroom/host/internal/input/table"
)

// twoDays has two blocks a day. The cells after the time are one text on the first day, and another on the second.
func twoDays(header, first, second string) string {
	return header + "\n" + rows("2025-03-03 00:00", 12*time.Hour, 2, "%[1]s,"+first) +
		rows("2025-03-04 00:00", 12*time.Hour, 2, "%[1]s,"+second)
}

func wantNoNote(t *testing.T, r *Results, unwanted string) {
	t.Helper()
	if notes := strings.Join(r.Summary.Notes, "\n"); strings.Contains(notes, unwanted) {
		t.Errorf("the notes are %q, want none with %q", notes, unwanted)
	}
}

func TestMarketsAreToldApartByTheWordsOfAnyColumn(t *testing.T) {
	for _, pair := range [][2]string{{"aFRR", "mFRR"}, {"DK1", "DK2"}, {"DE", "Austria"}} {
		text := twoDays("start,what,up", pair[0]+",1", pair[1]+",2")
		l := prices("up", "")
		wantRefusal(t, l, []string{text}, "not one market's", "what="+pair[1])
		l.Where = []string{"what=" + pair[1]}
		wantPrices(t, mustLoad(t, l, text), 0, 2, 2)
	}
	remarks := twoDays("start,remark,up", ",1", ",1") + "2025-03-05 00:00,aFRR short,1\n2025-03-05 12:00,mFRR short,1\n"
	mustLoad(t, prices("up", ""), remarks)
	mustLoad(t, prices("up", ""), twoDays("start,seller,buyer,up", "DE,FR,1", "DE,FR,2"))
}

func TestCountriesInTheNamesOfFiles(t *testing.T) {
	for names, areMixed := range map[[2]string]bool{
		{"y_DE.csv", "y_AT.csv"}:                     true,
		{"de-2024.csv", "at-2025.csv"}:               true,
		{"germany.csv", "prices France 2025.csv"}:    true,
		{"DE/a.csv", "FR/a.csv"}:                     true,
		{"y_DE.csv", "germany.csv"}:                  false,
		{"DE_AT_LU.csv", "DE_LU.csv"}:                false,
		{"prices_at_noon.csv", "prix_de_mars.csv"}:   false,
		{"PRICES_AT_NOON.csv", "PRICES_DE.csv"}:      false,
		{"de_prices_per_hr.csv", "de_file_no_2.csv"}: false,
	} {
		l := prices("up", "")
		for k, date := range []string{"2025-03-03", "2025-03-04"} {
			text := "start,up\n" + rows(date+" 00:00", 12*time.Hour, 2, "%s,%d")
			in, err := table.Open(names[k], strings.NewReader(text))
			if err == nil {
				err = l.Add(in)
			}
			if err != nil {
				t.Fatal(err)
			}
		}
		if _, err := l.Results(); (err != nil) != areMixed {
			t.Errorf("%v: %v", names, err)
		}
	}
}

func TestAZoneInAHeaderWithNoColumnBelowIt(t *testing.T) {
	file := func(zone, date string) string {
		return "MTU (CET/CEST),Day-ahead Price [EUR/MWh],Currency,BZN|" + zone + "\n" +
			rows(date+" 00:00", time.Hour, 24, "%s,%d,EUR")
	}
	wantRefusal(t, Loader{}, []string{file("FR", "2025-03-03"), file("BE", "2025-03-04")}, "BZN|FR", "BZN|BE")
}

func TestAnyTableOfEnerginetIsInDanishTime(t *testing.T) {
	r := mustLoad(t, Loader{BothPrice: "Total"}, "HourUTC,HourDK,Total\n"+
		"2025-03-02 23:00,2025-03-03 00:00,1\n2025-03-03 11:00,2025-03-03 12:00,2\n")
	if start := r.Blocks(r.Days[0].Date)[0].Start; !start.Equal(time.Date(2025, 3, 2, 23, 0, 0, 0, time.UTC)) {
		t.Errorf("the day starts at %v", start)
	}
}

func TestUnitsInWordsAndInAColumn(t *testing.T) {
	for unit, want := range map[string]float64{
		"EUR/MW": 2, "EUR per MW": 2, "EUR je MW": 2, "eur_per_mw": 2, "eur_mw": 2, "EUR per MW per 30 min": 48,
		"EUR je MW und Stunde": 24, "EUR per MW-h": 24, "EUR per MW/h": 24, "eur_per_mwh": 24,
		"eur_per_mw_per_hour": 24,
	} {
		named := mustLoad(t, prices("2", ""), twoDays("start,up "+unit, "24", "24"))
		beside := mustLoad(t, prices("up", ""), twoDays("start,up,unit", "24,"+unit, "24,"+unit))
		for _, r := range []*Results{named, beside} {
			wantPrices(t, r, 0, want, want)
			wantNoNote(t, r, "no unit")
		}
	}
	for _, unit := range []string{"EUR per kW", "EUR per MW per day", "ct per MW"} {
		wantRefusal(t, prices("2", ""), []string{twoDays("start,up "+unit, "1", "1")}, "unit of price is unknown")
	}
	wantRefusal(t, prices("up", ""), []string{twoDays("start,up,unit", "1,EUR/MW", "1,EUR/MWh")}, "the unit changes")
	wantNote(t, mustLoad(t, prices("up", ""), twoDays("start,up,unit", "1,MW", "1,MW")), "no unit")
}

func TestRowsEndWithTheirBlocks(t *testing.T) {
	const header = "start,end,up\n"
	day := func(date string, hours ...string) (text string) {
		for k := 1; k < len(hours); k++ {
			text += date + " " + hours[k-1] + "," + date + " " + hours[k] + ",1\n"
		}
		return text
	}
	l := prices("up", "")
	peak := day("2025-03-03", "08:00", "20:00") + day("2025-03-04", "08:00", "20:00")
	wantRefusal(t, l, []string{header + peak}, "line 2", "lasts 12 hours", "blocks of 24")
	unequal := day("2025-03-03", "00:00", "08:00", "20:00", "23:59")
	wantRefusal(t, l, []string{header + unequal}, "line 3", "lasts 12 hours")

	whole := day("2025-03-03", "00:00", "12:00", "23:59")
	r := mustLoad(t, l, header+whole+day("2025-03-04", "00:00", "12:00", "18:00"))
	wantNote(t, r, "2025-03-04 has a row that does not end with its block")
	mustLoad(t, l, twoDays("start,contract_end,up", "2025-12-31 18:00,1", "2025-12-31 18:00,1"))
}

func TestPricesThatAreNotWhatTheyAreReadAs(t *testing.T) {
	british := "deliveryStart,auctionProduct,clearingPrice\n"
	for _, product := range []string{"DCL", "DCH", "DRH"} {
		british += rows("2025-01-05 23:00", 4*time.Hour, 6, "%s,"+product+",%d")
	}
	wantRefusal(t, Loader{Direction: "auctionProduct=DCH,DCL"}, []string{british}, "auctionProduct=DCL,DCH")
	wantRefusal(t, Loader{Direction: "auctionProduct=DCL,DRH"}, []string{british}, "two services")

	const energy = "GERMANY_MARGINAL_ENERGY_PRICE_[EUR/MWh]"
	text := strings.Replace(german("2024-05-12"), "GERMANY_AVERAGE_CAPACITY_PRICE_[(EUR/MW)/h]", energy, 1)
	wantRefusal(t, Loader{Reading: series.Reading{Column: energy}}, []string{text}, "prices of energy")

	for column, want := range map[string]string{
		"FCR-N Pris": "symmetric", "FCR-D ned": `like the direction "down"`, "energy price": "price of energy",
	} {
		wantNote(t, mustLoad(t, prices(column, ""), twoDays("start,"+column, "1", "1")), want)
	}
	wantNoNote(t, mustLoad(t, prices("FCR-D upp", ""), twoDays("start,FCR-D upp", "1", "1")), "is read as")
}

func TestNumberedBlocksAreAdvisedAsTimes(t *testing.T) {
	const text = "date,slot,up\n2025-03-03,1,5\n2025-03-03,2,6\n2025-03-03,3,7\n" +
		"2025-03-04,1,5\n2025-03-04,2,6\n2025-03-04,3,7\n"
	l := prices("up", "")
	wantRefusal(t, l, []string{text}, "`Time` \"date,slot\" `TimeStep` 8h")
	l.Time, l.TimeStep = "date,slot", 8*time.Hour
	wantPrices(t, mustLoad(t, l, text), 0, 5, 6, 7)
	l = prices("up", "")
	l.Where = []string{"slot=1"}
	wantNote(t, mustLoad(t, l, text), "taken for a whole day")
}

func TestAdviceOnZones(t *testing.T) {
	_, err := load(prices("up", ""), "start,up\n"+rows("2025-03-02 23:00", time.Hour, 24, "%sZ,%d"))
	harness.Says(t, err, "no whole day", "`Zone`")
}

func TestOtherGoodsAreNoDayAheadPrices(t *testing.T) {
	for name, want := range map[string]bool{
		"ID1 [EUR/MWh]": false, "gas price [EUR/MWh]": false, "DCL price (£/MWh)": false, "Gaspreis ct/kWh": false,
		"grid price [EUR/MWh]": true, "Ungarn [EUR/MWh]": true, "Strompreis ct/kWh": true,
		"Preis (EUR/MWh, EUR/tCO2)": true,
	} {
		if isEnergyPrice(name) != want {
			t.Errorf("%q: want %v", name, want)
		}
	}
}

func TestColumnTakesACountry(t *testing.T) {
	column := func(name string) Loader { return Loader{Reading: series.Reading{Column: name}} }
	text := strings.Replace(fcr, "CROSSBORDER", "AT", 1)
	for _, name := range []string{"AT", "Austria"} {
		wantPrices(t, mustLoad(t, column(name), text), 1, 1.0/12, 1.0/12)
	}
	wantRefusal(t, column("France"), []string{text}, `no column "France"`)

	smard := twoDays("Datum von,Deutschland/Luxemburg [€/MWh],DE/AT/LU [€/MWh],Belgien [€/MWh]", "-,1,3", "2,-,4")
	r := mustLoad(t, column("Deutschland"), smard)
	wantPrices(t, r, 0, 1, 1)
	wantPrices(t, r, 1, 2, 2)
	wantPrices(t, mustLoad(t, column("Belgium"), smard), 0, 3, 3)
}

func TestARowOfDashesIsNoHeader(t *testing.T) {
	text := twoDays("time,price [EUR/MWh]\n,-", "1", "2")
	wantPrices(t, mustLoad(t, Loader{}, text), 1, 2, 2)
	text = twoDays("start,up EUR/MW,down EUR/MW\n,-,-", "12,24", "1,1")
	wantPrices(t, mustLoad(t, prices("2", "3"), text), 0, 1, 1, 2, 2)
}

func TestFilesWithOneHeaderAreToldApartByTheirNames(t *testing.T) {
	read := func(names ...string) (*Results, error) {
		l := prices("price", "price")
		l.Several = true
		for i, name := range names {
			price := fmt.Sprint(i + 1)
			in, err := table.Open(name, strings.NewReader(twoDays("start,price", price, price)))
			if err == nil {
				err = l.Add(in)
			}
			if err != nil {
				return nil, err
			}
		}
		return l.Results()
	}
	r, err := read("up/afrr_NEG.csv", "up/afrr-up.csv")
	if err != nil {
		t.Fatal(err)
	}
	wantPrices(t, r, 0, 2, 2, 1, 1)
	wantNote(t, r, `afrr_NEG.csv is read as the direction "down"`)
	_, err = read("up.csv", "other.csv")
	harness.Says(t, err, "other.csv", "put up or down in its name")
	_, err = read("up-2024.csv", "up-2025.csv")
	harness.Says(t, err, `no file has "down" in its name`)
}

func TestABadPriceMattersOnlyWithinTheBounds(t *testing.T) {
	byTime := twoDays("start,up", "tbd", "7") + "Source: TSO\n"
	byProduct := strings.Replace(german("2025-03-03", "2025-03-04"), ";9.5;", ";tbd;", 1)
	for text, l := range map[string]Loader{byTime: prices("up", ""), byProduct: {}} {
		wantRefusal(t, l, []string{text}, "line 2", `"tbd" is not a number`)
		l.From = bound("2025-03-03")
		wantRefusal(t, l, []string{text}, "line 2", `"tbd" is not a number`)
		l.From = bound("2025-03-04")
		if s := mustLoad(t, l, text).Summary; s.First != "2025-03-04" || s.Days != 1 {
			t.Errorf("got %d days from %s, want only 2025-03-04", s.Days, s.First)
		}
	}
}

func TestARowOfUnitsMayRepeatTheCurrency(t *testing.T) {
	const header = "start,up [EUR/MW]\n,"
	for _, unit := range []string{"€", "€/MW"} {
		wantPrices(t, mustLoad(t, prices("up", ""), twoDays(header+unit, "24", "24")), 0, 2, 2)
	}
	for _, unit := range []string{"£", "€/MWh"} {
		wantRefusal(t, prices("up", ""), []string{twoDays(header+unit, "24", "24")}, "the unit changes")
	}
}
