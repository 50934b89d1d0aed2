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

func TestTotalsWithTimesOfTheirOwnAreSkipped(t *testing.T) {
	const rows = "time,area,mw\n2024-03-05 10:00,N,1\n2024-03-05 11:00,N,2\n" +
		"2024-03-05 12:00,N,3\n2024-03-05 13:00,N,4\n"
	for _, totals := range []string{
		"2024-03-05,N,10\n",
		"2024-03-06,,10\n",
		"2024-03-05 13:00,Total,10\n",
		"2024-03-05 14:00,Total,10\n2024-03-05 14:00,Average,2.5\n",
	} {
		for _, times := range []string{"", "none"} {
			t.Run(totals+times, func(t *testing.T) {
				h := mustLoad(t, Reading{Column: "mw", Time: times}, rows+totals)
				same(t, h.Amounts, []float64{1, 2, 3, 4})
				same(t, len(h.Summary.Notes), 1)
				same(t, strings.Contains(h.Summary.Notes[0], "line 6"), true)
			})
		}
	}
}

func TestRowsThatResembleTotalsAreRead(t *testing.T) {
	for _, file := range []string{
		hourly("time,area,mw", "{start},Total,{n}"),
		hourly("time,state,mw", "{start},on,{n}") + "2024-03-16 00:00,max,25\n",
		hourly("time,mw", "{start},{n}") + "2024-03-16,25\n", // R's midnight
	} {
		h := mustLoad(t, Reading{Column: "mw"}, file)
		same(t, len(h.Amounts), strings.Count(file, "\n")-1)
	}
	stacked := hourly("time,area,mw", "{start},N,99", "{start},Total,{n}")
	wantHours(t, mustLoad(t, Reading{Where: []string{"area=Total"}}, stacked))
	same(t, len(mustLoad(t, Reading{Time: "none"}, stacked).Amounts), 48)
}

func TestLastValueThatIsTheSumIsPointedOut(t *testing.T) {
	h := mustLoad(t, Reading{}, hourly("time,mw", "{start},{n}")+"2024-03-16 00:00,300\n")
	same(t, strings.Contains(strings.Join(h.Summary.Notes, ""), "300, is the sum of the others"), true)
}
