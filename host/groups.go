package host

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/input/series"
	"github.com/headroom/headroom/host/internal/output/render"
	"github.com/headroom/headroom/host/internal/reserve/policy"
	"github.com/headroom/headroom/host/internal/reserve/problem"
	"github.com/headroom/headroom/host/internal/reserve/study"
)

// Groups has a result for each part of the day, the week or the year.
type Groups struct {
	Names   []string
	Results []Result
	Empty   []string // the groups without values
	shown
}

// ByGroup answers for each "hour", "block" of four hours, "weekday" or "month".
// Answer gets a group's name, to set as [SeriesOptions.Group]. A group without values is skipped.
func ByGroup(ctx context.Context, by string, answer func(group string) (Result, error)) (*Groups, error) {
	groups := series.Groups(by)
	if groups == nil {
		return nil, fault.Input("{Group} %q must be one of hour, block, weekday, month", by)
	}
	g := new(Groups)
	var whyEmpty error
	for _, group := range groups {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		result, err := answer(group.Name)
		switch {
		case errors.Is(err, problem.ErrEmpty) || errors.Is(err, study.ErrNoFolds):
			g.Empty = append(g.Empty, group.Name)
			whyEmpty = err
		case errors.Is(err, errResultsHaveNoShape): // no group is to blame
			return nil, err
		case err != nil:
			return nil, fmt.Errorf("%s: %w", group.Name, err)
		default:
			g.Names = append(g.Names, group.Name)
			g.Results = append(g.Results, result)
		}
	}
	if len(g.Results) == 0 {
		return nil, fmt.Errorf("in every %s, %w", by, whyEmpty)
	}
	g.shown = showGroups(slices.Clone(g.Names), slices.Clone(g.Results))
	return g, nil
}

func showGroups(names []string, results []Result) shown {
	s := results[0].view().with(func(o WriteOptions) render.Result {
		var groups []render.Group
		var tables []*policy.Table
		var engine policy.Engine
		for i, r := range results {
			groups = append(groups, render.Group{Name: names[i], Result: r.view().result(o)})
			if d, is := r.(*Decision); is {
				tables = append(tables, d.table)
				engine = d.study.Engine
			}
		}
		// Decisions share one table, and other results get a section each.
		if len(tables) == len(results) {
			return render.Groups(groups, render.SolveGroups(engine, names, tables))
		}
		return render.Groups(groups, nil)
	})
	s.warnings = nil
	for i, r := range results {
		for _, warning := range r.view().warnings {
			s.warnings = append(s.warnings, names[i]+": "+warning)
		}
	}
	return s
}
