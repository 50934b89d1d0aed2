package series

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/headroom/headroom/host/internal/harness"
	"github.com/headroom/headroom/host/internal/input/inputtest"
)

func TestTheManualListsTheRules(t *testing.T) {
	inputtest.WantRules(t, "Names", nameRules)
	inputtest.WantRules(t, "The date", dateRules)
	inputtest.WantRules(t, "The time of day", periodRules)
	inputtest.WantRules(t, "Several time columns", preferenceRules)
	inputtest.WantRules(t, "What the file says", statedRules)
	inputtest.WantRules(t, "What the times show", shownRules)
}

func TestNamesAreLookedUpFromStrictToLoose(t *testing.T) {
	const file = "up,Up,Down [MW],down,Total [MW],price.eur,\"Net\nVolume\"\n10,20,30,40,50,60,70\n"
	for name, want := range map[string]float64{"Up": 20, "DOWN": 40, "total": 50, "eur": 60, "volume": 70, "3": 30} {
		same(t, mustLoad(t, Reading{Column: name}, file).Amounts, []float64{want})
	}
	_, err := load(Reading{Column: "UP"}, file)
	harness.Says(t, err, "columns 1 and 2")
}

func TestRowsBetweenTheData(t *testing.T) {
	const header, first, second = "time,area,mw\n", "2024-03-15 10:00,N,1\n", "2024-03-15 11:00,N,2\n"
	// Each row is tried below the data and among them. An empty error means that it is skipped.
	for row, want := range map[string][2]string{
		"# checked":   {"", ""},
		"Total,,3":    {"", ""},
		",Total,3":    {"", ""},
		"Jumlah,,3":   {"", "stands among the data"},
		"2024,,3":     {"", "is not a date or time"},
		"15 Foo,N,7":  {"is not a date or time", "is not a date or time"},
		"Source: TSO": {"", "stands among the data"},
	} {
		for i, file := range []string{header + first + second + row, header + first + row + "\n" + second} {
			h, err := load(Reading{}, file)
			if want[i] != "" {
				harness.Says(t, err, want[i])
			} else if err != nil || !slices.Equal(h.Amounts, []float64{1, 2}) || len(h.Summary.Notes) != 1 {
				t.Errorf("%q gives %+v and %v", file, h, err)
			}
		}
	}
}

func TestPreferencesAmongTimeColumns(t *testing.T) {
	for header, want := range map[string]string{
		"published,b": "b", "end,b": "b", "a (UTC),b": "b", "start,delivery": "delivery", "a,start": "start", "a,b": "a",
	} {
		h := mustLoad(t, Reading{}, hourly(header+",mw", "{start},2024-03-14 {h}:00,{n}"))
		same(t, h.Summary.Columns[1].Name, want)
	}
	h := mustLoad(t, Reading{}, hourly("published,mw", "{start},{n}"))
	same(t, strings.Contains(h.Summary.Notes[0], "for want of another"), true)
}

func TestMinutesInAColumnOfTheirOwn(t *testing.T) {
	const file = "year,month,day,hour,minute,mw\n2024,3,15,14,30,1\n2024,3,15,14,45,2\n"
	same(t, clock(mustLoad(t, Reading{}, file)), []string{"2024-03-15 14:30", "2024-03-15 14:45"})
}

// In winter a day of UTC runs from 01:00 to 00:00 in Denmark, as a local day of ends does.
func TestFilesCutAtUTCMidnightsHoldStarts(t *testing.T) {
	file := func(header string, first time.Time, newestFirst bool) string {
		var rows []string
		for i := range 48 {
			utc := first.Add(time.Duration(i) * time.Hour)
			rows = append(rows, utc.Format(time.DateTime)+","+utc.Add(time.Hour).Format(time.DateTime)+",1")
		}
		if newestFirst {
			slices.Reverse(rows)
		}
		return header + "\n" + strings.Join(rows, "\n")
	}
	midnight := time.Date(2025, 1, 6, 0, 0, 0, 0, time.UTC)
	for _, newestFirst := range []bool{false, true} {
		h := mustLoad(t, Reading{}, file("HourUTC,HourDK,mw", midnight, newestFirst))
		same(t, clock(h)[0], "2025-01-06 01:00")
		same(t, len(h.Summary.Notes), 0)
	}
	// A time of publishing says nothing of the intervals.
	h := mustLoad(t, Reading{}, file("published UTC,HourDK,mw", midnight, false))
	same(t, clock(h)[0], "2025-01-06 00:00")
}

func TestAnOperatorsEmptyColumnOfZonesIsPassedOver(t *testing.T) {
	const file = "Datum;Zeitzone;von;bis;Deutschland (Positiv);Deutschland (Negativ)\n" +
		"15.03.2024;;14:30;14:45;1;2\n15.03.2024;;14:45;15:00;3;4\n"
	same(t, clock(mustLoad(t, Reading{}, file)), []string{"2024-03-15 14:30", "2024-03-15 14:45"})
}
