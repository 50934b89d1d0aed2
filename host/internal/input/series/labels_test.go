package series

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/headroom/headroom/host/internal/harness"
	"github.com/headroom/headroom/host/internal/input/cell"
)

func TestWaysToWriteTheSameTwoHours(t *testing.T) {
	for _, c := range []struct {
		file string
		Reading
	}{
		{"date,hour,mw\n2024-07-13,22 - 23,1\n2024-07-13,23 - 00,2\n", Reading{}},
		{"date,time,half,mw\n07/13/2024,10:00,PM,1\n07/13/2024,11:00,pm,2\n", Reading{}},
		{"y,m,d,h,min,mw\n2024,7,13,22,0,1\n2024,7,13,23,0,2\n", Reading{Time: "y,m,d,h,min"}},
		{"date,HourEnding,mw\n07/13/2024,23:00,1\n07/13/2024,24:00,2\n", Reading{}},
		{"date,time,mw\n07/13/2024,23:00,1\n07/13/2024,24:00,2\n", Reading{}},
		{"date,hour,mw\n07/13/2024,23,1\n07/13/2024,24,2\n", Reading{}},
		{"interval_end,mw\n2024-07-13 23:00,1\n2024-07-14 00:00,2\n", Reading{}},
		{"time,mw\n2024-07-13 23:00,1\n2024-07-14 00:00,2\n", Reading{Marks: "end"}},
		{"time (GMT/BST),mw\n2024-07-13 22:00,1\n2024-07-13 23:00,2\n", Reading{Zone: cell.ZoneNamed("Europe/London")}},
		{"Dutch time,mw\n2024-07-13 22:00,1\n2024-07-13 23:00,2\n", Reading{Zone: cell.ZoneNamed("Europe/Amsterdam")}},
		{"time,mw\nUTC,MW\n2024-07-13 20:00,1\n2024-07-13 21:00,2\n", Reading{Zone: cell.ZoneNamed("Europe/Berlin")}},
		{"time,volume\ntime,MW\n2024-07-13 22:00,1\n2024-07-13 23:00,2\n", Reading{}},
		{"time (Europe/Lisbon),mw\n2024-07-13 21:00,1\n2024-07-13 22:00,2\n", Reading{Zone: cell.ZoneNamed("Europe/Berlin")}},
		{"time (EST),mw\n2024-07-13 17:00,1\n2024-07-13 18:00,2\n", Reading{Zone: time.UTC}},
		{"time (EPT),mw\n2024-07-13 18:00,1\n2024-07-13 19:00,2\n", Reading{Zone: time.UTC}},
		{"time (Etc/GMT+4),mw\n2024-07-13 18:00,1\n2024-07-13 19:00,2\n", Reading{Zone: time.UTC}},
		{"time (UTC−5),mw\n2024-07-13 17:00,1\n2024-07-13 18:00,2\n", Reading{Zone: time.UTC}},
		{"time (UTC+1 / UTC+2),mw\n2024-07-13 22:00,1\n2024-07-13 23:00,2\n", Reading{Zone: cell.ZoneNamed("Europe/Berlin")}},
		{"end,mw\n2024-07-13 22:59:59,1\n2024-07-13 23:59:59,2\n", Reading{}},
		{"date,Hr_End,mw\n2024-07-13,23,1\n2024-07-13,24,2\n2024-07-13,Total,3\n", Reading{}},
		{"HourUTC,mw\n2024-07-13 20:00,1\n2024-07-13 21:00,2\n", Reading{Zone: cell.ZoneNamed("Europe/Copenhagen")}},
		{"date,Hour (UTC),mw\n2024-07-13,20,1\n2024-07-13,21,2\n", Reading{Zone: cell.ZoneNamed("Europe/Berlin")}},
		{",0\n2024-07-13 22:00,1\n2024-07-13 23:00,2\n", Reading{}},
		{"end,mw\n2024-07-13 22:00,1\n2024-07-13 23:00,2\n", Reading{Marks: "start"}},
		{"time (CET),mw\n2024-07-13 23:00,1\n2024-07-14 00:00,2\n", Reading{Zone: cell.ZoneNamed("Europe/London")}},
		{"time (UTC+1),mw\n2024-07-13 21:00,1\n2024-07-13 22:00,2\n", Reading{Zone: cell.ZoneNamed("Europe/Berlin")}},
		{"Time zone: local\ntime,mw\n2024-07-13 22:00,1\n2024-07-13 23:00,2\n", Reading{Column: "mw"}},
		{`[{"date": 1720828800000, "time": "22:00", "mw": 1}, {"date": 1720828800000, "time": "23:00", "mw": 2}]`, Reading{Zone: cell.ZoneNamed("Europe/Berlin")}},
		{"C,NEMP,DISPATCH,AEMO,2024/10/07,1\nI,DISPATCH,SUM,4,SETTLEMENTDATE,RAISEREG\nD,DISPATCH,SUM,4,2024/07/13 23:00:00,1\nD,DISPATCH,SUM,4,2024/07/14 00:00:00,2\n", Reading{Column: "RAISEREG"}},
	} {
		t.Run(c.file, func(t *testing.T) {
			h := mustLoad(t, c.Reading, c.file)
			same(t, clock(h), []string{"2024-07-13 22:00", "2024-07-13 23:00"})
			same(t, h.Amounts, []float64{1, 2})
		})
	}
}

func TestWaysToWriteTheRepeatedHour(t *testing.T) {
	for _, times := range [][4]string{
		{"01:00:00", "2A:00:00", "2B:00:00", "03:00:00"},
		{"01:00", "02:00 (CEST)", "02:00 (CET)", "03:00"},
		{"01:00 - 02:00 (CEST)", "02:00 - 02:00 (CET)", "02:00 - 03:00 (CET)", "03:00 - 04:00"},
	} {
		file := "time,mw\n"
		for i, text := range times {
			file += fmt.Sprintf("27.10.2024 %s,%d\n", text, i)
		}
		for _, zone := range []*time.Location{nil, cell.ZoneNamed("Europe/Vienna")} {
			h := mustLoad(t, Reading{Zone: zone}, file)
			same(t, clock(h), []string{"2024-10-27 01:00", "2024-10-27 02:00", "2024-10-27 02:00", "2024-10-27 03:00"})
			same(t, h.Amounts, []float64{0, 1, 2, 3})
		}
	}
	// Neither a copy of the table nor an empty one makes more hours.
	const hours = "time,mw\n2024-10-27 00:00,1\n2024-10-27 01:00,1\n2024-10-27 02:00,1\n2024-10-27 02:00,1\n2024-10-27 03:00,1\n2024-10-27 04:00,1\n"
	empty := strings.ReplaceAll(hours, ",1", ",")
	same(t, mustLoad(t, Reading{MissingIsZero: true}, hours+hours+empty+empty).Amounts, slices.Repeat([]float64{1}, 6))
}

func TestNumberedPeriodsCountFromMidnight(t *testing.T) {
	file := "date,period,mw\n"
	for day, periods := range map[string]int{"2024-03-31": 46, "2024-04-01": 48, "2024-10-27": 50} {
		for k := range periods {
			file += fmt.Sprintf("%s,%d,%[2]d\n", day, k+1)
		}
	}
	for _, zone := range []*time.Location{nil, cell.ZoneNamed("Europe/London")} {
		h := mustLoad(t, Reading{Zone: zone}, file)
		same(t, values(t, h, Options{Hours: [2]int64{17 * hour, 17*hour + minute}}), []float64{33, 35, 37})
		same(t, len(h.Amounts), 144)
	}
	_, err := load(Reading{Zone: time.UTC}, file)
	harness.Says(t, err, "2024-10-27 has more periods than a day holds")
}

func TestAConflictNamesTheColumnThatTellsSeriesApart(t *testing.T) {
	_, err := load(Reading{}, "time,PriceArea,mw\n2024-07-13,DK1,1\n2024-07-13,DK2,2\n")
	harness.Says(t, err, "`Where` \"PriceArea=DK1\"")
}

func TestJoiningColumnsOfDifferentNamesIsSaid(t *testing.T) {
	same(t, mustLoad(t, Reading{}, "up\n1\n", "down\n2\n").Summary.Notes, []string{`b.csv: its column "down" is read as more of "up"`})
}

func TestAQuotedEmptyCellIsMissingInALoneColumn(t *testing.T) {
	same(t, mustLoad(t, Reading{MissingIsZero: true}, "mw\n1\n\"\"\n \n\n3\n").Amounts, []float64{1, 0, 3})
}

func TestWhichNamesSayEnd(t *testing.T) {
	for _, name := range []string{"Endzeit", "Intervallende", "INTERVALEND", "PERIODEND", "Valid to", "To", "validTo (UTC)", "Time (interval ending)", "DATE_FIN", "HE", "INTERVALENDTIME_GMT", "Date (HE)", "Eindtijd"} {
		same(t, map[string]bool{name: saysEnd(name)}, map[string]bool{name: true})
	}
	for _, name := range []string{"time ascending", "Sending time", "Pending", "Time (FIN)", "Weekend", "Time (converted to UTC)", "Calendar", "The time"} {
		same(t, map[string]bool{name: saysEnd(name)}, map[string]bool{name: false})
	}
}

// Each interval's value is its number, and the time package writes its end in either of the two ways.
func TestEndsAcrossClockChanges(t *testing.T) {
	const layout = "2006-01-02 15:04"
	for name, days := range map[string][]string{"Europe/Berlin": {"2024-03-31", "2024-10-27"}, "America/Chicago": {"2024-03-10", "2024-11-03"}} {
		zone := cell.ZoneNamed(name)
		for _, day := range days {
			for _, step := range []time.Duration{time.Hour, 15 * time.Minute} {
				for _, onOldClock := range []bool{false, true} {
					start, _ := time.ParseInLocation(time.DateOnly, day, zone)
					var rows, starts []string
					var want []float64
					for i := range int(6 * time.Hour / step) {
						at := start.Add(time.Duration(i) * step)
						end := at.Add(step)
						if onOldClock {
							end = end.In(time.FixedZone(at.Zone()))
						}
						rows, starts, want = append(rows, fmt.Sprintf("%s,%d\n", end.Format(layout), i)), append(starts, at.Format(layout)), append(want, float64(i))
					}
					for range 2 {
						h := mustLoad(t, Reading{Zone: zone}, "end,mw\n"+strings.Join(rows, ""))
						same(t, clock(h), starts)
						same(t, h.Amounts, want)
						slices.Reverse(rows)
					}
				}
			}
		}
	}
}

func TestEndsWithinADay(t *testing.T) {
	for _, c := range []struct {
		file string
		Reading
	}{
		{"date,end,mw\n2024-07-13,22:00,1\n2024-07-13,23:00,2\n2024-07-13,00:00,3\n", Reading{}},
		{"date,time,mw\n2024-07-13,22:00,1\n2024-07-13,23:00,2\n2024-07-13,00:00,3\n", Reading{}},
		{"date,time,mw\n2024-07-13,00:00,3\n2024-07-13,23:00,2\n2024-07-13,22:00,1\n", Reading{}},
		{"date,Hour Ending,mw\n2024-07-13,22,1\n2024-07-13,23,2\n2024-07-13,0,3\n", Reading{}},
		{"date,hour,mw\n2024-07-13,22,1\n2024-07-13,23,2\n2024-07-14,0,3\n", Reading{Marks: "end"}},
	} {
		same(t, clock(mustLoad(t, c.Reading, c.file)), []string{"2024-07-13 21:00", "2024-07-13 22:00", "2024-07-13 23:00"})
	}
	const evening = "date,%s,mw\n2024-07-13,18,1\n2024-07-13,19,2\n"
	same(t, clock(mustLoad(t, Reading{}, fmt.Sprintf(evening, "Hour Ending")))[0], "2024-07-13 17:00")
	same(t, clock(mustLoad(t, Reading{Marks: "end"}, fmt.Sprintf(evening, "hour")))[0], "2024-07-13 17:00")
	same(t, clock(mustLoad(t, Reading{}, fmt.Sprintf(evening, "hour")))[0], "2024-07-13 18:00")
	_, err := load(Reading{}, fmt.Sprintf(evening, "period"))
	harness.Says(t, err, "periods numbered from 18 to 19 fill no day", "`TimeStep`")
	same(t, clock(mustLoad(t, Reading{TimeStep: 30 * time.Minute}, fmt.Sprintf(evening, "period")))[0], "2024-07-13 08:30")
}

func TestAMarketThatChangesItsStep(t *testing.T) {
	numbered, ended := "date,period,mw\n", "end,mw\n"
	var starts []string
	for day, periods := range []int{24, 24, 96, 96} {
		for k := range periods {
			step := 24 * time.Hour / time.Duration(periods)
			at := march(day + 1).Add(time.Duration(k) * step)
			numbered += fmt.Sprintf("%s,%d,1\n", at.Format(time.DateOnly), k+1)
			ended += at.Add(step).Format(time.DateTime) + ",1\n"
			starts = append(starts, at.Format("2006-01-02 15:04"))
		}
	}
	for _, file := range []string{numbered, ended} {
		h := mustLoad(t, Reading{}, file)
		same(t, clock(h), starts)
		same(t, h.Summary.Gaps, 0)
		same(t, strings.Contains(h.Summary.Notes[1], "from 60 to 15 minutes at 2024-03-03 00:00"), true)
	}
}

func TestAnotherSeriesBelowTheFirstIsRefused(t *testing.T) {
	for _, r := range []Reading{{}, {Column: "2"}} {
		_, err := load(r, "time,up\n2024-07-13,1\ntime,price\n2024-07-14,80\n")
		harness.Says(t, err, `line 3: the columns change here, from "time", "up" to "time", "price"`)
	}
}

func TestTheNumbersThatPandasGivesForNames(t *testing.T) {
	for _, file := range []string{",0\n0,0.5\n1,2\n", "0\n0.5\n2.0\n", "time,0\n2024-07-13,0.5\n2024-07-14,2\n"} {
		same(t, mustLoad(t, Reading{}, file).Amounts, []float64{0.5, 2})
	}
	open := mustLoad(t, Reading{}, "0\n0.5\n2\n")
	same(t, open.Amounts, []float64{0, 0.5, 2})
	same(t, len(open.Summary.Notes), 1)
	same(t, mustLoad(t, Reading{}, "2024-07-13,0\n2024-07-14,2.0\n").Amounts, []float64{0, 2})
}

func TestAFileWithPartOfADayFollowsTheOthers(t *testing.T) {
	numbered := func(day string, count int) string {
		file := "date,period,mw\n"
		for k := range count {
			file += fmt.Sprintf("%s,%d,1\n", day, k+1)
		}
		return file
	}
	for count, last := range map[int]string{24: "05:45", 36: "08:45", 48: "11:45"} {
		same(t, mustLoad(t, Reading{}, numbered("2024-07-14", count), numbered("2024-07-13", 96)).Summary.Last, "2024-07-14 "+last)
	}
	h := mustLoad(t, Reading{}, "date,time,mw\n2024-07-13,23:00,1\n2024-07-13,24:00,2\n", "date,time,mw\n2024-07-14,01:00,3\n")
	same(t, clock(h), []string{"2024-07-13 22:00", "2024-07-13 23:00", "2024-07-14 00:00"})
}

func TestHoursOnTheDaysThatClocksChange(t *testing.T) {
	day := func(date string, hours ...int) string {
		for k := 3; k <= 24; k++ {
			hours = append(hours, k)
		}
		file := "date,hour,mw\n"
		for _, k := range hours {
			file += fmt.Sprintf("%s,%d,%[2]d\n", date, k)
		}
		return file
	}
	pacific := Reading{Zone: cell.ZoneNamed("America/Los_Angeles")}
	h := mustLoad(t, pacific, day("2024-11-03", 1, 2, 25))
	same(t, values(t, h, Options{Hours: [2]int64{hour, 3 * hour}}), []float64{2, 25, 3})
	_, err := load(pacific, day("2024-03-10", 1, 2))
	harness.Says(t, err, "clocks in America/Los_Angeles go forward")
}

func TestNamesThatSpanSeveralColumns(t *testing.T) {
	const rows = "2024-07-13,80,1,60,10\n2024-07-14,90,2,70,20\n"
	for _, header := range []string{
		"Time,Up,,Down,\n,Price,Volume,Price,Volume\n",
		",Up,Up,Down,Down\n,Price,Volume,Price,Volume\nTime,,,,\n",
	} {
		same(t, mustLoad(t, Reading{Up: "Up Volume", Down: "down volume"}, header+rows).Amounts, []float64{11, 22})
		_, err := load(Reading{Up: "Up", Down: "Down"}, header+rows)
		harness.Says(t, err, "columns 2 and 3", `"Down Volume"`)
	}
	_, err := load(Reading{Column: "Volume"}, "Time,Price,,Volume,\n,Buy,Sell,Up,Down\n"+rows)
	harness.Says(t, err, "columns 4 and 5")
}
