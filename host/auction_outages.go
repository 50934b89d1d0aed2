package host

import (
	"fmt"
	"slices"
	"time"

	"github.com/headroom/headroom/host/internal/auction/battery"
	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/base/option"
	"github.com/headroom/headroom/host/internal/input/results"
)

// MarketTime is the location of an outage's time that is read on the markets' own clocks, whatever their zone is.
var MarketTime = time.FixedZone("market time", 0)

// Outage is a time in which the battery has less power. It counts for the whole of each block or interval that it
// touches. Where outages overlap, the least power counts.
type Outage struct {
	Start, End time.Time // instants, or readings of the clocks if their location is [MarketTime]
	Power      float64   // the MW that remain
	// Place says where the outage is written, for error messages. It may be empty.
	Place string
}

// Validate reports the first thing wrong with the outage that shows without the battery and the markets' zone.
func (o Outage) Validate() error {
	areAlike := (o.Start.Location() == MarketTime) == (o.End.Location() == MarketTime)
	switch {
	case o.Start.IsZero() || o.End.IsZero():
		return errorAt(o.Place, "an outage needs a start and an end")
	case areAlike && !o.End.After(o.Start):
		return o.refuse("its end must come after its start")
	case !(o.Power >= 0):
		return o.refuse("its power, %g, must be the zero or more MW that remain", o.Power)
	}
	return nil
}

func (o Outage) refuse(reason string, figures ...any) error {
	return errorAt(o.Place, "the outage "+span(o.Start, o.End)+": "+option.Sprintf(reason, figures...))
}

func span(start, end time.Time) string {
	const layout = "2006-01-02 15:04"
	return "from " + start.Format(layout) + " to " + end.Format(layout)
}

// placedIn is the outage in a zone, which is nil if the results name none.
// Where the clocks show a reading twice, the outage is as long as it can be.
func (o Outage) placedIn(zone *time.Location) (battery.Outage, error) {
	if zone == nil && (o.Start.Location() != MarketTime || o.End.Location() != MarketTime) {
		return battery.Outage{}, o.refuse("it has an offset, and the results name no zone; give {Zone}")
	}
	if o.Start.Location() == MarketTime {
		o.Start, _ = calendar.Reaching(calendar.Wall(o.Start), zone)
	}
	if o.End.Location() == MarketTime {
		_, o.End = calendar.Reaching(calendar.Wall(o.End), zone)
	}
	if zone != nil {
		o.Start, o.End = o.Start.In(zone), o.End.In(zone)
	}
	return battery.Outage{Start: o.Start, End: o.End, Power: o.Power}, o.Validate()
}

// outages are the options', on the clocks of the markets.
func (o AuctionOptions) outages(d *Data, b battery.Battery) (outages []battery.Outage, err error) {
	var zone *time.Location
	if i := slices.IndexFunc(d.markets, func(read *results.Results) bool { return read.Zone != nil }); i >= 0 {
		zone = d.markets[i].Zone
	}
	for _, outage := range o.Outages {
		switch err := outage.Validate(); {
		case err != nil:
			return nil, err
		case d.markets == nil:
			return nil, outage.refuse("%s is a problem file, which has no times", d.fileName)
		case outage.Power > b.Power:
			return nil, outage.refuse("its power, %g MW, is more than the battery's %g", outage.Power, b.Power)
		}
		placed, err := outage.placedIn(zone)
		if err != nil {
			return nil, err
		}
		outages = append(outages, placed)
	}
	return outages, nil
}

// restrictions are the markets' prequalified limits, and the outages that touch the days from a first to a last.
func (r recipe) restrictions(first, last *offer.Problem) (sentences []string) {
	markets := []*market.History{r.history}
	if r.site != nil {
		markets = r.site.Markets
	}
	for _, h := range markets {
		if h != nil && h.Market.MaxCapacity != nil {
			sentences = append(sentences, fmt.Sprintf("%s is prequalified for %g MW in each product", h.Market.Name,
				*h.Market.MaxCapacity))
		}
	}
	start, end := first.Products[0].Start, last.Products[len(last.Products)-1].End
	for _, o := range r.setting.Outages {
		if o.Touches(start, end) {
			sentences = append(sentences, fmt.Sprintf("an outage %s leaves %g MW", span(o.Start, o.End), o.Power))
		}
	}
	return sentences
}
