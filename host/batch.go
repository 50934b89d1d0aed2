package host

import (
	"cmp"
	"encoding/json"
	"io"
	"math"
	"regexp"
	"strings"
	"time"

	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/base/fault"
)

// MaxBatch is the most offers in one of regelleistung.net's batches.
const MaxBatch = 100

// ErrBatchSize marks a bid with more than [MaxBatch] offers. It is also an [ErrInput].
var ErrBatchSize = fault.Sentinel("there are too many offers for one batch")

// BatchOptions say where the battery is connected.
type BatchOptions struct {
	EIC string // the Energy Identification Code of its control area, such as "10YDE-VE-------2"
}

// eicCharacters are in the order of their values, from 0 to 36.
const eicCharacters = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ-"

// Validate checks the code's form and its check character.
func (o BatchOptions) Validate() error {
	if len(o.EIC) != 16 || strings.Trim(o.EIC, eicCharacters) != "" {
		return fault.Input("{EIC} %.40q must be a control area's EIC, which has 16 capitals, digits and hyphens, "+
			"like 10YDE-VE-------2", o.EIC)
	}
	// With the weights 16 down to 1, the values sum to a multiple of 37.
	sum := 0
	for i, character := range o.EIC {
		sum += (16 - i) * strings.IndexRune(eicCharacters, character)
	}
	switch {
	case sum%37 != 0 || o.EIC[15] == '-':
		return fault.Input("{EIC} %s is mistyped: its last character, the check character, does not fit the others",
			o.EIC)
	case o.EIC[2] != 'Y':
		return fault.Input("{EIC} %s is not the EIC of an area, whose third character is Y", o.EIC)
	}
	return nil
}

// Batch is a bid's offers as regelleistung.net takes them, by a description of version 3 of its bidding API.
// The format has not been tried against the live service, and nothing is submitted.
type Batch struct {
	Warnings []string

	entries []batchEntry
}

type batchEntry struct {
	Method string   `json:"method"`
	Path   string   `json:"path"`
	Body   batchBid `json:"body"`
}

type batchBid struct {
	Market         string        `json:"market"`
	ProductType    string        `json:"productType"`
	DeliveryDate   string        `json:"deliveryDate"`
	ProductName    string        `json:"productName"`
	ConnectingZone batchZone     `json:"connectingZone"`
	Quantity       batchQuantity `json:"offeredQuantity"`
	Prices         []batchPrice  `json:"prices"`
}

type batchZone struct {
	Type string `json:"zoneType"`
	EIC  string `json:"zone"`
}

type batchQuantity struct {
	Quantity int64  `json:"quantity"`
	Unit     string `json:"measureUnit"`
}

type batchPrice struct {
	Amount float64 `json:"amount"`
	Unit   string  `json:"measureUnit"`
}

// productTypes are regelleistung.net's names for its markets.
var productTypes = map[string]string{"de-fcr": "FCR", "de-afrr": "aFRR", "de-mfrr": "mFRR"}

// NewBatch takes the recommended offers of a bid in de-fcr, de-afrr or de-mfrr.
// Without offers the batch is empty, so that it replaces an older one, and there is a warning.
func NewBatch(b *Bid, o BatchOptions) (*Batch, error) {
	if err := cmp.Or(b.check(), o.Validate()); err != nil {
		return nil, err
	}
	p, offers := b.bid.Problem, b.bid.Lead.Offers
	if err := checkBatchable(p); err != nil {
		return nil, err
	}
	if len(offers) > MaxBatch {
		return nil, fault.Input("%w: the bid has %d, and regelleistung.net takes %d", ErrBatchSize, len(offers),
			MaxBatch)
	}
	batch := &Batch{}
	if len(offers) == 0 {
		batch.Warnings = []string{"there are no offers, so the batch is empty; do not send it"}
	}
	for _, one := range offers {
		body, err := o.bid(p.Date, p.Products[one.Product], one)
		if err != nil {
			return nil, err
		}
		batch.entries = append(batch.entries, batchEntry{Method: "POST", Path: "/bids", Body: body})
	}
	return batch, nil
}

func checkBatchable(p *offer.Problem) error {
	if _, err := time.Parse(time.DateOnly, p.Date); err != nil {
		return fault.Input(`a batch of bids needs the delivery day, and the problem has no "date" like 2025-01-31`)
	}
	const only = "a batch of bids is for regelleistung.net's markets de-fcr, de-afrr and de-mfrr"
	named := regexp.MustCompile(`^(POS|NEG|NEGPOS)_\d`)
	for _, product := range p.Products {
		switch {
		case product.IsOrder():
			return fault.Input(only + ", and these are day-ahead orders")
		case product.Market == "":
			return fault.Input(only + ", and the input names no market; name that of results with {Market}")
		case productTypes[product.Market] == "":
			return fault.Input(only+", and these offers are for %.40s", product.Market)
		case !named.MatchString(product.Name):
			return fault.Input(only+", which have no product %.60q", product.Name)
		case p.Currency != "" && p.Currency != "EUR":
			return fault.Input(only+", whose prices are in EUR, not %.40s", p.Currency)
		}
	}
	return nil
}

// bid rounds the price down, so that the offer wins wherever the unrounded one would.
func (o BatchOptions) bid(date string, product market.Product, one offer.Offer) (batchBid, error) {
	const megawatt, cent = "MAW", 0.01
	whole := math.Round(one.Capacity)
	if whole < 1 || math.Abs(one.Capacity-whole) > 1e-9 {
		return batchBid{}, fault.Input("a batch of bids takes whole MW, and an offer in %s has %g; use {Step} 1",
			product.Name, one.Capacity)
	}
	price := one.Price
	if price < 0 {
		return batchBid{}, fault.Input("a batch of bids takes no price below zero, and an offer in %s asks %g",
			product.Name, price)
	}
	if productTypes[product.Market] == "FCR" {
		price *= product.Hours
	}
	return batchBid{
		Market:         "CAPACITY",
		ProductType:    productTypes[product.Market],
		DeliveryDate:   date,
		ProductName:    product.Name,
		ConnectingZone: batchZone{Type: "LFC_AREA", EIC: o.EIC},
		Quantity:       batchQuantity{Quantity: int64(whole), Unit: megawatt},
		Prices:         []batchPrice{{Amount: market.Floor(price, cent), Unit: megawatt}},
	}, nil
}

// Save writes the batch as JSON. FCR's prices are for the whole block, and the others for an hour.
func (b *Batch) Save(w io.Writer) error {
	if b == nil {
		return fault.Input("there is no batch; it comes from NewBatch")
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(map[string]any{"ops": append([]batchEntry{}, b.entries...)})
}
