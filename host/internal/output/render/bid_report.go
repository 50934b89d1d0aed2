package render

import "io"

// Report writes one HTML file that needs nothing else.
func (b *Bid) Report(w io.Writer, source Source, provenance Provenance) error {
	past := b.past
	d := document{warnings: provenance.Warnings, forPhones: true}
	d.summary = blocks(func(p *Page) {
		b.summary(p, "since these offers have no backtest, which needs more than four weeks of results")
	})
	d.add("offers", "What to offer", b.offers, nil, nil)
	d.add("day", "The day, if all offers are awarded", nil, b.dayCharts(), nil)
	if past != nil {
		d.add("backtest", "Past days", past.summary, past.moneyCharts(), past.scoreTable)
	}
	if past != nil && past.lead().Delivery != nil {
		d.warnings = append(past.deliveryWarnings(), d.warnings...)
		d.add("delivery", "Delivery", nil, []Figure{past.chargeChart()}, past.deliveryTable)
	}
	d.add("plan", "The plan in figures", b.plan, nil, nil)
	d.add("terms", "Limits and assumptions", b.terms, nil, nil)
	d.add("method", "Method", b.method, nil, nil)
	d.add("repeat", "Repeat it", func(p *Page) {
		source.Facts(p)
		provenance.facts(p)
	}, nil, nil)
	return d.write(w, b.headline(), nil)
}
