package results

import (
	"cmp"

	"github.com/headroom/headroom/host/internal/input/table"
)

// ExpectForecasts lets the loader also read tables with the columns date, product and forecast. Such a table says
// nothing of its market, so its products and terms are those of some results.
func (l *Loader) ExpectForecasts(of *Results) {
	l.forecasts = &layout{
		prices: []priceColumn{{"", []string{`(price_?)?forecast(_?price)?_?([\[(].*)?`}}},
		time:   "(delivery_?)?(date|day)|date_from", product: "product(_?name)?",
		services: of.Services, market: of.Market, payment: cmp.Or(of.Payment, payAsBid),
	}
	if known := knownMarket(of.Market); known != nil {
		l.forecasts.perBlock, l.forecasts.perHour = known.perBlock, known.perHour
	}
}

// holdsForecasts reports whether a header is that of such a table, and one is expected.
func (l *Loader) holdsForecasts(h table.Header) bool {
	return l.forecasts != nil && l.forecasts.fits(h) && firstNamed(h.Names, l.forecasts.prices[0].names) != nil
}

func (l *Loader) chooseForecasts(h table.Header) (table.Choice, error) {
	p := &plan{layout: l.forecasts, directions: []string{""}}
	choice, err := l.chooseRows(h, p, firstNamed(h.Names, p.layout.prices[0].names)[:1], true)
	if err == nil {
		p.pickWords(h, &choice, -1)
	}
	return choice, err
}
