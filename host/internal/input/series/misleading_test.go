package series

import (
	"fmt"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/headroom/headroom/host/internal/harness"
	"github.com/headroom/headroom/host/internal/input/table"
)

// hourly writes 15 March 2024, whose hours have the values 1 to 24. In a row, {n} is that value, {h} and {e} are
// the hours at which it starts and ends, {start} and {end} are those times in full, and {unix} is the start.
func hourly(header string, rows ...string) string {
	file := header + "\n"
	for h := range 24 {
		start := march(15).Add(time.Duration(h) * time.Hour)
		fill := strings.NewReplacer(
			"{n}", fmt.Sprint(h+1), "{h}", fmt.Sprintf("%02d", h), "{e}", fmt.Sprintf("%02d", h+1),
			"{unix}", fmt.Sprint(start.Unix()),
			"{start}", start.Format("2006-01-02 15:04"), "{end}", start.Add(time.Hour).Format("2006-01-02 15:04"))
		for _, row := range rows {
			file += fill.Replace(row) + "\n"
		}
	}
	return file
}

func wantHours(t *testing.T, h *History) {
	t.Helper()
	var starts []string
	var values []float64
	for hour := range 24 {
		starts = append(starts, fmt.Sprintf("2024-03-15 %02d:00", hour))
		values = append(values, float64(hour+1))
	}
	same(t, clock(h), starts)
	same(t, h.Amounts, values)
}

var hourForms = [][2]string{
	{"time", "{start}"},
	{"time", "{end}"},
	{"SETTLEMENTDATE", "{end}"},
	{"time,interval", "{end},{h}:00 - {e}:00"},
	{"time,interval", "{start},{h}:00 - {e}:00"},
	{"time,interval", "{end},{start} - {end}"},
	{"time,from,to", "{end},{h}:00,{e}:00"},
	{"published,time", "2024-03-16 {h}:07,{start}"},
	{"BidTime,day,hour", "2024-03-14 {h}:07,2024-03-15,{n}"},
	{"Stamp,Delivery day,hour", "2024-03-14 {h}:07,2024-03-15,{n}"},
	{"time", "15.03.2024 {h}"},
	{"time", "03/15/2024 {n}"},
	{"time", "2024-03-15 {h}h"},
	{"time", "2024-03-15 HE{e}"},
	{"time", "2024-03-15 {h}-{e}"},
	{"time", "20240315{h}"},
	{"time", "15.03.2024/{h}:00"},
	{"time", "2024/03/15/{h}:00"},
	{"time", "15/03/2024 / {h}:00"},
	{"time", "15.03.2024 - {h}:00"},
	{"time", "15/Mar/2024:{h}:00:00"},
	{"date,x", "2024-03-15,HE{e}"},
	{"date,Hour", "2024-03-15,H{n}"},
	{"date,Óra", "2024-03-15,{n}"},
	{"date,hour", "2024-03-15 00:00:00,{n}"},
	{"date,time", "2024-03-15,{e}00"},
	{"Year,Month,Day,Hour", "2024,3,15,{n}"},
	{"date,product", "2024-03-15,aFRR_{h}_{e}"},
	{"date,product", "2024-03-15,{h}_{e}_POS"},
	{"date,product", "2024-03-15,Block {h}h-{e}h"},
	{"date,product", "2024-03-15,aFRR+ ({h}:00 - {e}:00)"},
	{"date,hour", "2024-03-15,{n}h"},
	{"Data,Ora", "20240315,{n}"},
	{"t", "20240315 {h}00"},
	{"t", "20240315-{h}00"},
	{"t", "20240315_{h}0000"},
	{"t", "15.03.2024. {h}:00"},
	{"t", "15.03.2024 kl. {h}:00"},
	{"t", "{unix}000"},
	{"t", "{unix}000000000"},
	{"Stamp,t", "2024-03-14 08:00,{start}"},
	{"Stamp,t", "2024-03-14 {h}:{e}:07,{start}"},
	{"date,product", "2024-03-15,NEGPOS_{h}00_{e}00"},
}

func TestWaysToPlaceAnHour(t *testing.T) {
	for _, form := range hourForms {
		t.Run(form[0]+" "+form[1], func(t *testing.T) {
			wantHours(t, mustLoad(t, Reading{Column: "mw"}, hourly(form[0]+",mw", form[1]+",{n}")))
		})
	}
}

var whereAdvice = regexp.MustCompile("`Where` \"(.*)\"")

// follow reads a file that must be refused, and again with the filter that the refusal suggests.
func follow(t *testing.T, r Reading, file string) *History {
	t.Helper()
	_, err := load(r, file)
	advice := whereAdvice.FindStringSubmatch(fmt.Sprint(err))
	if advice == nil {
		t.Fatalf("got %v, want advice", err)
	}
	r.Where = append(r.Where, advice[1])
	return mustLoad(t, r, file)
}

func TestStackedAreasAreRefusedWithAdviceThatWorks(t *testing.T) {
	for _, form := range hourForms {
		t.Run(form[0]+" "+form[1], func(t *testing.T) {
			header, north, south := form[0]+",area,mw", form[1]+",N,{n}", form[1]+",S,99"
			wantHours(t, follow(t, Reading{Column: "mw"}, hourly(header, north, south)))
			// The second area begins beyond the rows that are sampled.
			wantHours(
				t,
				follow(t, Reading{Column: "mw"}, strings.Repeat(hourly(header, north), 12)+hourly(header, south)),
			)
		})
	}
}

func TestAreasWithHoursButNoDateAreNotPooled(t *testing.T) {
	for _, form := range []string{"HE0%d", "0%d:00", "%d"} {
		file := "hour,area,mw\n"
		for n := 1; n <= 3; n++ {
			file += fmt.Sprintf(form+",N,%d\n", n, n)
			file += fmt.Sprintf(form+",S,99\n", n)
		}
		same(t, follow(t, Reading{Column: "mw"}, file).Amounts, []float64{1, 2, 3})
		same(t, len(mustLoad(t, Reading{Column: "mw", Time: "none"}, file).Amounts), 6)
		days := strings.Replace(file, "area", "day type", 1)
		same(t, len(mustLoad(t, Reading{Column: "mw"}, days).Amounts), 6)
	}
}

func TestTimesInAnUnknownFormAreNotDropped(t *testing.T) {
	const row = "on 2024~03~15 at {h}"
	_, err := load(Reading{}, hourly("when,area,mw", row+",N,{n}", row+",S,99"))
	harness.Says(t, err, `column "when" seems to hold times`, "several series")
	_, err = load(Reading{}, hourly("when,mw", row+",{n}"))
	harness.Says(t, err, "`Time` none")
	same(t, len(mustLoad(t, Reading{Time: "none"}, hourly("when,mw", row+",{n}")).Amounts), 24)
	pooled := mustLoad(t, Reading{Time: "none"}, hourly("time,area,mw", "{start},N,{n}", "{start},S,99"))
	same(t, whereAdvice.FindStringSubmatch(pooled.Summary.Notes[0])[1], "area=N")
}

func TestEndsAreNotAssumed(t *testing.T) {
	for _, file := range []string{
		hourly("start,mw", "{end},{n}"),
		hourly("time,mw", "{end}+01:00,{n}"), // a day of UTC
		strings.TrimSuffix(hourly("time,mw", "{end},{n}"), "2024-03-16 00:00,24\n"),
	} {
		same(t, mustLoad(t, Reading{}, file).Summary.First, "2024-03-15 01:00")
	}
	const swiss = "t,Positive secondary control energy,Negative secondary control energy\n"
	h := mustLoad(t, Reading{}, swiss+"05.03.2024 10:15,1,0\n05.03.2024 10:30,2,0\n",
		swiss+"05.03.2025 10:15,1,0\n05.03.2025 10:30,2,0\n")
	same(t, clock(h), []string{"2024-03-05 10:00", "2024-03-05 10:15", "2025-03-05 10:15", "2025-03-05 10:30"})
}

func TestOperatorsThatMarkEndsInPartOfADay(t *testing.T) {
	for _, header := range []string{"Time Stamp,PTID,mw", "Settlement Date,price,mw"} {
		file := header + "\n2024-03-15 10:05,7,1\n2024-03-15 10:10,7,2\n"
		same(t, clock(mustLoad(t, Reading{Column: "mw"}, file)), []string{"2024-03-15 10:00", "2024-03-15 10:05"})
	}
}

func TestADateMayBeThatOfTheEnd(t *testing.T) {
	for _, last := range []string{"2024-03-15", "2024-03-16"} {
		file := "date,time,range,mw\n2024-03-15,23:00,22:00-23:00,1\n" + last + ",00:00,23:00-00:00,2\n"
		same(t, clock(mustLoad(t, Reading{}, file)), []string{"2024-03-15 22:00", "2024-03-15 23:00"})
	}
}

func TestQuartersOfANumberedHour(t *testing.T) {
	const header = "date,Delivery Hour,Delivery Interval,mw"
	for _, hour := range []string{"{n}", "{h}"} {
		day := "2024-03-15," + hour
		h := mustLoad(t, Reading{}, hourly(header, day+",1,0", day+",2,0", day+",3,{n}", day+",4,0"))
		same(t, []any{len(h.Amounts), clock(h)[42], h.Amounts[42]}, []any{96, "2024-03-15 10:30", 11.0})
	}
	_, err := load(Reading{}, header+"\n2024-03-15,7,1,5\n2024-03-15,7,2,5\n")
	harness.Says(t, err, "fill no day")
}

func TestADoubtBetweenTwoTimesIsNoted(t *testing.T) {
	h := mustLoad(t, Reading{}, hourly("a,b,mw", "{start},2024-03-14 {h}:00,{n}"))
	same(t, h.Summary.Notes, []string{"a.csv: \"a\" is taken for the time of delivery, and not \"b\"; see `Time`"})
}

func TestSmallRangesAreNoHours(t *testing.T) {
	_, err := load(Reading{}, "date,size,mw\n2024-03-15,1-2,5\n2024-03-15,3-4,6\n")
	harness.Says(t, err, "size=1-2")
}

func TestATotalIsNoValue(t *testing.T) {
	for _, total := range []string{"Summa,300", "Yhteensä:,300", "Jumlah,300", "Total 2024,300", "Rata-rata,12.5", ",300"} {
		file := hourly("time,mw", "{start},{n}") + total + "\n"
		wantHours(t, mustLoad(t, Reading{}, file))
		same(t, len(mustLoad(t, Reading{Time: "none", Column: "mw"}, file).Amounts), 24)
	}
	same(t, len(mustLoad(t, Reading{Column: "mw"}, hourly("id,mw", "{n},{n}")+"Jumlah,300\n").Amounts), 24)
	for _, total := range []string{"2024-03-15,Total,300", "2024,,300"} {
		file := hourly("date,hour,mw", "2024-03-15,{n},{n}") + total
		same(t, len(mustLoad(t, Reading{Time: "none", Column: "mw"}, file).Amounts), 24)
	}
	_, err := load(Reading{}, "time,mw\n2024-03-15,1\nJumlah,7\n2024-03-16,2\n")
	harness.Says(t, err, "line 3", "stands among the data")
}

func TestEachTableHasItsOwnTimes(t *testing.T) {
	for _, file := range []string{
		hourly("time,other,,time,mw", "2023-01-01 {h}:30,7,,{start},{n}"),
		hourly("t1,other,t2,mw", "2023-01-01 {h}:30,7,{start},{n}"),
		hourly("other,time,mw,time", "7,2023-01-01 {h}:30,{n},{start}"),
	} {
		wantHours(t, mustLoad(t, Reading{Column: "mw"}, file))
		_, err := load(Reading{Up: "mw", Down: "other"}, file)
		harness.Says(t, err, "tables with different times")
	}
}

func TestANamedZoneHoldsIfTheTimesKeepToIt(t *testing.T) {
	for _, hours := range []string{"00 01 03 04", "00 01 02 03 04"} {
		for _, form := range [][2]string{{"time (CET)", ""}, {"time", " (CET/CEST)"}} {
			file := form[0] + ",mw\n"
			for i, hour := range strings.Fields(hours) {
				file += fmt.Sprintf("2024-03-31 %s:00%s,%d\n", hour, form[1], i)
			}
			h := mustLoad(t, Reading{}, file)
			same(t, []int{h.Summary.Gaps, h.Summary.Values}, []int{0, len(strings.Fields(hours))})
		}
	}
}

func TestLongForm(t *testing.T) {
	const span = "{start} - {end},"
	file := hourly("ISP (UTC),Reserve Type,Direction,Activated (MW)",
		span+"mFRR,Up,500", span+"aFRR,Down,100", span+"aFRR,Up,{n}")
	wantHours(t, mustLoad(t, Reading{Opportunity: Up}, file))
	wantHours(t, mustLoad(t, Reading{Where: []string{"Direction=up"}}, file))
	same(t, mustLoad(t, Reading{}, file).Amounts[2], 103)
	same(t, mustLoad(t, Reading{Where: []string{"Reserve Type=mFRR"}}, file).Amounts[2], 500)

	// One area's upward volume must not be paired with the other's downward one.
	const header = "MTU (UTC),Area,Direction,Activated [17.1.E] (MW)"
	wantHours(t, follow(t, Reading{}, hourly(header, span+"N,Up,{n}", span+"S,Up,99", span+"S,Down,7")))
}

func TestHeadersAndLinesAsProgramsWriteThem(t *testing.T) {
	for _, file := range []string{
		hourly(`"time","mw"`, `"{n}","{start}",{n}`),
		hourly(`"time" "mw"`, `"{n}" "{start}" {n}`),
		hourly("time\tmw", "{n}\t{start}\t{n}"),
		hourly(`"","time","mw"`, `"{n}",{start},{n}`),
		hourly("time,mw,BZN|DE", "{start},{n}") + hourly("time,mw,BZN|DE", "{start},{n}"),
		hourly("time,area,mw", "{start},BZN|NO1,{n}"),
		hourly(`"time","mw"`, `"1{h}7",{start},{n}`),
		hourly("time,mw\n,-", "{start},{n}"),
		hourly(`"time,mw"`, `"{start},{n}"`),
		hourly(`"time;mw"`, `"{start};{n},0"`),
		hourly(`time,mw;;`, `"""{start}"",{n}";;`),
	} {
		t.Run(file[:40], func(t *testing.T) { wantHours(t, mustLoad(t, Reading{}, file)) })
	}
	partly := strings.Replace(hourly("time,mw,note", `"{start},{n},""a,b"""`), `"2024-03-15 00:00,1,""a,b"""`,
		strings.Repeat("2024-03-15 00:00,1,c\n", 30), 1)
	wantHours(t, mustLoad(t, Reading{}, partly))
	for _, file := range []string{hourly("id,mw", "{n},{n},5"), hourly("id,time,mw", "{start},{n}")} {
		_, err := load(Reading{Column: "mw"}, file)
		harness.Says(t, err, "cells but the header has")
	}
}

func TestAReportsTablesAreChosenByName(t *testing.T) {
	file := "C,NEMP\n" + hourly("I,DISPATCH,A,1,SETTLEMENTDATE,MW", "D,DISPATCH,A,1,{end},7") +
		hourly("I,DISPATCH,B,1,SETTLEMENTDATE,X,MW", "D,DISPATCH,B,1,{end},0,{n}") + "C,END\n"
	_, err := load(Reading{Column: "MW"}, file)
	harness.Says(t, err, "DISPATCH_B", "`Sheet` NAME")
	wantHours(t, mustLoad(t, Reading{Column: "MW", Options: table.Options{Sheet: "DISPATCH_B"}}, file))
	same(t, mustLoad(t, Reading{Column: "X"}, file+file).Summary.Repeats, 24)
	resaved := "Dispatch\n" + strings.ReplaceAll(file, ",", "; ")
	wantHours(t, mustLoad(t, Reading{Column: "MW", Options: table.Options{Sheet: "DISPATCH_B"}}, resaved))
}

func TestJSONOfPandasAndOfParents(t *testing.T) {
	list := func(row string) string {
		return strings.Join(strings.Fields(strings.ReplaceAll(hourly("", row), " ", "T")), ",")
	}
	for _, file := range []string{
		`{"mw":{` + list(`"{start}":{n}`) + `}}`,
		`{` + list(`"{start}":{n}`) + `}`,
		`{"columns":["mw"],"index":[` + list(`{unix}000`) + `],"data":[` + list(`[{n}]`) + `]}`,
		`[{"date":"2024-03-15","hours":[` + list(`{"hour":{n},"mw":{n}}`) + `]}]`,
		`[` + list(`{"t":"{start}","mw":{n}}`) + `,{"t":"Total","mw":300}]`,
		`{` + list(`"{start}":{"mw":{n}}`) + `}`,
		`{"time":{` + list(`"{n}":"{start}"`) + `},"mw":{` + list(`"{n}":{n}`) + `}}`,
	} {
		wantHours(t, mustLoad(t, Reading{}, file))
	}
	ours, theirs := list(`{"at":"{start}","mw":{n}}`), list(`{"at":"{start}","mw":99}`)
	for _, parent := range []string{`{"id":7,"type":%[1]q,"data":[%[2]s]}`, `{"data":[%[2]s],"type":%[1]q}`} {
		file := "[" + fmt.Sprintf(parent, "A", ours) + "," + fmt.Sprintf(parent, "B", "") + "," +
			fmt.Sprintf(parent, "C", theirs) + "]"
		wantHours(t, mustLoad(t, Reading{Where: []string{"type=A"}}, file))
		wantHours(t, follow(t, Reading{}, file))
	}
}
