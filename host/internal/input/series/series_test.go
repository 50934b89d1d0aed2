package series

import (
	"bytes"
	"fmt"
	"math"
	"testing"
	"time"
)

func values(t *testing.T, h *History, o Options) []float64 {
	t.Helper()
	s, err := h.Series(o, h.MeanPrice())
	if err != nil {
		t.Fatal(err)
	}
	return s.Values
}

func TestOpportunities(t *testing.T) {
	// The third row needs no price, and the fourth lacks one that it needs.
	const file = "u,d,pu,pd\n1,-3,100,-20\n2,0,80,\n0,0,,\n5,0,,10\n"
	r := Reading{Up: "u", Down: "d", UpPrice: "pu", DownPrice: "pd"}
	same(t, values(t, mustLoad(t, r, file), Options{}), []float64{160.0 / 60, 160.0 / 60, 0})
	for opportunity, want := range map[Opportunity][]float64{Volume: {16, 8, 0, 20}, Up: {4, 8, 0, 20}, Down: {12, 0, 0, 0}} {
		r.Opportunity = opportunity
		same(t, values(t, mustLoad(t, r, file), Options{Multiply: 4}), want)
	}
}

func TestPeriodsHoursAndGroups(t *testing.T) {
	// Each value is its hour's number, from Saturday 30 March to Monday 1 April.
	file := "time,need\n"
	for i := range 72 {
		file += fmt.Sprintf("%s,%d\n", time.Date(2024, 3, 30, i, 0, 0, 0, time.UTC).Format(time.DateTime), i)
	}
	h := mustLoad(t, Reading{}, file)
	same(t, values(t, h, Options{Period: Day}), []float64{23, 47, 71})
	same(t, values(t, h, Options{Period: Week}), []float64{47, 71})
	same(t, values(t, h, Options{Period: Day, Hours: [2]int64{17 * hour, 21 * hour}}), []float64{20, 44, 68})
	same(t, values(t, h, Options{Hours: [2]int64{23 * hour, hour}}), []float64{0, 23, 24, 47, 48, 71})
	same(t, values(t, h, Options{Group: &Groups("hour")[5]}), []float64{5, 29, 53})
	same(t, values(t, h, Options{Period: Day, Group: &Groups("block")[1]}), []float64{7, 31, 55})
	same(t, values(t, h, Options{Period: Day, Group: &Groups("weekday")[0]}), []float64{71})
	same(t, values(t, h, Options{Period: Day, Group: &Groups("month")[2]}), []float64{23, 47})
	same(t, mustLoad(t, Reading{From: Bound{h.Times[24], true}, To: Bound{h.Times[26], true}}, file).Amounts, []float64{24, 25})

	// Tokyo's days end at 15:00 UTC.
	tokyo, _ := time.LoadLocation("Asia/Tokyo")
	same(t, values(t, mustLoad(t, Reading{Zone: tokyo}, "UTC "+file), Options{Period: Day}), []float64{14, 38, 62, 71})
}

// The central moments of 1, 2, 3 and 10 are 12.5, 45 and 348.5.
func TestDescribe(t *testing.T) {
	d := Series{Values: []float64{10, 1, 3, 2}}.Describe(Interval)
	same(t, []float64{d.Mean, d.SD, d.Median, d.Q90, *d.Skewness, *d.Kurtosis},
		[]float64{4, math.Sqrt(12.5), 2.5, 7.9, math.Sqrt(12) / 2 * 45 / math.Pow(12.5, 1.5), 1.5*(5*348.5/(12.5*12.5)-9) + 3})
	if flat := (Series{Values: []float64{0.1, 0.1, 0.1, 0.1, 0.1}}).Describe(Interval); flat.SD != 0 || flat.Skewness != nil || flat.Kurtosis != nil {
		t.Errorf("constant values give %+v", flat)
	}
}

func TestSampleIsSeededHeavyTailedAndDaily(t *testing.T) {
	write := func(seed uint64) string {
		var file bytes.Buffer
		if err := WriteSample(&file, 60, 15*time.Minute, seed); err != nil {
			t.Fatal(err)
		}
		return file.String()
	}
	if first, again := write(1), write(1); first != again || first == write(2) {
		t.Error("the seed does not decide the sample")
	}
	h := mustLoad(t, Reading{}, write(1))
	shape := func(o Options) Statistics { return Series{Values: values(t, h, o)}.Describe(Interval) }
	evening, night := shape(Options{Group: &Groups("hour")[19]}), shape(Options{Group: &Groups("hour")[2]})
	if all := shape(Options{}); !h.Summary.Synthetic || h.Summary.Layout != "RTE" || *all.Kurtosis < 10 || evening.Mean < 1.5*night.Mean {
		t.Errorf("got %+v with kurtosis %g, and means of %g and %g", h.Summary, *all.Kurtosis, evening.Mean, night.Mean)
	}
}
