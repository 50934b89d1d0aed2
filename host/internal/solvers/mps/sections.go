package mps

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/headroom/headroom/sdk"
)

var errInteger = errors.New("integer variables are not supported")

func (r *reader) row(fields []string) error {
	if len(fields) != 2 {
		return errors.New("expected a row's type and name")
	}
	kind := strings.ToUpper(fields[0])
	name := r.keep(fields[1])
	if _, seen := r.rows[name]; seen {
		return fmt.Errorf("row %.40q is declared twice", name)
	}
	switch kind {
	case "N":
		r.rows[name] = freeRow
		if r.objective == "" || r.objective == name {
			r.rows[name] = objectiveRow
			r.objective = name
			r.hasObjective = true
		}
	case "E", "L", "G":
		r.rows[name] = len(r.Rows)
		r.Rows = append(r.Rows, name)
		r.kind = append(r.kind, kind[0])
		r.Program.Rows = append(r.Program.Rows, sdk.Row{})
	default:
		return fmt.Errorf("row type %.40q is not N, E, L or G", fields[0])
	}
	return nil
}

// pairs calls use for each row name and number in fields.
func (r *reader) pairs(fields []string, bounds bool, use func(row int, name string, v float64) error) error {
	if len(fields) != 2 && len(fields) != 4 {
		return errors.New("expected a name and one or two pairs of a row and a number")
	}
	for pair := range slices.Chunk(fields, 2) {
		i, known := r.rows[pair[0]]
		if !known {
			return fmt.Errorf("row %.40q is not declared in ROWS", pair[0])
		}
		v, err := number(pair[1], bounds && i != objectiveRow)
		if err == nil && i != freeRow {
			err = use(i, pair[0], v)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (r *reader) column(fields []string) error {
	if len(fields) > 1 && strings.EqualFold(fields[1], "'MARKER'") {
		return errInteger
	}
	if len(fields)%2 == 0 && r.above != "" && r.isRow(fields[0]) {
		fields = slices.Insert(fields, 0, r.above)
	}
	r.above = fields[0]
	j := r.columnNamed(fields[0])
	return r.pairs(fields[1:], false, func(i int, name string, v float64) error {
		place := [2]int32{int32(i), int32(j)}
		if r.given[place] {
			return fmt.Errorf("column %.40q has two entries in row %.40q", fields[0], name)
		}
		r.given[place] = true
		if i == objectiveRow {
			r.Program.Cost[j] = v
		} else if row := &r.Program.Rows[i]; v != 0 {
			row.Index = append(row.Index, j)
			row.Value = append(row.Value, v)
		}
		return nil
	})
}

// columnNamed finds a column, or adds it with no cost and the default bounds.
func (r *reader) columnNamed(name string) int {
	j, known := r.columns[name]
	if known {
		return j
	}
	if r.section != "COLUMNS" {
		r.warn("column %.40q is not listed in COLUMNS; it and any like it are added, in no row and with no cost", name)
	}
	name = r.keep(name)
	j = r.Program.AddVariable(0, 0, math.Inf(1))
	r.columns[name] = j
	r.Columns = append(r.Columns, name)
	return j
}

// inFirstSet reports whether a line belongs to its section's first set, the only one that is read.
// A blank name continues the set above.
func (r *reader) inFirstSet(name string) bool {
	r.above = cmp.Or(name, r.above)
	first, seen := r.sets[r.section]
	if !seen {
		r.sets[r.section] = r.above
		return true
	}
	if r.above == first || r.above == "" {
		return true
	}
	r.warn("%s holds a second set, %.40q; only the first, %.40q, is read", r.section, r.above, first)
	return false
}

func (r *reader) vector(fields []string, into map[int]float64) error {
	set := ""
	if len(fields)%2 == 1 {
		if len(fields) == 1 || !r.isRow(fields[1]) && r.isRow(fields[0]) && isNumber(fields[1]) {
			return fmt.Errorf("%.40q has no number", fields[len(fields)-1])
		}
		set, fields = fields[0], fields[1:]
	}
	if !r.inFirstSet(set) {
		return r.pairs(fields, true, func(int, string, float64) error { return nil })
	}
	return r.pairs(fields, true, func(i int, name string, v float64) error {
		if _, seen := into[i]; seen {
			return fmt.Errorf("row %.40q appears twice in %s", name, r.section)
		}
		infinite := i >= 0 && r.section == "RHS" && math.Abs(v) >= infinity
		if infinite && (r.kind[i] == 'E' || (r.kind[i] == 'L') == (v < 0)) {
			return fmt.Errorf("row %.40q cannot reach an infinite right-hand side", name)
		}
		into[i] = v
		return nil
	})
}

func (r *reader) bound(fields []string) error {
	kind := strings.ToUpper(fields[0])
	fields = fields[1:]
	var v float64
	switch kind {
	case "BV", "LI", "UI", "SC", "SI":
		return errInteger
	case "UP", "LO", "FX":
		if len(fields) < 2 {
			return fmt.Errorf("a bound of type %s needs a column and a number", kind)
		}
		var err error
		v, err = number(fields[len(fields)-1], true)
		if err != nil {
			return err
		}
		v = infiniteIfHuge(v)
		fields = fields[:len(fields)-1]
	case "FR", "MI", "PL":
		// Some writers add a number that means nothing.
		blankSet := len(fields) == 2 && r.isColumn(fields[0]) && !r.isColumn(fields[1]) && isNumber(fields[1])
		if len(fields) == 3 || blankSet {
			fields = fields[:len(fields)-1]
		}
	default:
		return fmt.Errorf("bound type %.40q is not UP, LO, FX, FR, MI or PL", kind)
	}
	if len(fields) != 1 && len(fields) != 2 {
		return errors.New("expected a bound's type, set, column and number")
	}
	set, column := "", fields[len(fields)-1]
	if len(fields) == 2 {
		set = fields[0]
	}
	// With no set's name before it, an unknown word may well be that name.
	if set == "" && !r.isColumn(column) && column == r.above {
		return fmt.Errorf("the bound in set %.40q names no column", column)
	}
	if !r.inFirstSet(set) {
		return nil
	}
	return r.setBound(r.columnNamed(column), kind, v)
}

func (r *reader) setBound(j int, kind string, v float64) error {
	lower, upper := &r.Program.Lower[j], &r.Program.Upper[j]
	switch kind {
	case "UP":
		// By an old convention, a negative upper bound lifts the default lower one.
		*upper = v
		if v < 0 && !r.lowerGiven[j] {
			*lower = math.Inf(-1)
			r.warn("column %.40q has a negative upper bound, so its default lower bound of 0 is dropped", r.Columns[j])
		}
	case "LO":
		*lower = v
	case "FX":
		*lower, *upper = v, v
	case "FR":
		*lower, *upper = math.Inf(-1), math.Inf(1)
	case "MI":
		*lower = math.Inf(-1)
	case "PL":
		*upper = math.Inf(1)
	}
	r.lowerGiven[j] = r.lowerGiven[j] || kind != "UP" && kind != "PL"
	if math.IsInf(*lower, 1) || math.IsInf(*upper, -1) {
		return fmt.Errorf("column %.40q cannot reach an infinite bound", r.Columns[j])
	}
	return nil
}

// quadratic reads QUADOBJ, which holds one triangle, or QMATRIX, which holds both.
func (r *reader) quadratic(fields []string) error {
	if first := r.sets["Q"]; first != "" && first != r.section {
		return errors.New("a file cannot hold both QUADOBJ and QMATRIX")
	}
	r.sets["Q"] = r.section
	if len(fields)%2 == 0 && r.above != "" && isNumber(fields[1]) && !r.isColumn(fields[1]) {
		fields = slices.Insert(fields, 0, r.above)
	}
	if len(fields) != 3 && len(fields) != 5 {
		return errors.New("expected two columns and a number")
	}
	r.above = fields[0]
	for pair := range slices.Chunk(fields[1:], 2) {
		i := r.columnNamed(fields[0])
		j := r.columnNamed(pair[0])
		v, err := number(pair[1], false)
		if err != nil {
			return err
		}
		if r.section == "QUADOBJ" {
			i, j = max(i, j), min(i, j)
		}
		if _, seen := r.hessian[[2]int{i, j}]; seen {
			return fmt.Errorf("the entry for %.40q and %.40q is given twice; QUADOBJ holds one triangle, QMATRIX both",
				fields[0], pair[0])
		}
		r.hessian[[2]int{i, j}] = v
	}
	return nil
}
