package replay

import (
	"context"
	"runtime"

	"golang.org/x/sync/errgroup"
)

// turn is one day's work. It does what it can ahead, and then calls before for the state that the day before left.
type turn[State any] func(ctx context.Context, day int, before func() (State, error)) (after State, err error)

// inTurn works through the days in order, with a few of them under way at once.
func inTurn[State any](ctx context.Context, days int, first State, work turn[State]) error {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0) + 1)
	next := make(chan State, 1)
	next <- first
	for day := range days {
		before, after := next, make(chan State, 1)
		next = after
		group.Go(func() error {
			if err := ctx.Err(); err != nil {
				return err
			}
			state, err := work(ctx, day, func() (state State, _ error) {
				select {
				case state = <-before:
				case <-ctx.Done():
				}
				return state, ctx.Err()
			})
			if err == nil {
				after <- state
			}
			return err
		})
	}
	return group.Wait()
}
