package series

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/harness"
	"github.com/headroom/headroom/host/internal/input/cell"
	"github.com/headroom/headroom/host/internal/input/table"
)

func load(r Reading, files ...string) (*History, error) {
	loader := Loader{Reading: r}
	for i, text := range files {
		in, err := table.Open(string(rune('a'+i))+".csv", strings.NewReader(text))
		if err == nil {
			err = loader.Add(in)
		}
		if err != nil {
			return nil, err
		}
	}
	return loader.History()
}

func mustLoad(t *testing.T, r Reading, files ...string) *History {
	t.Helper()
	h, err := load(r, files...)
	if err != nil {
		t.Fatal(err)
	}
	return h
}

func same[T any](t *testing.T, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got, cmpopts.EquateApprox(1e-14, 0)); diff != "" {
		t.Errorf("(-want +got)\n%s", diff)
	}
}

func clock(h *History) (times []string) {
	for _, wall := range h.Times {
		times = append(times, calendar.FormatTime(wall))
	}
	return times
}

// The small history: one value is missing, and one reads as 1684 to the unwary.
var (
	smallValues = []float64{1.684, 1234.5, 0, math.NaN(), 20, 7.25}
	smallStart  = time.Date(2024, 3, 12, 12, 0, 0, 0, time.UTC)
)

func smallTime(i int) time.Time { return smallStart.Add(time.Duration(i) * 6 * time.Hour) }

// lines writes the small history's rows, with {t} and {v} filled in.
func lines(row, layout string, values ...string) (rows []string) {
	if values == nil {
		values = []string{"1.684", "1234.5", "0", "", "20", "7.25"}
	}
	for i, v := range values {
		at := smallTime(i)
		rows = append(rows, strings.NewReplacer("{t}", at.Format(layout), "{end}", at.Add(6*time.Hour).Format(layout), "{v}", v,
			"{serial}", fmt.Sprint(45363.5+float64(i)/4), "{unix}", fmt.Sprint(at.Unix())).Replace(row)+"\n")
	}
	return rows
}

func text(header, row, layout string, values ...string) string {
	return header + "\n" + strings.Join(lines(row, layout, values...), "")
}

func encode(e encoding.Encoding, text string) string {
	encoded, err := e.NewEncoder().String(text)
	if err != nil {
		panic(err)
	}
	return encoded
}

func gzipped(text string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = w.Write([]byte(text))
	_ = w.Close()
	return packed.String()
}

func workbook(sheets ...string) string {
	book := excelize.NewFile()
	_ = book.SetCellValue("Sheet1", "A1", "Read me first")
	for _, sheet := range sheets {
		_, _ = book.NewSheet(sheet)
		_ = book.SetSheetRow(sheet, "A1", &[]any{"Time", "Need"})
		_ = book.SetSheetRow(sheet, "A2", &[]any{"", "MW"})
		for i, v := range smallValues {
			row := []any{smallTime(i), v}
			if math.IsNaN(v) {
				row[1] = "#N/A"
			}
			_ = book.SetSheetRow(sheet, fmt.Sprint("A", i+3), &row)
		}
	}
	packed, _ := book.WriteToBuffer()
	return packed.String()
}

func forms() map[string]string {
	const iso = "2006-01-02 15:04"
	plain, rows := text("time,need", "{t},{v}", iso), lines("{t},{v}", iso)
	german := []string{"1,684", "1.234,5", "0", "-", "20", "7,25"}
	reversed := slices.Clone(rows)
	slices.Reverse(reversed)
	return map[string]string{
		"plain":                  plain,
		"no last line end":       strings.TrimSpace(plain),
		"BOM and CRLF":           "\uFEFF" + strings.ReplaceAll(plain, "\n", "\r\n"),
		"old Mac":                strings.ReplaceAll(plain, "\n", "\r"),
		"UTF-16":                 encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), strings.ReplaceAll(plain, ",", "\t")),
		"UTF-16 without a mark":  encode(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), plain),
		"Windows-1252":           encode(charmap.Windows1252, text("Début;Énergie appelée", "{t};{v}", "02/01/2006 15:04", "1,684", "1\u00a0234,5", "0", "–", "20", "7,25")),
		"gzip":                   gzipped(plain),
		"pipes":                  text("time | need", "{t} | {v}", iso),
		"spaces":                 text("time need", "{t} {v}", "2006-01-02T15:04:05", "1.684", "1234.5", "0", "NA", "20", "7.25"),
		"Excel's separator line": "sep=;\n" + text("Zeit;Bedarf", "{t};{v}", "02.01.2006 15:04", german...),
		"quoted decimal commas":  text(`"Zeit","Bedarf"`, `"{t}","{v}"`, "02.01.2006 15:04", german...),
		"US with thousands":      text("Time;Need", "{t};{v}", "1/2/2006 3:04 PM", "1.684", "1,234.50", "0", "N/A", "20", "7.25"),
		"Swiss thousands":        text("Zeit;Bedarf", "{t};{v}", "02.01.06 15:04", "1.684", "1'234.5", "0", "n/e", "20", "7.25"),
		"exponents":              text("time,need", "{t},{v}", iso, "1.684E+00", "1.2345e3", "0.0", "null", "2e1", "+7.25"),
		"month names":            text("Time;Need", "{t};{v}", "Jan 2, 2006 3:04 PM"),
		"offsets":                text("time,need", "{t},{v}", "2006-01-02T15:04:05.000+01:00"),
		"Excel serials":          text("date,need", "{serial},{v}", ""),
		"Unix time":              text("timestamp,need", "{unix},{v}", ""),
		"date, time and zone":    text("Datum;Zeit;Zone;Bedarf", "{t};CET;{v}", "02.01.2006;15:04", german...),
		"ranges":                 text("Period,Need", "{t} - {end} (CET/CEST),{v}", "02.01.2006 15:04"),
		"end before start":       text("end,start,need", "{end},{t},{v}", iso),
		"titles and units":       "Activations, March 2024\nSource: the operator\n\nTime,Need\n,MW\n" + strings.Join(rows, "") + "Total,1263.434\n",
		"repeated header":        "time,need\n" + strings.Join(rows[:3], "") + "\n,\n TIME , Need\n" + strings.Join(rows[3:], ""),
		"stacked, swapped":       "time,need\n" + strings.Join(rows[:3], "") + "\nSecond part\nneed,time\n" + strings.Join(lines("{v},{t}", iso)[3:], ""),
		"newest first":           "time,need\n" + strings.Join(reversed, ""),
		"no header":              strings.Join(rows, ""),
		"pandas index":           text(",time,need", "7,{t},{v}", iso),
		"JSON Lines":             strings.Join(lines(`{"at": "{t}", "data": {"need": "{v}"}}`, iso), ""),
		"nested JSON":            `{"meta": {"id": 3}, "result": {"rows": [` + strings.Join(lines(`{"at": "{t}", "need": {v}}`, iso, "1.684", "1234.5", "0", "null", "20", "7.25"), ",") + "]}}",
		"xlsx":                   workbook("Data"),
	}
}

func TestEveryFormGivesTheSameHistory(t *testing.T) {
	for name, file := range forms() {
		t.Run(name, func(t *testing.T) {
			h := mustLoad(t, Reading{}, file)
			same(t, h.Amounts, []float64{1.684, 1234.5, 0, 20, 7.25})
			same(t, clock(h), []string{"2024-03-12 12:00", "2024-03-12 18:00", "2024-03-13 00:00", "2024-03-13 12:00", "2024-03-13 18:00"})
			same(t, []int{h.Summary.Rows, h.Summary.Missing, h.Summary.Gaps, int(h.Summary.StepSeconds)}, []int{6, 1, 0, 6 * 3600})
		})
	}
}

func TestColumnsWithoutTimes(t *testing.T) {
	for _, file := range []string{"1.5\n20\n0\n", "need\n1.5\n\n20\n0", "Bedarf [MW]\n1,5\n20\n0\n", "[1.5, 20, 0]", "id,need\n1,1.5\n2,20\n3,0\n"} {
		same(t, mustLoad(t, Reading{}, file).Amounts, []float64{1.5, 20, 0})
	}
}

func TestAmbiguityIsRefusedWithTheFlagThatSettlesIt(t *testing.T) {
	with := func(o table.Options) Reading { return Reading{Options: o} }
	for flag, c := range map[string]struct {
		file    string
		settled Reading
		want    []float64
	}{
		"`Decimal` ,": {"time;need\n2024-03-12;1,684\n2024-03-13;2\n", with(table.Options{Decimal: ','}), []float64{1.684, 2}},
		"`Decimal` .": {"time;need\n2024-03-12;1,684\n2024-03-13;2\n", with(table.Options{Decimal: '.'}), []float64{1684, 2}},
		"`DateOrder`": {"time,need\n03/04/2024,1\n04/03/2024,2\n", with(table.Options{DateOrder: "dmy"}), []float64{2, 1}},
		"`Negative`":  {"need\n3\n-4\n", Reading{Negative: "abs"}, []float64{3, 4}},
		"`Missing`":   {"need\n3\nNaN\n", Reading{MissingIsZero: true, Options: table.Options{NaNIsMissing: true}}, []float64{3, 0}},
		"`Column`":    {"a,b\n1,2\n3,4\n", Reading{Column: " B "}, []float64{2, 4}},
		"`Where`":     {"time,area,need\n2024-03-12,N,1\n2024-03-12,S,2\n", Reading{Where: []string{"area=s"}}, []float64{2}},
		"`Sheet`":     {workbook("North", "South"), with(table.Options{Sheet: "south"}), []float64{1.684, 1234.5, 0, 20, 7.25}},
	} {
		_, err := load(Reading{}, c.file)
		harness.Says(t, err, "a.csv", flag)
		same(t, mustLoad(t, c.settled, c.file).Amounts, c.want)
	}
}

func TestFormsAreDecidedByTheWholeFile(t *testing.T) {
	doubtful := "need\n" + strings.Repeat("1,684\n", 20_000)
	same(t, mustLoad(t, Reading{}, doubtful+"2,5\n").Amounts[0], 1.684)
	same(t, mustLoad(t, Reading{}, doubtful+"2.5\n").Amounts[0], 1684)
	same(t, mustLoad(t, Reading{Column: "need"}, "need;price\n1,684;2,5\n").Amounts[0], 1.684)
	same(t, clock(mustLoad(t, Reading{}, "day,need\n03/04/2024,1\n03/13/2024,2\n"))[0], "2024-03-04 00:00")
	same(t, clock(mustLoad(t, Reading{}, "day,need\n03/04/2024,1\n13/04/2024,2\n"))[0], "2024-04-03 00:00")
}

func badFiles() map[string]string {
	packed := gzipped("need\n" + strings.Repeat("1\n2\n", 100))
	return map[string]string{
		"a.csv is empty":       " \n",
		"a header but no data": "time,need\n",
		`a.csv line 3, column "Up [MW]": "12,5 MW" is not a number`: "time;Up [MW]\n2024-03-12;1\n2024-03-13;12,5 MW\n",
		`line 4, column "need": "twelve" is not a number`:           "need\n1\n2\ntwelve\n3\n",
		`line 2, column "need": "twelve" is not a number`:           "need\ntwelve\n1\n2\n3\n",
		`line 3, column "need": "Inf" is not a number`:              "need\n1\nInf\n",
		`line 3, column "need": 1e+99 is beyond the limit`:          "need\n1\n1e99\n",
		`line 3, column "time": "2024-02-30" is no date`:            "time,need\n2024-02-28,1\n2024-02-30,2\n",
		"a file must keep to one":                                   "time;need\n2024-03-12;1,5\n2024-03-13;2.5\n",
		"line 3 has 3 cells but the header has 2":                   "time,need\n2024-03-12,1\n2024-03-13,2,5\n2024-03-14,3\n",
		"line 2 and a.csv line 3 give conflicting values":           "time,need\n2024-03-12,1\n2024-03-12,2\n",
		"the unit changes from MW to kW":                            "time,need [MW]\n2024-03-12,1\ntime,need [kW]\n2024-03-13,2\n",
		`the columns are "a", "b"`:                                  "a,b\n1,2\n",
		"all 2 rows are missing":                                    "time,need\n2024-03-12,-\n2024-03-13,\n",
		"ends too soon":                                             packed[:len(packed)-9],
		"the JSON ends too soon":                                    `[{"need": 1}, {"need": 2`,
		"damaged workbook":                                          workbook("Data")[:2000],
		"HTML or XML":                                               "<html><body>Please log in</body></html>",
		"nested deeper than the limit":                              strings.Repeat(`{"a":`, 40) + "1" + strings.Repeat("}", 40),
		"columns are more than the limit":                           strings.Repeat("a,", 2500) + "\n" + strings.Repeat("1,", 2500) + "\n",
		"longer than the limit of 1 MiB":                            "need\n" + strings.Repeat("1", 2<<20),
	}
}

func TestBadFilesAreRefusedWithCauseAndPlace(t *testing.T) {
	for want, file := range badFiles() {
		_, err := load(Reading{}, file)
		if harness.Says(t, err, want); !fault.IsInput(err) {
			t.Errorf("%v is not called bad input", err)
		}
	}
}

func TestOverlappingFilesCountAnIntervalOnce(t *testing.T) {
	first := "time,need [MW]\n2024-03-12,1\n2024-03-13,2\n"
	h := mustLoad(t, Reading{}, "Time;Need [MW]\n16.03.2024;3,5\n13.03.2024;2\n", first)
	same(t, h.Amounts, []float64{1, 2, 3.5})
	same(t, []any{h.Summary.Repeats, h.Summary.Gaps, h.Summary.Absent, h.Summary.Unit}, []any{1, 1, 2, "MW"})
	_, err := load(Reading{}, first, "time,need [MW]\n2024-03-13,9\n")
	harness.Says(t, err, "a.csv line 3 and b.csv line 2 give conflicting values for 2024-03-13")
	_, err = load(Reading{}, first, "time,need [kW]\n2024-03-14,9\n")
	harness.Says(t, err, "never converted unasked")
}

func TestClockChanges(t *testing.T) {
	berlin, _ := time.LoadLocation("Europe/Berlin")
	want := []string{"2024-10-27 01:00", "2024-10-27 02:00", "2024-10-27 02:00", "2024-10-27 03:00"}
	local := "time,need\n2024-10-27 01:00,1\n2024-10-27 02:00,2\n2024-10-27 02:00,3\n2024-10-27 03:00,4\n"
	for _, h := range []*History{
		mustLoad(t, Reading{}, local), mustLoad(t, Reading{Zone: berlin}, local),
		mustLoad(t, Reading{Zone: berlin}, "time,need\n2024-10-27T02:00Z,4\n2024-10-27T00:00Z,2\n2024-10-27T01:00Z,3\n2024-10-26T23:00Z,1\n"),
	} {
		same(t, clock(h), want)
		same(t, h.Amounts, []float64{1, 2, 3, 4})
	}
	spring := mustLoad(t, Reading{Zone: berlin}, "time,need\n2024-03-31 00:00,1\n2024-03-31 01:00,1\n2024-03-31 03:00,2\n")
	same(t, spring.Summary.Gaps, 0)
}

func FuzzLoad(f *testing.F) {
	for _, files := range []map[string]string{forms(), badFiles()} {
		for _, file := range files {
			f.Add(file[:min(len(file), 8000)], false)
		}
	}
	f.Add(`{"columns": ["up", "down"], "index": [0], "data": [[1, 2]], "up": [1.5, null], "down": ["2,5", 3]}`, true)
	f.Add("date,HourEnding (CET),half,mw\n10/27/2024,02:00,AM,1\n10/27/2024,24:00,,2\n", false)
	f.Add("date;hour;up;down\n27.10.2024;1;1;-2\n27.10.2024;25;3;0\n", true)
	f.Add("date,end,up,down\n2024-10-27,02:00,1,1\n2024-10-27,02:00,2,1\n2024-10-27,00:00,3,1\n", true)
	f.Add("Month:,\"May, 2025\" ,x\nHourUTC,HourDK,mw\n2025-01-06 00:00,2025-01-06 01:00,\"1\" \n", false)
	f.Add("time,a,,b,\nUTC,up,MW,down,MW\n2024-03-31 02:59:59,1,2,3,4\n", true)
	f.Fuzz(func(t *testing.T, file string, named bool) {
		readsOrRefuses(t, map[bool]Reading{true: {Up: "up", Down: "down", Zone: cell.ZoneNamed("Europe/Berlin")}}[named], file)
	})
}

func readsOrRefuses(t *testing.T, r Reading, file string) {
	h, err := load(r, file)
	if err != nil {
		if !fault.IsInput(err) {
			t.Errorf("%v is not called bad input", err)
		}
		return
	}
	if len(h.Amounts) == 0 || h.Times != nil && len(h.Times) != len(h.Amounts) || slices.ContainsFunc(h.Amounts, func(v float64) bool { return !(v >= 0 && v < math.MaxFloat64) }) {
		t.Errorf("got the amounts %v at %d times", h.Amounts, len(h.Times))
	}
}
