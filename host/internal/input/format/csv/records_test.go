package csv

import (
	"encoding/csv"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/headroom/headroom/host/internal/input/cell"
)

func TestRecordsAgreeWithEncodingCSV(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	pieces := []string{
		"a",
		"12",
		";",
		";",
		"\t",
		" ",
		"\n",
		"\n",
		"\r\n",
		"\r",
		"é",
		"\xe9",
		"'",
		`"b;` + "\n" + `c"`,
		`"`,
	}
	for trial := range 300 {
		separator := rune(";\t"[trial%2])
		var text strings.Builder
		for range 60 {
			piece := pieces[random.IntN(len(pieces)-trial%3)]
			isBlank := piece == " " || piece == "\t" && separator != '\t'
			if !isBlank || !strings.HasSuffix(text.String(), `"`) { // there the two differ on purpose
				text.WriteString(piece)
			}
		}
		standard := csv.NewReader(strings.NewReader(text.String()))
		standard.Comma = separator
		standard.FieldsPerRecord = -1
		standard.LazyQuotes = true
		standard.TrimLeadingSpace = separator != '\t'
		nextBlock := blocks(iotest.HalfReader(strings.NewReader(text.String())), 1+random.IntN(40))
		if trial%5 == 0 {
			nextBlock = ahead(nextBlock)
		}
		next := recordsIn("f", nextBlock, separator)
		for {
			got, err := next()
			want, wantErr := standard.Read()
			if err == io.EOF && wantErr == io.EOF {
				break
			}
			if err != nil || wantErr != nil {
				t.Fatalf("%.200q gives %v, want %v", &text, err, wantErr)
			}
			for i := range want {
				want[i] = cell.Clean(want[i])
			}
			if line, _ := standard.FieldPos(0); !slices.Equal(got.Cells, want) || got.Line != line {
				t.Fatalf("%.200q gives %q on line %d, want %q on line %d", &text, got.Cells, got.Line, want, line)
			}
		}
	}
}

func TestBlanksAfterAClosingQuote(t *testing.T) {
	for text, want := range map[string][]string{
		`"a,b" ,c`:              {"a,b", "c"},
		` "a"  , "b"` + "\t \r": {"a", "b"},
		"\"a\nb\" ,c":           {"a\nb", "c"},
		`"a"" ,b" ,c`:           {`a" ,b`, "c"},
		`" ,a",b`:               {",a", "b"},
		`5" ,b`:                 {`5"`, "b"},
	} {
		next := records("f", strings.NewReader(text+"\nlast\n"), ',')
		if got, err := next(); err != nil || !slices.Equal(got.Cells, want) {
			t.Errorf("%q gives %q and %v, want %q", text, got.Cells, err, want)
		}
		if got, err := next(); err != nil || !slices.Equal(got.Cells, []string{"last"}) {
			t.Errorf("below %q stands %q and %v", text, got.Cells, err)
		}
	}
}
