package results

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/headroom/headroom/host/internal/harness"
	"github.com/headroom/headroom/host/internal/input/cell"
	"github.com/headroom/headroom/host/internal/input/series"
)

// autumnDay is 27 October 2024, which has 25 hours in Germany.
var autumnDay = time.Date(2024, 10, 27, 0, 0, 0, 0, cell.ZoneNamed("Europe/Berlin"))

// priceOf is the price per MWh in the day's k-th hour.
func priceOf(k int) float64 { return float64(10*k - 25) }

// energyFile writes some rows for each hour of [autumnDay], with the price in the fields' places.
func energyFile(header string, rows ...string) string {
	text := header + "\n"
	for k := range 25 {
		start := autumnDay.Add(time.Duration(k) * time.Hour)
		end := start.Add(time.Hour)
		const german = "02.01.2006 15:04"
		fill := strings.NewReplacer(
			"{iso}", start.Format(time.RFC3339), "{utc}", start.UTC().Format(time.DateTime),
			"{local}", start.Format(time.DateTime), "{start}", start.Format(german), "{end}", end.Format(german),
			"{utc range}", start.UTC().Format(german)+" - "+end.UTC().Format(german),
			"{cells}", start.Format("02.01.2006;15:04;MST;")+end.Format("15:04;MST"),
			"{p}", fmt.Sprint(priceOf(k)), "{ct}", fmt.Sprint(priceOf(k)/10), "{kwh}", fmt.Sprintf("%.4f", priceOf(k)/1000),
		)
		for _, row := range rows {
			text += fill.Replace(row) + "\n"
		}
	}
	return text
}

// energySeries is a series of ENTSO-E's XML for [autumnDay]. It has the prices of [priceOf], or else 99 throughout.
func energySeries(codes, resolution string, isWanted bool) string {
	points := "<Point><position>1</position><price.amount>99</price.amount></Point>"
	if isWanted {
		points = ""
		for k := range 25 {
			points += fmt.Sprintf("<Point><position>%d</position><price.amount>%g</price.amount></Point>", k+1, priceOf(k))
		}
	}
	return "<TimeSeries><businessType>A62</businessType><currency_Unit.name>EUR</currency_Unit.name>" + codes +
		"<curveType>A03</curveType><Period><timeInterval><start>2024-10-26T22:00Z</start><end>2024-10-27T23:00Z</end>" +
		"</timeInterval><resolution>" + resolution + "</resolution>" + points + "</Period></TimeSeries>"
}

func energyXML(series ...string) string {
	return "<Publication_MarketDocument><type>A44</type>" + strings.Join(series, "") + "</Publication_MarketDocument>"
}

func xmlSequence(number int) string {
	return fmt.Sprintf("<%s>%d</%[1]s>", "classificationSequence_AttributeInstanceComponent.position", number)
}

const (
	smardHeader = "Datum von;Datum bis;Belgien [€/MWh] Originalauflösungen;" +
		"Deutschland/Luxemburg [€/MWh] Originalauflösungen;DE/AT/LU [€/MWh] Originalauflösungen"
	entsoeHeader = "MTU (CET/CEST),Area,Sequence,Day-ahead Price (EUR/MWh),Intraday Period (CET/CEST),Intraday Price (EUR/MWh)"
	elspotHeader = "HourUTC;HourDK;PriceArea;SpotPriceDKK;SpotPriceEUR"
	xmlIntraday  = "<contract_MarketAgreement.type>A07</contract_MarketAgreement.type>"
)

func dayAheadFiles() map[string]string {
	return map[string]string{
		"SMARD":             energyFile(smardHeader, "{start};{end};99;{p};-"),
		"SMARD before 2019": energyFile(smardHeader, "{start};{end};99;-;{p}"),
		"SMARD in English": energyFile("Start date;End date;Germany/Luxembourg [€/MWh] Calculated resolutions;France [€/MWh]",
			"{local};{end};{p};99"),
		"SMARD, another zone": energyFile("Datum von;Datum bis;Österreich [€/MWh] Originalauflösungen", "{start};{end};{p}"),
		"electric MWh":        energyFile("start,Price (EUR/MWhe)", "{iso},{p}"),
		"ENTSO-E, older": energyFile(`"MTU (CET/CEST)","Day-ahead Price [EUR/MWh]","Currency","BZN|DE-LU"`,
			`"{start} - {end}","{p}","EUR"`+`,""`),
		"ENTSO-E, older, in short rows": energyFile(`"MTU (UTC)","Day-ahead Price [EUR/MWh]","Currency","BZN|DE-LU"`,
			`"{utc range}","{p}","EUR"`),
		"ENTSO-E": energyFile(entsoeHeader,
			"{start} - {end},BZN|DE-LU,Sequence 2,99,,", "{start} - {end},BZN|DE-LU,Sequence 1,{p},,"),
		"ENTSO-E, one auction": energyFile(entsoeHeader, "{start} - {end},BZN|FR,Without Sequence,{p},,"),
		"ENTSO-E's sheet, in UTC": energyFile("Energy Prices,,\n26/10/2024 22:00 - 27/10/2024 23:00 (UTC),,\n"+
			"MTU,BZN|DE-LU,BZN|DE-LU\nMTU,Sequence 2,Sequence 1\nMTU,Day-ahead (EUR/MWh),Day-ahead (EUR/MWh)", "{utc range},99,{p}"),
		"XML, two sequences":   energyXML(energySeries(xmlSequence(2), "PT60M", false), energySeries(xmlSequence(1), "PT60M", true)),
		"XML, two resolutions": energyXML(energySeries("", "PT15M", false), energySeries("", "PT60M", true)),
		"XML, with intraday":   energyXML(energySeries(xmlIntraday, "PT60M", false), energySeries("", "PT60M", true)),
		"Energinet":            energyFile(elspotHeader, "{utc};{local};DK1;99;{p}"),
		"Energinet, newer": energyFile("TimeUTC,TimeDK,PriceArea,DayAheadPriceEUR,DayAheadPriceDKK",
			"{utc},{local},DK1,{p},99"),
		"netztransparenz": energyFile("Datum;von;Zeitzone von;bis;Zeitzone bis;Spotmarktpreis in ct/kWh", "{cells};{ct}"),
		"plain":           energyFile("start,price [EUR/MWh]", "{iso},{p}"),
		"per kWh":         energyFile("start,price_eur_per_kwh", "{iso},{kwh}"),
		"in cents":        energyFile("start,Preis (Cent/kWh)", "{iso},{ct}"),
		"only a unit":     energyFile("start,EUR/MWh", "{iso},{p}"),
		"a row of units":  energyFile("start,price\n,ct/kWh", "{iso},{ct}"),
		"a unit each row": energyFile("start,spot price,unit", "{iso},{kwh},EUR/kWh"),
	}
}

func wantAutumnDay(t *testing.T, r *Results) {
	t.Helper()
	if r.Market != DayAhead || r.Currency != "EUR" || r.Payment != payAsCleared || r.Services[0].Direction != Energy ||
		r.Summary.First != "2024-10-27" || len(r.Prices(0)) != 25 {
		t.Fatalf("got %+v", r)
	}
	for k, price := range r.Prices(0) {
		harness.Near(t, fmt.Sprint("hour ", k), price, priceOf(k), 1e-9)
	}
}

func TestDayAheadPricesNeedNoOptions(t *testing.T) {
	for name, file := range dayAheadFiles() {
		t.Run(name, func(t *testing.T) { wantAutumnDay(t, mustLoad(t, Loader{}, file)) })
	}
}

func TestDayAheadChoicesAreToldAndCanBeChanged(t *testing.T) {
	for _, c := range []struct {
		file, note string
		other      series.Reading
	}{
		{"SMARD", `"Deutschland/Luxemburg [€/MWh] Originalauflösungen" are read`, series.Reading{Column: "Belgien"}},
		{"ENTSO-E", `"Sequence=Sequence 2"`, series.Reading{Where: []string{"Sequence=Sequence 2"}}},
		{"ENTSO-E's sheet, in UTC", `"Sequence 1 Day-ahead (EUR/MWh)" are read`, series.Reading{Column: "Sequence 2"}},
		{"XML, two resolutions", `"resolution=PT15M"`, series.Reading{Where: []string{"resolution=PT15M"}}},
		{"plain", "is taken for day-ahead prices", series.Reading{}},
		{"netztransparenz", "in ct/kWh, and are multiplied by 10", series.Reading{}},
	} {
		file := dayAheadFiles()[c.file]
		if notes := strings.Join(mustLoad(t, Loader{}, file).Summary.Notes, "\n"); !strings.Contains(notes, c.note) {
			t.Errorf("%s: the notes lack %s: %s", c.file, c.note, notes)
		}
		if c.other.Column == "" && c.other.Where == nil {
			continue
		}
		if r := mustLoad(t, Loader{Reading: c.other}, file); r.Market != DayAhead || slices.Min(r.Prices(0)) != 99 {
			t.Errorf("%s: the other prices are %v", c.file, r.Prices(0))
		}
	}
}

func TestDayAheadAdviceLeadsToThePrices(t *testing.T) {
	for _, c := range []struct {
		file, advice string
		followed     series.Reading
	}{
		{energyFile("start,FR [EUR/MWh],NL [EUR/MWh]", "{iso},{p},99"), `2 for "FR [EUR/MWh]"`, series.Reading{Column: "2"}},
		{
			energyFile(elspotHeader, "{utc};{local};DK1;1;99", "{utc};{local};DK2;1;{p}"),
			`"PriceArea=DK2"`, series.Reading{Where: []string{"PriceArea=DK2"}},
		},
		{
			energyFile(entsoeHeader, "{start} - {end},BZN|DE-LU,Sequence 2,{p},,"),
			`"Sequence=Sequence 2"`, series.Reading{Where: []string{"Sequence=Sequence 2"}},
		},
	} {
		_, err := load(Loader{}, c.file)
		harness.Says(t, err, c.advice)
		wantAutumnDay(t, mustLoad(t, Loader{Reading: c.followed}, c.file))
	}
}

func TestOtherPricesAreNotTakenForDayAheadOnes(t *testing.T) {
	for _, file := range []string{
		energyFile("start,imbalance price [EUR/MWh]", "{iso},{p}"),
		energyFile("start,Up [EUR/MWh]", "{iso},{p}"),
		energyFile("start,FCR [EUR/MWh]", "{iso},{p}"),
		energyFile("start,price [EUR/MW]", "{iso},{p}"),
		energyFile("start,price\n,EUR/MW", "{iso},{p}"),
		energyFile("start,spot price [kEUR/MWh]", "{iso},{p}"),
		energyFile("start,kind,price [EUR/MWh]", "{iso},aFRR,{p}"),
		energyFile("start,volume,price [EUR/MWh]", "{iso},1,{p}"),
		strings.ReplaceAll(energyXML(energySeries("", "PT60M", true)), "A62", "A96"),
		energyXML(energySeries(xmlIntraday, "PT60M", true)),
	} {
		if r, err := load(Loader{}, file); err == nil {
			t.Errorf("%.70q is read as %+v", file, r.Summary.Markets)
		}
	}
	named := mustLoad(t, Loader{Reading: series.Reading{UpPrice: "price"}}, dayAheadFiles()["plain"])
	if named.Market != "" || named.Services[0].Direction != Up {
		t.Errorf("a reserve's named prices are read as %+v", named.Summary.Markets)
	}
	german := dayAheadFiles()["ENTSO-E, older"]
	_, err := load(Loader{}, german, strings.NewReplacer("DE-LU", "FR", ".10.2024", ".10.2019").Replace(german))
	harness.Says(t, err, "is of BZN|FR")
}

func TestDayAheadHoursBecomeQuarterHours(t *testing.T) {
	file := "start,price [EUR/MWh]\n"
	for k := range 24 {
		file += fmt.Sprintf("2025-09-30 %02d:00,%d\n", k, k-3)
	}
	for k := range 96 {
		file += fmt.Sprintf("2025-10-01 %02d:%02d,%d\n", k/4, k%4*15, k)
	}
	r := mustLoad(t, Loader{}, file)
	if got := r.Prices(0); r.Slots != 96 || !slices.Equal(got[3:5], []float64{-3, -2}) || got[96+95] != 95 {
		t.Errorf("got %v", got)
	}
}

func TestDayAheadPricesInUTCAskForTheirZone(t *testing.T) {
	file := energyFile("start (UTC),price [EUR/MWh]", "{utc},{p}") + "2024-10-27 23:00:00,0\n"
	if notes := fmt.Sprint(mustLoad(t, Loader{}, file).Summary.Notes); !strings.Contains(notes, "the days are those of UTC") {
		t.Error("the notes are", notes)
	}
	wantAutumnDay(t, mustLoad(t, Loader{Reading: series.Reading{Zone: autumnDay.Location()}}, file))
}
