package csv_test

import (
	"strings"
	"testing"

	"github.com/headroom/headroom/host/internal/input/inputtest"
	"github.com/headroom/headroom/host/internal/input/table"
)

func TestCSV(t *testing.T) {
	for _, separator := range []string{",", ";", "\t", "|", " "} {
		inputtest.WantValues(t, strings.ReplaceAll("id_MW\na_1.5\nb_2\n", "_", separator), table.Options{}, 1.5, 2)
	}
	inputtest.WantValues(t, "\uFEFFid,MW\r\n\"a,b\",1\r\nid,MW\r\nc,2\r\n", table.Options{}, 1, 2)
	inputtest.WantValues(t, "id;MW\ra;1\rb;2\r", table.Options{}, 1, 2)
	inputtest.WantValues(t, "\xff\xfeM\x00W\x00\n\x007\x00\n\x00", table.Options{}, 7)
	inputtest.WantValues(t, "id;MW\na;1\nb;2\nTotal;3\n", table.Options{}, 1, 2)
	inputtest.WantError(t, "id;MW\na;1\nb;2;3\nc;4\n", table.Options{}, "line 3 has 3 cells but the header has 2")
	inputtest.WantError(t, "id;MW\n1;1\n2;x\n", table.Options{}, `line 3, column "MW": "x" is not a number`)
	inputtest.WantError(t, "<html>", table.Options{}, "HTML or XML")
}
