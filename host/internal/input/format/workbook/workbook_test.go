package workbook_test

import (
	"strings"
	"testing"

	"github.com/headroom/headroom/host/internal/input/cell"
	"github.com/headroom/headroom/host/internal/input/inputtest"
	"github.com/headroom/headroom/host/internal/input/table"
)

func TestWorkbook(t *testing.T) {
	const value = `<c r="C5"><f>A1</f><v>1.684</v></c>`
	book := inputtest.Workbook(t, "", value)
	inputtest.WantValues(t, book, table.Options{Sheet: "data", Decimal: ','}, 1.684)
	inputtest.WantFirstTime(t, inputtest.MustRead(t, book, table.Options{}), "2000-01-01 18:00:00", cell.NoOffset)
	mac := inputtest.Workbook(t, `<workbookPr date1904="1"/>`, value)
	inputtest.WantFirstTime(t, inputtest.MustRead(t, mac, table.Options{}), "2004-01-02 18:00:00", cell.NoOffset)

	inputtest.WantError(t, book, table.Options{Sheet: "other"}, `no sheet "other"; it has "Data"`)
	inputtest.WantError(t, book[:len(book)/2], table.Options{}, "damaged workbook")
	inputtest.WantError(t, inputtest.Workbook(t, "", `<c r="C5"><f>A1</f></c>`), table.Options{}, "never calculated")
	inputtest.WantError(t, inputtest.Workbook(t, "", `<c r="C5" t="s"><v>9</v></c>`), table.Options{}, "row 5: a cell's text is missing")
}

// bareWorkbook has the given shared texts and rows.
func bareWorkbook(t *testing.T, texts, rows string) string {
	t.Helper()
	return inputtest.Zip(t,
		"workbook.xml", `<workbook><sheets><sheet name="A" id="a"/></sheets></workbook>`,
		"_rels/workbook.xml.rels", `<Relationships><Relationship Id="a" Target="sheet.xml"/>
			<Relationship Id="b" Type="x/sharedStrings" Target="texts.xml"/></Relationships>`,
		"texts.xml", "<sst>"+texts+"</sst>",
		"sheet.xml", `<worksheet><row><c t="str"><v>MW</v></c></row>`+rows+"</worksheet>")
}

func TestWorkbookLimits(t *testing.T) {
	inputtest.SkipIfShort(t)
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
		{"without a row or a value", "", "<row>" + strings.Repeat("<c/>", 2_097_152)},
		{"more shared texts than the limit", strings.Repeat("<si/>", 4_194_305), one},
		{"more rows than the limit", "", strings.Repeat("<row/>", 1_048_576)},
	} {
		inputtest.WantRefusal(t, bareWorkbook(t, c.texts, c.rows), c.want)
	}
}

// Checksums keep a fuzzer out of a workbook, so this one writes rows of the sheet's XML.
func FuzzSheet(f *testing.F) {
	wrap := func(t *testing.T, rows []byte) string {
		return inputtest.Workbook(t, "", `<c r="C5"><v>1.5</v></c></row>`+string(rows)+"<row>")
	}
	inputtest.Fuzz(f, wrap,
		`<row r="6"><c r="A6" s="1"><v>45372.5</v></c><c r="C6" t="inlineStr"><is><t>2.5</t></is></c></row><row><c t="s"><v>0</v></c><c t="b"><f>1</f></c></row>`,
		`<row r="6"><c r="C6"><v>2</v></c></row><mergeCell ref="A5:A6"/>`,
	)
}
