package workbook

import (
	"strings"
	"testing"

	"github.com/headroom/headroom/host/internal/input/cell"
	"github.com/headroom/headroom/host/internal/input/format"
)

func TestEscapes(t *testing.T) {
	const name = "Up_x0020__x005F_x0020_ _xD83D__xDD0B__x00e9__x12_"
	tokens := format.NewXML(strings.NewReader("<si><t>MW " + name + "</t><rPh><t>sound</t></rPh></si>"))
	if _, err := tokens.Token(); err != nil {
		t.Fatal(err)
	}
	if got, err := richText(tokens); err != nil || got != "MW Up _x0020_ 🔋é_x12_" {
		t.Errorf("got %q and %v", got, err)
	}
}

func TestStrictTimesAreRounded(t *testing.T) {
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
		if got := isoTime(written, cell.Number); got != want {
			t.Errorf("%s gives %s, want %s", written, got, want)
		}
	}
}
