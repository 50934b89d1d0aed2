// Package study asks many related questions: the frontier, sensitivity and backtests.
package study

import (
	"context"
	"runtime"

	"golang.org/x/sync/errgroup"

	"github.com/headroom/headroom/host/internal/goal"
	"github.com/headroom/headroom/host/internal/reserve/policy"
)

// Limits on what a user can ask for.
const (
	MaxDivisions = 500
	MaxResamples = 100_000
	MaxFolds     = 2000
)

// Progress begins a piece of work of so many steps, and returns what hears of finished ones from any goroutine.
type Progress func(what string, steps int) (done func(steps int))

// Study is what all studies share.
type Study struct {
	Engine      policy.Engine
	Preferences policy.Preferences
	Bootstrap   goal.Bootstrap
	Progress    Progress
}

// Each runs steps side by side, and stops at the first error.
func (p Progress) Each(ctx context.Context, what string, count int, step func(ctx context.Context, i int) error) error {
	done := p(what, count)
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i := range count {
		group.Go(func() error {
			if ctx.Err() != nil {
				return ctx.Err()
			}
			defer done(1)
			return step(ctx, i)
		})
	}
	return group.Wait()
}
