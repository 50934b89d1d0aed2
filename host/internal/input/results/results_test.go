package results

import (
	"bytes"
	"fmt"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/headroom/headroom/host/internal/harness"
	"github.com/headroom/headroom/host/internal/input/series"
	"github.com/headroom/headroom/host/internal/input/table"
)

func load(l Loader, texts ...string) (*Results, error) {
	for i, text := range texts {
		in, err := table.Open(fmt.Sprintf("file%d.csv", i+1), strings.NewReader(text))
		if err == nil {
			err = l.Add(in)
		}
		if err != nil {
			return nil, err
		}
	}
	return l.Results()
}

func mustLoad(t *testing.T, l Loader, texts ...string) *Results {
	t.Helper()
	r, err := load(l, texts...)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// german has the marginal price 10.5 + j for the j-th product, and an average of 1 less.
func german(dates ...string) string {
	text := "DATE_FROM;DATE_TO;PRODUCT;TOTAL_MARGINAL_CAPACITY_PRICE_[(EUR/MW)/h];" +
		"GERMANY_AVERAGE_CAPACITY_PRICE_[(EUR/MW)/h];GERMANY_MARGINAL_CAPACITY_PRICE_[(EUR/MW)/h]\n"
	for _, date := range dates {
		for j := range 12 {
			word, hour := []string{"POS", "NEG"}[j/6], 4*(j%6)
			text += fmt.Sprintf("%s;%[1]s;%s_%02d_%02d;99;%d.5;%d.5\n", date, word, hour, hour+4, 9+j, 10+j)
		}
	}
	return text
}

func TestGermanResultsHoweverTheyWereSaved(t *testing.T) {
	plain := german("2024-05-12", "2024-05-13")
	for name, texts := range map[string][]string{
		"plain":          {plain},
		"decimal commas": {strings.ReplaceAll(plain, ".5", ",5")},
		"names in words": {strings.NewReplacer("DATE_FROM", "Date From", "_MARGINAL_", " Marginal ", "_AVERAGE_", " Average ").Replace(plain)},
		"tidied names":   {strings.ToLower(strings.ReplaceAll(plain, "[(EUR/MW)/h]", "eur_mw_h"))},
		"bare CR":        {strings.ReplaceAll(plain, "\n", "\r")},
		"commas":         {strings.ReplaceAll(plain, ";", ",")},
		"German dates":   {german("12.05.2024", "13.05.2024")},
		"US dates":       {german("5/12/2024", "5/13/2024")},
		"newest first":   {german("2024-05-13", "2024-05-12")},
		"overlapping":    {german("2024-05-13"), plain},
	} {
		r := mustLoad(t, Loader{}, texts...)
		day := r.Days[1]
		if r.Summary.First != "2024-05-12" || len(r.Days) != 2 || r.Payment != payAsBid || r.Currency != "EUR" ||
			day.Marginal[0] != 10.5 || day.Marginal[11] != 21.5 || day.Average[6] != 15.5 {
			t.Errorf("%s: %+v", name, r)
		}
	}
}

func TestAMissingAverageIsNoted(t *testing.T) {
	r := mustLoad(t, Loader{}, strings.Replace(german("2024-05-12"), ";9.5;", ";;", 1))
	if r.Days[0].Average[0] != 10.5 {
		t.Errorf("%+v", r)
	}
	wantNote(t, r, "lacks an average price")
}

func TestAPriceForTheBlockIsSpreadOverItsTrueHours(t *testing.T) {
	for date, hours := range map[string]float64{"2021-03-28": 3, "2021-06-01": 4, "2021-10-31": 5} {
		r := mustLoad(t, Loader{}, strings.ReplaceAll(german(date), "(EUR/MW)/h", "EUR/MW"))
		harness.Near(t, date, r.Days[0].Marginal[7], 17.5/4, 1e-12)
		harness.Near(t, date, r.Days[0].Marginal[0], 10.5/hours, 1e-12)
		r = mustLoad(t, Loader{}, strings.ReplaceAll(german(date), "[(EUR/MW)/h]", ".EUR.MW."))
		harness.Near(t, date, r.Days[0].Marginal[0], 10.5/hours, 1e-12)
	}
}

// danish has so many hours from a time, the newest first. The i-th hour's prices are i + 0.5 and 100 + i.
func danish(from time.Time, hours int, area string) (text string) {
	for i := hours - 1; i >= 0; i-- {
		when := from.Add(time.Duration(i) * time.Hour).Format("2006-01-02 15:04")
		text += fmt.Sprintf("%s;%s;%d,0;7,0;%d,5\n", when, area, 100+i, i)
	}
	return text
}

const danishHeader = "HourUTC;PriceArea;aFRR_DownCapPriceEUR;aFRR_UpCapPriceDKK;aFRR_UpCapPriceEUR\n"

func TestDanishDaysFollowDanishClocks(t *testing.T) {
	from := time.Date(2024, 10, 26, 20, 0, 0, 0, time.UTC)
	r := mustLoad(t, Loader{}, danishHeader+danish(from, 53, "DK2"))
	if r.Summary.First != "2024-10-27" || len(r.Days) != 2 || r.Payment != payAsCleared {
		t.Fatalf("%+v", r.Summary)
	}
	long := r.Days[0]
	if len(long.Marginal) != 50 || long.Marginal[0] != 2.5 || long.Marginal[25] != 102 {
		t.Errorf("the day of 25 hours has %v", long.Marginal)
	}
}

func TestAnyTableWithTheColumnFlags(t *testing.T) {
	text := "start,raise,lower\n2024-01-01 00:00,12,24\n2024-01-01 12:00,36,48\n"
	_, err := load(Loader{}, text)
	harness.Says(t, err, "file1.csv", "UpPrice", "DownPrice")
	l := Loader{Reading: series.Reading{UpPrice: "raise", DownPrice: "lower"}, PriceUnit: PerBlock}
	if got := mustLoad(t, l, text).Days[0].Marginal; !reflect.DeepEqual(got, []float64{1, 3, 2, 4}) {
		t.Errorf("got %v", got)
	}
}

func TestADayMayBeginBeforeMidnightAndAPriceBeNegative(t *testing.T) {
	text := "start,raise,lower\n2024-01-01 23:00,1,4\n2024-01-02 07:00,2,-5\n2024-01-02 15:00,3,6\n"
	r := mustLoad(t, Loader{Reading: series.Reading{UpPrice: "raise", DownPrice: "lower"}}, text)
	if r.Summary.First != "2024-01-02" || !reflect.DeepEqual(r.Days[0].Marginal, []float64{1, 2, 3, 4, -5, 6}) {
		t.Errorf("%+v", r)
	}
	if first := r.Blocks(r.Days[0].Date)[0]; first.Name != "23_07" || first.Start.Day() != 1 {
		t.Errorf("%+v", first)
	}
	if notes := strings.Join(r.Summary.Notes, "; "); !strings.Contains(notes, "1 price below zero: kept") {
		t.Errorf("the notes are %q", notes)
	}
}

func TestBlocksThatMoveAskForTheZone(t *testing.T) {
	text := "start,raise,lower\n"
	for day, hour := range []int{23, 23, 23, 23, 22, 22, 22} {
		text += fmt.Sprintf("2024-03-%d %d:00,1,2\n", day+20, hour)
	}
	_, err := load(Loader{Reading: series.Reading{UpPrice: "raise", DownPrice: "lower"}}, text)
	harness.Says(t, err, "same times", "Zone")
}

func TestAnEmptyPriceMayMeanThatNothingWasBought(t *testing.T) {
	text := strings.Replace(german("2024-05-12"), ";10.5;11.5\n", ";;\n", 1)
	_, err := load(Loader{}, text)
	harness.Says(t, err, "line 3", "Missing")
	r := mustLoad(t, Loader{Reading: series.Reading{MissingIsZero: true}}, text)
	if r.Days[0].Marginal[1] != 0 {
		t.Errorf("%+v", r)
	}
	wantNote(t, r, "taken as zero")
}

func TestBadResultsNameTheCauseAndThePlace(t *testing.T) {
	good := german("2024-05-12", "2024-05-13")
	changed := func(old, new string) []string { return []string{strings.Replace(good, old, new, 1)} }
	danishDay := danishHeader + danish(time.Date(2024, 5, 11, 22, 0, 0, 0, time.UTC), 24, "DK2")
	for cause, texts := range map[string][]string{
		`line 3: the product "POS_HT"`:              changed("POS_04_08", "POS_HT"),
		"POS_04_09 is none of a day's equal blocks": changed("POS_04_08", "POS_04_09"),
		"line 3: a capacity price":                  changed(";11.5\n", ";-11.5\n"),
		"unit of price is unknown":                  {strings.ReplaceAll(good, "(EUR/MW)/h", "ct/kW")},
		"different prices for one product":          append(changed(";11.5\n", ";12\n"), good),
		"from EUR to CHF":                           {good, strings.ReplaceAll(good, "EUR", "CHF")},
		"different layouts":                         {good, danishDay},
	} {
		_, err := load(Loader{}, texts...)
		harness.Says(t, err, cause)
	}
}

func TestTheSampleIsMarked(t *testing.T) {
	var text bytes.Buffer
	if err := WriteSample(&text, 100, 1); err != nil {
		t.Fatal(err)
	}
	if s := mustLoad(t, Loader{}, text.String()).Summary; s.Days != 100 || !s.Synthetic {
		t.Errorf("%+v", s)
	}
}

func TestTheRealGermanYear(t *testing.T) {
	content, err := os.ReadFile(harness.Outside(t, "data/de-auctions/*_2024-01-01_*.xlsx")[0])
	if err != nil {
		t.Fatal(err)
	}
	var up, down []float64
	for _, day := range mustLoad(t, Loader{}, string(content)).Days {
		up, down = slices.Concat(up, day.Marginal[:6]), slices.Concat(down, day.Marginal[6:])
	}
	harness.Near(t, "up", stat.Mean(up, nil), 18.099, 5e-4)
	harness.Near(t, "down", stat.Mean(down, nil), 14.530, 5e-4)
}
