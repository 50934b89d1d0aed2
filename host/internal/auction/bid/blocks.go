package bid

import (
	"math"
	"slices"

	"github.com/headroom/headroom/host/internal/auction/dispatch"
	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/auction/optimise"
)

// Block says what a MW is expected to earn in an hour of one stretch of the day, in each market that is still open.
type Block struct {
	From, To int // intervals
	Uses     []Use
}

// Use is one market and direction. Trading has the direction "energy": it is what the day would lose
// if the battery stood still in the block, for each MW of its power and each hour.
type Use struct {
	Market    string  `json:"market"`
	Direction string  `json:"direction"`
	Worth     float64 `json:"worth"`
}

// blocks are those of the market that has the longest.
func blocks(day *dispatch.Day, open []dispatch.Prospect) (all []Block, err error) {
	if len(open) == 0 {
		return nil, nil
	}
	longest := open[0]
	for _, p := range open {
		if p.Hours > longest.Hours {
			longest = p
		}
	}
	for _, p := range open {
		same := func(b Block) bool { return b.From == p.From && b.To == p.To }
		if p.Market == longest.Market && !slices.ContainsFunc(all, same) {
			all = append(all, Block{From: p.From, To: p.To, Uses: reserveUses(open, p.From, p.To)})
		}
	}
	slices.SortStableFunc(all, func(a, b Block) int { return a.From - b.From })
	if !slices.ContainsFunc(day.Prices(), func(price float64) bool { return price != 0 }) {
		return all, nil
	}
	free, err := tradingWithout(*day, 0, 0)
	for i := 0; i < len(all) && err == nil; i++ {
		var still, hours float64
		still, err = tradingWithout(*day, all[i].From, all[i].To)
		for _, interval := range day.Intervals[all[i].From:all[i].To] {
			hours += interval.Hours
		}
		all[i].Uses = append(all[i].Uses, Use{market.DayAhead, market.Energy,
			max(0, free-still) / hours / day.Battery.Power})
	}
	return all, err
}

// reserveUses has every market and direction, with the mean worth of its products over some intervals.
func reserveUses(open []dispatch.Prospect, from, to int) (uses []Use) {
	for _, p := range open {
		i := slices.IndexFunc(uses, func(u Use) bool { return u.Market == p.Market && u.Direction == p.Direction })
		if i < 0 {
			i, uses = len(uses), append(uses, Use{Market: p.Market, Direction: p.Direction})
		}
		uses[i].Worth += p.Worth * float64(max(0, min(to, p.To)-max(from, p.From))) / float64(to-from)
	}
	return uses
}

// tradingWithout is what a day earns by trading alone, if the battery stands still in some intervals.
func tradingWithout(day dispatch.Day, from, to int) (float64, error) {
	day.Held, day.Later, day.Intervals = nil, nil, slices.Clone(day.Intervals)
	day.End = [2]float64{min(day.End[0], day.Charge), max(day.End[1], day.Charge)}
	for t := from; t < to; t++ {
		day.Intervals[t].Outage = day.Battery.Power
	}
	return day.Worth()
}

// enlarge says what one more MW and one more MWh add to the day, if each product earns its worth, in any size.
func enlarge(m *offer.Model, open []dispatch.Prospect) (w optimise.Worth, err error) {
	day := *m.Day
	day.Later = open
	var worths [3]float64
	for i, more := range [][2]float64{{0, 0}, {1, 0}, {0, 1}} {
		larger := day
		larger.Battery.Power += more[0]
		larger.Battery.Energy += more[1]
		larger.Intervals = slices.Clone(day.Intervals)
		for t, interval := range day.Intervals {
			if interval.Outage > 0 { // what an outage leaves stays the same
				larger.Intervals[t].Outage += more[0]
			}
		}
		if worths[i], err = larger.Worth(); err != nil {
			return w, err
		}
	}
	gain := func(name string, worth float64) float64 {
		if worth-worths[0] <= 1e-6*math.Abs(worths[0]) {
			return 0
		}
		w.Binding = append(w.Binding, name)
		return worth - worths[0]
	}
	w.Binding = []string{}
	w.PerMW = gain("power", worths[1])
	w.PerMWh = gain("energy", worths[2])
	return w, nil
}
