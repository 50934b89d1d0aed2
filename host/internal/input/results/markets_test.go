package results

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/harness"
	"github.com/headroom/headroom/host/internal/input/cell"
	"github.com/headroom/headroom/host/internal/input/inputtest"
	"github.com/headroom/headroom/host/internal/input/series"
)

func wantPrices(t *testing.T, r *Results, day int, want ...float64) {
	t.Helper()
	near := func(a, b float64) bool { return math.Abs(a-b) < 1e-9 }
	if got := r.Days[day].Marginal; !slices.EqualFunc(got, want, near) {
		t.Errorf("day %d has the prices %v, want %v", day, got, want)
	}
}

func wantNote(t *testing.T, r *Results, want string) {
	t.Helper()
	if notes := strings.Join(r.Summary.Notes, "\n"); !strings.Contains(notes, want) {
		t.Errorf("the notes are %q, want one with %q", notes, want)
	}
}

func wantRefusal(t *testing.T, l Loader, texts []string, parts ...string) {
	t.Helper()
	_, err := load(l, texts...)
	harness.Says(t, err, parts...)
}

func prices(up, down string) Loader {
	return Loader{Reading: series.Reading{UpPrice: up, DownPrice: down}}
}

func bound(date string) series.Bound {
	day, _ := time.Parse(time.DateOnly, date)
	return series.Bound{Wall: day.UnixMilli(), Set: true}
}

// rows has so many lines from a time in UTC. The format gets each one's time and number.
func rows(from string, step time.Duration, count int, format string) (text string) {
	start, _ := time.Parse("2006-01-02 15:04", from)
	for i := range count {
		text += fmt.Sprintf(format+"\n", start.Add(time.Duration(i)*step).Format("2006-01-02 15:04"), i)
	}
	return text
}

const fcr = `DATE_FROM;DATE_TO;PRODUCT_TYPE;TENDER_NUMBER;PRODUCTNAME;CROSSBORDER_SETTLEMENTCAPACITY_PRICE_[EUR/MW];DE_SETTLEMENTCAPACITY_PRICE_[EUR/MW]
2021-06-14;2021-06-14;FCR;1;NEGPOS_00_24;1;48
2021-06-15;2021-06-15;FCR;2;NEGPOS_00_12;1;900
2021-06-16;2021-06-16;FCR;1;NEGPOS_00_12;1;36
2021-06-16;2021-06-16;FCR;1;NEGPOS_12_24;1;60
2021-06-16;2021-06-16;FCR;2;NEGPOS_12_24;1;900
`

func TestFCRIsOneProductAndOnlyItsFirstTenderCounts(t *testing.T) {
	for _, text := range []string{fcr, strings.Replace(fcr, ";DE_", ";GERMANY_", 1), strings.ReplaceAll(fcr, "_[EUR/MW]", "")} {
		r := mustLoad(t, Loader{}, text)
		if r.Market != "de-fcr" || r.Payment != payAsCleared || !slices.Equal(r.Services, []Service{{"NEGPOS", Both}}) {
			t.Errorf("%+v", r)
		}
		wantPrices(t, r, 0, 2, 2)
		wantPrices(t, r, 1, 3, 5)
		wantNote(t, r, "no results for 2021-06-15")
	}
	const column = "DE_SETTLEMENTCAPACITY_PRICE"
	wantPrices(t, mustLoad(t, Loader{BothPrice: column}, fcr), 1, 3, 5)
	wantRefusal(t, prices(column, column), []string{fcr}, "leave out `UpPrice`")
	weekly := strings.Replace(fcr, ";2021-06-14", ";2021-06-20", 1)
	wantRefusal(t, Loader{}, []string{weekly}, "line 2", "longer than a day")
	wantPrices(t, mustLoad(t, Loader{Reading: series.Reading{From: bound("2021-06-15")}}, weekly), 0, 3, 5)
}

func TestASymmetricPriceIsNeverPaidTwice(t *testing.T) {
	text := "start,fcr\n2024-01-01 00:00,3\n2024-01-01 12:00,4\n"
	wantRefusal(t, prices("fcr", "2"), []string{text}, "twice", "`BothPrice` \"fcr\"")
	r := mustLoad(t, Loader{BothPrice: "fcr"}, text)
	wantPrices(t, r, 0, 3, 4)
	if !slices.Equal(r.Services, []Service{{"BOTH", Both}}) {
		t.Error(r.Services)
	}
}

func stacked(up, down string) string {
	return "start,way,price\n" + rows("2024-01-01 00:00", 12*time.Hour, 2, "%[1]s,"+down+",2%[2]d\n%[1]s,"+up+",1%[2]d")
}

func TestDirectionsStackedInRows(t *testing.T) {
	for _, words := range [][2]string{{"Up", "Down"}, {"POS", "NEG"}, {"A la hausse", "A la baisse"}, {"+", "-"}} {
		text := stacked(words[0], words[1])
		wantPrices(t, mustLoad(t, Loader{Price: "price", Direction: "way"}, text), 0, 10, 11, 20, 21)
		for _, wrong := range []Loader{{}, prices("price", "price"), prices("price", ""), {BothPrice: "price"}} {
			wantRefusal(t, wrong, []string{text}, "`Price`", "`Direction` \"way\"")
		}
	}
	own := []string{stacked("L", "H") + "2024-01-01 00:00,other,99\n"}
	wantRefusal(t, Loader{Price: "price", Direction: "way"}, own, `"way=UP,DOWN"`)
	wantRefusal(t, Loader{BothPrice: "price"}, own, `"way=UP,DOWN"`)
	wantRefusal(t, Loader{Price: "price", Direction: "way=L,X"}, own, `no row has "X"`)
	wantPrices(t, mustLoad(t, Loader{Price: "price", Direction: "way=L,H"}, own...), 0, 10, 11, 20, 21)
	wantPrices(t, mustLoad(t, Loader{Price: "price", Direction: "way=,H"}, own...), 0, 20, 21)
	mixed := []string{stacked("up", "symmetric")}
	wantRefusal(t, Loader{Price: "price", Direction: "way"}, mixed, "not one market's", `"way=symmetric"`)
}

func TestStackedDirectionsPassThroughTheRepeatedHourTwice(t *testing.T) {
	zone := cell.ZoneNamed("Europe/Paris")
	text := "start,way,price\n"
	var want []float64
	for i := range 25 {
		at := time.Date(2024, 10, 27, 0, 0, 0, 0, zone).Add(time.Duration(i) * time.Hour).Format(time.DateTime)
		text += fmt.Sprintf("%s,up,%d\n%[1]s,down,%[2]d\n", at, i)
		want = append(want, float64(i))
	}
	l := Loader{Price: "price", Direction: "way"}
	wantRefusal(t, l, []string{text}, "clocks change", "`Zone`")
	l.Zone = zone
	wantPrices(t, mustLoad(t, l, text), 0, slices.Concat(want, want)...)
}

func TestRTEsPricesAreForHalfAnHour(t *testing.T) {
	text := "Date;Heures;Type de réserve;Sens de la réserve;Prix de la réserve (en euros/MW/30min)\n"
	for i := range 48 {
		when := fmt.Sprintf("15/01/2024;%02d:%02d - %02d:%02d", i/2, i%2*30, (i+1)/2%24, (i+1)%2*30)
		text += when + ";Réserve primaire;A la hausse et à la baisse;1,5\n"
		text += when + ";Réserve secondaire;A la hausse;2,5\n" + when + ";Réserve secondaire;A la baisse;3,5\n"
	}
	l := Loader{Price: "5", Direction: "Sens de la réserve"}
	wantRefusal(t, l, []string{text}, "`Where` \"Type de réserve=Réserve ")
	for reserve, want := range map[string]map[string]float64{"primaire": {Both: 3}, "secondaire": {Up: 5, Down: 7}} {
		l.Where = []string{"Type de réserve=Réserve " + reserve}
		m := mustLoad(t, l, text).Summary.Markets[0]
		if fmt.Sprint(m.MeanPrices) != fmt.Sprint(want) || m.Currency != "EUR" || m.Products != 48*len(want) {
			t.Errorf("%s: %+v", reserve, m)
		}
	}
}

func TestEachDirectionMayHaveItsOwnFileOrStandAlone(t *testing.T) {
	up := "start,raise\n" + rows("2024-01-01 00:00", 12*time.Hour, 4, "%s,1%d")
	down := "start,lower\n" + rows("2024-01-02 00:00", 12*time.Hour, 2, "%s,2%d")
	r := mustLoad(t, prices("raise", "lower"), down, up)
	wantPrices(t, r, 0, 12, 13, 20, 21)
	wantNote(t, r, "2024-01-01 has no price for the product DOWN_00_12")
	wantRefusal(t, prices("raise", "lower"), []string{up}, `no column "lower"`)
	if r := mustLoad(t, prices("", "lower"), down); !slices.Equal(r.Services, []Service{{"DOWN", Down}}) {
		t.Error(r.Services)
	}
}

func TestDaysThatAreNotWholeAreLeftOut(t *testing.T) {
	text := strings.Replace(german("2024-05-12", "2024-05-13", "2024-05-16"), ";11.5\n", ";\n", 1)
	r := mustLoad(t, Loader{}, text)
	wantNote(t, r, "2024-05-12 has no price for the product POS_04_08 (file1.csv line 3")
	wantNote(t, r, "no results for 2024-05-14 to 2024-05-15")
	if s := r.Summary; s.First != "2024-05-13" || s.Last != "2024-05-16" || s.Days != 2 {
		t.Errorf("%+v", s)
	}
}

// A day that keeps only 00:00, 08:00 and 16:00 must not pass for one of longer blocks.
func TestAnyRowsMayBeMissingFromADay(t *testing.T) {
	lines := strings.SplitAfter(rows("2024-01-01 00:00", 4*time.Hour, 30, "%s,%d"), "\n")
	for day := range 5 {
		for kept := range 1<<6 - 1 {
			text := "start,price\n"
			for i, line := range lines {
				if i/6 != day || kept>>(i%6)&1 == 1 {
					text += line
				}
			}
			if r := mustLoad(t, prices("price", ""), text); len(r.Days) != 4 || r.Slots != 6 {
				t.Fatalf("with the rows %06b of day %d there are %d days of %d blocks", kept, day, len(r.Days), r.Slots)
			}
		}
	}
}

func TestEarlierDaysAreConvertedToTheLatestBlocks(t *testing.T) {
	const header = "start,price [EUR/MW]\n"
	coarse := func(from string) string { return rows(from, 12*time.Hour, 4, "%s,%d2") }
	fine := func(from string) string { return rows(from, 6*time.Hour, 8, "%s,%d2") }
	l := prices("price", "")
	r := mustLoad(t, l, header+coarse("2024-01-01 00:00")+fine("2024-01-03 00:00"))
	wantPrices(t, r, 0, 2./12, 2./12, 1, 1)
	wantPrices(t, r, 2, 2./6, 2, 22./6, 32./6)
	wantNote(t, r, "converted")
	text := header + fine("2024-01-01 00:00") + coarse("2024-01-03 00:00")
	wantPrices(t, mustLoad(t, l, text), 0, (2+12)/12., (22+32)/12.)
	l.To = bound("2024-01-03")
	if r := mustLoad(t, l, text); r.Slots != 4 || !r.Cut || len(r.Summary.Notes) > 0 {
		t.Errorf("%+v", r)
	}
}

func TestQuarterHoursOfProductsFollowTheClocks(t *testing.T) {
	text := german("2025-10-25")
	for n := range 100 {
		text += fmt.Sprintf("2025-10-26;2025-10-26;POS_%03d;0;1;%d\n2025-10-26;2025-10-26;NEG_%03[1]d;0;1;1\n", n+1, n)
	}
	r := mustLoad(t, Loader{}, text)
	if long := r.Days[1].Marginal; len(long) != 200 || long[99] != 99 || r.Days[0].Marginal[16] != 11.5 {
		t.Errorf("%+v", r.Days)
	}
}

func TestNothingOutsideTheBoundsIsRefused(t *testing.T) {
	const header = "start,area,price\n"
	good := rows("2024-01-10 00:00", 12*time.Hour, 4, "%s,DK1,%d")
	for cause, bad := range map[string]string{
		"every 5 minutes":  rows("2024-01-01 00:00", 5*time.Minute, 288, "%s,DK1,%d"),
		"same times":       rows("2024-01-01 01:00", 12*time.Hour, 3, "%s,DK1,%d"),
		"different prices": rows("2024-01-01 00:00", 0, 2, "%s,DK1,%d"),
		"not one market's": rows("2024-01-01 00:00", 12*time.Hour, 4, "%s,DK2,%d"),
		"must lie from":    rows("2024-01-01 00:00", 12*time.Hour, 4, "%s,DK1,1%de12"),
	} {
		l := prices("price", "")
		wantRefusal(t, l, []string{header + bad + good}, cause)
		l.From = bound("2024-01-10")
		wantPrices(t, mustLoad(t, l, header+bad+good), 1, 2, 3)
	}
}

func TestTimesMayBeInAnotherZoneAndALittleOff(t *testing.T) {
	text := "start,price\n2024-10-25 22:00:00.001,1\n2024-10-26 09:59:59.999,2\n2024-10-26 22:00:00.000,3\n" +
		"2024-10-27 11:00:00.000,4\n2024-10-27 23:00:00.000,5\n2024-10-28 11:00:00.000,6\n"
	l := prices("price", "")
	l.Zone, l.TimesIn = cell.ZoneNamed("Europe/London"), time.UTC
	r := mustLoad(t, l, text)
	wantPrices(t, r, 1, 3, 4)
	if r.Shift != -hour || len(r.Days) != 3 {
		t.Errorf("%+v", r)
	}
}

func TestNegativePricesFollowTheMarketOrTheUser(t *testing.T) {
	text := strings.Replace(danishHeader+danish(time.Date(2024, 5, 11, 22, 0, 0, 0, time.UTC), 24, "DK2"), ";0,5\n", ";-0,5\n", 1)
	for rule, want := range map[string]float64{"": 0, "abs": 0.5} {
		if got := mustLoad(t, Loader{Reading: series.Reading{Negative: rule}}, text).Days[0].Marginal[0]; got != want {
			t.Errorf("the rule %q gives %g", rule, got)
		}
	}
	negative := strings.Replace(german("2024-05-12", "2024-05-13"), ";11.5\n", ";-11.5\n", 1)
	if r := mustLoad(t, Loader{Reading: series.Reading{Negative: "drop"}}, negative); r.Summary.First != "2024-05-13" {
		t.Errorf("%+v", r.Summary)
	}
}

// contracted is a day of ENTSO-E's upward prices: 3 for each quarter-hour.
func contracted(day int, process, area string) string {
	return fmt.Sprintf(`<Balancing_MarketDocument><type>A81</type><process.processType>%s</process.processType>
<area_Domain.mRID>%s</area_Domain.mRID><TimeSeries><flowDirection.direction>A01</flowDirection.direction>
<currency_Unit.name>PLN</currency_Unit.name><curveType>A03</curveType><Period><timeInterval>
<start>2025-01-%02dT00:00Z</start><end>2025-01-%02dT00:00Z</end></timeInterval><resolution>PT15M</resolution>
<Point><position>1</position><procurement_Price.amount>3</procurement_Price.amount></Point></Period></TimeSeries>
</Balancing_MarketDocument>`, process, area, day, day+1)
}

func TestENTSOEsPricesAreForASettlementPeriod(t *testing.T) {
	r := mustLoad(t, Loader{}, contracted(1, "A51", "X"), contracted(2, "A51", "X"))
	wantPrices(t, r, 1, slices.Repeat([]float64{12}, 96)...)
	wantNote(t, r, "counted in UTC")
	if r.Currency != "PLN" {
		t.Error(r.Currency)
	}
}

func TestTwoMarketsAreNeverJoined(t *testing.T) {
	typed := func(kind, date string) string {
		return strings.NewReplacer("DATE_TO", "TYPE_OF_RESERVES", ";"+date, ";"+kind).Replace(german(date))
	}
	may := time.Date(2024, 5, 11, 22, 0, 0, 0, time.UTC)
	first, next := danish(may, 24, "DK1"), danish(may.AddDate(0, 0, 1), 24, "DK1")
	shared := strings.NewReplacer("aFRR_", "", "Cap", "").Replace(danishHeader)
	manual := strings.NewReplacer("aFRR_", "mFRR_", "Cap", "").Replace(danishHeader)
	for name, texts := range map[string][]string{
		"types":       {typed("aFRR", "2024-05-12"), typed("mFRR", "2024-05-13")},
		"FCR":         {german("2024-05-12"), fcr},
		"areas":       {danishHeader + first + strings.ReplaceAll(next, "DK1", "DK2")},
		"columns":     {danishHeader + first, manual + next},
		"files":       {inputtest.Zip(t, "AfrrReserves.csv", shared+first, "MfrrCapacity.csv", shared+next)},
		"processes":   {contracted(1, "A51", "X"), contracted(2, "A47", "X")},
		"their areas": {contracted(1, "A51", "X"), contracted(2, "A51", "Y")},
	} {
		t.Run(name, func(t *testing.T) { wantRefusal(t, Loader{}, texts, "not one market's results") })
	}
	wantNote(t, mustLoad(t, Loader{}, german("2024-05-12")), "taken to be of aFRR")
	for want, texts := range map[string][]string{
		"de-afrr": {typed("SRL", "2024-05-12"), typed("aFRR", "2024-05-13")},
		"de-mfrr": {typed("mFRR", "2024-05-12")},
		"dk-afrr": {danishHeader + first, shared + next},
		"dk-mfrr": {manual + first},
		"":        {shared + first},
	} {
		if got := mustLoad(t, Loader{}, texts...).Market; got != want {
			t.Errorf("the market is %q, want %q", got, want)
		}
	}
}

func TestTheOrderOfRowsAndFilesDoesNotMatter(t *testing.T) {
	lines := strings.SplitAfter(rows("2024-01-01 00:00", 6*time.Hour, 20, "%s,%d"), "\n")
	random := rand.New(rand.NewPCG(1, 2))
	l := prices("price", "")
	l.Marks = "start" // or a midnight that follows its own evening would be taken for 24:00
	for range 20 {
		random.Shuffle(len(lines), func(i, k int) { lines[i], lines[k] = lines[k], lines[i] })
		r := mustLoad(t, l, "start,price\n"+strings.Join(lines[:12], ""), "start,price\n"+strings.Join(lines[8:], ""))
		wantPrices(t, r, 3, 12, 13, 14, 15)
	}
}

func TestTheLimitOnDays(t *testing.T) {
	var text strings.Builder
	text.WriteString("start,price\n")
	for day := range maxDays + 1 {
		fmt.Fprintln(&text, time.Date(1990, 1, 1+day, 0, 0, 0, 0, time.UTC).Format("2006-01-02,7"))
	}
	l := prices("price", "")
	wantRefusal(t, l, []string{text.String()}, "limit of 10000")
	l.From = bound("1990-01-02")
	if r := mustLoad(t, l, text.String()); len(r.Days) != maxDays {
		t.Error(len(r.Days))
	}
}

// FuzzResults wants a refusal of the input, or else whole days in order with finite prices.
func FuzzResults(f *testing.F) {
	wide := "start,up,down\n" + rows("2024-10-26 00:00", 6*time.Hour, 12, "%s,%d,-3")
	for way, seed := range []string{fcr, wide, wide, stacked("up", "down"), stacked("L", "H"), wide} {
		f.Add(seed, uint8(way))
	}
	f.Add(german("2024-03-31"), uint8(0))
	for _, seed := range dayAheadFiles() {
		f.Add(seed, uint8(0))
	}
	f.Add(contracted(1, "A51", "X"), uint8(0))
	f.Add(danishHeader+danish(time.Date(2024, 10, 26, 22, 0, 0, 0, time.UTC), 25, "DK2"), uint8(0))
	f.Fuzz(func(t *testing.T, text string, way uint8) {
		loaders := []Loader{
			{}, prices("up", "down"), {BothPrice: "2"}, {Price: "price"}, {Price: "3", Direction: "2=L,H"},
			{Reading: series.Reading{UpPrice: "up", Zone: cell.ZoneNamed("Europe/London"), To: bound("2024-10-28")}},
		}
		r, err := load(loaders[int(way)%len(loaders)], text)
		if err != nil {
			if !fault.IsInput(err) {
				t.Fatal("neither results nor a refusal:", err)
			}
			return
		}
		isBad := func(price float64) bool { return math.IsNaN(price) || math.IsInf(price, 0) }
		for i, day := range r.Days {
			products := len(r.Services) * len(r.Blocks(day.Date))
			if products == 0 || len(day.Marginal) != products || len(day.Average) != products ||
				slices.ContainsFunc(slices.Concat(day.Marginal, day.Average), isBad) ||
				day.Date != calendar.DayOf(day.Date) || i > 0 && day.Date <= r.Days[i-1].Date {
				t.Fatalf("day %d is %+v", i, day)
			}
		}
	})
}
