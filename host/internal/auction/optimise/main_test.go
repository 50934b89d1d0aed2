package optimise

import (
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/headroom/headroom/host/internal/auction/battery"
	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/harness"
	"github.com/headroom/headroom/host/internal/solvers/checked"
	"github.com/headroom/headroom/host/internal/solvers/launch"
)

var programs string

func TestMain(m *testing.M) {
	plugins := []string{"./plugins/gonum/cmd/...", "./plugins/ipm/cmd/..."}
	if harness.HasCLP() {
		plugins = append(plugins, "./plugins/clp/cmd/...")
	}
	harness.Main(m, &programs, map[string][]string{"plugins": plugins})
}

// start runs a solver as a real process.
func start(t *testing.T, name string) checked.Solver {
	if testing.Short() {
		t.Skip("the commands' own tests show this package to the race detector")
	}
	if name == "clp" {
		harness.NeedCLP(t)
	}
	pool := &launch.Pool{
		Finder:  launch.Finder{Directories: []string{filepath.Join(programs, "plugins")}},
		Options: launch.Options{Timeout: 5 * time.Minute},
	}
	t.Cleanup(pool.Close)
	plugin, err := pool.Solver(name)
	if err != nil {
		t.Fatal(err)
	}
	return plugin
}

func everySolver(t *testing.T, test func(t *testing.T, plugin checked.Solver)) {
	for _, name := range []string{"gonum", "ipm", "clp"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, start(t, name))
		})
	}
}

// modelOf has a tick of 0.01.
func modelOf(t *testing.T, f *offer.File) *offer.Model {
	t.Helper()
	p, err := f.Problem(0.01)
	must(t, err)
	return offer.NewModel(p)
}

func solve(t *testing.T, plugin checked.Solver, p *offer.File, o Options) *Result {
	t.Helper()
	r, err := Solve(t.Context(), plugin, modelOf(t, p), o)
	if err != nil {
		t.Fatalf("%v\nwith %+v\non %+v", err, o, *p)
	}
	return r
}

// randomProblem is half of the time made of round prices, which bring ties.
func randomProblem(random *rand.Rand, blocks, scenarios int) *offer.File {
	pick := func(values ...float64) float64 { return values[random.IntN(len(values))] }
	p := &offer.File{
		Payment: []string{"pay-as-bid", "pay-as-bid", "pay-as-cleared"}[random.IntN(3)],
		Alpha:   pick(0.05, 0.5, 0.9, 0.99),
		Cost:    pick(0, 0, 3, 12),
		Battery: battery.Battery{
			Power:      pick(2, 3, 3.7),
			Energy:     pick(2.5, 4, 20),
			Efficiency: pick(0.8, 1),
			Duration:   pick(0, 1, 2),
			Recharge:   pick(0, 0.25, 1),
		},
	}
	for j := range 2 * blocks {
		direction := []string{"up", "down"}[j%2]
		p.Products = append(p.Products,
			offer.FileProduct{Name: fmt.Sprint(j), Direction: direction, Block: j / 2, Hours: pick(1, 4)})
	}
	ticks := pick(1, 100)
	for range scenarios {
		level := random.NormFloat64() / 2
		var prices []float64
		for range p.Products {
			prices = append(prices, math.Round(ticks*10*math.Exp(level+random.NormFloat64()/2))/ticks)
		}
		p.Scenarios = append(p.Scenarios, prices)
	}
	for k := range 1 + random.IntN(3) {
		weights := []float64{1}
		for range scenarios - 1 {
			weights = append(weights, pick(0, 1, 2, 5))
		}
		p.Candidates = append(p.Candidates, offer.Candidate{Name: fmt.Sprint(k), Weights: weights})
	}
	return p
}

// deliverable checks the battery's limits as the manual writes them.
func deliverable(p *offer.File, awarded []offer.Offer) bool {
	up, down := map[int]float64{}, map[int]float64{}
	for _, o := range awarded {
		if product := p.Products[o.Product]; product.Direction == "up" {
			up[product.Block] += o.Capacity
		} else {
			down[product.Block] += o.Capacity
		}
	}
	b, eta := p.Battery, math.Sqrt(p.Battery.Efficiency)
	for _, product := range p.Products {
		n := product.Block
		power := max(up[n]+b.Recharge*down[n], down[n]+b.Recharge*up[n])
		energy := b.Duration * (up[n]/eta + eta*max(down[n-1], down[n], down[n+1]))
		if power > b.Power+1e-9 || energy > b.Energy+1e-9 {
			return false
		}
	}
	return true
}

// worstCases are the worst expected loss and CVaR, the latter as the least of η + E(loss − η)⁺/(1 − α).
func worstCases(p *offer.File, offers []offer.Offer) (loss, cvar float64) {
	losses := make([]float64, len(p.Scenarios))
	for s, marginals := range p.Scenarios {
		for _, o := range offers {
			paid := map[string]float64{"pay-as-bid": o.Price, "pay-as-cleared": marginals[o.Product]}[p.Payment]
			if o.Price <= marginals[o.Product] {
				losses[s] -= p.Products[o.Product].Hours * o.Capacity * (paid - p.Cost)
			}
		}
	}
	loss, cvar = math.Inf(-1), math.Inf(-1)
	for _, c := range p.Candidates {
		var total float64
		for _, w := range c.Weights {
			total += w
		}
		mean := func(f func(float64) float64) (sum float64) {
			for s, w := range c.Weights {
				sum += w / total * f(losses[s])
			}
			return sum
		}
		var bounds []float64
		for _, eta := range losses {
			bounds = append(bounds, eta+mean(func(l float64) float64 { return max(0, l-eta) })/(1-p.Alpha))
		}
		loss = max(loss, mean(func(l float64) float64 { return l }))
		cvar = max(cvar, slices.Min(bounds))
	}
	return loss, cvar
}
