package table

import (
	"archive/zip"
	"strings"
	"testing"
)

// xlsx is a workbook with one sheet, "Data", which has a header and the given row. Style 1 is a date with a time.
func xlsx(t *testing.T, properties, row string) string {
	t.Helper()
	var packed strings.Builder
	archive := zip.NewWriter(&packed)
	for name, content := range map[string]string{
		"workbook.xml": `<workbook>` + properties + `<sheets><sheet name="Data" id="a"/></sheets></workbook>`,
		"_rels/workbook.xml.rels": `<Relationships><Relationship Id="a" Target="sheet.xml"/>
			<Relationship Id="b" Type="x/sharedStrings" Target="texts.xml"/>
			<Relationship Id="c" Type="x/styles" Target="styles.xml"/></Relationships>`,
		"texts.xml":  `<sst><si><t>time</t></si><si><r><t>M</t></r><r><t>W</t></r></si></sst>`,
		"styles.xml": `<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="22"/></cellXfs></styleSheet>`,
		"sheet.xml": `<worksheet><row r="1"><c t="s"><v>0</v></c><c r="C1" t="s"><v>1</v></c></row>
			<row r="5"><c s="1"><v>36526.75</v></c>` + row + `</row></worksheet>`,
	} {
		file, err := archive.Create("xl/" + name)
		if err == nil {
			_, err = file.Write([]byte(content))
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

func TestWorkbook(t *testing.T) {
	const value = `<c r="C5"><f>A1</f><v>1.684</v></c>`
	book := xlsx(t, "", value)
	wantValues(t, book, Options{Sheet: "data", Decimal: ','}, 1.684)
	wantFirstTime(t, mustRead(t, book, Options{}), "2000-01-01 18:00:00", NoOffset)
	mac := xlsx(t, `<workbookPr date1904="1"/>`, value)
	wantFirstTime(t, mustRead(t, mac, Options{}), "2004-01-02 18:00:00", NoOffset)

	wantError(t, book, Options{Sheet: "other"}, `no sheet "other"; it has "Data"`)
	wantError(t, book[:len(book)/2], Options{}, "damaged workbook")
	wantError(t, xlsx(t, "", `<c r="C5"><f>A1</f></c>`), Options{}, "never calculated")
	wantError(t, xlsx(t, "", `<c r="C5" t="s"><v>9</v></c>`), Options{}, "row 5: a cell's text is missing")
}
