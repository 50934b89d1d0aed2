package host

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/headroom/headroom/host/internal/auction/replay"
	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/base/option"
	"github.com/headroom/headroom/host/internal/input/series"
)

// Activations are a market's calls in both directions, through which awards are replayed.
type Activations struct {
	up, down *series.History
	files    *Data // for their digests
}

// ReadActivations reads histories that have upward and downward volumes. Standard input cannot be one of them.
// Outside the operators' layouts, Up and Down name the columns, unless those are called "up" and "down".
func ReadActivations(ctx context.Context, o ReadOptions, paths ...string) (*Activations, error) {
	if slices.Contains(paths, "-") {
		return nil, fault.Input("{Activations} must be files, since each is read once for each direction")
	}
	var read []*Data
	for _, o.Opportunity = range []string{"up", "down"} {
		d, err := Read(ctx, o, paths...)
		if err != nil && o.Column+o.Up+o.Down == "" {
			plain := o
			plain.Up, plain.Down = "up", "down"
			if named, unfit := Read(ctx, plain, paths...); unfit == nil {
				d, err = named, nil
			} else {
				advice := option.Text("{Activations} need two columns of calls, which {Up} and {Down} name")
				err = fmt.Errorf("%s: %w", advice, err)
			}
		}
		if err == nil {
			err = d.needHistory("a replay")
		}
		if err != nil {
			return nil, err
		}
		read = append(read, d)
	}
	return &Activations{read[0].history, read[1].history, read[0]}, nil
}

// calls joins the two directions. Energies become powers, and an interval that either lacks is left out.
// Times without a zone are read in the market's.
func (a *Activations) calls(zone *time.Location) ([]replay.Call, error) {
	up, down := a.up, a.down
	if up.Times == nil {
		return nil, series.NeedsTimes("a replay")
	}
	hours := up.Summary.StepSeconds / 3600
	toMW := map[string]float64{
		"": 1, "mw": 1, "kw": 1e-3, "gw": 1e3,
		"mwh": 1 / hours, "kwh": 1e-3 / hours, "gwh": 1e3 / hours,
	}
	factor, known := toMW[strings.ToLower(up.Summary.Unit)]
	if !known || hours == 0 {
		return nil, fault.Input("%s: activations need two or more times, and a unit of power or energy, not %q",
			up.Summary.Files[0], up.Summary.Unit)
	}
	downward := map[int64]float64{}
	for i, start := range calendar.Instants(down.Times, cmp.Or(down.Zone, zone)) {
		downward[start.UnixMilli()] = down.Amounts[i]
	}
	var calls []replay.Call
	for i, start := range calendar.Instants(up.Times, cmp.Or(up.Zone, zone)) {
		if amount, both := downward[start.UnixMilli()]; both {
			calls = append(calls, replay.Call{Start: start, Hours: hours, Up: factor * up.Amounts[i],
				Down: factor * amount})
		}
	}
	return calls, nil
}
