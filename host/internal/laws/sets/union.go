package sets

import (
	"context"

	"github.com/headroom/headroom/host/internal/base/fault"
)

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
