package formulate

import (
	"fmt"
	"math"
	"slices"

	"github.com/headroom/headroom/host/internal/base/numeric"
	"github.com/headroom/headroom/host/internal/goal"
	"github.com/headroom/headroom/host/internal/reserve/model"
	"github.com/headroom/headroom/sdk"
)

// Names are the names of a program's columns and rows. A nil *Names takes none down.
type Names struct{ Columns, Rows []string }

func (n *Names) column(format string, args ...any) {
	if n != nil {
		n.Columns = append(n.Columns, fmt.Sprintf(format, args...))
	}
}

func (n *Names) row(format string, args ...any) {
	if n != nil {
		n.Rows = append(n.Rows, fmt.Sprintf(format, args...))
	}
}

// fullProgram is the paper's program under construction. Each variable counts
// from its value at the efficient interval's lower end, which leaves the rows
// as the paper writes them and takes the large constants out of their sides.
type fullProgram struct {
	frame
	sdk.Program
	names  *Names
	money  float64   // the unit of h, η and u
	values []float64 // the union of the candidates' values
	first  int       // the variable h₁
}

// full is the epigraph program. For each candidate with probabilities p, and with h the loss at each value:
//
//	ρ ≥ Σ p·h,  χ ≥ η + Σ p·u/(1−α),  t ≥ Σ p·h + the candidate's best expected profit.
func (f frame) full(g goal.Goal, names *Names) sdk.Program {
	p := &fullProgram{frame: f, names: names, money: f.Mismatch() * f.width / f.size}
	p.Program = f.begin(g, model.Interval{High: f.MaxCapacity}, math.Inf(-1))
	for _, name := range []string{"q", "rho", "chi", "t", "x1", "x2", "x3"} {
		names.column("%s", name)
	}
	p.addLosses()
	origin := f.At(f.Efficient.Low)
	for k, c := range f.Candidates {
		losses := make([]int, len(c.Values))
		for i, v := range c.Values {
			place, _ := slices.BinarySearch(p.values, v)
			losses[i] = p.first + place
		}
		rises := f.RisesUnder(k, origin.Capacity)
		for j, name := range []string{"loss", "cvar", "regret"} {
			if !g.Needs(j) {
				continue
			}
			index, weights := losses, c.Weights
			if j == goal.CVaR {
				index, weights = p.addTail(k, losses)
			}
			row := sdk.Row{
				Index: append([]int{epigraphVariable + j}, index...),
				Lower: rises[j] / p.money,
				Upper: math.Inf(1),
			}
			row.Value = append(row.Value, f.span[j]/f.size/p.money)
			for _, w := range weights {
				row.Value = append(row.Value, -w)
			}
			p.Rows = append(p.Rows, row)
			names.row("%s_%d", name, k+1)
		}
	}
	return p.Program
}

// addLosses adds h ≥ ℓξ − Cu·q and h ≥ Co·q − (r−s)ξ for every value ξ.
func (p *fullProgram) addLosses() {
	for _, c := range p.Candidates {
		p.values = append(p.values, c.Values...)
	}
	numeric.Sort(p.values)
	p.values = slices.Compact(p.values)
	p.first = len(p.Cost)
	theta := p.CriticalFractile()
	for i, v := range p.values {
		h := p.AddVariable(0, math.Inf(-1), math.Inf(1))
		at := p.toProgram(v)
		short := goal.AtLeast(h, 1, capacityVariable, theta, min(at, 0))
		idle := goal.AtLeast(h, 1, capacityVariable, theta-1, min(-at, 0))
		p.Rows = append(p.Rows, short, idle)
		p.names.column("h_%d", i+1)
		p.names.row("short_%d", i+1)
		p.names.row("idle_%d", i+1)
	}
}

// addTail adds η and u ≥ max(h − η, 0) for candidate k, and returns η + Σ p·u/(1−α).
// Its minimum over η is the CVaR (Rockafellar and Uryasev, 2000).
func (p *fullProgram) addTail(k int, losses []int) (index []int, weights []float64) {
	c := p.Candidates[k]
	tail := model.TailMass(p.Alpha)
	q := p.Efficient.Low
	eta := p.AddVariable(0, math.Inf(-1), math.Inf(1))
	atRisk := p.ValueAtRisk(c.Distribution, q)
	p.names.column("eta_%d", k+1)
	index, weights = []int{eta}, []float64{1}
	for i, h := range losses {
		excess := (p.Loss(q, c.Values[i]) - atRisk) / p.money
		u := p.AddVariable(0, min(-excess, 0), math.Inf(1))
		p.Rows = append(p.Rows, sdk.Row{
			Index: []int{u, h, eta},
			Value: []float64{1, -1, 1},
			Lower: min(excess, 0),
			Upper: math.Inf(1),
		})
		p.names.column("u_%d_%d", k+1, h-p.first+1)
		p.names.row("tail_%d_%d", k+1, h-p.first+1)
		index = append(index, u)
		weights = append(weights, c.Weights[i]/tail)
	}
	return index, weights
}

// MaxFullRows keeps a full program within memory and within one message.
const MaxFullRows = 5_000_000

// FullRows bounds from below the rows of a full program that holds all three objectives.
func FullRows(m *model.Model) int {
	var sum, largest int
	for _, c := range m.Candidates {
		sum += len(c.Values)
		largest = max(largest, len(c.Values))
	}
	return sum + 2*largest
}

// Export is the full program for use elsewhere. Its optimal value is the goal's,
// and its last column, capacity, is q in the user's unit.
func Export(m *model.Model, g goal.Goal) (sdk.Program, Names) {
	var names Names
	f := newFrame(m, 1)
	p := f.full(g, &names)
	o := f.objective(g)
	p.Offset = f.addObjective(&p, o, [3][]float64{})
	for j := range p.Cost {
		p.Cost[j] *= o.unit
	}
	for k := range p.Hessian {
		p.Hessian[k].Value *= o.unit
	}
	if len(names.Columns) < len(p.Cost) {
		names.column("largest")
	}
	for i := 1; len(names.Rows) < len(p.Rows); i++ {
		names.row("deviation_%d", i)
	}
	capacity := p.AddVariable(0, math.Inf(-1), math.Inf(1))
	link := goal.AtLeast(capacity, 1, capacityVariable, -f.width, m.Efficient.Low)
	link.Upper = link.Lower
	p.Rows = append(p.Rows, link)
	names.column("capacity")
	names.row("unit")
	return p, names
}
