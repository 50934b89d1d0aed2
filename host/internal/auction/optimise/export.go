package optimise

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/host/internal/auction/formulate"
	"github.com/headroom/headroom/sdk"
)

// Export is the whole program of the compromise, the names of its columns, and its optimal value,
// which is the compromise's objective before any rounding. Each offer's column is in MW.
func (r *Result) Export() (_ sdk.Program, columns []string, optimum float64) {
	f := formulate.NewFrame(r.Model, true)
	inMW := *r.Model
	inMW.Room.Most = slices.Repeat([]float64{1}, len(inMW.Products))
	f.Model, f.Best = &inMW, r.Best
	f.SetUnit(floats.Norm(r.Best, math.Inf(1)))
	aim := f.Aim(r.Goal, r.Least)
	aim.Size = 1
	p := f.Program(aim, f.Everything(), true)
	for _, rung := range p.Rungs {
		name := fmt.Sprintf("offer_%d_at_%g", rung.Product+1, inMW.Price(rung))
		if order := inMW.Products[rung.Product]; order.IsOrder() {
			name = fmt.Sprint(order.Direction, "_", order.From+1)
		}
		columns = append(columns, name)
	}
	for len(columns) < len(p.Cost) {
		columns = append(columns, p.Names[len(columns)])
	}
	return p.Program, columns, aim.Value(aim.Rises(r.Policies[Compromise].Unrounded))
}
