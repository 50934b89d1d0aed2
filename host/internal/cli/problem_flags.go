package cli

import (
	"fmt"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/headroom/headroom/host"
)

// problemFlags are those of every command that builds a problem.
func problemFlags() []cli.Flag { return slices.Concat(modelFlags(), pluginFlags()) }

// modelFlags decide what the problem is.
func modelFlags() []cli.Flag {
	return slices.Concat(
		category("Economics (per unit of capacity; they override a problem file)",
			option("revenue", "8", "`AMOUNT` earned when reserved capacity is used"),
			option("cost", "4", "`AMOUNT` paid to reserve it"),
			option("salvage", "0", "`AMOUNT` recovered when it stays idle"),
			option("penalty", "12", "`AMOUNT` lost when the call exceeds it"),
			option("alpha", "0.9", "CVaR is the mean loss beyond this `LEVEL`"),
			option("max-capacity", "", "the most `CAPACITY` on offer (default: the largest observation)")),
		category("Candidates",
			option("candidates", "default", "`SPECS` with commas between them, each name:key=value:key=value. "+
				"Lists: default (the history, windows of it, and the fits that it does not refute) and paper (the "+
				"history and five fits, unscreened). "+
				"Fits: lognormal, regimes, vg, gh and any installed family. "+
				"From the sample: empirical, windows:by=quarter, bootstrap:count=20, stress:above=0.95:factor=1.5. "+
				"Sets: support, moments, band:width=0.1, dominance:low=0.9:high=1.2, wasserstein:radius=3"),
			option("grid", "5000", fmt.Sprintf("`N` values stand for each fitted law, up to %d", host.MaxGrid)),
			option("grid-rule", "mean", "`RULE` for each cell's value: mean or midpoint"),
			option("support", "", "the range `LO:HI` of possible calls, for sets and support-regret (default: "+
				"0 to the largest observation)"),
			option("seed", "1", "`N` seeds every resampling")),
		readingFlags())
}

func (c *call) problemOptions() host.ProblemOptions {
	o := host.ProblemOptions{
		SeriesOptions: c.seriesOptions(),
		Revenue:       c.number("revenue"),
		Cost:          c.number("cost"),
		Salvage:       c.number("salvage"),
		Penalty:       c.number("penalty"),
		Alpha:         c.number("alpha"),
		MaxCapacity:   c.number("max-capacity"),
		Grid:          c.count("grid", 1, host.MaxGrid),
		GridRule:      c.choice("grid-rule"),
		Seed:          c.seed(),
		Plugins:       c.plugins,
	}
	if c.given("support") {
		low, high, found := strings.Cut(c.text("support"), ":")
		if !found {
			c.fail("--support %q must be written LO:HI, as in 0:2000", c.text("support"))
		}
		o.Support = &[2]float64{c.parse("support", low), c.parse("support", high)}
	}
	if c.given("candidates") {
		o.Candidates = c.text("candidates")
	}
	c.check(o.Validate())
	return o
}

// decisionFlags leaves out the named ones.
func decisionFlags(without ...string) []cli.Flag {
	return slices.DeleteFunc(category("Decision",
		option("weights", "1,1,1", "`W1,W2,W3` on profit, CVaR and regret"),
		option("scalarization", "quadratic", "`NAME` of the balance: quadratic, weighted-sum or chebyshev"),
		option("scale", "nadir", "`SCALES` of the three objectives: nadir (how far each one worsens at the others' "+
			"best), range or D1,D2,D3"),
		option("ideal", "", "aim at `Z1,Z2,Z3` (expected loss, which is minus the profit; CVaR; "+
			"regret) instead of each one's best"),
		option("min-profit", "", "the compromise must have at least this worst-case `PROFIT`"),
		option("max-cvar", "", "the compromise must have at most this worst-case `CVAR`"),
		option("max-regret", "", "the compromise must have at most this worst `REGRET`"),
		option("step", "", "bid `SIZE`: solved policies take its best multiple"),
		repeatable("at", "also score this `CAPACITY`; may be repeated"),
	), func(f cli.Flag) bool { return slices.Contains(without, f.Names()[0]) })
}

// bidDecisionFlags are those of decisionFlags that apply to a day's offers, in the words of a bid's output.
func bidDecisionFlags() []cli.Flag {
	return reworded(decisionFlags("step", "at"), map[string]string{
		"weights":    "`W1,W2,W3` on the mean day, the bad day and regret",
		"min-profit": "the compromise must earn at least this `AMOUNT` on a mean day",
		"max-cvar":   "the compromise may lose at most this `AMOUNT` on a bad day; -500 asks it to earn 500",
		"max-regret": "the compromise may have at most this `AMOUNT` of regret",
	})
}

func (c *call) balance() host.Balance {
	b := host.Balance{
		Scalarization: c.choice("scalarization"),
		Weights:       c.givenNumbers("weights"),
		Ideal:         c.givenNumbers("ideal"),
		MinProfit:     c.number("min-profit"),
		MaxCVaR:       c.number("max-cvar"),
		MaxRegret:     c.number("max-regret"),
	}
	if strings.ContainsAny(c.text("scale"), "0123456789,") {
		b.Scales = c.givenNumbers("scale")
	} else {
		b.RangeScale = c.choice("scale") == "range"
	}
	return b
}

// solveOptions also starts the solver.
func (c *call) solveOptions() host.SolveOptions { return c.solveOptionsInSteps(c.positive("step")) }

func (c *call) solveOptionsInSteps(step float64) host.SolveOptions {
	o := host.SolveOptions{
		Balance:     c.balance(),
		Step:        step,
		Formulation: c.choice("formulation"),
		Progress:    c.progress,
	}
	for _, text := range c.parsed.StringSlice("at") {
		o.At = append(o.At, c.parse("at", text))
	}
	c.check(o.Validate())
	o.Solver = c.solver()
	return o
}

func bootstrapFlags() []cli.Flag {
	return category("Bootstrap intervals",
		option("resamples", "1000", fmt.Sprintf("`N` resamples, up to %d", host.MaxResamples)),
		option("confidence", "0.95", "`LEVEL` of the intervals"),
		option("block-days", "1", "resample runs of `N` days"))
}

func (c *call) bootstrap() host.Bootstrap {
	b := host.Bootstrap{Resamples: c.count("resamples", 10, host.MaxResamples), BlockDays: c.days("block-days")}
	if level := c.number("confidence"); level != nil {
		b.Confidence = *level
		if *level <= 0 || *level >= 1 {
			c.fail("--confidence %g must lie strictly between 0 and 1", *level)
		}
	}
	return b
}
