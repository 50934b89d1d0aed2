package render

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/input/cell"
	"github.com/headroom/headroom/host/internal/input/results"
	"github.com/headroom/headroom/host/internal/input/series"
)

// resultFacts says which auction results were read.
func resultFacts(p *Page, s *results.Summary) {
	layout := ""
	if s.Layout != "" {
		layout = " (" + s.Layout + "'s layout)"
	}
	if s.Synthetic {
		layout = " (SYNTHETIC data)"
	}
	p.Fact("Read", "%s%s: %s from %s to %s", someFiles(s.Files), layout, count(s.Days, "day"), s.First, s.Last)
	p.Fact("Columns", "%s", cell.List(s.Columns))
	for _, note := range s.Notes {
		p.Fact("Note", "%s", note)
	}
}

// priceShape is the distribution of one direction's marginal prices.
type priceShape struct {
	Direction string  `json:"direction"`
	Unit      string  `json:"unit"`
	Count     int     `json:"count"`
	Mean      float64 `json:"mean"`
	SD        float64 `json:"sd"`
	Min       float64 `json:"min"`
	Q10       float64 `json:"q10"`
	Median    float64 `json:"median"`
	Q90       float64 `json:"q90"`
	Max       float64 `json:"max"`
}

func priceShapes(r *results.Results) (shapes []priceShape) {
	for k, service := range r.Services {
		unit := "per MW and hour"
		if service.Direction == results.Energy {
			unit = "per MWh"
		}
		s := series.Series{Values: r.Prices(k)}.Describe(series.Interval)
		shapes = append(shapes, priceShape{
			Direction: service.Direction, Unit: strings.TrimSpace(r.Currency + " " + unit),
			Count: s.Count, Mean: s.Mean, SD: s.SD, Min: s.Min, Q10: s.Q10, Median: s.Median, Q90: s.Q90, Max: s.Max,
		})
	}
	return shapes
}

// DescribeResults shows a market, and its marginal prices in each direction.
func DescribeResults(r *results.Results) Result {
	shapes, m := priceShapes(r), r.Summary.Markets[0]
	return Result{
		Fields: func() Object { return Object{{"prices", shapes}} },
		Grid: func() Grid {
			g := Grid{Header: strings.Fields(`market payment currency first last days products
				direction count mean sd min q10 median q90 max`)}
			for _, s := range shapes {
				g.Add(m.Name, m.Payment, m.Currency, m.First, m.Last, m.Days, m.Products,
					s.Direction, s.Count, s.Mean, s.SD, s.Min, s.Q10, s.Median, s.Q90, s.Max)
			}
			return g
		},
		Text: func(p *Page) {
			g := Grid{Header: []string{
				"direction", "prices", "mean", "SD", "minimum", "10% quantile", "median", "90% quantile", "maximum",
			}}
			for _, s := range shapes {
				g.Add(s.Direction, s.Count, short(s.Mean), short(s.SD), short(s.Min), short(s.Q10), short(s.Median),
					short(s.Q90), short(s.Max))
			}
			p.Table(g)
			p.Fact("Prices", "marginal, %s", shapes[0].Unit)
			p.Fact("Market", "%s, %s", cmp.Or(m.Name, "not known by name"), cmp.Or(m.Payment, "payment not stated"))
			p.Fact("Products", "%s", nextProducts(r))
		},
	}
}

// nextProducts tells of the products of the day after the last.
func nextProducts(r *results.Results) string {
	m := r.Summary.Markets[0]
	blocks := r.Blocks(r.Days[len(r.Days)-1].Date + calendar.Day)
	if len(blocks) == 0 {
		return "none on the next day, which the clocks skip"
	}
	first := r.Services[0].Word + "_" + blocks[0].Name
	last := r.Services[len(r.Services)-1].Word + "_" + blocks[len(blocks)-1].Name
	return fmt.Sprintf("%d on the next day, from %s to %s, %s", m.Products, first, last,
		"by the clocks of "+cmp.Or(m.Zone, "an unnamed zone"))
}
