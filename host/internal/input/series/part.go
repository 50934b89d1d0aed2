package series

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/base/numeric"
	"github.com/headroom/headroom/host/internal/base/option"
	"github.com/headroom/headroom/host/internal/input/cell"
	"github.com/headroom/headroom/host/internal/input/table"
)

// part is one table, with its columns folded into amounts.
type part struct {
	*table.Table
	rows
	meaning  meaning
	features []featureColumn
	zone     *time.Location // of local days
	written  *time.Location // of the times in the file
	named    *time.Location // a zone with summer time that the file names, where no other is known
	anchored bool           // its instants are true ones, not readings of an unknown clock
}

// note says what was assumed. The wording may name options.
func (p *part) note(wording string, args ...any) {
	p.Notes = append(p.Notes, option.Sprintf(wording, args...))
}

// newPart checks a table and folds its columns. Its times are placed later, together with those of the other parts.
func (r Reading) newPart(t *table.Table) (*part, error) {
	p := &part{Table: t, meaning: t.Meaning.(meaning)}
	if p.meaning.long {
		if err := unstackDirections(t, &p.meaning); err != nil {
			return nil, err
		}
	}
	if err := p.checkNotPooled(); err != nil {
		return nil, err
	}
	p.features = p.meaning.features.take(t)
	p.noteDoubts()
	for k, role := range p.meaning.roles {
		if err := r.checkValues(p, k, role); err != nil {
			return nil, err
		}
	}
	p.fold(r.MissingIsZero)
	if p.Times != nil {
		p.findZones(cmp.Or(r.Zone, cell.ZoneNamed(p.meaning.layout.zone)), r.TimesIn)
	}
	return p, nil
}

// fold makes each row an amount: A⁺ + A⁻, or with prices A⁺·|P⁺| + A⁻·|P⁻|.
// The row's price is then amount/(A⁺ + A⁻).
func (p *part) fold(missingIsZero bool) {
	var columns [plain + 1][]float64
	for k, role := range p.meaning.roles {
		columns[role] = p.Columns[k].Values
	}
	// The results overwrite the columns, since eight million rows leave no room for a copy.
	p.rows = rows{amounts: p.Columns[0].Values, missing: make([]bool, len(p.Lines)), lines: p.Lines}
	if p.meaning.opportunity == PriceWeighted {
		p.prices = p.Columns[1].Values
	}
	size := func(role role, i int) float64 {
		v := columns[role][i]
		if math.IsNaN(v) {
			p.missing[i] = true
			if missingIsZero {
				return 0
			}
		}
		return math.Abs(v)
	}
	for i := range p.amounts {
		var volume, amount float64
		for _, role := range []role{up, down, plain} {
			if columns[role] == nil {
				continue
			}
			v := size(role, i)
			volume += v
			if p.prices != nil && v > 0 {
				v *= size(role+upPrice, i)
			}
			amount += v
		}
		p.amounts[i] = amount
		if p.prices != nil {
			p.prices[i] = 0
			if volume > 0 {
				p.prices[i] = amount / volume
			}
		}
	}
	for k := range p.Columns {
		p.Columns[k].Values = nil
	}
}

// checkValues refuses what is too large, and settles the signs of volumes.
func (r Reading) checkValues(p *part, k int, role role) error {
	c := p.Columns[k]
	if i := slices.IndexFunc(c.Values, func(v float64) bool { return math.Abs(v) > numeric.MaxValue }); i >= 0 {
		return fault.Input("%s, column %.120q: %g is beyond the limit of %g",
			p.Place(int(p.Lines[i])), c.Name, c.Values[i], numeric.MaxValue)
	}
	negative := slices.IndexFunc(c.Values, func(v float64) bool { return v < 0 })
	if negative < 0 || role == upPrice || role == downPrice {
		return nil
	}
	positive := slices.IndexFunc(c.Values, func(v float64) bool { return v > 0 })
	switch {
	case role == down && positive < 0:
		p.note("downward volumes are never positive, so they count by their size")
	case r.Negative == "":
		mixed := ""
		if positive >= 0 {
			mixed = " while others are positive"
		}
		return fault.Input("%s, column %.120q: %g is negative%s; "+
			"say what negative volumes mean with {Negative} abs, zero or drop",
			p.Place(int(p.Lines[negative])), c.Name, c.Values[negative], mixed)
	case r.Negative != "abs":
		count := 0
		for i, v := range c.Values {
			if v < 0 {
				c.Values[i] = Unsigned(v, r.Negative)
				count++
			}
		}
		p.note("%s in %s %s", cell.Plural(count, "negative value"), cell.List([]string{c.Name}), Fates[r.Negative])
	}
	return nil
}

// Fates say what each rule does with a negative number.
var Fates = map[string]string{"": "kept", "zero": "taken as zero", "abs": "taken by size", "drop": "taken as missing"}

// Unsigned applies a rule for negative numbers.
func Unsigned(v float64, rule string) float64 {
	switch {
	case v >= 0 || rule == "":
		return v
	case rule == "abs":
		return -v
	case rule == "zero":
		return 0
	}
	return math.NaN()
}
