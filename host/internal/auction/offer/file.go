package offer

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/headroom/headroom/host/internal/auction/battery"
	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/base/fault"
)

// File is the problem of one market as its file has it. The products share their terms, and each has one block.
type File struct {
	Payment    string          `json:"payment"`
	Alpha      float64         `json:"alpha"`
	Cost       float64         `json:"cost"`
	Battery    battery.Battery `json:"battery"`
	Products   []FileProduct   `json:"products"`
	Scenarios  [][]float64     `json:"scenarios"`
	Candidates []Candidate     `json:"candidates"`
	Awards     []market.Award  `json:"awards,omitempty"`
	Date       string          `json:"date,omitempty"`
	Currency   string          `json:"currency,omitempty"`
	Synthetic  bool            `json:"synthetic,omitempty"`

	// Gate is set for version 2, in place of the products and the awards.
	Gate *Gate `json:"-"`
	// Omitted lists the keys that were left to their defaults.
	Omitted []string `json:"-"`
}

// FileProduct is one direction in one block of the day.
type FileProduct struct {
	Name      string  `json:"name"`
	Direction string  `json:"direction"`
	Block     int     `json:"block"`
	Hours     float64 `json:"hours"`
}

func fileOf(p *Problem) File {
	terms := p.Products[0].Terms
	f := File{
		Payment: terms.Payment, Alpha: p.Alpha, Cost: terms.Cost, Battery: p.Battery, Scenarios: p.Scenarios,
		Candidates: p.Candidates, Awards: p.Awards, Date: p.Date, Currency: p.Currency, Synthetic: p.Synthetic,
	}
	for _, product := range p.Products {
		f.Products = append(f.Products, FileProduct{product.Name, product.Direction, product.From, product.Hours})
	}
	return f
}

// checkVersion1 refuses a problem of one market that a [File] would not give back.
func checkVersion1(p *Problem) error {
	lacks := func(what string) error {
		return fault.Input("a problem file of one reserve market alone cannot hold %s; give {Charge} to follow the "+
			"charge, and the file will be of version 2, which can", what)
	}
	if len(p.Battery.OutOfService(p.Products, p.Outages)) > 0 {
		return lacks("an outage")
	}
	for _, product := range p.Products {
		switch {
		case product.MaxCapacity != nil:
			return lacks("a max-capacity")
		case !product.Needs.Equal(p.Battery.Needs(product.Direction)):
			return lacks("these needs")
		}
	}
	return nil
}

// Setting is the problem without its products, scenarios and candidates, and the terms that the products share.
func (f File) Setting(tick float64) (Problem, market.Terms, error) {
	p := Problem{Battery: f.Battery, Alpha: f.Alpha, Date: f.Date, Currency: f.Currency, Synthetic: f.Synthetic}
	terms := market.Terms{Payment: f.Payment, Cost: f.Cost, Tick: tick}
	if !(f.Alpha > 0 && f.Alpha < 1) {
		return p, terms, fault.Input("alpha %g must lie strictly between 0 and 1", f.Alpha)
	}
	return p, terms, cmp.Or(terms.Validate(), f.Battery.Validate())
}

// Problem checks the file. It names what has no name, and gives equal weights to a candidate that has none.
func (f File) Problem(tick float64) (*Problem, error) {
	p, terms, err := f.Setting(tick)
	if err != nil {
		return nil, err
	}
	p.Scenarios = f.Scenarios
	for k, c := range f.Candidates {
		if c.Weights == nil {
			c.Weights = slices.Repeat([]float64{1}, len(f.Scenarios))
		}
		p.Candidates = append(p.Candidates, Candidate{cmp.Or(c.Name, fmt.Sprint("c", k+1)), c.Weights})
	}
	if f.Gate != nil {
		err = f.Gate.fill(&p, terms)
	} else {
		err = f.fill(&p, terms)
	}
	if err != nil {
		return nil, err
	}
	return &p, p.Validate()
}

// fill gives a problem its products and its awards.
func (f File) fill(p *Problem, terms market.Terms) error {
	for _, each := range f.Products {
		p.Products = append(p.Products, market.Product{
			Name: cmp.Or(each.Name, fmt.Sprint(each.Direction, "-", each.Block)), Direction: each.Direction,
			Hours: each.Hours, From: each.Block, To: each.Block + 1, Terms: terms,
			Needs: f.Battery.Needs(each.Direction),
		})
	}
	for _, a := range f.Awards {
		a.Needs = f.Battery.HeldNeeds(a.Direction, p.Products)
		p.Awards = append(p.Awards, a)
	}
	return cmp.Or(checkProducts(p.Products), checkAwards(p.Awards))
}

func checkProducts(products []market.Product) error {
	if err := checkCount("products", len(products), MaxProducts); err != nil {
		return err
	}
	for j, p := range products {
		twin := slices.IndexFunc(products, func(other market.Product) bool {
			return other.Name == p.Name || other.From == p.From && other.Direction == p.Direction
		})
		switch {
		case !slices.Contains(market.Directions, p.Direction):
			return fault.Input("product %d: the direction %.40q must be up, down or both", j+1, p.Direction)
		case !(p.Hours > 0 && p.Hours <= market.MostAmount):
			return fault.Input("product %d: its hours, %g, must be above 0", j+1, p.Hours)
		case p.From < 0 || p.From > market.MostAmount:
			return fault.Input("product %d: its block, %d, must be counted from 0", j+1, p.From)
		case twin < j:
			return fault.Input("products %d and %d have the same name, or the same block and direction", twin+1, j+1)
		}
	}
	return nil
}

func checkAwards(awards []market.Award) error {
	if len(awards) > 3*MaxProducts {
		return fault.Input("there are %d awards, and the limit is %d", len(awards), 3*MaxProducts)
	}
	for i, a := range awards {
		switch {
		case !slices.Contains(market.Directions, a.Direction):
			return fault.Input("award %d: the direction %.40q must be up, down or both", i+1, a.Direction)
		case a.Interval < -1 || a.Interval > market.MostAmount:
			return fault.Input("award %d: its block, %d, must be counted from 0, or be -1 for the last of the day "+
				"before", i+1, a.Interval)
		case !(a.Capacity >= 0 && a.Capacity <= market.MostAmount):
			return fault.Input("award %d: its capacity, %g, must be zero or more MW", i+1, a.Capacity)
		}
	}
	return nil
}
