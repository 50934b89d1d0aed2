package series

import (
	"math"
	"strings"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/input/table"
)

var areaName = matcher(`(?i)` + table.AreaWords)

// checkNotPooled refuses stacked areas whose hours have no date, so that no conflict of times can show them.
func (p *part) checkNotPooled() error {
	column, _, _ := strings.Cut(p.Stacked, "=")
	if p.meaning.undated == "" || !areaName(column) {
		return nil
	}
	return fault.Input("%s: column %.120q has times of day but no date; %s",
		p.Source, p.meaning.undated, chooseOne(p.Stacked))
}

// noteDoubts says what was assumed of a table, and what may be amiss in it.
func (p *part) noteDoubts() {
	m := p.meaning
	if m.reserve != "" {
		p.note("only the rows of aFRR are read; {Where} chooses another %.120q", m.reserve)
	}
	if m.times.clerical {
		p.note("%.120q is taken for the time of delivery, for want of another; see {Time}", p.Time[0])
	}
	if m.times.rival != "" {
		p.note("%.120q is taken for the time of delivery, and not %.120q; see {Time}", p.Time[0], m.times.rival)
	}
	if p.Times == nil && p.Stacked != "" {
		p.note("its rows seem to be of several series, which are pooled; choose one, as with {Where} %.120q", p.Stacked)
	}
	values := p.Columns[0].Values
	last := len(values) - 1
	sum, terms := 0.0, 0
	for _, v := range values[:last] {
		if v > 0 {
			sum += v
			terms++
		}
	}
	if terms > 3 && math.Abs(values[last]-sum) <= 1e-6*sum {
		p.note("its last value, %g, is the sum of the others; if it is a total, remove it", values[last])
	}
}
