package replay

import (
	"context"
	"slices"

	"github.com/headroom/headroom/host/internal/auction/forecast"
	"github.com/headroom/headroom/host/internal/auction/gates"
	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/auction/optimise"
)

// Usage is where a policy's money came from, and what that took of the battery.
type Usage struct {
	ByMarket  []Earned `json:"by_market"`
	PerMWYear float64  `json:"profit_per_mw_year"`
	Cycles    float64  `json:"cycles"` // in all, without those of activated reserve
}

// Earned is the money from one market. That of day-ahead is less the wear.
type Earned struct {
	Market string  `json:"market"`
	Profit float64 `json:"profit"`
}

func (r *Record) usage(policy int) *Usage {
	u := &Usage{}
	for _, name := range r.Markets {
		u.ByMarket = append(u.ByMarket, Earned{Market: name})
	}
	for i, day := range r.Days {
		for k, profit := range r.ProfitsByMarket(policy, i) {
			u.ByMarket[k].Profit += profit
		}
		u.PerMWYear += r.perMWYear(day.Bids[policy].Profit)
		u.Cycles += day.Bids[policy].Cycles
	}
	return u
}

// ProfitsByMarket are a policy's on one day.
func (r *Record) ProfitsByMarket(policy, day int) []float64 {
	d, profits := &r.Days[day], make([]float64, len(r.Markets))
	for _, o := range d.Bids[policy].Offers {
		profits[slices.Index(r.Markets, d.Problem.Products[o.Product].Market)] +=
			d.Problem.Profit([]offer.Offer{o}, d.Marginal)
	}
	return profits
}

func (r *Record) perMWYear(profit float64) float64 {
	return profit / r.Days[0].Problem.Battery.Power * 365 / float64(len(r.Days))
}

// Alone is what one policy earns on a record's days, if the battery serves only one of its markets.
type Alone struct {
	Market    string  `json:"market"`
	Policy    string  `json:"policy"`
	Profit    float64 `json:"profit"`
	CVaR      float64 `json:"cvar"`
	PerMWYear float64 `json:"profit_per_mw_year"`
}

// AddAlone bids each of a site's markets as if it were the only one, with one solved policy.
func (b Backtest) AddAlone(ctx context.Context, r *Record, site *gates.Site, policy string) error {
	b.Policies, b.Setting, b.Forecaster = []string{policy}, site.Setting, site.Forecaster
	from, to := r.Days[0].Date, r.Days[len(r.Days)-1].Date
	for _, h := range site.Markets {
		own, err := b.alone(ctx, site, h.Before(to+1), from)
		if err != nil {
			return err
		}
		profits := make([]float64, len(r.Days))
		for i := 0; own != nil && i < len(r.Days); i++ {
			same := slices.IndexFunc(own.Days, func(d Day) bool { return d.Date == r.Days[i].Date })
			profits[i] = own.Days[same].Bids[0].Profit
		}
		totals, cvars := r.resample(profits)
		r.Alone = append(r.Alone, Alone{h.Market.Name, policy, totals[0], cvars[0], r.perMWYear(totals[0])})
	}
	return nil
}

// alone is nil if the battery is too small for the market.
func (b Backtest) alone(ctx context.Context, site *gates.Site, h *market.History, from int64) (*Record, error) {
	if !h.Market.IsEnergy() {
		if optimise.CheckStep(forecast.Day(b.Setting, h.Market, from), b.Options.Step) != nil {
			return nil, nil
		}
		return b.Run(ctx, h, from)
	}
	only, err := gates.NewSite(site.Setting, site.Use, site.Forecaster, []*market.History{h})
	if err != nil {
		return nil, err
	}
	return b.RunGates(ctx, only, from)
}
