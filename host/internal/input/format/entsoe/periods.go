package entsoe

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unique"
)

// marketPoint is what a document says of one position in a period.
type marketPoint struct {
	position, last, line int
	marketCurve
	figures []marketFigure
}

// marketCurve tells apart the points that share a position. Either code may be empty.
type marketCurve struct{ category, direction string }

type marketFigure struct{ field, text string }

func newMarketPoint(content fields, line int) (marketPoint, error) {
	position, err := strconv.Atoi(content["position"])
	if err != nil || position < 1 {
		return marketPoint{}, fmt.Errorf("a point's position is %q; positions count from 1", content["position"])
	}
	point := marketPoint{position: position, line: line}
	point.marketCurve = marketCurve{content[categoryField], content[directionField]}
	for field, text := range content {
		isFigure := strings.HasSuffix(strings.ToLower(field), "quantity") || strings.HasSuffix(field, ".amount")
		if isFigure && !strings.Contains(field, "/") {
			point.figures = append(point.figures, marketFigure{unique.Make(field).Value(), text})
		}
	}
	slices.SortFunc(point.figures, func(a, b marketFigure) int { return cmp.Compare(a.field, b.field) })
	return point, nil
}

// span puts the points in order, and gives each the last position at which it holds.
// Under curve type A03 that is the one before the next point, or the period's last; otherwise it is its own.
func (p marketPeriod) span(g marketGrid, holds bool) error {
	slices.SortStableFunc(p.points, func(a, b marketPoint) int {
		return cmp.Or(cmp.Compare(a.category, b.category), cmp.Compare(a.direction, b.direction),
			cmp.Compare(a.position, b.position))
	})
	// Categories or directions that share a position are curves of their own. Otherwise one curve changes them.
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
			if i+1 < len(p.points) && (oneCurve || p.points[i+1].marketCurve == point.marketCurve) {
				last = min(last, max(point.position, p.points[i+1].position-1))
			}
		}
		p.points[i].last = last
	}
	return nil
}
