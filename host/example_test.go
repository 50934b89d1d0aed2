package host_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"strings"
	"time"

	"github.com/headroom/headroom/host"
	"github.com/headroom/headroom/sdk"
)

// oneToTen is a problem whose calls are 1 to 10, all equally likely.
func oneToTen(o host.ProblemOptions) *host.Problem {
	ctx := context.Background()
	data, err := host.ReadFrom(ctx, host.ReadOptions{}, "calls.csv", strings.NewReader("call\n1\n2\n3\n4\n5\n6\n7\n8\n9\n10\n"))
	if err != nil {
		log.Fatal(err)
	}
	problem, err := host.NewProblem(ctx, data, o)
	if err != nil {
		log.Fatal(err)
	}
	return problem
}

func ExampleSolve() {
	problem := oneToTen(host.ProblemOptions{Candidates: "empirical"})
	decision, err := host.Solve(context.Background(), problem, host.SolveOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("reserve %.4f for a profit of at least %.4f\n", decision.Capacity, decision.WorstProfit)
	// Output: reserve 7.2225 for a profit of at least 4.4450
}

func ExampleSolve_limits() {
	problem := oneToTen(host.ProblemOptions{Candidates: "empirical"})
	options := host.SolveOptions{Balance: host.Balance{MinProfit: new(100.0)}}
	_, err := host.Solve(context.Background(), problem, options)
	fmt.Println(errors.Is(err, host.ErrLimits))
	fmt.Println(err)
	// Output:
	// true
	// the limits are out of reach: no capacity meets `MinProfit` 100: the highest worst-case profit is 6, at capacity 8
}

func ExampleTraceFrontier() {
	problem := oneToTen(host.ProblemOptions{Candidates: "empirical"})
	frontier, err := host.TraceFrontier(context.Background(), problem, host.FrontierOptions{})
	if err != nil {
		log.Fatal(err)
	}
	for _, corner := range frontier.Curve {
		fmt.Printf("capacity %.1f: profit %.1f, CVaR %.1f\n", corner.Capacity, corner.WorstProfit, corner.WorstCVaR)
	}
	// Output:
	// capacity 6.4: profit 1.6, CVaR 17.6
	// capacity 7.0: profit 4.0, CVaR 20.0
	// capacity 8.0: profit 6.0, CVaR 24.0
}

// A fitter of your own runs inside your process. This one holds the largest call to be certain.
func ExampleNewProblem_ownFitter() {
	info := sdk.FitterInfo{Name: "mine", Families: []sdk.Family{{Name: "peak"}}}
	peak := sdk.NewFitter(info, func(_ context.Context, r sdk.FitRequest) (sdk.Fit, error) {
		return sdk.Fit{Values: r.Values[len(r.Values)-1:], Weights: []float64{1}}, nil
	})
	problem := oneToTen(host.ProblemOptions{Candidates: "peak", Fitters: []sdk.Fitter{peak}})
	fmt.Println(problem.Candidates[0].Law())
	// Output: [10] [1]
}

func ExampleRunBacktest() {
	var calls []float64
	var times []time.Time
	for day := range 90 {
		calls = append(calls, float64(1+day%10))
		times = append(times, time.Date(2024, 1, 1+day, 0, 0, 0, 0, time.UTC))
	}
	data, err := host.NewHistory(calls, times)
	if err != nil {
		log.Fatal(err)
	}
	backtest, err := host.RunBacktest(context.Background(), data, host.BacktestOptions{
		Problem: host.ProblemOptions{Candidates: "empirical"},
		Windows: host.Windows{Train: 30, Test: 10},
	})
	if err != nil {
		log.Fatal(err)
	}
	for _, s := range backtest.Scores {
		if s.Policy == "compromise" {
			fmt.Printf("over %d folds it promised %.3f and made %.3f\n", backtest.Folds, s.PromisedProfit, s.Profit)
		}
	}
	// Output: over 6 folds it promised 4.445 and made 4.445
}

func ExampleSolveDay() {
	// Calls are 50 on match days and 10 on others. The fixtures reach one day beyond the calls.
	var calls []float64
	var fixtures []string
	var days []time.Time
	for day := range 101 {
		days = append(days, time.Date(2024, 1, 1+day, 0, 0, 0, 0, time.UTC))
		calls = append(calls, []float64{50, 10, 10, 10}[day%4])
		fixtures = append(fixtures, []string{"match", "none", "none", "none"}[day%4])
	}
	data, err := host.NewHistory(calls[:100], days[:100])
	if err == nil {
		data, err = data.WithCategory("fixture", days, fixtures)
	}
	if err != nil {
		log.Fatal(err)
	}
	options := host.ScheduleOptions{DayOptions: host.DayOptions{Given: []string{"fixture"}}}
	schedule, err := host.SolveDay(context.Background(), data, options)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: reserve %.0f\n", schedule.Entries[0].Start.Format(time.DateOnly), schedule.Entries[0].Capacity)
	// Output: 2024-04-10: reserve 50
}

func ExampleSolveBid() {
	ctx := context.Background()
	// Auction results are read the same way, and then need the battery's Power and Energy.
	data, err := host.ReadAuctions(ctx, host.ReadOptions{}, "../testdata/formats/auction-v1.json")
	if err != nil {
		log.Fatal(err)
	}
	auction, err := host.NewAuction(ctx, data, host.AuctionOptions{Power: 3})
	if err != nil {
		log.Fatal(err)
	}
	bid, err := host.SolveBid(ctx, auction, host.BidOptions{})
	if err != nil {
		log.Fatal(err)
	}
	for _, o := range bid.Offers {
		fmt.Printf("%s: %g MW at %g\n", o.Product, o.Capacity, o.Price)
	}
	// Output:
	// POS_00_04: 1 MW at 10
	// POS_00_04: 2 MW at 30
}
