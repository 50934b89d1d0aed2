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

// resultFacts says which auction results were read. Among several markets, each fact names its own.
func resultFacts(p *Page, s *results.Summary) {
	if s.Parts == nil {
		fileFacts(p, s, "")
	}
	for _, part := range s.Parts {
		fileFacts(p, &part, part.Markets[0].Name+": ")
	}
	if s.Parts != nil && s.Days == 0 {
		p.Fact("In common", "no day")
	} else if s.Parts != nil {
		p.Fact("In common", "%s from %s to %s", count(s.Days, "day"), s.First, s.Last)
	}
	for _, note := range s.Notes {
		p.Fact("Note", "%s", note)
	}
}

func fileFacts(p *Page, s *results.Summary, prefix string) {
	layout := ""
	if s.Layout != "" {
		layout = " (" + s.Layout + "'s layout)"
	}
	if s.Synthetic {
		layout = " (SYNTHETIC data)"
	}
	p.Fact("Read", "%s%s%s: %s from %s to %s", prefix, someFiles(s.Files), layout,
		count(s.Days, "day"), s.First, s.Last)
	p.Fact("Columns", "%s%s", prefix, cell.List(s.Columns))
}

// priceShape is the distribution of one direction's marginal prices.
type priceShape struct {
	Market    string  `json:"market,omitempty"` // if there are several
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
		s := series.Series{Values: r.Prices(k)}.Describe(series.Interval)
		shapes = append(shapes, priceShape{
			Direction: service.Direction, Unit: unitOfResults(r),
			Count: s.Count, Mean: s.Mean, SD: s.SD, Min: s.Min, Q10: s.Q10, Median: s.Median, Q90: s.Q90, Max: s.Max,
		})
	}
	return shapes
}

// DescribeResults shows each market, and its marginal prices in each direction.
func DescribeResults(markets []*results.Results) Result {
	var shapes []priceShape
	g := Grid{Header: strings.Fields(`market payment currency first last days products
		direction count mean sd min q10 median q90 max`)}
	for _, r := range markets {
		m := r.Summary.Markets[0]
		for _, s := range priceShapes(r) {
			g.Add(m.Name, m.Payment, m.Currency, m.First, m.Last, m.Days, m.Products,
				s.Direction, s.Count, s.Mean, s.SD, s.Min, s.Q10, s.Median, s.Q90, s.Max)
			if len(markets) > 1 {
				s.Market = m.Name
			}
			shapes = append(shapes, s)
		}
	}
	return Result{
		Fields: func() Object { return Object{{"prices", shapes}} },
		Grid:   func() Grid { return g },
		Text: func(p *Page) {
			p.Table(shapeTable(shapes))
			if len(markets) == 1 {
				r := markets[0]
				p.Fact("Prices", "marginal, %s", shapes[0].Unit)
				p.Fact("Market", "%s, %s", cmp.Or(r.Market, "not known by name"), paymentOf(r))
				p.Fact("Products", "%s", nextProducts(r))
				return
			}
			for _, r := range markets {
				p.Fact("Market", "%s, %s; marginal prices, %s", r.Market, paymentOf(r), unitOfResults(r))
				p.Fact("Products", "%s: %s", r.Market, nextProducts(r))
			}
		},
	}
}

// shapeTable has a column of markets if the shapes name theirs.
func shapeTable(shapes []priceShape) Grid {
	first := 0
	if shapes[0].Market == "" {
		first = 1
	}
	header := []string{
		"market", "direction", "prices", "mean", "SD", "minimum", "10% quantile", "median", "90% quantile", "maximum",
	}
	g := Grid{Header: header[first:]}
	for _, s := range shapes {
		row := []any{
			s.Market, s.Direction, s.Count, short(s.Mean), short(s.SD), short(s.Min), short(s.Q10), short(s.Median),
			short(s.Q90), short(s.Max),
		}
		g.Add(row[first:]...)
	}
	return g
}

func paymentOf(r *results.Results) string { return cmp.Or(r.Payment, "payment not stated") }

func unitOfResults(r *results.Results) string {
	if r.Services[0].Direction == results.Energy {
		return strings.TrimSpace(r.Currency + " per MWh")
	}
	return strings.TrimSpace(r.Currency + " per MW and hour")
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
