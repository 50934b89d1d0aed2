package host

import (
	"context"
	"slices"
	"time"

	"github.com/headroom/headroom/host/internal/auction/battery"
	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/input/results"
)

// ReadAuctions reads files of auction results, or one auction problem file. Files in a known layout, such as those of
// regelleistung.net and Energinet, need no options, and are sorted into their markets. For another table, the options
// name the prices; beside other markets it needs a name, which [ReadMarkets] takes.
func ReadAuctions(ctx context.Context, o ReadOptions, paths ...string) (*Data, error) {
	return resultsReader(o).readFiles(ctx, paths)
}

func resultsReader(o ReadOptions) *reader {
	return &reader{ReadOptions: o, market: &results.Loader{
		Reading: o.reading(), BothPrice: o.BothPrice, Price: o.Price, Direction: o.Direction,
		PriceUnit: o.PriceUnit, Payment: o.Payment,
	}}
}

// NewAuctionResults makes results of marginal prices that you hold, per MW and hour, for blocks of equal length.
// Starts are the blocks', ascending, and the first one's location is the market's zone.
func NewAuctionResults(starts []time.Time, up, down []float64) (*Data, error) {
	r, err := results.FromValues(starts, up, down)
	if err != nil {
		return nil, err
	}
	return &Data{Kind: AuctionResults, markets: []*results.Results{r}}, nil
}

// Product is one direction, "up" or "down", in one block of a day. Blocks with consecutive numbers are neighbours.
type Product struct {
	Name, Direction string
	Block           int
	Hours           float64
}

// Weighting is a candidate: a weight on each scenario, or nil for equal ones.
type Weighting struct {
	Name    string
	Weights []float64
}

// NewScenarios makes an auction problem of scenarios that you hold. Each has the products' marginal prices, per MW and
// hour. Without candidates, all are equally likely. [NewAuction] checks them, and takes the battery from its options.
func NewScenarios(products []Product, scenarios [][]float64, candidates ...Weighting) *Data {
	f := standardTerms()
	f.Omitted = offer.Optional()
	for _, p := range products {
		f.Products = append(f.Products, offer.FileProduct(p))
	}
	for _, prices := range scenarios {
		f.Scenarios = append(f.Scenarios, slices.Clone(prices))
	}
	if len(candidates) == 0 {
		candidates = []Weighting{{Name: "all"}}
	}
	for _, c := range candidates {
		f.Candidates = append(f.Candidates, offer.Candidate{Name: c.Name, Weights: slices.Clone(c.Weights)})
	}
	return &Data{Kind: AuctionProblem, auction: &f, fileName: "the scenarios"}
}

// standardTerms stand in for what neither the options nor a problem file give.
func standardTerms() offer.File {
	return offer.File{
		Payment: market.PayAsBid,
		Alpha:   0.9,
		Battery: battery.Battery{Efficiency: 0.9, Duration: 1, Recharge: 0.25},
	}
}
