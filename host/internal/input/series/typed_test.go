package series

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/headroom/headroom/host/internal/harness"
	"github.com/headroom/headroom/host/internal/input/table"
)

func sheetOf(rows ...[]any) string {
	book := excelize.NewFile()
	for i, row := range rows {
		_ = book.SetSheetRow("Sheet1", fmt.Sprint("A", i+1), &row)
	}
	packed, _ := book.WriteToBuffer()
	return packed.String()
}

// edited is a workbook with its XML changed.
func edited(book string, replacements ...string) string {
	var packed bytes.Buffer
	in, _ := zip.NewReader(strings.NewReader(book), int64(len(book)))
	out := zip.NewWriter(&packed)
	for _, f := range in.File {
		r, _ := f.Open()
		text, _ := io.ReadAll(r)
		w, _ := out.CreateHeader(&zip.FileHeader{Name: f.Name})
		_, _ = strings.NewReplacer(replacements...).WriteString(w, string(text))
	}
	_ = out.Close()
	return packed.String()
}

func march(day int) time.Time { return time.Date(2024, 3, day, 0, 0, 0, 0, time.UTC) }

func TestNoDecimalMarkAppliesToATypedNumber(t *testing.T) {
	for _, file := range []string{
		sheetOf([]any{"mw", "price"}, []any{1.684, "80,5"}, []any{"2,5", "7"}),
		`[{"mw": 1.684, "price": "80,5"}, {"mw": "2,5"}]`,
	} {
		for _, mark := range []byte{0, ','} {
			same(t, mustLoad(t, Reading{Column: "mw", Options: table.Options{Decimal: mark}}, file).Amounts, []float64{1.684, 2.5})
		}
	}
}

func TestCellTypesOfAWorkbook(t *testing.T) {
	h := mustLoad(t, Reading{}, sheetOf([]any{"Fecha", "Hora", "MW"}, []any{march(20), 15 * time.Minute, 3}, []any{march(20), 30 * time.Minute, 4}))
	same(t, clock(h), []string{"2024-03-20 00:15", "2024-03-20 00:30"})
	plain := sheetOf([]any{"mw"}, []any{1}, []any{7}, []any{3})
	for _, cell := range []string{`<c r="A3"><f>3+4</f><v>7</v></c>`, `<c t="inlineStr"><is><r><t>7</t></r><r><t>,0</t></r></is></c>`} {
		same(t, mustLoad(t, Reading{}, edited(plain, `<c r="A3"><v>7</v></c>`, cell)).Amounts, []float64{1, 7, 3})
	}
	for want, file := range map[string]string{
		`row 3, column "mw": "2024-03-12`:         sheetOf([]any{"mw"}, []any{1.5}, []any{march(12)}, []any{5}),
		`row 3, column "mw": "TRUE" is not`:       sheetOf([]any{"mw"}, []any{1.5}, []any{true}, []any{5}),
		`row 3, column "mw": "=3+4" is a formula`: edited(plain, `<v>7</v>`, `<f>3+4</f>`),
		"damaged workbook: [Sheet1] row":          edited(plain, `</sheetData></worksheet>`, ``),
		"has swapped their days and months":       sheetOf([]any{"day", "mw"}, []any{march(3).AddDate(0, 9, 0), 1}, []any{"13/03/2024", 2}),
		`row 2, column "mw": "1,5 MW" is not a`:   sheetOf([]any{"Fecha", "mw"}, []any{march(12), "1,5 MW"}),
	} {
		_, err := load(Reading{}, file)
		harness.Says(t, err, want)
	}
}

func TestTextAmongAWorkbooksNumbersIsNotGuessed(t *testing.T) {
	_, err := load(Reading{}, sheetOf([]any{"mw"}, []any{980}, []any{"1.234"}))
	harness.Says(t, err, "may be 1.234 or 1234")
}

func TestFormulasThatWereNeverCalculated(t *testing.T) {
	plain := sheetOf([]any{"mw"}, []any{1}, []any{7}, []any{3})
	const cell, zero = `<c r="A3"><v>7</v></c>`, `<c r="A3"><f>3+4</f><v>0</v></c>`
	for _, file := range []string{
		edited(plain, cell, zero, `<calcPr `, `<calcPr fullCalcOnLoad="1" `),
		edited(plain, cell, `<c r="A3"><f t="shared" si="0"/></c>`),
		edited(plain, cell, `<c r="A3" t="str"><f>3+4</f></c>`),
	} {
		_, err := load(Reading{}, file)
		harness.Says(t, err, "row 3", "recalculate")
	}
	_, err := load(Reading{}, edited(sheetOf([]any{"raw", "mw"}, []any{1, 7}), `<v>7</v>`, `<f>A2*7</f>`))
	harness.Says(t, err, "cannot tell which column")
	same(t, mustLoad(t, Reading{}, edited(plain, cell, zero)).Amounts, []float64{1, 0, 3})
	same(t, mustLoad(t, Reading{}, edited(plain, cell, `<c r="A3" t="str"><f>""</f><v></v></c>`)).Amounts, []float64{1, 3})
}

func TestAMergedCellHoldsInEachOfItsRows(t *testing.T) {
	file := edited(sheetOf([]any{"area", "day", "time", "mw"},
		[]any{"DK1", march(13), "00:00", 1}, []any{nil, nil, "01:00", 2}, []any{nil, march(14), "00:00", 3}, []any{"DK2", march(13), "00:00", 4}),
		`</sheetData>`, `</sheetData><mergeCells><mergeCell ref="B2:B3"/><mergeCell ref="A2:A4"/></mergeCells>`)
	h := mustLoad(t, Reading{Where: []string{"area=DK1"}}, file)
	same(t, h.Amounts, []float64{1, 2, 3})
	same(t, clock(h), []string{"2024-03-13 00:00", "2024-03-13 01:00", "2024-03-14 00:00"})
}

func TestAWorkbooksTimesOfDay(t *testing.T) {
	for _, format := range []string{"h:mm", "h AM/PM", "hh.mm", `hh"h"mm`, "[h]:mm"} {
		for _, midnight := range []float64{1, 0.9999999999999986, 1.000000000000001} {
			book, _ := excelize.OpenReader(strings.NewReader(sheetOf([]any{"day", "at", "mw"}, []any{march(13), 23.0 / 24, 1}, []any{march(13), midnight, 2})))
			style, _ := book.NewStyle(&excelize.Style{CustomNumFmt: &format})
			_ = book.SetCellStyle("Sheet1", "B2", "B3", style)
			packed, _ := book.WriteToBuffer()
			same(t, clock(mustLoad(t, Reading{}, packed.String())), []string{"2024-03-13 22:00", "2024-03-13 23:00"})
		}
	}
}

func TestJSONWrittenColumnByColumn(t *testing.T) {
	for _, file := range []string{
		`{"up": [1, 2], "down": [10, 20], "tags": ["a"]}`,
		`{"columns": ["down", "up"], "index": [0, 1], "data": [[10, 1], [20, 2]]}`,
	} {
		same(t, mustLoad(t, Reading{Up: "up", Down: "down"}, file).Amounts, []float64{11, 22})
	}
}

func TestALoneListDoesNotWinOverTheRealTable(t *testing.T) {
	for _, file := range []string{
		`{"data": [{"up": 100, "down": 2}], "links": [{"rel": "next", "page": 2}]}`,
		`{"series": [{"name": "aFRR", "data": [10, 20]}], "unix_seconds": [1704067200, 1704068100]}`,
		`{"columns": ["down", "up"], "data": [[10, 1], [20, 2], [30, 3]], "index": [0, 1, 2]}`,
	} {
		_, err := load(Reading{}, file)
		harness.Says(t, err, "numbers in several places", "`Column`")
	}
}
