package checked

import (
	"context"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"

	"github.com/headroom/headroom/sdk"
)

// echo answers each program with its cost, once it is released.
type echo struct {
	Solver
	release chan struct{}
	calls   atomic.Int64
}

func (e *echo) Solve(_ context.Context, programs []sdk.Program) (solutions []sdk.Solution, _ error) {
	e.calls.Add(1)
	<-e.release
	for _, p := range programs {
		solutions = append(solutions, sdk.Solution{X: p.Cost})
	}
	return solutions, nil
}

func TestCallsThatWaitShareOneAndGetTheirOwnAnswers(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		plugin := &echo{release: make(chan struct{})}
		solver := Batched(t.Context(), plugin)
		var group sync.WaitGroup
		for k := range 20 {
			group.Go(func() {
				programs := []sdk.Program{{Cost: []float64{float64(k)}}, {Cost: []float64{float64(-k)}}}
				got, err := solver.Solve(t.Context(), programs)
				if err != nil || len(got) != 2 || got[0].X[0] != float64(k) || got[1].X[0] != float64(-k) {
					t.Errorf("caller %d got %v, %v", k, got, err)
				}
			})
			synctest.Wait()
		}
		close(plugin.release)
		group.Wait()
		if calls := plugin.calls.Load(); calls != 2 {
			t.Errorf("the solver was called %d times", calls)
		}
	})
}
