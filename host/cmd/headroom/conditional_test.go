package main

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"
	"time"
)

// weather has hourly calls from the start of 2024, in UTC, of 100 to 110 on calm days and 500 to 510 on windy ones.
// The function may change a call. Features has a row a day, for one day more.
func weather(days int, change func(day int, call float64) float64) (history, features string) {
	random := rand.New(rand.NewPCG(3, 3))
	history, features = "time,call\n", "date;wind;sky\n"
	for day := range days + 1 {
		windy := max(random.IntN(2), day/days)
		date := time.Date(2024, 1, 1+day, 0, 0, 0, 0, time.UTC)
		features += fmt.Sprintf("%s;%d,5;%s\n", date.Format(time.DateOnly), 3+9*windy, []string{"calm", "windy"}[windy])
		for hour := 0; hour < 24 && day < days; hour++ {
			call := change(day, 100+400*float64(windy)+10*random.Float64())
			history += fmt.Sprintf("%s,%.4f\n", date.Add(time.Duration(hour)*time.Hour).Format(time.DateTime), call)
		}
	}
	return history, features
}

func unchanged(_ int, call float64) float64 { return call }

func (u *user) writeWeather(days int, change func(int, float64) float64) {
	history, features := weather(days, change)
	u.write("h.csv", history)
	u.write("f.csv", features)
}

func TestADaysScheduleFollowsTheClocks(t *testing.T) {
	u := newPatientUser(t)
	u.run(0, "sample --days 305 --out s.csv")
	for flags, want := range map[string]int{
		"2024-03-30": 96, "2024-03-31": 92, "2024-10-27": 100, "2024-03-31 --by hour": 23, "2024-10-27 --by hour": 25,
		"2024-10-27 --by block": 6, "2024-06-01 --hours 17-21": 16, "2024-06-01 --period day": 1,
	} {
		entries := u.json("solve s.csv --step 5 --max-capacity 400 --for "+flags).count("schedule", want)
		for i, e := range entries {
			if q := e.number("policies compromise capacity"); q > 400 || q != 5*float64(int(q/5)) {
				t.Errorf("%s reserves %g", flags, q)
			}
			e.near("policies compromise gap", 0, 1e-6)
			e.near("policies empirical capacity", entries[0].number("policies empirical capacity"), 0)
			if i > 0 {
				e.is("start", entries[i-1].at("end").value)
			}
		}
	}
	stdout, _ := u.run(0, "solve s.csv --for 2024-10-27 --format csv")
	u.says(stdout, "\n2024-10-27T02:45:00+02:00,2024-10-27T02:00:00+01:00,"[1:])
}

func TestNumbersAndWordsAreJoinedFromAnotherStep(t *testing.T) {
	u := newPatientUser(t)
	u.writeWeather(60, unchanged)
	for _, name := range []string{"wind", "sky"} {
		r := u.json("solve h.csv --features f.csv --by block --given " + name)
		r.is("date", "2024-03-01")
		r.count("conditioning importance", 1)[0].is("input", name)
		e := r.count("schedule", 6)[2]
		e.near("policies conditional capacity", 508, 1)
		e.near("policies compromise capacity", 506, 5)
		e.near("effective_observations", 700, 250) // about half of the 1,440 hours were windy
	}
	// Fits and sets rest on the reweighted history.
	e := u.json("solve h.csv --features f.csv --given sky --by block --candidates lognormal,band").list("schedule")[0]
	e.near("policies best-fit capacity", 507.4, 1)
}

func TestAFeatureInTheHistoryMayReachBeyondItsCalls(t *testing.T) {
	u := newUser(t)
	text := "date,forecast,call\n"
	for day := range 100 {
		text += fmt.Sprintf("%s,%d,%d\n", time.Date(2024, 1, 1+day, 0, 0, 0, 0, time.UTC).Format(time.DateOnly), day%3, 10+50*(day%3))
	}
	u.write("h.csv", text+"2024-04-10,1,\n")
	u.json("solve h.csv --given forecast").count("schedule", 1)[0].near("policies compromise capacity", 60, 1e-6)
}

func TestNoConditionalDecisionSeesItsOwnDays(t *testing.T) {
	u := newPatientUser(t)
	var decisions, schedules []string
	for _, factor := range []float64{1, 7} {
		u.writeWeather(49, func(day int, call float64) float64 {
			if day >= 42 {
				return call * factor
			}
			return call
		})
		const flags = " h.csv --features f.csv --given calendar,wind"
		r := u.json("backtest --train 35d --test 7d --decisions-out d.csv" + flags)
		if factor == 1 && r.number("policies conditional mismatch_cost") > r.number("policies empirical mismatch_cost")/10 {
			t.Error("the feature is not used:", r.at("policies").value)
		}
		var capacities []string
		for line := range strings.Lines(u.read("d.csv")) {
			capacities = append(capacities, strings.SplitN(line, ",", 3)[2])
		}
		decisions = append(decisions, strings.Join(capacities, ""))
		schedule, _ := u.run(0, "solve --for 2024-02-12 --format csv"+flags)
		schedules = append(schedules, schedule)
	}
	if decisions[0] != decisions[1] || schedules[0] != schedules[1] {
		t.Error("a decision changed with the calls that it was for")
	}
}

func TestBadFeaturesAreRefusedWithTheirName(t *testing.T) {
	u := newPatientUser(t)
	u.writeWeather(20, unchanged)
	u.write("copy.csv", strings.Replace(u.read("h.csv"), "call", "leak", 1))
	u.write("kw.csv", regexp.MustCompile(`\.(\d{3})\d`).ReplaceAllString(u.read("copy.csv"), "$1"))
	u.write("odd.csv", "date,same,twice\n2024-01-02,1,1\n2024-01-03,1,2\n2024-01-03,1,3\n")
	u.write("utc.csv", "time,x\n2024-01-02T00:00Z,1\n2024-01-03T00:00Z,2\n")
	for flags, want := range map[string]string{
		"--features f.csv --given wind --for 2024-01-22": `"wind" is missing for 2024-01-22 00:00`,
		"--features f.csv --given wind,rain":             `no column "rain" for --given`,
		"--features f.csv":                               "with --given",
		"--features odd.csv --given same":                `"same" is constant`,
		"--features odd.csv --given twice":               "odd.csv line 3 and odd.csv line 4",
		"--features utc.csv --given x":                   "--timezone",
		"--given call":                                   "the opportunity itself",
		"--features copy.csv --given leak":               "the opportunity itself",
		"--features kw.csv --given leak":                 "the opportunity itself",
		"--for 2023-01-01":                               "nothing lies before --for 2023-01-01",
		"--for 2024-01-20 --by month":                    "hour, block",
		"--for 2024-01-20 --time none --column call":     "without times",
		"--for 2024-01-20 --min-profit 1e9":              "for 2024-01-20",
		"--for 2024-01-20 --candidates bootstrap":        "cannot go with --given",
	} {
		_, stderr := u.run(2, "solve h.csv "+flags)
		u.says(stderr, want)
	}
}

func TestAFeatureOfWhichThePastSaysLittleGetsAWarning(t *testing.T) {
	u := newUser(t)
	u.writeWeather(20, unchanged)
	u.write("late.csv", "date,wind\n2024-01-19,3\n2024-01-20,9\n2024-01-21,9000\n")
	stdout, stderr := u.run(0, "solve h.csv --features late.csv --given wind --by block --at 50")
	u.says(stderr, "known for only 48 of the 480", "is 9000 at 2024-01-21 00:00, far outside its past range of 3 to 9")
	u.says(stdout, "50 all day")
}

func TestAFeatureThatOnlyTellsTheDateIsLeftOutWithAWarning(t *testing.T) {
	u := newUser(t)
	random := rand.New(rand.NewPCG(1, 1))
	text, call := "date,count,call\n", 200.0
	for day := range 100 {
		call += 5 * random.NormFloat64()
		text += fmt.Sprintf("%s,%d,%.2f\n", time.Date(2024, 1, 1+day, 0, 0, 0, 0, time.UTC).Format(time.DateOnly), day, call)
	}
	u.write("h.csv", text+"2024-04-10,100,\n")
	stdout, stderr := u.run(0, "solve h.csv --given count")
	u.says(stderr, `so they are left out: "count"`)
	u.says(stdout, "saved nothing")
}

func TestTooLittleHistoryGivesTheUnconditionalAnswerAndSaysSo(t *testing.T) {
	u := newUser(t)
	u.writeWeather(8, unchanged)
	r := u.json("solve h.csv --for 2024-01-09")
	r.is("conditioning conditional", false)
	u.says(fmt.Sprint(r.at("warnings").value), "too little history")
	want := u.json("solve h.csv").number("policies compromise capacity")
	r.count("schedule", 24)[5].near("policies compromise capacity", want, 1e-9)
}

func TestTheReportLeadsWithTheDaysSchedule(t *testing.T) {
	u := newPatientUser(t)
	u.writeWeather(45, unchanged)
	page, _ := u.run(0, "report h.csv --features f.csv --given wind --out - --charts c")
	u.says(page, "on Thursday 2024-02-15</h1>", "Which inputs mattered", "<td class=\"text\">conditional</td>")
	u.says(u.read("c/schedule.svg"), "90% of calls")
}
