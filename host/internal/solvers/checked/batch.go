package checked

import (
	"context"
	"sync"

	"github.com/headroom/headroom/sdk"
)

// Batched gathers the calls that arrive while the solver is busy into one, since
// a round trip to a plugin costs more than a small program. It also asks for Info only once.
// All calls run under the given context.
func Batched(ctx context.Context, solver Solver) Solver {
	info := sync.OnceValues(func() (sdk.SolverInfo, error) { return solver.Info(ctx) })
	return &batched{Solver: solver, ctx: ctx, info: info, busy: make(chan struct{}, 1)}
}

type batched struct {
	Solver
	ctx  context.Context
	info func() (sdk.SolverInfo, error)

	busy  chan struct{} // full during a call
	mutex sync.Mutex
	next  *batch // the one that is being gathered
}

type batch struct {
	programs  []sdk.Program
	solutions []sdk.Solution
	err       error
	done      chan struct{}
}

func (b *batched) Info(context.Context) (sdk.SolverInfo, error) { return b.info() }

// Solve lets the first caller of a batch send it, once the call before has returned.
func (b *batched) Solve(_ context.Context, programs []sdk.Program) ([]sdk.Solution, error) {
	b.mutex.Lock()
	first := b.next == nil
	if first {
		b.next = &batch{done: make(chan struct{})}
	}
	ours, from := b.next, len(b.next.programs)
	ours.programs = append(ours.programs, programs...)
	b.mutex.Unlock()

	if first {
		b.send(ours)
	}
	<-ours.done
	if ours.err != nil {
		return nil, ours.err
	}
	return ours.solutions[from:][:len(programs)], nil
}

func (b *batched) send(ours *batch) {
	defer close(ours.done)
	b.busy <- struct{}{}
	defer func() { <-b.busy }()
	b.mutex.Lock()
	b.next = nil
	b.mutex.Unlock()
	// Each caller has had its own programs admitted.
	ours.solutions, ours.err = Call(b.ctx, b.Solver, sdk.SolverInfo{Quadratic: true}, ours.programs, new(Work))
}
