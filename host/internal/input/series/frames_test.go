package series

import (
	"fmt"
	"strings"
	"testing"

	"github.com/headroom/headroom/host/internal/input/format"
)

func TestRowNamesFromRAreNoValues(t *testing.T) {
	h := mustLoad(t, Reading{}, `[{"mw":1,"_row":"4"},{"mw":2,"_row":"7"}]`)
	same(t, values(t, h, Options{}), []float64{1, 2})
}

func TestIndexOfSeveralLevelsIsRefused(t *testing.T) {
	var long strings.Builder
	for i := range format.MaxColumns + 1 {
		fmt.Fprintf(&long, `"(%d, 'N')":1,`, i)
	}
	const index = `"index":[[1709632800000,"N"],[1709632800000,"S"]]`
	for _, file := range []string{
		`{"columns":["mw"],` + index + `,"data":[[1],[2]]}`,
		`{"name":"mw",` + index + `,"data":[1,2]}`,
		`{"mw":{"(Timestamp('2024-03-05 00:00:00'), 'N')":1,"(Timestamp('2024-03-05 00:00:00'), 'S')":2}}`,
		`{"(1, 'N')":{"mw":1},"(1, 'S')":{"mw":2}}`,
		"{" + long.String() + `"(0, 'S')":2}`,
	} {
		if _, err := load(Reading{}, file); err == nil || !strings.Contains(err.Error(), "reset_index()") {
			t.Errorf("%.80s: got %v, want advice to reset the index", file, err)
		}
	}
}

func TestColumnsOfSeveralLevelsAreRead(t *testing.T) {
	const first, second = `{"('mw', 'N')":1,"('mw', 'S')":8}`, `{"('mw', 'N')":2,"('mw', 'S')":9}`
	for _, file := range []string{
		"[" + first + "," + second + "]",
		first + "\n" + second + "\n",
		`{"0":` + first + `,"1":` + second + "}",
		`{"('mw', 'N')":{"0":1,"1":2},"('mw', 'S')":{"0":8,"1":9}}`,
	} {
		same(t, mustLoad(t, Reading{Column: "('mw', 'N')"}, file).Amounts, []float64{1, 2})
	}
}
