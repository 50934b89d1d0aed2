package certify

import (
	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/host/internal/auction/dispatch"
	"github.com/headroom/headroom/host/internal/auction/formulate"
)

// readCuts puts a plane above each scenario's V, times that scenario's price. Any mix of cuts is one.
// A scenario whose cuts have no duals gets the one that touches V at the answer.
func (d *Prices) readCuts(p *formulate.Program, duals []float64, touching []*dispatch.Cut) {
	for scenario, price := range d.Scenarios {
		cuts, shares := touching[scenario:scenario+1], []float64{1}
		var given []float64
		for _, row := range p.CutRows[scenario] {
			given = append(given, max(0, duals[row]))
		}
		if floats.Sum(given) > 0 {
			cuts, shares = p.Cuts[scenario], given
		} else if len(p.Cuts[scenario]) == 1 {
			cuts = p.Cuts[scenario]
		}
		slopes, total := make([]float64, len(d.used)), floats.Sum(shares)
		for i, cut := range cuts {
			d.fixed += price * shares[i] / total * cut.Constant
			floats.AddScaled(slopes, price*shares[i]/total, cut.Slopes)
		}
		d.slopes = append(d.slopes, slopes)
	}
}

// readCopies makes those planes from the duals of each scenario's own day. The last day has all offers awarded,
// and its duals make a limit.
func (d *Prices) readCopies(p *formulate.Program, duals []float64, size float64) {
	day := d.frame.Day
	for scenario, c := range p.Copies {
		own := floats.ScaleTo(make([]float64, len(day.Rows)), size/c.Scale, duals[c.FirstRow:][:len(day.Rows)])
		if scenario == len(d.Scenarios) {
			limit := day.Cut(own, 0)
			d.fixed += limit.Constant
			floats.Sub(d.used, limit.Slopes)
			break
		}
		cut := day.Cut(own, d.Scenarios[scenario])
		d.fixed += cut.Constant
		d.slopes = append(d.slopes, cut.Slopes)
	}
}

// readSchedule bounds what any schedule earns at the scenarios' prices. Their mix is one list of prices,
// so that is a V.
func (d *Prices) readSchedule() error {
	m, mass := d.frame.Model, floats.Sum(d.Scenarios)
	if mass == 0 {
		return nil
	}
	worth, err := m.Day.At(m.MeanPrices(d.Scenarios)).Worth()
	d.fixed = mass * worth
	return err
}
