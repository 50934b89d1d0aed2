package plugintest

import (
	"math"
	"math/rand/v2"

	"github.com/headroom/headroom/sdk"
)

var inf = math.Inf(1)

// known is a program whose answer comes from pencil and paper.
type known struct {
	name    string
	program sdk.Program
	status  sdk.Status
	optimum float64
}

func row(lower, upper float64, dense ...float64) sdk.Row {
	r := sdk.Row{Lower: lower, Upper: upper}
	for j, v := range dense {
		if v != 0 {
			r.Index = append(r.Index, j)
			r.Value = append(r.Value, v)
		}
	}
	return r
}

// positive is a program over x ≥ 0.
func positive(cost []float64, rows ...sdk.Row) (p sdk.Program) {
	for _, c := range cost {
		p.AddVariable(c, 0, inf)
	}
	p.Rows = rows
	return p
}

func with(p sdk.Program, hessian ...sdk.Entry) sdk.Program {
	p.Hessian = hessian
	return p
}

func entry(row, column int, value float64) sdk.Entry {
	return sdk.Entry{Row: row, Column: column, Value: value}
}

func knownPrograms() []known {
	type costs = []float64
	return []known{
		{
			"an LP whose upper bounds bind, with negative duals",
			positive(costs{-3, -5}, row(-inf, 4, 1), row(-inf, 12, 0, 2), row(-inf, 18, 3, 2)),
			sdk.Optimal, -36,
		}, {
			"an LP whose lower bounds bind, with positive duals",
			positive(costs{2, 3}, row(4, inf, 1, 1), row(6, inf, 1, 3)),
			sdk.Optimal, 9,
		}, {
			"equalities, ranges, an offset, and free and fixed variables",
			sdk.Program{
				Cost: costs{1, -1, 2}, Offset: 10, Lower: costs{-inf, -inf, 3}, Upper: costs{inf, 7, 3},
				Rows: []sdk.Row{row(1, 1, 1, 1, 1), row(-4, 6, 1, -1)},
			},
			sdk.Optimal, 12,
		}, {
			"a program without rows",
			sdk.Program{Cost: costs{1, -2}, Lower: costs{-1, 0}, Upper: costs{5, 3}},
			sdk.Optimal, -7,
		}, {
			"empty, free and repeated rows",
			positive(costs{1, 1}, row(-1, 1), row(-inf, inf, 1, 5), row(2, 2, 1, 2), row(4, 4, 2, 4)),
			sdk.Optimal, 1,
		}, {
			"Beale's LP, on which the textbook simplex cycles",
			positive(costs{-0.75, 150, -0.02, 6},
				row(-inf, 0, 0.25, -60, -0.04, 9), row(-inf, 0, 0.5, -90, -0.02, 3), row(-inf, 1, 0, 0, 1)),
			sdk.Optimal, -0.05,
		}, {
			"an inequality nearly parallel to an equality",
			positive(costs{1, 2}, row(1, 1, 1, 1), row(1.00005, inf, 1, 1.0001)),
			sdk.Optimal, 1.5,
		}, {
			"rows that contradict each other",
			positive(costs{1, 1}, row(-inf, 1, 1, 1), row(2, inf, 1, 1)),
			sdk.Infeasible, 0,
		}, {
			"bounds that cross",
			sdk.Program{Cost: costs{1}, Lower: costs{2}, Upper: costs{1}},
			sdk.Infeasible, 0,
		}, {
			"an infeasible LP that also has a falling ray",
			positive(costs{0, -1}, row(-inf, -1, 1)),
			sdk.Infeasible, 0,
		}, {
			"an unbounded LP with a badly scaled row",
			positive(costs{1, -1}, row(1, inf, 1000)),
			sdk.Unbounded, 0,
		}, {
			"a QP whose cross term is given in one triangle",
			with(positive(costs{0, 0}, row(2, inf, 1, 1)), entry(0, 0, 2), entry(1, 0, 1), entry(1, 1, 2)),
			sdk.Optimal, 3,
		}, {
			"a QP with a singular Hessian",
			with(positive(costs{0, 1}, row(40000, inf, 800, 1), row(30000, inf, 400, 1)), entry(0, 0, 6)),
			sdk.Optimal, 50000.0 / 3,
		}, {
			"a QP that is unbounded along a flat direction",
			with(positive(costs{0, -1}), entry(0, 0, 2)),
			sdk.Unbounded, 0,
		},
	}
}

// RandomProgram builds a convex program around a chosen solution, and returns
// its optimal value. The Hessian has the given rank, so zero makes an LP. Some
// active bounds get no multiplier, which makes the program degenerate.
func RandomProgram(random *rand.Rand, variables, rows, rank int) (p sdk.Program, optimum float64) {
	// around returns bounds that hold at a value, and a multiplier that suits them.
	around := func(value float64) (lower, upper, multiplier float64) {
		lower = value - 1 - random.Float64()
		if random.IntN(2) == 0 {
			lower = -inf
		}
		upper = value + 1 + random.Float64()
		if random.IntN(2) == 0 {
			upper = inf
		}
		size := float64(random.IntN(4))
		switch random.IntN(8) {
		case 0, 1:
			return value, upper, size
		case 2, 3:
			return lower, value, -size
		case 4:
			return value, value, size - 1
		}
		return lower, upper, 0
	}
	sparse := func() []float64 {
		dense := make([]float64, variables)
		for range 1 + random.IntN(min(variables, 8)) {
			dense[random.IntN(variables)] = float64(random.IntN(19)-9) / 4
		}
		return dense
	}
	// The cost is what stationarity asks for: c = A′y + z − Qx.
	x := make([]float64, variables)
	for j := range x {
		x[j] = float64(random.IntN(81)-40) / 8
		lower, upper, multiplier := around(x[j])
		p.AddVariable(multiplier, lower, upper)
	}
	for range rows {
		r := row(0, 0, sparse()...)
		var multiplier float64
		r.Lower, r.Upper, multiplier = around(r.Dot(x))
		for k, j := range r.Index {
			p.Cost[j] += multiplier * r.Value[k]
		}
		p.Rows = append(p.Rows, r)
	}
	var q []float64 // Q by rows, as a sum of outer products
	if rank != 0 {
		q = make([]float64, variables*variables)
	}
	for range rank {
		factor := row(0, 0, sparse()...)
		for a, i := range factor.Index {
			p.Cost[i] -= factor.Value[a] * factor.Dot(x)
			for b, j := range factor.Index[:a+1] {
				q[i*variables+j] += factor.Value[a] * factor.Value[b]
			}
		}
	}
	for k, v := range q {
		if v != 0 {
			p.Hessian = append(p.Hessian, entry(k/variables, k%variables, v))
		}
	}
	return p, p.Objective(x)
}
