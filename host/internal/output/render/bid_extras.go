package render

import (
	"cmp"

	"github.com/headroom/headroom/host/internal/base/option"
	"github.com/headroom/headroom/host/internal/goal"
)

// extraFacts say what the user's own forecasts and a limit on the offers did to a bid.
func (b *Bid) extraFacts(p *Page) {
	for _, v := range b.Vendors {
		p.Fact("Forecast", "yours of %s has a weight of %s%% beside Headroom's own, judged by %s",
			cmp.Or(v.Market, "the market"), fixed(100*v.Weight, 0), count(v.Days, "past day"))
	}
	if most := b.Solved.Options.MaxOffers; most > 0 && !b.Problem.TradesEnergy() {
		money, lead := b.cash(), b.Lead
		change := func(objective int) string {
			loss := lead.Objectives[objective] - lead.Unlimited.Objectives[objective]
			if loss < 0 {
				return money.amount(-loss) + " more"
			}
			return money.amount(loss) + " less"
		}
		p.Fact("Ladders", "%s", option.Sprintf("with {MaxOffers} %d, the offers earn %s on average than without it, "+
			"and %s on the worst %s of days", most, change(goal.Loss), change(goal.CVaR), percent(1-b.Problem.Alpha)))
	}
}

// vendorWorth says what the user's own forecasts earned.
func (b *BidBacktest) vendorWorth(p *Page) {
	money := b.cash()
	for _, v := range b.Vendors {
		doubt := "; so few days cannot tell that from chance"
		if v.Worth.BeyondNoise != nil {
			doubt = ", with a " + percent(b.Bootstrap.Confidence) + " interval from " +
				string(money.of(v.Worth.Interval[0])) +
				" to " + string(money.of(v.Worth.Interval[1]))
		}
		p.Say("Your forecasts of %s were worth %s%s. Without them %s earned %s.", cmp.Or(v.Market, "the market"),
			money.amount(v.Worth.Value), doubt, b.subject(), money.amount(v.Without))
	}
}
