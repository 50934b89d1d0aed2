package series

import (
	"strings"
	"testing"
)

func TestRowNamesFromRAreNoValues(t *testing.T) {
	h := mustLoad(t, Reading{}, `[{"mw":1,"_row":"4"},{"mw":2,"_row":"7"}]`)
	same(t, values(t, h, Options{}), []float64{1, 2})
}

func TestIndexOfSeveralLevelsIsRefused(t *testing.T) {
	const index = `"index":[[1709632800000,"N"],[1709632800000,"S"]]`
	for _, file := range []string{
		`{"columns":["mw"],` + index + `,"data":[[1],[2]]}`,
		`{"name":"mw",` + index + `,"data":[1,2]}`,
	} {
		if _, err := load(Reading{}, file); err == nil || !strings.Contains(err.Error(), "reset_index()") {
			t.Errorf("%s: got %v, want advice to reset the index", file, err)
		}
	}
}
