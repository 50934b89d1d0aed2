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
	"github.com/headroom/headroom/host/internal/table"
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
		`row 3, column "mw": "2024-03-12`:       sheetOf([]any{"mw"}, []any{1.5}, []any{march(12)}, []any{5}),
		`row 3, column "mw": "TRUE" is not`:     sheetOf([]any{"mw"}, []any{1.5}, []any{true}, []any{5}),
		`row 3, column "mw": "=3+4" is not`:     edited(plain, `<v>7</v>`, `<f>3+4</f>`),
		"damaged workbook: [Sheet1] row":        edited(plain, `</sheetData></worksheet>`, ``),
		"has swapped their days and months":     sheetOf([]any{"day", "mw"}, []any{march(3).AddDate(0, 9, 0), 1}, []any{"13/03/2024", 2}),
		`row 2, column "mw": "1,5 MW" is not a`: sheetOf([]any{"Fecha", "mw"}, []any{march(12), "1,5 MW"}),
	} {
		_, err := load(Reading{}, file)
		harness.Says(t, err, want)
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
		harness.Says(t, err, "numbers in several places", "--column")
	}
}
