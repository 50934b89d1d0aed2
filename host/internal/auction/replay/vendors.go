package replay

import (
	"context"

	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/goal"
)

// Vendor is what the user's forecasts of one market were worth to one policy.
type Vendor struct {
	Market  string          `json:"market"`
	Policy  string          `json:"policy"`
	Without float64         `json:"profit_without"`
	Worth   goal.Difference `json:"worth"`
}

// Run makes a record from some histories, as they are when it is called.
type Run func(context.Context, Backtest) (*Record, error)

// AddVendors bids a record's days again without each market's forecasts.
func (b Backtest) AddVendors(ctx context.Context, r *Record, policy int, histories []*market.History, run Run) error {
	b.Policies = r.Policies[policy : policy+1]
	with, _ := r.resample(r.Profits(policy))
	for _, h := range histories {
		forecasts := h.Forecasts
		if forecasts == nil {
			continue
		}
		h.Forecasts = nil
		plain, err := run(ctx, b)
		h.Forecasts = forecasts
		if err != nil {
			return err
		}
		without, _ := r.resample(plain.Profits(0))
		worth := r.Bootstrap.Difference(with, without, len(r.Days)/r.Bootstrap.BlockDays)
		r.Vendors = append(r.Vendors, Vendor{h.Market.Name, b.Policies[0], without[0], worth})
	}
	return nil
}
