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

func (u union) gather(search func(Set) (Worst, error)) (all Worst, empty error) {
	for _, s := range u {
		switch worst, err := search(s); {
		case fault.IsInput(err):
			empty = err
		case err != nil:
			return Worst{}, err
		default:
			all.Members, all.Slack = append(all.Members, worst.Members...), max(all.Slack, worst.Slack)
		}
	}
	if all.Members == nil {
		return Worst{}, empty
	}
	return all, nil
}
