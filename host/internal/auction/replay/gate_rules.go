package replay

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/host/internal/auction/dispatch"
	"github.com/headroom/headroom/host/internal/auction/gates"
	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/auction/offer"
)

// latelyDays is how far back the rule better-lately looks.
const latelyDays = 7

// lately gives each block to the reserve market whose plain rule would have earned most there in the last week.
// It trades the rest on the last week's mean prices, and ends each day half full.
type lately struct {
	reserves []rules // by market
	blocks   int     // of the market that has fewest
	step     float64
}

func newLately(b Backtest, site *gates.Site, from int64) lately {
	l := lately{blocks: math.MaxInt, step: b.Options.Step}
	b.Setting = site.Setting
	for _, h := range site.Markets {
		if !h.Market.IsEnergy() && slices.Contains(b.Policies, BetterLately) {
			l.reserves = append(l.reserves, newRules(b, h, len(h.Before(from).Days)-latelyDays))
			l.blocks = min(l.blocks, h.Market.Schedule.Slots)
		}
	}
	return l
}

// plain is a market's plain rule on one of its days: the most MW, equal both ways, that the half-full battery can
// hold and is prequalified for. They ask the cost where the marginal price is paid, and otherwise the price of
// scaled-yesterday.
func (l lately) plain(r rules, day int) []offer.Offer {
	b, m := r.backtest.Setting.Battery, r.history.Market
	var all market.Needs
	for _, service := range m.Services {
		all.UpPower += service.Needs.UpPower
		all.DownPower += service.Needs.DownPower
		all.UpHours += service.Needs.UpHours
		all.DownHours += service.Needs.DownHours
	}
	stored, free := b.Energies(all)
	size := min(b.Power/max(all.UpPower, all.DownPower), b.Energy/2/max(stored, free))
	size = market.Floor(min(size, *cmp.Or(m.MaxCapacity, &size)), l.step)
	factor := r.bestFactor(day)
	if m.Terms.Payment == market.PayAsCleared {
		factor = 0
	}
	prices := r.asked(r.yesterday(day), factor)
	return offersOf(prices, slices.Repeat([]float64{size}, len(prices)))
}

func (l lately) blockOf(m market.Market, p market.Product) int {
	return p.Column % m.Schedule.Slots * l.blocks / m.Schedule.Slots
}

func (l lately) bid(m *morning) error {
	date := m.layout.Date
	earned := map[int][]float64{} // by block and market
	for i, r := range l.reserves {
		today := len(r.history.Before(date).Days)
		for day := today - latelyDays; day < today; day++ {
			result := r.history.Days[day]
			past := offer.Problem{Products: r.history.Market.Products(result.Date)}
			for _, o := range l.plain(r, day) {
				block := l.blockOf(r.history.Market, past.Products[o.Product])
				if earned[block] == nil {
					earned[block] = make([]float64, len(l.reserves))
				}
				earned[block][i] += past.Profit([]offer.Offer{o}, result.Marginal)
			}
		}
	}
	var offers []offer.Offer
	first := 0
	for i, r := range l.reserves {
		for _, o := range l.plain(r, len(r.history.Before(date).Days)) {
			o.Product += first
			if each := earned[l.blockOf(r.history.Market, m.layout.Whole.Products[o.Product])]; each != nil &&
				floats.MaxIdx(each) == i {
				offers = append(offers, o)
			}
		}
		first += len(m.layout.Products[i])
	}
	m.endHalfFull()
	m.send(m.servable(offers, l.step), 0)
	prices := m.day.Prices()
	if site := m.layout.Site; site.Trades() {
		h := site.Markets[len(site.Markets)-1].Before(date)
		for _, result := range h.Days[len(h.Days)-latelyDays:] {
			ordinary := h.Market.Ordinary(result.Date, result.Marginal)
			for t, product := range m.layout.Products[len(site.Markets)-1] {
				prices[t] += ordinary[product.Column] / latelyDays
			}
		}
	}
	m.day.EndPrice = floats.Sum(prices) / float64(len(prices))
	return m.trade(prices)
}

// endHalfFull leaves one order step of room either way.
func (m *morning) endHalfFull() {
	half := m.day.Battery.Energy / 2
	room := min(half, m.day.OrderStep*m.day.Intervals[0].Hours)
	m.day.End = [2]float64{half - room, half + room}
}

// servable takes steps from the offers until a schedule can serve them all, beginning with the earliest in its way.
func (m *morning) servable(offers []offer.Offer, step float64) []offer.Offer {
	whole := m.layout.Whole
	if step == 0 {
		step = m.day.Battery.Power / 100
	}
	for len(offers) > 0 {
		day := m.day.Holding(whole.Products, whole.Sizes(offers))
		day.End = [2]float64{0, day.Battery.Energy}
		if day.Best() != nil {
			break
		}
		stuck := day.Stuck()
		distance := func(o offer.Offer) int {
			return max(0, whole.Products[o.Product].From-stuck, stuck+1-whole.Products[o.Product].To)
		}
		nearest := distance(slices.MinFunc(offers, func(a, b offer.Offer) int { return distance(a) - distance(b) }))
		for i, o := range offers {
			if distance(o) == nearest {
				offers[i].Capacity = market.Floor(o.Capacity-step, step)
			}
		}
		offers = slices.DeleteFunc(offers, func(o offer.Offer) bool { return o.Capacity <= 0 })
	}
	return offers
}

// hindsight knows the day's prices in all markets. It chooses its charge at midnight as the solved policies do.
func (m *morning) hindsight(step float64) error {
	reserves := m.layout.Reserves()
	prices := m.day.Prices()
	if m.layout.Site.Trades() {
		prices = m.marginals[len(reserves):][:len(prices)]
	}
	day := m.day.At(prices)
	var asks []float64
	for j, product := range reserves {
		ask := max(market.Floor(m.marginals[j], product.Tick), market.Ceil(product.Cost, product.Tick))
		prospect := dispatch.Prospect{Product: product, Worth: -1}
		if offer.Wins(ask, m.marginals[j]) {
			prospect.Worth = product.Margin(ask, m.marginals[j]) / product.Hours
		}
		asks, day.Later = append(asks, ask), append(day.Later, prospect)
	}
	day, err := day.KeepingOpen(m.layout.Site.Trades())
	if err != nil {
		return err
	}
	if day.Best() == nil {
		day.End = [2]float64{0, day.Battery.Energy}
	}
	sizes, err := day.WholeLater(step)
	if err != nil {
		return err
	}
	m.day.End, m.day.EndPrice = day.End, day.EndPrice
	m.send(m.servable(offersOf(asks, sizes), step), 0)
	return m.trade(prices)
}
