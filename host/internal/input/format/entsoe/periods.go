package entsoe

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
	"unique"
)

// marketPoint is what a document says of one position in a period.
type marketPoint struct {
	position, line int
	category       string
	figures        []marketFigure
}

type marketFigure struct{ field, text string }

func newMarketPoint(content fields, line int) (marketPoint, error) {
	position, err := strconv.Atoi(content["position"])
	if err != nil || position < 1 {
		return marketPoint{}, fmt.Errorf("a point's position is %q; positions count from 1", content["position"])
	}
	point := marketPoint{position: position, line: line, category: content["imbalance_Price.category"]}
	for field, text := range content {
		isFigure := strings.HasSuffix(strings.ToLower(field), "quantity") || strings.HasSuffix(field, ".amount")
		if isFigure && !strings.Contains(field, "/") {
			point.figures = append(point.figures, marketFigure{unique.Make(field).Value(), text})
		}
	}
	slices.SortFunc(point.figures, func(a, b marketFigure) int { return cmp.Compare(a.field, b.field) })
	return point, nil
}

// marketGrid is the times of a period's positions.
type marketGrid struct {
	start  time.Time
	step   time.Duration // for months, their mean length
	months int
	count  int
}

// at is the time at which a position begins. Positions count from 1.
func (g marketGrid) at(position int) time.Time {
	if g.months == 0 {
		return time.Unix(g.start.Unix()+int64(position-1)*int64(g.step/time.Second), 0)
	}
	// A local month may start on the last day of the month before in UTC; its noon does not.
	return g.start.Add(12*time.Hour).AddDate(0, g.months*(position-1), 0).Add(-12 * time.Hour)
}

// grid divides a period by its resolution.
func (p marketPeriod) grid() (g marketGrid, err error) {
	start, startOK := marketTime(p.fields["timeInterval/start"])
	end, endOK := marketTime(p.fields["timeInterval/end"])
	if !startOK || !endOK || !start.Before(end) {
		return g, p.errorf("runs from %q to %q; expected two times in order, such as 2025-01-10T00:00Z",
			p.fields["timeInterval/start"], p.fields["timeInterval/end"])
	}
	g.start = start
	g.step, g.months = marketResolution(p.fields["resolution"])
	if g.step < time.Second {
		return g, p.errorf("has the resolution %q; expected one such as PT15M or P1D", p.fields["resolution"])
	}
	length := end.Unix() - start.Unix()
	step := int64(g.step / time.Second)
	g.count = int((length + step - 1) / step)
	if g.step >= 4*time.Hour { // a change of the clocks stretches such a step, and months differ
		g.count = max(1, int((length+step/2)/step))
	}
	return g, nil
}

func marketTime(text string) (time.Time, bool) {
	t, err := time.Parse("2006-01-02T15:04Z07:00", text)
	if err != nil {
		t, err = time.Parse(time.RFC3339, text)
	}
	return t.UTC(), err == nil
}

// marketResolution reads an ISO 8601 duration. The step is 0 if the text is none.
func marketResolution(text string) (step time.Duration, months int) {
	const (
		day   = 24 * time.Hour
		month = 2629746 * time.Second
	)
	if clock, found := strings.CutPrefix(text, "PT"); found {
		step, _ = time.ParseDuration(strings.ToLower(clock))
		return step, 0
	}
	if len(text) < 3 || text[0] != 'P' {
		return 0, 0
	}
	count, err := strconv.Atoi(text[1 : len(text)-1])
	if err != nil || count < 1 || count > 200 {
		return 0, 0
	}
	switch text[len(text)-1] {
	case 'D':
		return time.Duration(count) * day, 0
	case 'W':
		return time.Duration(count) * 7 * day, 0
	case 'M':
		return time.Duration(count) * month, count
	case 'Y':
		return time.Duration(count) * 12 * month, 12 * count
	}
	return 0, 0
}

// spans gives each point, in order, with the last position at which it holds.
// Under curve type A03 that is the one before the next point, or the period's last; otherwise it is its own.
func (p marketPeriod) spans(g marketGrid, holds bool, use func(point marketPoint, last int) error) error {
	slices.SortStableFunc(p.points, func(a, b marketPoint) int {
		return cmp.Or(cmp.Compare(a.category, b.category), cmp.Compare(a.position, b.position))
	})
	// Categories that share a position are curves of their own. Otherwise one curve changes its category.
	positions := map[int]bool{}
	for _, point := range p.points {
		positions[point.position] = true
	}
	oneCurve := len(positions) == len(p.points)
	if oneCurve {
		slices.SortFunc(p.points, func(a, b marketPoint) int { return cmp.Compare(a.position, b.position) })
	}
	for i, point := range p.points {
		if point.position > g.count {
			return p.errorf("has %d positions, but line %d gives position %d", g.count, point.line, point.position)
		}
		last := point.position
		if holds {
			last = g.count
			if i+1 < len(p.points) && (oneCurve || p.points[i+1].category == point.category) {
				last = min(last, max(point.position, p.points[i+1].position-1))
			}
		}
		if err := use(point, last); err != nil {
			return err
		}
	}
	return nil
}
