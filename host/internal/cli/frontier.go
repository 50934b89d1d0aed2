package cli

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/headroom/headroom/host"
	"github.com/headroom/headroom/host/internal/base/fault"
)

func (c *call) frontierCommand() *cli.Command {
	return c.command(cli.Command{
		Name: "frontier", Usage: "What are the trade-offs?", ArgsUsage: "INPUT...",
		Description: "Solves the compromise for a grid of weights, and certifies every point. For a capacity it also " +
			"gives the exact efficient curve.\n" +
			"For a day's offers, give it the problem file that `headroom bid --problem-out FILE` saves. Of the " +
			"economics, only --cost and --alpha apply then, and --candidates picks among the file's.",
		Flags: slices.Concat(
			problemFlags(),
			reworded(decisionFlags("weights", "at"), map[string]string{
				"step": "capacities and offers are whole multiples of `SIZE` (default: 0, which is any size)",
			}),
			reworded(solverFlags(), map[string]string{
				"solver": "`SOLVER`: gonum, ipm, clp, another plugin's name or path, or for a capacity exact. " +
					"A gate's problem takes ipm unless this is given",
			}),
			byFlag(),
			formatFlag(),
			category("Frontier",
				option("divisions", "10", fmt.Sprintf("weights in steps of 1/`N`, which gives (N+1)(N+2)/2 points; "+
					"up to %d", host.MaxDivisions)),
				toggle("curve", "instead of the weights, list the corners of the exact curve, or for offers each "+
					"different outcome once (JSON has both)")),
			auctionFileFlags(),
		),
	}, "headroom frontier sample.csv --divisions 20 --format csv", c.frontier)
}

// auctionFileFlags are those of bid that change an auction problem, beside the economics.
func auctionFileFlags() []cli.Flag {
	return category("Auction problem (these override the file)", append(batteryFlags(),
		option("tick", "0.01", "prices are whole multiples of `AMOUNT`"),
		option("payment", "", "`RULE`: pay-as-bid or pay-as-cleared"))...)
}

var pricePerMW = regexp.MustCompile(`(?i)/[ (]*MW`)

// frontierOfResults says how auction results become an input.
const frontierOfResults = "For the trade-offs of a bid, save its problem with `headroom bid RESULTS --power MW " +
	"--energy MWH --problem-out day.json`, and run `headroom frontier day.json`"

func (c *call) frontier() error {
	o := host.FrontierOptions{
		Divisions:    c.count("divisions", 1, host.MaxDivisions),
		SolveOptions: c.solveOptionsInSteps(*cmp.Or(c.number("step"), new(0.0))),
	}
	in, err := c.load(needs{orAuction: true})
	switch {
	case errors.Is(err, host.ErrAuctionResults):
		return fmt.Errorf("%w. %s", err, frontierOfResults)
	case err != nil:
		return err
	case in.data.Kind == host.AuctionProblem:
		return c.bidFrontier(in.data, o)
	}
	for _, name := range flagNames(auctionFileFlags()) {
		if c.given(name) {
			return fault.Input("--%s applies to a bid's problem file, and the input is a %s. %s", name, in.data.Kind,
				frontierOfResults)
		}
	}
	// Results with one price at a time pass for a history.
	if pricePerMW.MatchString(in.data.Unit) && !c.given("column") {
		c.warn(fmt.Sprintf("the values are prices in %s, and are taken for calls of reserve. %s", in.data.Unit,
			frontierOfResults))
	}
	return c.answer(func(group string) (host.Result, error) {
		p, err := c.problem(in, group)
		if err != nil {
			return nil, err
		}
		return host.TraceFrontier(c.ctx, p, o)
	})
}

func (c *call) bidFrontier(data *host.Data, o host.FrontierOptions) error {
	auction, solver, err := c.auction(data, o.Solver)
	if err != nil {
		return err
	}
	o.Solver = solver
	frontier, err := host.TraceBidFrontier(c.ctx, auction, o)
	if err != nil {
		return err
	}
	c.warnAll("", frontier.Warnings)
	return c.printWithSources(frontier)
}
