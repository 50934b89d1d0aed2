package series

import (
	"fmt"
	"strings"
	"testing"
)

func TestTotalsOfDaysAreSkipped(t *testing.T) {
	for _, c := range []struct{ header, row, total string }{
		{"date,hour,mw", "%s,%d,%d", "%s,,10"},
		{"date,hour,mw", "%s,%d,%d", "%s,Total,10"},
		{"date,time,mw", "%s,%d:00,%d", "%s,,10"},
		{"time,mw", "%s %d:00,%d", "%s Total,10"},
	} {
		file := c.header + "\n"
		for _, day := range []string{"2024-03-05", "2024-03-06"} {
			for v := 1; v <= 4; v++ {
				file += fmt.Sprintf(c.row+"\n", day, 9+v, v)
			}
			file += fmt.Sprintf(c.total+"\n", day)
		}
		for _, times := range []string{"", "none"} {
			t.Run(c.header+c.total+times, func(t *testing.T) {
				h := mustLoad(t, Reading{Column: "mw", Time: times}, file)
				same(t, values(t, h, Options{}), []float64{1, 2, 3, 4, 1, 2, 3, 4})
			})
		}
	}
}

func TestRowWithoutHourIsNoTotalUnlessItAddsUp(t *testing.T) {
	file := "date,hour,mw\n2024-03-05,1,1\n2024-03-05,2,2\n2024-03-05,3,3\n2024-03-05,4,4\n2024-03-05,,11\n"
	if _, err := load(Reading{Column: "mw"}, file); err == nil || !strings.Contains(err.Error(), "line 6") {
		t.Errorf("got %v, want an error about line 6", err)
	}
}
