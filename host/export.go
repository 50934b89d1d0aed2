package host

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/goal"
	"github.com/headroom/headroom/host/internal/reserve/formulate"
	"github.com/headroom/headroom/host/internal/reserve/policy"
	"github.com/headroom/headroom/host/internal/solvers/mps"
)

// Export is the paper's program for a compromise, for any other solver.
// Its optimal value is the compromise's objective, and its column "capacity" is the answer.
type Export struct {
	Objective, Capacity float64 // at the exact optimum
	Notes               []string

	file mps.File
}

// NewExport builds the program. The solver is used only for the worst members of sets.
func NewExport(ctx context.Context, p *Problem, o SolveOptions) (*Export, error) {
	s, err := o.study(ctx)
	if err := cmp.Or(p.check(), err); err != nil {
		return nil, public(err)
	}
	g, err := s.Engine.Prepare(ctx, p.instance, s.Preferences, s.Preferences.Alone, nil)
	if err != nil {
		return nil, public(err)
	}
	if rows := formulate.FullRows(g.Model); rows > formulate.MaxFullRows {
		return nil, fault.Input("the full program has over %d rows and the limit is %d; "+
			"lower {Grid} or use fewer candidates",
			rows, formulate.MaxFullRows)
	}
	compromise := s.Preferences.Goal(g.Model)
	optima, _, err := policy.Engine{}.Solve(ctx, g.Model, []goal.Goal{compromise})
	if err != nil {
		return nil, err
	}
	e := &Export{Objective: compromise.Value(optima[0].Rise), Capacity: optima[0].Capacity}
	e.Notes = []string{fmt.Sprintf("The %s compromise. Its exact optimum is %.12g, at capacity %.12g.",
		compromise.Scalarization, e.Objective, e.Capacity)}
	if g.HasSets() {
		e.Notes = append(e.Notes,
			"It holds only the generated members of its sets, which suffice for this optimum and not for other "+
				"weights.")
	}
	if p.instance.Synthetic {
		e.Notes = append(e.Notes, "The data are synthetic.")
	}
	program, names := formulate.Export(g.Model, compromise)
	e.file = mps.File{
		Name:     "headroom",
		Program:  program,
		Columns:  names.Columns,
		Rows:     names.Rows,
		Comments: slices.Clone(e.Notes),
	}
	return e, nil
}

// WriteMPS writes free-format MPS, with QUADOBJ if the program is quadratic.
func (e *Export) WriteMPS(w io.Writer) error { return mps.Write(w, &e.file) }
