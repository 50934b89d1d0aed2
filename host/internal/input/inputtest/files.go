// Package inputtest makes small files of each format and checks how they are read. Only tests import it.
package inputtest

import (
	"archive/zip"
	"compress/gzip"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"time"

	library "github.com/parquet-go/parquet-go"
)

// Zip is an archive. It takes names and contents in turn.
func Zip(t testing.TB, files ...string) string {
	t.Helper()
	var packed strings.Builder
	w := zip.NewWriter(&packed)
	for pair := range slices.Chunk(files, 2) {
		file, err := w.Create(pair[0])
		if err == nil {
			_, err = io.WriteString(file, pair[1])
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return packed.String()
}

// Gzip packs a text.
func Gzip(text string) string {
	var packed strings.Builder
	w := gzip.NewWriter(&packed)
	_, _ = io.WriteString(w, text) // a Builder cannot fail
	_ = w.Close()
	return packed.String()
}

// Parquet is a file whose column MW has the value, and then none.
func Parquet(t testing.TB, value float64, options ...library.WriterOption) string {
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

// MarketSeries has an hour of quarter-hours. Points are positions and quantities in turn.
func MarketSeries(direction, curve string, points ...int) string {
	text := `<TimeSeries><businessType>A96</businessType><flowDirection.direction>` + direction +
		`</flowDirection.direction><quantity_Measure_Unit.name>MAW</quantity_Measure_Unit.name><curveType>` + curve +
		`</curveType><Period><timeInterval><start>2025-01-10T00:00Z</start><end>2025-01-10T01:00Z</end>` +
		`</timeInterval><resolution>PT15M</resolution>`
	for p := range slices.Chunk(points, 2) {
		text += fmt.Sprintf("\n<Point><position>%d</position><quantity>%d</quantity></Point>", p[0], p[1])
	}
	return text + "</Period></TimeSeries>"
}

// MarketDocument holds activated quantities.
func MarketDocument(series ...string) string {
	return `<?xml version="1.0"?><Balancing_MarketDocument><type>A83</type>` + strings.Join(series, "") +
		`</Balancing_MarketDocument>`
}

// Workbook is a workbook with one sheet, "Data", which has a header and the given row. Style 1 is a date with a time.
func Workbook(t *testing.T, properties, row string) string {
	t.Helper()
	return Zip(t,
		"xl/workbook.xml", `<workbook>`+properties+`<sheets><sheet name="Data" id="a"/></sheets></workbook>`,
		"xl/_rels/workbook.xml.rels", `<Relationships><Relationship Id="a" Target="sheet.xml"/>
			<Relationship Id="b" Type="x/sharedStrings" Target="texts.xml"/>
			<Relationship Id="c" Type="x/styles" Target="styles.xml"/></Relationships>`,
		"xl/texts.xml", `<sst><si><t>time</t></si><si><r><t>M</t></r><r><t>W</t></r></si></sst>`,
		"xl/styles.xml", `<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="22"/></cellXfs></styleSheet>`,
		"xl/sheet.xml", `<worksheet><row r="1"><c t="s"><v>0</v></c><c r="C1" t="s"><v>1</v></c></row>
			<row r="5"><c s="1"><v>36526.75</v></c>`+row+`</row></worksheet>`,
	)
}
