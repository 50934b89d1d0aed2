package series

import (
	"math"
	"slices"
	"time"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/base/numeric"
	"github.com/headroom/headroom/host/internal/input/table"
)

// part is one table, with its columns folded into amounts.
type part struct {
	*table.Table
	rows
	features  []featureColumn
	zone      *time.Location // of local days
	written   *time.Location // of the times in the file
	named     *time.Location // a zone with summer time that the file names, where no other is known
	mayBeEnds bool           // its times begin as ends would, but nothing confirms it
	anchored  bool           // its instants are true ones, not readings of an unknown clock
}

// newPart folds each row into an amount: A⁺ + A⁻, or with prices A⁺·|P⁺| + A⁻·|P⁻|.
// The row's price is then amount/(A⁺ + A⁻).
func (r Reading) newPart(t *table.Table) (*part, error) {
	m := t.Meaning.(meaning)
	if m.long {
		if err := unstackDirections(t, &m); err != nil {
			return nil, err
		}
		t.Meaning = m
	}
	if err := checkNotPooled(t, m); err != nil {
		return nil, err
	}
	features := m.features.take(t)
	noteDoubts(t, m)
	var columns [plain + 1][]float64
	for k, role := range m.roles {
		columns[role] = t.Columns[k].Values
		if err := r.checkValues(t, k, role); err != nil {
			return nil, err
		}
	}
	if columns[plain] != nil {
		columns[up] = columns[plain]
	}
	// The results overwrite the columns, since eight million rows leave no room for a copy.
	p := &part{Table: t, rows: rows{amounts: t.Columns[0].Values, missing: make([]bool, len(t.Lines)), lines: t.Lines}}
	p.features = features
	if m.opportunity == PriceWeighted {
		p.prices = t.Columns[1].Values
	}
	for i := range p.amounts {
		read := func(role role) float64 {
			v := columns[role][i]
			if math.IsNaN(v) {
				p.missing[i] = true
				if r.MissingIsZero {
					return 0
				}
			}
			return math.Abs(v)
		}
		var volume, amount float64
		for _, role := range []role{up, down} {
			if columns[role] == nil {
				continue
			}
			v := read(role)
			volume += v
			if p.prices != nil && v > 0 {
				v *= read(role + upPrice)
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
	for k := range t.Columns {
		t.Columns[k].Values = nil
	}
	if p.Times == nil {
		return p, nil
	}
	return p, p.findZones(r.Zone, m.layout.zone)
}

// checkValues refuses what is too large, and settles the signs of volumes.
func (r Reading) checkValues(t *table.Table, k int, role role) error {
	c := t.Columns[k]
	if i := slices.IndexFunc(c.Values, func(v float64) bool { return math.Abs(v) > numeric.MaxValue }); i >= 0 {
		return fault.Input("%s, column %.120q: %g is beyond the limit of %g",
			t.Place(int(t.Lines[i])), c.Name, c.Values[i], numeric.MaxValue)
	}
	negative := slices.IndexFunc(c.Values, func(v float64) bool { return v < 0 })
	if negative < 0 || role == upPrice || role == downPrice {
		return nil
	}
	positive := slices.IndexFunc(c.Values, func(v float64) bool { return v > 0 })
	switch {
	case role == down && positive < 0:
		t.Notes = append(t.Notes, "downward volumes are never positive, so they count by their size")
	case r.Negative == "":
		mixed := ""
		if positive >= 0 {
			mixed = " while others are positive"
		}
		return fault.Input("%s, column %.120q: %g is negative%s; "+
			"say what negative volumes mean with {Negative} abs, zero or drop",
			t.Place(int(t.Lines[negative])), c.Name, c.Values[negative], mixed)
	case r.Negative != "abs":
		replacement, meaning := 0.0, "zero"
		if r.Negative == "drop" {
			replacement = math.NaN()
			meaning = "missing"
		}
		count := 0
		for i, v := range c.Values {
			if v < 0 {
				c.Values[i] = replacement
				count++
			}
		}
		note := plural(count, "negative value") + " in " + table.List([]string{c.Name}) + " taken as " + meaning
		t.Notes = append(t.Notes, note)
	}
	return nil
}
