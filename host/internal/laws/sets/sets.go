// Package sets finds the worst members of infinite sets of distributions.
package sets

import (
	"context"
	"math"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/laws/discrete"
	"github.com/headroom/headroom/sdk"
)

// Set is a set of distributions that is not empty. It is safe for concurrent use.
type Set interface {
	// WorstTail maximises the mean of the highest share of a loss: its
	// expectation for a share of 1, and otherwise a CVaR.
	WorstTail(ctx context.Context, lp LP, loss Loss, share float64) (Worst, error)
	// WorstRegret maximises the profit that a capacity forgoes.
	WorstRegret(ctx context.Context, lp LP, choice Choice) (Worst, error)
}

// LP solves linear programs that have an optimum, and vouches for the answers.
type LP func(ctx context.Context, programs []sdk.Program) ([]sdk.Solution, error)

// Support is the range in which every member lives.
type Support struct{ Low, High float64 }

// Loss is max(Left·(At − ξ), Right·(ξ − At)), with Right ≥ 0 and Left + Right > 0.
type Loss struct{ At, Left, Right float64 }

func (l Loss) of(xi float64) float64 { return max(l.Left*(l.At-xi), l.Right*(xi-l.At)) }

// Choice is a capacity, and what regret needs of the problem.
type Choice struct{ Capacity, MaxCapacity, Underage, Overage float64 }

// Worst holds members of which one is the worst.
type Worst struct {
	Members []*discrete.Distribution
	Slack   float64 // how much worse the true worst may be; zero for an exact method
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

func point(x float64) *discrete.Distribution { return discrete.FromSorted([]float64{x}, nil) }

// union is the members of several sets, of which all but one may prove empty.
type union []Set

func (u union) WorstTail(ctx context.Context, lp LP, loss Loss, share float64) (Worst, error) {
	return u.gather(func(s Set) (Worst, error) { return s.WorstTail(ctx, lp, loss, share) })
}

func (u union) WorstRegret(ctx context.Context, lp LP, c Choice) (Worst, error) {
	return u.gather(func(s Set) (Worst, error) { return s.WorstRegret(ctx, lp, c) })
}

// gather pools the worst members of the sets. It fails if a search does, or if every set is empty.
func (u union) gather(search func(Set) (Worst, error)) (all Worst, empty error) {
	for _, s := range u {
		worst, err := search(s)
		switch {
		case fault.IsInput(err):
			empty = err
		case err != nil:
			return Worst{}, err
		default:
			all.Members = append(all.Members, worst.Members...)
			all.Slack = max(all.Slack, worst.Slack)
		}
	}
	if all.Members == nil {
		return Worst{}, empty
	}
	return all, nil
}
