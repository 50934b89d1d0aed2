package host

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/headroom/headroom/host/internal/auction/bid"
	"github.com/headroom/headroom/host/internal/auction/dispatch"
	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/auction/optimise"
	"github.com/headroom/headroom/host/internal/auction/replay"
	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/base/option"
	"github.com/headroom/headroom/host/internal/goal"
	"github.com/headroom/headroom/host/internal/input/series"
	"github.com/headroom/headroom/host/internal/output/render"
	"github.com/headroom/headroom/host/internal/solvers/mps"
	"github.com/headroom/headroom/sdk"
)

// BidOptions say how a day's offers are chosen, and by which solver.
type BidOptions struct {
	Balance
	Step *float64 // offers of reserve are whole multiples of it, in MW; 1. With 0, they and orders have any size
	// MaxOffers is the most offers for each product; zero for no limit.
	MaxOffers int
	// Solver may be your own, or one from [Plugins.Solver]. By default it is [AuctionOptions.DefaultSolver].
	Solver sdk.Solver
	// Formulation is "cuts", which adds rungs and rows as they matter, or "full", which needs a sparse solver.
	Formulation string
	// Policies are the ones wanted, by default all: "profit", "cvar", "regret" and "compromise", and in a backtest also
	// the rules "yesterday", "scaled-yesterday", "hindsight" and "sized-yesterday".
	// Where the charge is followed, the rules are "better-lately" and "hindsight",
	// and "alone" bids each market as if it were the only one.
	// Without the compromise, the first of them in that order is recommended.
	Policies []string
}

// policies are those that are wanted among some, in their order.
func (o BidOptions) policies(among []string) []string {
	unwanted := func(name string) bool { return len(o.Policies) > 0 && !slices.Contains(o.Policies, name) }
	return slices.DeleteFunc(slices.Clone(among), unwanted)
}

// warnings name the limits that have no effect. Where the charge is followed, a day can lose money.
func (o BidOptions) warnings(canLose bool) (warnings []string) {
	if o.MaxCVaR != nil && *o.MaxCVaR > 0 && !canLose {
		warnings = append(warnings, option.Sprintf("{MaxCVaR} %g cannot bind: CVaR is a loss, and offers never lose "+
			"money. To have the worst days earn %[1]g on average, give %g", *o.MaxCVaR, -*o.MaxCVaR))
	}
	if o.MaxCVaR != nil && *o.MaxCVaR == 0 && !canLose {
		warnings = append(warnings, option.Text("{MaxCVaR} 0 cannot bind, since offers never lose money"))
	}
	if cmp.Or(o.MinProfit, o.MaxCVaR, o.MaxRegret) != nil &&
		len(o.policies(optimise.Names[optimise.Compromise:])) == 0 {
		warnings = append(warnings, option.Text("the limits on profit, CVaR and regret apply to the compromise alone, "+
			"which {Policies} leaves out"))
	}
	if o.MinProfit != nil && *o.MinProfit <= 0 && !canLose {
		warnings = append(warnings, option.Sprintf("{MinProfit} %g cannot bind, since offers never lose money",
			*o.MinProfit))
	}
	return warnings
}

// Validate reports the first thing wrong with the options.
func (o BidOptions) Validate() error {
	_, err := o.options()
	return err
}

func (o BidOptions) options() (optimise.Options, error) {
	var c checks
	options := optimise.Options{Balance: o.balance(&c), Step: *cmp.Or(o.Step, new(1.0)), Full: o.Formulation == "full"}
	c.require(options.Step == 0 || options.Step >= 1e-6 && options.Step <= 1e9,
		"{Step} %g must be zero, or from 1e-6 to 1e9", options.Step)
	options.MaxOffers = o.MaxOffers
	c.require(o.MaxOffers >= 0, "{MaxOffers} %d must be one or more", o.MaxOffers)
	c.oneOf("{Formulation}", o.Formulation, "cuts", "full")
	for _, name := range o.Policies {
		all := append(slices.Clone(replay.Names), replay.BetterLately, replay.EachAlone)
		c.require(slices.Contains(all, name), "{Policies} has no %.40q; choose from %s", name, strings.Join(all, ","))
	}
	_, isExact := o.Solver.(exact)
	c.require(!isExact, "the exact method finds one capacity only; a bid needs a {Solver} such as gonum or ipm")
	return options, c.err
}

// Offer is so many MW in one product, at a price per MW and hour.
// A day-ahead order has the direction "buy" or "sell". It is for any price, and its Price is zero.
type Offer struct {
	Product, Direction string
	Price, Capacity    float64
	Market             string    // such as "de-afrr"; empty if the results do not tell
	Start, End         time.Time // zero for a problem without times
	// The chance of an award under the candidates that give it the least and the most. A rule's offers have none.
	LeastChance, MostChance float64
}

func offers(p *offer.Problem, all []offer.Offer) (plain []Offer) {
	for _, o := range all {
		product := p.Products[o.Product]
		if product.IsOrder() {
			o.Price = 0
		}
		plain = append(plain, Offer{
			Product: product.Name, Direction: product.Direction, Price: o.Price, Capacity: o.Capacity,
			Market: product.Market, Start: product.Start, End: product.End,
			LeastChance: o.LeastChance, MostChance: o.MostChance,
		})
	}
	return plain
}

// BidPolicy is a day's offers, and the day's worst cases over all candidates.
type BidPolicy struct {
	Name                                string // "profit", "cvar", "regret" or "compromise"
	Offers                              []Offer
	WorstProfit, WorstCVaR, WorstRegret float64
	// Gap is the most by which the offers, before they were rounded to whole steps, can miss the least Objective.
	Objective, Gap float64
	Promised       Promise
	Charges        []Charge // by block, or by interval where the charge is followed
	// Schedule is the day's trades if all the offers are awarded. It is nil unless the charge is followed.
	Schedule []Flow
}

// Flow is one interval of a schedule. Power is positive when selling, and Charge is the MWh in store at its end.
type Flow struct {
	Start, End    time.Time // zero for a problem without times
	Power, Charge float64
}

func flows(schedule []dispatch.Flow) (plain []Flow) {
	for _, f := range schedule {
		plain = append(plain, Flow(f))
	}
	return plain
}

// Worth is what a MW is expected to earn in an hour of one block, in one market and direction.
// The direction "energy" is day-ahead: what trading would lose if the battery stood still in that block.
type Worth struct {
	From, To          int // the block's intervals in a schedule
	Market, Direction string
	PerMWHour         float64
}

func bidPolicy(problem *offer.Problem, p bid.Policy) BidPolicy {
	plain := BidPolicy{
		Name:        p.Name,
		Offers:      offers(problem, p.Offers),
		WorstProfit: 0 - p.Objectives[goal.Loss],
		WorstCVaR:   p.Objectives[goal.CVaR],
		WorstRegret: p.Objectives[goal.Regret],
		Objective:   p.Objective,
		Gap:         p.Gap,
		Promised:    Promise(p.Promise),
		Schedule:    flows(p.Schedule),
	}
	for _, c := range p.Charges {
		plain.Charges = append(plain.Charges, Charge(c))
	}
	return plain
}

// Promise is what a day's offers earn at least: Profit on average, and Floor on a share Alpha of days.
// It learns from the forecast's past misses. For a problem file it takes the scenarios as given.
type Promise struct{ Profit, Floor float64 }

// Charge is the range of MWh within which the battery can serve a block, if all its offers are awarded.
type Charge struct {
	Block       int
	Least, Most float64
}

// Bid is the recommended offers for a day, beside the other policies.
type Bid struct {
	BidPolicy // the compromise, if it is among the policies
	Policies  []BidPolicy
	// PerMW and PerMWh are what one more of each would add to the day's highest worst-case profit.
	PerMW, PerMWh float64
	// Fans are, for each product, its marginal price under the first candidate at the levels 10%, 25%, 50%, 75% and
	// 90%.
	Fans     [][5]float64
	Worths   []Worth // where the charge is followed, for this gate and the later ones
	Warnings []string
	shown

	auction *Auction
	bid     *render.Bid
}

// SolveBid finds the offers, and certifies them from both sides.
func SolveBid(ctx context.Context, a *Auction, o BidOptions) (*Bid, error) {
	options, err := o.options()
	if err := cmp.Or(a.check(), err, ctx.Err()); err != nil {
		return nil, err
	}
	wanted := o.policies(optimise.Names[:])
	if len(wanted) == 0 {
		return nil, fault.Input("{Policies} names only rules, which a backtest alone computes; a day's bid needs one "+
			"of %s",
			strings.Join(optimise.Names[:], ","))
	}
	followed := a.outlook.Problem.Day != nil
	solver, name, err := namedFor(ctx, o.Solver, followed)
	if err != nil {
		return nil, public(err)
	}
	solved, err := bid.Solve(ctx, solver, a.outlook, options, wanted)
	if err != nil {
		return nil, public(err)
	}
	page := &render.Bid{Bid: solved, Solver: name, Assumed: slices.Clone(a.Assumed), Held: a.held, Next: a.next}
	page.Restrictions = slices.Clone(a.Restrictions)
	if o.Step == nil && !solved.Problem.TradesEnergy() {
		page.Assumed = append(page.Assumed, option.Text("{Step} 1 MW for each offer"))
	}
	result := &Bid{PerMW: solved.Worth.PerMW, PerMWh: solved.Worth.PerMWh, Warnings: o.warnings(followed), auction: a,
		bid: page}
	for _, p := range solved.Policies {
		result.Policies = append(result.Policies, bidPolicy(solved.Problem, p))
	}
	result.BidPolicy = result.Policies[bid.Lead(wanted)]
	for _, fan := range solved.Fans[:len(a.Products)] {
		result.Fans = append(result.Fans, fan)
	}
	for _, block := range solved.Blocks {
		for _, use := range block.Uses {
			result.Worths = append(result.Worths, Worth{block.From, block.To, use.Market, use.Direction, use.Worth})
		}
	}
	result.shown = shown{
		result:   always(page.Render()),
		source:   a.data.source(series.Options{}),
		warnings: slices.Concat(a.data.Warnings, a.Warnings, result.Warnings),
	}
	return result, nil
}

// check refuses a bid that this package did not make.
func (b *Bid) check() error {
	if b == nil || b.bid == nil {
		return fault.Input("there is no bid; it comes from SolveBid")
	}
	return nil
}

// Beside is the bid for [Write], with what a backtest showed of its promise and its delivery. The backtest may be nil.
func (b *Bid) Beside(backtest *BidBacktest) Result {
	if b.check() != nil || backtest == nil {
		return b
	}
	return b.with(always(b.bid.Beside(backtest.backtest).Render()))
}

// SaveOffers writes the recommended offers as CSV, under the market's product names. Nothing is submitted.
func (b *Bid) SaveOffers(w io.Writer) error {
	if err := b.check(); err != nil {
		return err
	}
	return Write(w, shown{result: always(b.bid.Offers())}, WriteOptions{Format: "csv"})
}

// Export is the compromise's whole program, for any other solver.
// Its optimal value is the compromise's objective before rounding, and its columns offer_PRODUCT_at_PRICE are MW.
func (b *Bid) Export() (*Export, error) {
	if err := b.check(); err != nil {
		return nil, err
	}
	r := b.bid.Solved
	program, columns, optimum := r.Export()
	e := &Export{Objective: optimum}
	e.Notes = []string{fmt.Sprintf("The %s compromise of a day's offers, in any size. Its certified optimum is %.12g.",
		r.Goal.Scalarization, e.Objective)}
	if r.Model.Synthetic {
		e.Notes = append(e.Notes, "The data are synthetic.")
	}
	e.file = mps.File{Name: "headroom", Program: program, Columns: columns, Comments: slices.Clone(e.Notes)}
	for row := range program.Rows {
		e.file.Rows = append(e.file.Rows, fmt.Sprint("row_", row+1))
	}
	return e, nil
}

// WriteHTML writes one page that works offline. The backtest may be nil.
func (b *Bid) WriteHTML(w io.Writer, backtest *BidBacktest, p Provenance) error {
	if err := b.check(); err != nil {
		return err
	}
	var past *render.BidBacktest
	digests := slices.Concat(p.Inputs, b.auction.digests)
	if backtest != nil {
		past = backtest.backtest
		digests = append(digests, backtest.digests...)
	}
	if p.Warnings == nil {
		p.Warnings = b.warnings
	}
	provenance := render.Provenance{
		Command:  p.Command,
		Digests:  digests,
		Versions: p.Versions,
		Warnings: p.Warnings,
	}
	return b.bid.Beside(past).Report(w, *b.source, provenance)
}
