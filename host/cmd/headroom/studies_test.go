package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/headroom/headroom/host/internal/harness"
)

func TestFrontier(t *testing.T) {
	u := newUser(t)
	r := u.json("frontier --divisions 3", flat)
	points := r.count("points", 10)
	i := slices.IndexFunc(points, func(p result) bool {
		w := p.list("weights")
		return w[0].value == w[1].value && w[1].value == w[2].value
	})
	for key, want := range map[string]float64{"capacity": flatCompromise, "worst_expected_profit": 2*flatCompromise - 10, "worst_cvar": 4*flatCompromise - 8, "max_regret": 16 - 2*flatCompromise} {
		points[i].near(key, want, 1e-6)
	}
	for k, corner := range r.count("curve", 3) {
		corner.near("capacity", []float64{6.4, 7, 8}[k], 1e-9)
	}
}

func TestAFrontierOverASetAgreesWithSolve(t *testing.T) {
	u := newPatientUser(t)
	const flags = " --candidates moments,band:width=0.1 --support 0:30"
	for _, p := range u.json("frontier --divisions 2"+flags, flat).count("points", 6) {
		w := p.list("weights")
		solved := u.json(fmt.Sprintf("solve --weights %v,%v,%v --at %v%s", w[0].value, w[1].value, w[2].value, p.number("capacity"), flags), flat)
		p.near("capacity", solved.number("policies compromise capacity"), 0.02)
		for _, key := range []string{"worst_expected_profit", "worst_cvar", "max_regret"} {
			p.near(key, solved.number("policies given "+key), 1e-3)
		}
	}
}

// days writes a history of four priced intervals a day from the start of 2024.
func days(count int, interval func(day int) (volume, price float64)) string {
	text := "time,up,price\n"
	for i := range 4 * count {
		volume, price := interval(i / 4)
		text += fmt.Sprintf("%s,%.4f,%.4f\n", time.Date(2024, 1, 1, 6*i, 0, 0, 0, time.UTC).Format(time.DateTime), volume, price)
	}
	return text
}

func TestSensitivity(t *testing.T) {
	u := newUser(t)
	u.write("h.csv", days(1000, func(day int) (float64, float64) { return float64(day + 1), 1 }))
	const line = " h.csv --up up --candidates empirical,stress:factor=3"
	r := u.json("sensitivity --fractiles 0.5,0.9 --sweep cost=2,10 --resamples 4000" + line)

	// On a uniform law the profit lost is (Cu + Co)·distortion²/2, over the range.
	high, distortion := r.count("fractiles", 2)[1], 500.5+math.Sqrt((1e6-1)/12)*1.2815515655446004-900
	high.near("empirical", 900, 0)
	high.near("distortion", distortion, 1e-9)
	high.near("profit_lost", 20*(distortion-0.5)*(distortion-0.5)/2000, 1e-2)

	swept := slices.DeleteFunc(r.list("sweeps"), func(s result) bool { return s.at("parameter").value != "cost" })
	swept[1].near("capacities empirical", 500, 0)
	swept[1].near("capacity", u.json("solve --cost 10"+line).number("policies compromise capacity"), 1e-6)
	r.near("leave_one_out stress:factor=3 capacity", u.json("solve h.csv --up up --candidates empirical").number("policies compromise capacity"), 1e-6)

	// A day's four values are one, so the quantile's standard error is that of 1,000 draws and not 4,000.
	for k, end := range r.count("bootstrap interval", 2) {
		end.near("", 800+float64(2*k-1)*1.96*math.Sqrt(0.8*0.2*1000), 3)
	}
}

func TestBacktestScoresFromTheDefinitions(t *testing.T) {
	u, random := newUser(t), rand.New(rand.NewPCG(1, 1))
	var values []float64
	u.write("h.csv", days(40, func(int) (float64, float64) {
		values = append(values, float64(random.IntN(100)*random.IntN(4)))
		return values[len(values)-1], 1
	}))
	r := u.json("backtest h.csv --up up --candidates empirical --train 10d --test 15d --vary wasserstein:radius=0/5")
	o, test := harness.Oracle{Revenue: 8, Cost: 4, Penalty: 12, Alpha: 0.9, MaxCapacity: 1000}, harness.Law{Values: values[40:], Weights: slices.Repeat([]float64{1.0 / 120}, 120)}
	var losses []float64
	var profit, unmet, idle float64
	for k, fold := range r.count("folds", 2) {
		q := slices.Sorted(slices.Values(values[60*k : 60*k+40]))[31]
		fold.near("capacities empirical", q, 0)
		fold.near("capacities compromise+wasserstein:radius=0", fold.number("capacities compromise"), 1e-6)
		for _, xi := range values[60*k+40 : 60*k+100] {
			losses, profit, unmet, idle = append(losses, -o.Profit(q, xi)), profit+o.Profit(q, xi)/120, unmet+max(xi-q, 0)/120, idle+max(q-xi, 0)/120
		}
	}
	slices.Sort(losses)
	var cvar float64
	for _, loss := range losses[108:] {
		cvar += loss / 12
	}
	best := -o.Minimum(func(q float64) float64 { return -o.ExpectedProfit(test, q) })
	for key, want := range map[string]float64{"mean_profit": profit, "cvar": cvar, "regret": best - profit, "unmet": unmet, "idle": idle} {
		r.near("policies empirical "+key, want, 1e-7)
	}
	against := r.at("policies empirical against_normal mean_profit")
	against.near("difference", profit-r.number("policies normal mean_profit"), 1e-9)
	if ends := against.count("interval", 2); ends[0].number("") >= against.number("difference") || ends[1].number("") <= against.number("difference") {
		t.Error("the interval misses its difference:", against.value)
	}
}

func TestTheFutureDoesNotReachADecision(t *testing.T) {
	u := newUser(t)
	for _, schedule := range []string{"--split 2024-02-10", "--train 20d --test 10d --candidates empirical,vg,band --vary wasserstein:radius=3", "--split 2024-02-10 --period week"} {
		var results []result
		for _, future := range []float64{1, 50} {
			random := rand.New(rand.NewPCG(1, 2))
			u.write("h.csv", days(50, func(day int) (float64, float64) {
				factor := map[bool]float64{false: 1, true: future}[day >= 40]
				return factor * math.Exp(3+random.NormFloat64()), factor * (20 + 80*random.Float64())
			}))
			results = append(results, u.json("backtest h.csv --up up --up-price price "+schedule))
		}
		for k, fold := range results[0].list("folds") {
			if before, after := fold.at("capacities").value, results[1].list("folds")[k].at("capacities").value; !reflect.DeepEqual(before, after) {
				t.Errorf("%s, fold %d: %v became %v", schedule, k+1, before, after)
			}
		}
		if results[0].number("policies empirical mean_profit") == results[1].number("policies empirical mean_profit") {
			t.Error("the future did not change")
		}
	}
}

func TestBacktestKeepsWeeksWholeAndSkipsWindowsThatMissTheLimits(t *testing.T) {
	u := newUser(t)
	u.write("h.csv", days(70, func(day int) (float64, float64) { return float64(10 + 90*(day/63+day/14%2)), 1 }))
	const line = "backtest h.csv --up up --candidates empirical "
	for _, fold := range u.json(line+"--period week --train 17d --test 3d").count("folds", 8) {
		fold.near("test_values", 1, 0)
	}
	// Constant calls of 10 earn 40, and those of 100 earn 400.
	r := u.json(line + "--train 14d --test 14d --min-profit 100")
	r.count("folds", 2)
	u.says(fmt.Sprint(r.at("notes").value), "2 of 4 folds are skipped for every policy")
	_, stderr := u.run(2, line+"--by month --split 2024-02-01")
	u.says(stderr, "in every month, no training window")
}

func TestTheCapacityLimitDoesNotHideQuantiles(t *testing.T) {
	u := newUser(t)
	u.json("fit --max-capacity 3", flat).near("candidates c1 critical_capacity", 8, 0)
	u.json("sensitivity --max-capacity 3 --fractiles 0.7", flat).count("fractiles", 1)[0].near("empirical", 7, 0)
}

// A search over a wide support ends at its tolerance, and a closed form needs none.
func TestTheAccuracyOfSetsIsReported(t *testing.T) {
	u := newPatientUser(t)
	u.json("solve --candidates support", flat).near("sets accuracy", 0, 1e-9)
	if accuracy := u.json("solve --candidates moments --support 0:1000", flat).number("sets accuracy"); accuracy <= 0 {
		t.Error("the accuracy is", accuracy)
	}
}
