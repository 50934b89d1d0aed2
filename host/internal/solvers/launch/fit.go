package launch

import (
	"context"
	"errors"
	"fmt"

	"github.com/headroom/headroom/sdk"
)

// Fit returns a fit that keeps the contract. Families share a process, so one that crashes it fails the
// others' calls too. Each such call is therefore made once more, in a process of its own.
func (p *Pool) Fit(ctx context.Context, f Fitter, request sdk.FitRequest) (sdk.Fit, error) {
	process := p.Process(f.Location)
	fit, err := sdk.FitterClient(process).Fit(ctx, request)
	if _, faulty := errors.AsType[*Fault](err); faulty && ctx.Err() == nil {
		p.discard(process) // it is dead, or still busy with a call that timed out
		if errors.Is(err, ErrTimeout) {
			return fit, err
		}
		process = p.startAlone(f.Location)
		defer p.discard(process)
		fit, err = sdk.FitterClient(process).Fit(ctx, request)
	}
	if err != nil {
		return fit, err
	}
	if err := fit.Validate(); err != nil {
		return fit, process.Blame(fmt.Errorf("its fit is malformed: %w", err))
	}
	return fit, nil
}
