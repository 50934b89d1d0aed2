// Package formulate writes a goal on a day's offers as a linear or quadratic program.
package formulate

import (
	"fmt"
	"math"
	"slices"

	"github.com/headroom/headroom/host/internal/auction/battery"
	"github.com/headroom/headroom/host/internal/auction/dispatch"
	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/goal"
	"github.com/headroom/headroom/sdk"
)

// Program is a goal on a pool, with its variables and constraints by name.
type Program struct {
	sdk.Program
	Names map[int]string // of the columns, for an export

	// Variables. The first columns are x, each rung's MW as a share of its product's most.
	Rungs      []offer.Rung
	levels     [3]int // J₁, J₂ and J₃
	Deviations [3]int // e

	// Constraints, by their rows.
	LimitRows    []int // for each of the Limits
	Loss, Regret []int // for each candidate
	Tails        []Tail
	CutRows      [][]int // for each scenario that has several Cuts
	Copies       []Copy  // of the day, in the full program: for each scenario, and then with all offers awarded

	Limits []battery.Limit
	Cuts   [][]*dispatch.Cut
	Mean   []float64 // the weights of a program from [Frame.MostMean]

	frame  *Frame
	profit profit
	summed bool // each rung's column includes the cheaper rungs of its product
}

// Tail is the rows of one candidate's CVaR.
type Tail struct {
	Candidate int
	Scenarios []int
	Excess    []int // for each of those scenarios
	Sum       int
}

// Program writes an aim on a pool. Squares says whether the solver takes them.
// With Π the profit in a scenario and E the mean under a candidate, it is
//
//	minimise   the scalarization of the deviations e
//	limits     Σ use·x ≤ 1, or for orders the battery's day
//	profit     Π ≤ payments + cut(awards), for each of the scenario's cuts of V
//	loss       J₁ + E[Π] ≥ 0
//	regret     J₃ + E[Π] ≥ V*
//	tail       J₂ ≥ η + E[u]/(1 − α),  u + η + Π ≥ 0,  u ≥ 0      (Rockafellar and Uryasev, 2000)
//	deviation  J − scale·e ≤ ideal + target
func (f *Frame) Program(aim Aim, pool Pool, squares bool) *Program {
	p := f.newProgram(pool, f.Full)
	p.addLevels(aim)
	for k := range f.Model.Weights {
		if aim.Needs(goal.Loss) {
			p.Loss = append(p.Loss, p.addMean(k, goal.Loss, 0))
		}
		if aim.Needs(goal.Regret) {
			p.Regret = append(p.Regret, p.addMean(k, goal.Regret, f.Best[k]))
		}
		if aim.Needs(goal.CVaR) && len(pool.Tails[k]) > 0 {
			p.Tails = append(p.Tails, p.addTail(k, pool.Tails[k]))
		}
	}
	if squares {
		pool.Tangents = [3][]float64{}
	}
	p.addDeviations(aim, pool.Tangents)
	return p
}

// MostMean is the program that maximises Σ weight·Π on a pool, within the limits.
func (f *Frame) MostMean(pool Pool, weights []float64) *Program {
	p := f.newProgram(pool, f.Full && f.Day != nil)
	p.Mean = weights
	mean := p.profit.mean(weights)
	for n, column := range mean.Index {
		p.Cost[column] = -mean.Value[n]
	}
	return p
}

// newProgram has the rungs, the limits, and a way to write the profit.
func (f *Frame) newProgram(pool Pool, full bool) *Program {
	p := &Program{Rungs: slices.Clone(pool.Rungs), Cuts: slices.Clone(pool.Cuts), Names: map[int]string{}, frame: f}
	if p.summed = f.Model.HasRest() && !full; p.summed {
		slices.SortFunc(p.Rungs, cheapestFirst)
	}
	for range p.Rungs {
		p.AddVariable(0, 0, math.Inf(1))
	}
	p.addLimits(slices.Concat(f.Model.Room.Limits, pool.Limits))
	switch {
	case f.Model.TradesEnergy():
		p.addSchedule()
		p.profit = profitOfRungs{f, p.Rungs}
	case full:
		p.addProfitColumns()
	case f.Model.HasRest():
		p.profit = p.newProfitUnderCuts()
	default:
		p.profit = profitOfRungs{f, p.Rungs}
	}
	return p
}

func (p *Program) addLimits(limits []battery.Limit) {
	p.Limits = limits
	for _, limit := range limits {
		var row sdk.Row
		for column, r := range p.Rungs {
			if !p.hasCheaper(column + 1) {
				term(&row, column, -limit.Use[r.Product]*p.frame.Model.Room.Most[r.Product])
			}
		}
		p.LimitRows = append(p.LimitRows, p.atLeast(row, -1))
	}
}

// addLevels bounds each objective by the user's limit. None lies outside the money at stake,
// but a bound that can bind would take a dual, so the other bounds are wide.
func (p *Program) addLevels(aim Aim) {
	for j, name := range []string{"loss", "cvar", "regret"} {
		if aim.Needs(j) {
			p.levels[j] = p.variable(name, p.frame.lowest(),
				min(p.frame.highest(), (aim.Ideal[j]+aim.Limits[j])/p.frame.Unit))
		}
	}
}

// addMean adds the row J + E[Π] ≥ money.
func (p *Program) addMean(candidate, objective int, money float64) int {
	row := p.profit.mean(p.frame.Model.Weights[candidate])
	term(&row, p.levels[objective], 1)
	return p.atLeast(row, money/p.frame.Unit)
}

func (p *Program) addTail(candidate int, scenarios []int) Tail {
	m := p.frame.Model
	tail := Tail{Candidate: candidate, Scenarios: slices.Clone(scenarios)}
	threshold := p.variable(fmt.Sprint("threshold_", candidate+1), p.frame.lowest(), p.frame.highest()/2)
	sum := sdk.Row{Index: []int{p.levels[goal.CVaR], threshold}, Value: []float64{1, -1}}
	for _, scenario := range scenarios {
		excess := p.variable(fmt.Sprintf("excess_%d_%d", candidate+1, scenario+1), 0, math.Inf(1))
		row := p.profit.in(scenario)
		term(&row, threshold, 1)
		term(&row, excess, 1)
		tail.Excess = append(tail.Excess, p.atLeast(row, 0))
		term(&sum, excess, -m.Weights[candidate][scenario]/(1-m.Alpha))
	}
	tail.Sum = p.atLeast(sum, 0)
	return tail
}

// addDeviations writes the goal over aim.Size, which brings it near 1. Each column is a deviation over its reach.
func (p *Program) addDeviations(aim Aim, tangents [3][]float64) {
	unit := p.frame.Unit
	objective := goal.NewObjective(&p.Program, aim.Scalarization, 1, 0)
	if aim.Scalarization == goal.Chebyshev {
		p.Names[objective.Largest] = "largest"
	}
	for j, weight := range aim.Weights {
		if weight == 0 {
			continue
		}
		e := p.variable(fmt.Sprint("deviation_", j+1), 0, math.Inf(1))
		p.Deviations[j] = e
		row := sdk.Row{Index: []int{p.levels[j], e}, Value: []float64{-1, aim.reach[j] * aim.Scales[j] / unit}}
		p.atLeast(row, -(aim.Ideal[j]+aim.Target[j])/unit)
		weight = weight * aim.reach[j] / aim.Size
		if aim.Scalarization == goal.Quadratic {
			weight *= aim.reach[j]
		}
		objective.Add(e, weight, 0, tangents[j])
	}
}

func (p *Program) variable(name string, lower, upper float64) int {
	column := p.AddVariable(0, lower, upper)
	p.Names[column] = name
	return column
}

// atLeast adds a row, and returns its place.
func (p *Program) atLeast(r sdk.Row, lower float64) int {
	r.Lower, r.Upper = lower, math.Inf(1)
	p.Rows = append(p.Rows, r)
	return len(p.Rows) - 1
}

func term(r *sdk.Row, column int, value float64) {
	if value != 0 {
		r.Index = append(r.Index, column)
		r.Value = append(r.Value, value)
	}
}
