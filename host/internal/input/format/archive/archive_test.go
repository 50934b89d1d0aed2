package archive_test

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/headroom/headroom/host/internal/input/inputtest"
	"github.com/headroom/headroom/host/internal/input/table"
)

func TestArchiveHoldsEveryForm(t *testing.T) {
	archive := inputtest.Zip(t,
		"2.json", `[{"MW": 2}]`, "1.csv", "MW\n1\n", "3.csv.gz", inputtest.Gzip("MW\n3\n"), "4.parquet", inputtest.Parquet(t, 4),
		"5.xlsx", inputtest.Workbook(t, "", `<c r="C5"><v>5</v></c>`), "more/", "", "more/6.zip", inputtest.Zip(t, "6", "MW\n6\n"),
		"README.txt", "MW\n99\n", "__MACOSX/._1.csv", "\x00\x05", "source.txt", "Operator\nNorth\n")
	inputtest.WantColumns(t, archive, table.Options{}, "MW[1] MW[2] MW[3] MW[4 NaN] MW[5] MW[6]")
	inputtest.WantColumns(t, archive, table.Options{Sheet: "2.JSON"}, "MW[2]")
	inputtest.WantColumns(t, archive, table.Options{Sheet: "*.csv*"}, "MW[1] MW[3]")
	if notes := fmt.Sprint(inputtest.MustRead(t, inputtest.Zip(t, "a", "MW\n1\n", "a.pdf", "%PDF"), table.Options{}).Notes); !strings.Contains(
		notes,
		"a.pdf",
	) {
		t.Error("the skipped file is not noted:", notes)
	}
	inputtest.WantError(t, archive, table.Options{Sheet: "7.csv"}, `no file "7.csv"; it has "1.csv"`)
	inputtest.WantError(t, inputtest.Zip(t, "a", "up\n1\n", "b", "price\n2\n"), table.Options{}, `f/b has "price"`)
}

func TestArchiveRefusals(t *testing.T) {
	inputtest.SkipIfShort(t)
	var many []string
	for i := range 20_001 {
		many = append(many, fmt.Sprint(i, "/"), "")
	}
	blank := "MW\n1\n" + strings.Repeat(strings.Repeat(" ", 999)+"\n", 70_000)
	for want, file := range map[string]string{
		"f/b.csv: no column in MW":          inputtest.Zip(t, "a.csv", "MW\n1\n", "b.csv", "kW\n2\n"),
		"f/b.csv line 3":                    inputtest.Zip(t, "a.csv", "MW\n1\n", "b.csv", "MW\n2\nx\n3\n"),
		"no file of data":                   inputtest.Zip(t),
		"office document":                   inputtest.Zip(t, "mimetype", "x", "content.xml", "<a/>"),
		"nested deeper than the limit":      inputtest.Zip(t, "a", inputtest.Zip(t, "b", inputtest.Zip(t, "c", inputtest.Zip(t, "d", "MW\n1\n")))),
		"more files than the limit":         inputtest.Zip(t, many...),
		"f: it unpacks to more":             inputtest.Zip(t, "a", blank),
		"it unpacks to more than the limit": inputtest.Zip(t, "a.gz", inputtest.Gzip(blank)),
	} {
		inputtest.WantRefusal(t, file, want)
	}
}

// FuzzArchive packs its input itself, unless that is an archive, since a changed member fails its checksum.
func FuzzArchive(f *testing.F) {
	wrap := func(t *testing.T, data []byte) string {
		if bytes.HasPrefix(data, []byte("PK")) {
			return string(data)
		}
		first, second, _ := strings.Cut(string(data), "\f")
		return inputtest.Zip(t, "a", first, "b", second)
	}
	inputtest.Fuzz(f, wrap, inputtest.Zip(f, "a.csv", "MW\n1\n", "b.zip", inputtest.Zip(f, "c", "MW\n2\n")),
		"MW\n1\n\f"+`[{"MW": 2}]`, inputtest.MarketDocument(inputtest.MarketSeries("A01", "A03", 1, 5))+"\fMW\n3\n")
}
