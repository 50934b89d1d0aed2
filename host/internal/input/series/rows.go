package series

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/base/option"
	"github.com/headroom/headroom/host/internal/input/table"
)

// rows are intervals as parallel columns, of which some may be nil.
type rows struct {
	amounts  []float64 // NaN where missing, unless that counts as zero
	prices   []float64
	missing  []bool
	instants []int64
	offsets  []int16 // minutes from the instant to local time
	lines    []int32
	sources  []int32 // indices into parts; nil if there is one
	parts    []*part
}

func (r *rows) wall(i int) int64 { return r.instants[i] + int64(r.offsets[i])*minute }

func (r *rows) source(i int) *part {
	if r.sources == nil {
		return r.parts[0]
	}
	return r.parts[r.sources[i]]
}

func join(parts []*part) *rows {
	all := parts[0].rows
	all.parts = parts
	if len(parts) > 1 {
		all.sources = make([]int32, len(all.amounts))
	}
	for k, p := range parts {
		if k > 0 {
			all.amounts = append(all.amounts, p.amounts...)
			all.prices = append(all.prices, p.prices...)
			all.missing = append(all.missing, p.missing...)
			all.instants = append(all.instants, p.instants...)
			all.offsets = append(all.offsets, p.offsets...)
			all.lines = append(all.lines, p.lines...)
			all.sources = append(all.sources, slices.Repeat([]int32{int32(k)}, len(p.amounts))...)
		}
		p.rows = rows{}
		p.Lines = nil
	}
	return &all
}

// take keeps the rows at the given places, in that order.
func (r *rows) take(places []int32) {
	if len(places) == len(r.amounts) && slices.IsSorted(places) {
		return
	}
	r.amounts = table.Gather(r.amounts, places)
	r.prices = table.Gather(r.prices, places)
	r.missing = table.Gather(r.missing, places)
	r.instants = table.Gather(r.instants, places)
	r.offsets = table.Gather(r.offsets, places)
	r.lines = table.Gather(r.lines, places)
	r.sources = table.Gather(r.sources, places)
}

// merge sorts by time, counts each interval once, and cuts to the bounds.
func (r *rows) merge(from, to Bound, s *Summary) error {
	order := table.FirstRows(len(r.amounts))
	if !slices.IsSorted(r.instants) {
		slices.SortFunc(order, func(a, b int32) int {
			return cmp.Or(cmp.Compare(r.instants[a], r.instants[b]), int(a-b))
		})
	}
	s.First = calendar.FormatTime(r.wall(int(order[0])))
	s.Last = calendar.FormatTime(r.wall(int(order[len(order)-1])))
	kept := order[:0]
	for _, row := range order {
		i := int(row)
		if wall := r.wall(i); from.Set && wall < from.Wall || to.Set && wall >= to.Wall {
			s.Outside++
			continue
		}
		if len(kept) == 0 || r.instants[kept[len(kept)-1]] != r.instants[i] {
			kept = append(kept, row)
			continue
		}
		switch j := int(kept[len(kept)-1]); {
		case !r.missing[i] && !r.missing[j] && !r.same(i, j):
			return r.conflict(j, i)
		case r.missing[i] && r.missing[j] && r.source(i) != r.source(j), !r.missing[i] && !r.missing[j]:
			s.Repeats++
		default: // an empty row yields to a full one
			s.Missing++
			if r.missing[j] && (!r.missing[i] || r.amounts[i] > r.amounts[j]) {
				kept[len(kept)-1] = row
			}
		}
	}
	r.take(kept)
	return nil
}

// same allows for the last digits, which a spreadsheet rewrites.
func (r *rows) same(i, j int) bool {
	near := func(a, b float64) bool { return math.Abs(a-b) <= 1e-12*max(a, b) }
	return near(r.amounts[i], r.amounts[j]) && (r.prices == nil || near(r.prices[i], r.prices[j]))
}

func (r *rows) conflict(i, j int) error {
	hint := "remove one of them"
	written := offsets{zone: r.source(i).written}
	stacked := r.source(i).Apart(int(r.lines[i]), r.source(j).Table, int(r.lines[j]))
	if stacked != "" {
		hint = chooseOne(stacked)
	} else if written.zone != nil && written.at(r.instants[i]-hour) < written.at(r.instants[i]) {
		hint = option.Sprintf("clocks in %s go forward just then; if the file ignores summer time, "+
			"use a fixed {Zone} such as Etc/GMT-1 (one hour east), or none", written.zone)
	} else if r.source(i) == r.source(j) {
		hint = option.Text("if the time of day or its zone is in another column, name them all with {Time}; " +
			"set the zone with {Zone}; or choose among stacked series with {Where} COLUMN=VALUE")
	}
	return fault.Input("%s and %s give conflicting values for %s; %s",
		r.source(i).Place(int(r.lines[i])), r.source(j).Place(int(r.lines[j])), calendar.FormatTime(r.wall(i)), hint)
}

// chooseOne is the advice for stacked series, of which one is where COLUMN=VALUE holds.
func chooseOne(condition string) string {
	return option.Sprintf("it seems to hold several series, so choose one, as with {Where} %.120q", condition)
}

// survey finds the period, the usual step between rows, and the gaps.
func (r *rows) survey(s *Summary) {
	last := len(r.instants) - 1
	s.First = calendar.FormatTime(r.wall(0))
	s.Last = calendar.FormatTime(r.wall(last))
	steps := stepsOf(r.instants)
	s.StepSeconds = float64(steps.usual) / 1000
	for i := range last {
		step := steps.before(r.instants[i+1])
		if absent := int((r.instants[i+1]-r.instants[i]+step/2)/step) - 1; absent > 0 {
			s.Gaps++
			s.Absent += absent
		}
	}
	var changes []string
	for k := 1; k < min(len(steps.stretches), 5); k++ {
		old, now := steps.stretches[k-1], steps.stretches[k]
		i, _ := slices.BinarySearch(r.instants, now.from)
		changes = append(changes,
			fmt.Sprintf("from %.4g to %.4g minutes at %s",
				float64(old.step)/minute, float64(now.step)/minute, calendar.FormatTime(r.wall(i))))
	}
	if len(steps.stretches) > 5 {
		changes = append(changes, "again later")
	}
	if changes != nil {
		s.Notes = append(s.Notes,
			option.Sprintf("the step changes %s, yet every row counts alike"+KeepToOneStep,
				strings.Join(changes, " and ")))
	}
}

// KeepToOneStep ends the note on a history whose step changes.
const KeepToOneStep = "; keep to one step with {From} or {To}"
