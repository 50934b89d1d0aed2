package table

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"time"

	library "github.com/parquet-go/parquet-go"

	"github.com/headroom/headroom/host/internal/base/fault"
)

// zipped takes names and contents in turn.
func zipped(t testing.TB, files ...string) string {
	t.Helper()
	var packed strings.Builder
	archive := zip.NewWriter(&packed)
	for pair := range slices.Chunk(files, 2) {
		file, err := archive.Create(pair[0])
		if err == nil {
			_, err = io.WriteString(file, pair[1])
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	return packed.String()
}

func gzipText(text string) string {
	var packed strings.Builder
	w := gzip.NewWriter(&packed)
	_, _ = io.WriteString(w, text) // a Builder cannot fail
	_ = w.Close()
	return packed.String()
}

func parquetFile(t testing.TB, value float64, options ...library.WriterOption) string {
	t.Helper()
	type row struct {
		Time time.Time `parquet:"time"`
		Area string    `parquet:"area,dict"`
		MW   *float64  `parquet:"MW,optional"`
	}
	var file strings.Builder
	start := time.Date(2024, 1, 1, 0, 0, 0, 0, time.UTC)
	rows := []row{{start, "north", &value}, {start.Add(time.Hour), "north", nil}}
	if err := library.Write(&file, rows, options...); err != nil {
		t.Fatal(err)
	}
	return file.String()
}

// marketSeries has an hour of quarter-hours. Points are positions and quantities in turn.
func marketSeries(direction, curve string, points ...int) string {
	text := `<TimeSeries><businessType>A96</businessType><flowDirection.direction>` + direction +
		`</flowDirection.direction><quantity_Measure_Unit.name>MAW</quantity_Measure_Unit.name><curveType>` + curve +
		`</curveType><Period><timeInterval><start>2025-01-10T00:00Z</start><end>2025-01-10T01:00Z</end></timeInterval>` +
		`<resolution>PT15M</resolution>`
	for p := range slices.Chunk(points, 2) {
		text += fmt.Sprintf("\n<Point><position>%d</position><quantity>%d</quantity></Point>", p[0], p[1])
	}
	return text + "</Period></TimeSeries>"
}

func marketDocument(series ...string) string {
	return `<?xml version="1.0"?><Balancing_MarketDocument><type>A83</type>` + strings.Join(series, "") +
		`</Balancing_MarketDocument>`
}

// chooseAllMW takes every column whose name has "MW", and the first column of times.
func chooseAllMW(h Header) (choice Choice, err error) {
	for i, name := range h.Names {
		if strings.Contains(name, "MW") {
			choice.Numbers = append(choice.Numbers, i)
		}
	}
	if i := slices.Index(h.Kinds, Stamp); i >= 0 {
		choice.Time = []int{i}
	}
	if choice.Numbers == nil {
		return choice, fmt.Errorf("no column in MW")
	}
	return choice, nil
}

// columnsOf lists every table's columns, as in "MW[1 2]".
func columnsOf(file string, options Options) (string, error) {
	in, err := Open("f", strings.NewReader(file))
	if err != nil {
		return "", err
	}
	tables, err := Read(in, options, chooseAllMW)
	var columns []string
	for _, t := range tables {
		for _, c := range t.Columns {
			columns = append(columns, fmt.Sprint(c.Name, c.Values))
		}
	}
	return strings.Join(columns, " "), err
}

func wantColumns(t *testing.T, file string, options Options, want string) {
	t.Helper()
	if got, err := columnsOf(file, options); got != want || err != nil {
		t.Errorf("%.60q gives %s and %v, want %s", file, got, err, want)
	}
}

func wantRefusal(t *testing.T, file, want string) {
	t.Helper()
	_, err := columnsOf(file, Options{})
	if err == nil || !fault.IsInput(err) || !strings.Contains(err.Error(), want) {
		t.Errorf("%.60q gives %.300v, want an error with %q", file, err, want)
	}
}

func TestMarketDocuments(t *testing.T) {
	up, down := marketSeries("A01", "A03", 3, 7, 1, 5), marketSeries("A02", "A01", 1, 1, 2, 2, 4, 4)
	const both = "Regulation Up Activated [MW][5 5 7 7] Regulation Down Activated [MW][1 2 NaN 4]"
	wantColumns(t, marketDocument(up), Options{}, "Up Activated [MW][5 5 7 7]")
	wantColumns(t, marketDocument(up, down, up), Options{}, both)
	wantColumns(t, zipped(t, "a.xml", marketDocument(up), "b.xml", marketDocument(down)), Options{}, both)

	other := strings.Replace(up, "A96", "A97", 1)
	if got := mustRead(t, marketDocument(up, other), Options{}).Stacked; got != "businessType=A96" {
		t.Errorf("two kinds of reserve are told apart by %q", got)
	}
	changed := func(pairs ...string) string { return marketDocument(strings.NewReplacer(pairs...).Replace(up)) }
	months := changed(
		"2025-01-10T00:00Z",
		"2024-12-31T23:00Z",
		"2025-01-10T01:00Z",
		"2025-03-31T22:00Z",
		"PT15M",
		"P1M",
	)
	times := mustRead(t, months, Options{}).Times
	if len(times) != 3 || times[2].Wall != time.Date(2025, 2, 28, 23, 0, 0, 0, time.UTC).UnixMilli() {
		t.Error("three months start at", times)
	}
	for want, file := range map[string]string{
		"has 4 positions, but line 2 gives position 5": marketDocument(marketSeries("A01", "A03", 5, 1)),
		`both "5" and "6"`:           marketDocument(up, marketSeries("A01", "A01", 1, 6)),
		`curve type "A05"`:           changed("A03", "A05"),
		`resolution "PT0M"`:          changed("PT15M", "PT0M"),
		"more values than the limit": changed("2025-01-10T01", "9025-01-10T01"),
		"nested deeper":              marketDocument(strings.Repeat("<a>", 40)),
		"longer than the limit":      marketDocument("<a>" + strings.Repeat("x", 2<<20) + "</a>"),
		"cut short":                  marketDocument(up)[:300],
		"No data": "<Acknowledgement_MarketDocument><Reason><text>No data</text></Reason>" +
			"</Acknowledgement_MarketDocument>",
	} {
		wantRefusal(t, file, want)
	}
}

func TestArchiveHoldsEveryForm(t *testing.T) {
	archive := zipped(t,
		"2.json", `[{"MW": 2}]`, "1.csv", "MW\n1\n", "3.csv.gz", gzipText("MW\n3\n"), "4.parquet", parquetFile(t, 4),
		"5.xlsx", xlsx(t, "", `<c r="C5"><v>5</v></c>`), "more/", "", "more/6.zip", zipped(t, "6", "MW\n6\n"),
		"README.txt", "MW\n99\n", "__MACOSX/._1.csv", "\x00\x05", "source.txt", "Operator\nNorth\n")
	wantColumns(t, archive, Options{}, "MW[1] MW[2] MW[3] MW[4 NaN] MW[5] MW[6]")
	wantColumns(t, archive, Options{Sheet: "2.JSON"}, "MW[2]")
	wantColumns(t, archive, Options{Sheet: "*.csv*"}, "MW[1] MW[3]")
	if notes := fmt.Sprint(mustRead(t, zipped(t, "a", "MW\n1\n", "a.pdf", "%PDF"), Options{}).Notes); !strings.Contains(
		notes,
		"a.pdf",
	) {
		t.Error("the skipped file is not noted:", notes)
	}
	wantError(t, archive, Options{Sheet: "7.csv"}, `no file "7.csv"; it has "1.csv"`)
	wantError(t, zipped(t, "a", "up\n1\n", "b", "price\n2\n"), Options{}, `f/b has "price"`)
}

func TestArchiveRefusals(t *testing.T) {
	skipIfShort(t)
	var many []string
	for i := range maxMembers + 1 {
		many = append(many, fmt.Sprint(i, "/"), "")
	}
	blank := "MW\n1\n" + strings.Repeat(strings.Repeat(" ", 999)+"\n", 70_000)
	for want, file := range map[string]string{
		"f/b.csv: no column in MW":          zipped(t, "a.csv", "MW\n1\n", "b.csv", "kW\n2\n"),
		"f/b.csv line 3":                    zipped(t, "a.csv", "MW\n1\n", "b.csv", "MW\n2\nx\n3\n"),
		"no file of data":                   zipped(t),
		"office document":                   zipped(t, "mimetype", "x", "content.xml", "<a/>"),
		"nested deeper than the limit":      zipped(t, "a", zipped(t, "b", zipped(t, "c", zipped(t, "d", "MW\n1\n")))),
		"more files than the limit":         zipped(t, many...),
		"f: it unpacks to more":             zipped(t, "a", blank),
		"it unpacks to more than the limit": zipped(t, "a.gz", gzipText(blank)),
	} {
		wantRefusal(t, file, want)
	}
}

func TestGzipUnpacksWithinItsRatio(t *testing.T) {
	skipIfShort(t)
	wantRefusal(t, gzipText("MW\n1\n"+strings.Repeat(strings.Repeat(" ", 9999)+"\n", 7000)), "limit of 64 MiB")
}

func TestOpenedInputOpensAgain(t *testing.T) {
	wide := "\xff\xfe"
	for _, b := range []byte(strings.Replace(marketDocument(marketSeries("A01", "A01", 1, 5)), "?>", ` encoding="UTF-16"?>`, 1)) {
		wide += string([]byte{b, 0})
	}
	for file, want := range map[string]string{
		gzipText(parquetFile(t, 4)): "MW[4 NaN]",
		zipped(t, "a", "MW\n1\n"):   "MW[1]",
		wide:                        "Up Activated [MW][5]",
		"PAR1,MW\n7,1\n":            "MW[1]",
	} {
		in, err := Open("f", strings.NewReader(file))
		if err != nil {
			t.Fatal(err)
		}
		opened, err := io.ReadAll(in)
		if err != nil {
			t.Fatal(err)
		}
		wantColumns(t, string(opened), Options{}, want)
	}
}

// bareWorkbook has the given shared texts and rows.
func bareWorkbook(t *testing.T, texts, rows string) string {
	t.Helper()
	return zipped(t,
		"workbook.xml", `<workbook><sheets><sheet name="A" id="a"/></sheets></workbook>`,
		"_rels/workbook.xml.rels", `<Relationships><Relationship Id="a" Target="sheet.xml"/>
			<Relationship Id="b" Type="x/sharedStrings" Target="texts.xml"/></Relationships>`,
		"texts.xml", "<sst>"+texts+"</sst>",
		"sheet.xml", `<worksheet><row><c t="str"><v>MW</v></c></row>`+rows+"</worksheet>")
}

func TestWorkbookLimits(t *testing.T) {
	skipIfShort(t)
	const one = "<row><c><v>1</v></c></row>"
	long := "<si><t>" + strings.Repeat("x", 600_000) + "</t></si>"
	const shared = `<c t="s"><v>0</v></c>`
	for _, c := range []struct{ want, texts, rows string }{
		{"limit of 1 MiB", "", "<row><c><v>" + strings.Repeat("1", 2<<20) + "</v></c></row>"},
		{"limit of 1 MiB", "", "<row><c><v>" + strings.Repeat("1<!---->", 200_000) + "</v></c></row>"},
		{"limit of 1 MiB", "<si>" + strings.Repeat("<r><t>a</t></r>", 100_000) + "</si>", one},
		{"row is longer than the limit", long, "<row>" + shared + shared + "</row>"},
		{"limit of 64 MiB", long, strings.Repeat("<row><c><v>1</v></c>"+shared+"</row>", 200)},
		{"limit of 64 MiB", "", strings.Repeat(`<row><c r="BXX1"/></row>`, 40_000)},
		{"nested deeper than the limit", "", strings.Repeat("<a>", 100)},
		{"without a row or a value", "", "<row>" + strings.Repeat("<c/>", maxIdleElements)},
		{"more shared texts than the limit", strings.Repeat("<si/>", maxSharedTexts+1), one},
		{"more rows than the limit", "", strings.Repeat("<row/>", maxSheetRows)},
	} {
		wantRefusal(t, bareWorkbook(t, c.texts, c.rows), c.want)
	}
}

func TestWorkbookEscapes(t *testing.T) {
	const name = "Up_x0020__x005F_x0020_ _xD83D__xDD0B__x00e9__x12_"
	book := bareWorkbook(t, "<si><t>MW "+name+"</t><rPh><t>sound</t></rPh></si>", "")
	in, err := Open("f", strings.NewReader(book))
	if err != nil {
		t.Fatal(err)
	}
	files, err := openZip(in)
	if err != nil {
		t.Fatal(err)
	}
	b := &workbook{allowance: in.allowance, files: map[string]*zip.File{"texts.xml": files[2]}}
	if err := b.readTexts("texts.xml"); err != nil || b.texts[0] != "MW Up _x0020_ 🔋é_x12_" {
		t.Errorf("got %q and %v", b.texts, err)
	}
}

func TestStrictTimesAreRounded(t *testing.T) {
	s := sheetReader{workbook: &workbook{}}
	for written, want := range map[string]string{
		"10:59:59.9999999999984012":       "11:00:00",
		"05:00:00.0000000000007993":       "05:00:00",
		"23:59:59.9999999":                "24:00:00",
		"2024-12-31T23:59:59.99999979":    "2025-01-01 00:00:00",
		"2024-06-01T10:59:59.99999+02:00": "2024-06-01T11:00:00+02:00",
		"1899-12-30T10:59:59.99999":       "11:00:00",
		"PT10H59M59.9999S":                "11:00:00",
		"2024-06-01":                      "2024-06-01",
	} {
		if got := s.isoTime(written, ""); got != want {
			t.Errorf("%s gives %s, want %s", written, got, want)
		}
	}
}

// fuzzContainer wants whole tables or else a refusal of the input.
func fuzzContainer(f *testing.F, wrap func(*testing.T, []byte) string, seeds ...string) {
	for _, seed := range seeds {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var tables []*Table
		in, err := Open("f", strings.NewReader(wrap(t, data)))
		if err == nil {
			tables, err = Read(in, Options{}, chooseAllMW)
		}
		if err != nil && !fault.IsInput(err) || err == nil && len(tables) == 0 {
			t.Fatal("neither a table nor a refusal:", err)
		}
		for _, table := range tables {
			for _, c := range table.Columns {
				if len(c.Values) != len(table.Lines) {
					t.Fatalf("%d values in %d rows", len(c.Values), len(table.Lines))
				}
			}
		}
	})
}

func asItIs(_ *testing.T, data []byte) string { return string(data) }

func FuzzParquet(f *testing.F) {
	fuzzContainer(f, asItIs, parquetFile(f, 1), parquetFile(f, 2, library.DataPageVersion(1)),
		parquetFile(f, 3, library.Compression(&library.Snappy)), parquetFile(f, 4, library.Compression(&library.Zstd)))
}

func FuzzMarketDocument(f *testing.F) {
	fuzzContainer(f, asItIs, marketDocument(marketSeries("A01", "A03", 1, 5, 3, 7), marketSeries("A02", "A01", 1, 2)))
}

// FuzzArchive packs its input itself, unless that is an archive, since a changed member fails its checksum.
func FuzzArchive(f *testing.F) {
	wrap := func(t *testing.T, data []byte) string {
		if bytes.HasPrefix(data, []byte("PK")) {
			return string(data)
		}
		first, second, _ := strings.Cut(string(data), "\f")
		return zipped(t, "a", first, "b", second)
	}
	fuzzContainer(f, wrap, zipped(f, "a.csv", "MW\n1\n", "b.zip", zipped(f, "c", "MW\n2\n")),
		"MW\n1\n\f"+`[{"MW": 2}]`, marketDocument(marketSeries("A01", "A03", 1, 5))+"\fMW\n3\n")
}
