package cli

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/headroom/headroom/host"
)

// dailyFlags are for a bid that runs every morning.
func dailyFlags() []cli.Flag {
	return category("Output",
		option("bids-out", "", "save the offers as regelleistung.net's batch of bids in `FILE`; "+
			"the format has not been tried against the live service"),
		option("zone", "", "the `EIC` of the battery's control area for --bids-out, such as 10YDE-VE-------2"),
		toggle("quiet", "print only warnings and errors, and the result if --format is json or csv"))
}

func (c *call) forTomorrow() bool { return strings.EqualFold(c.text("for"), "tomorrow") }

// deliveryDay is zero for tomorrow, whose date is known only once the results have told their zone.
func (c *call) deliveryDay() time.Time {
	day, isDate := host.ParseTime(c.text("for"))
	if c.given("for") && !isDate && !c.forTomorrow() {
		c.fail("--for %q must be a local date such as 2024-07-01, or tomorrow", c.text("for"))
	}
	return day
}

func (c *call) tomorrow(data *host.Data) (time.Time, error) {
	day, warnings, err := data.Tomorrow(time.Now())
	c.warnAll("", warnings)
	return day, err
}

// warnIfOver tells of a gate whose result is already known, or whose time has passed.
func (c *call) warnIfOver(data *host.Data, auction *host.Auction) {
	for _, m := range data.Markets() {
		if m.Last >= auction.Date && (len(data.Markets()) == 1 || slices.Contains(auction.Markets, m.Name)) {
			c.warn(fmt.Sprintf("the results of this gate already reach to %s, so its auction for tomorrow is over",
				m.Last))
			return
		}
	}
	if now, gate := time.Now(), auction.Closes; !gate.IsZero() && !now.Before(gate) {
		c.warn(fmt.Sprintf("the gate of %s for tomorrow closed at %s, and it is now %s in %s, so these offers are "+
			"probably too late", cmp.Or(strings.Join(auction.Markets, " and "), "this market"), gate.Format("15:04"),
			now.In(gate.Location()).Format("15:04"), gate.Location()))
	}
}

// held is nil if the flag is not given.
func (c *call) held() (*host.Held, error) {
	if !c.given("held") {
		return nil, nil
	}
	return host.ReadHeld(c.ctx, expand(c.parsed.StringSlice("held"))...)
}
