package table

import (
	"encoding/csv"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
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
		var text strings.Builder
		for range 60 {
			text.WriteString(pieces[random.IntN(len(pieces)-trial%3)])
		}
		separator := rune(";\t"[trial%2])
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
				want[i] = clean(want[i])
			}
			if line, _ := standard.FieldPos(0); !slices.Equal(got.cells, want) || got.line != line {
				t.Fatalf("%.200q gives %q on line %d, want %q on line %d", &text, got.cells, got.line, want, line)
			}
		}
	}
}

func TestRetimingAgreesWithParsing(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	retimed := 0
	for _, old := range []string{
		"2024-03-15T10:15:00+01:00", "15.03.2024 10:15", "10:15", "3/15/2024 10:15 PM", "2024-03-15 10:15:00.250",
		"15.03.2024 10.15", "10:15-10:30", "10:15 Uhr", "2024-03-15 10:15 - 2024-03-15 10:30 (CET)", "2A:15",
	} {
		for range 2000 {
			changed := []byte(old)
			for range 1 + random.IntN(2) {
				changed[random.IntN(len(changed))] = "0123456789:.- "[random.IntN(14)]
			}
			got, _ := parseStamp(old)
			if !got.retime(old, string(changed)) {
				continue
			}
			retimed++
			if want, ok := parseStamp(string(changed)); !ok || got != want {
				t.Fatalf("%s after %s gives %+v, want %+v", changed, old, got, want)
			}
		}
	}
	if retimed < 500 {
		t.Errorf("only %d times were spared the parsing", retimed)
	}
}
