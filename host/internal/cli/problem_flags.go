package cli

import (
	"fmt"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/headroom/headroom/host/internal/ambiguity"
	"github.com/headroom/headroom/host/internal/dist"
	"github.com/headroom/headroom/host/internal/model"
	"github.com/headroom/headroom/host/internal/policy"
	"github.com/headroom/headroom/host/internal/problem"
	"github.com/headroom/headroom/host/internal/sets"
	"github.com/headroom/headroom/host/internal/study"
	"github.com/headroom/headroom/sdk"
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
			option("candidates", ambiguity.Default, "`SPECS` with commas between them, each name:key=value:key=value. "+
				"Lists: default (the history, windows of it, and the fits that it does not refute) and paper (the paper's six, unscreened). "+
				"Fits: lognormal, regimes, vg, gh and any installed family. "+
				"From the sample: empirical, windows:by=quarter, bootstrap:count=20, stress:above=0.95:factor=1.5. "+
				"Sets: support, moments, band:width=0.1, dominance:low=0.9:high=1.2, wasserstein:radius=3"),
			option("grid", "5000", fmt.Sprintf("`N` values stand for each fitted law, up to %d", ambiguity.MaxGrid)),
			option("grid-rule", "mean", "`RULE` for each cell's value: mean or midpoint"),
			option("support", "", "the range `LO:HI` of possible calls, for sets and support-regret (default: 0 to the largest observation)"),
			option("seed", "1", "`N` seeds every resampling")),
		readingFlags())
}

func (c *call) recipe() problem.Recipe {
	r := problem.Recipe{Series: c.seriesOptions(), Terms: problem.Terms{
		Revenue: c.number("revenue"), Cost: c.number("cost"), Salvage: c.number("salvage"), Penalty: c.number("penalty"),
		Alpha: c.number("alpha"), MaxCapacity: c.number("max-capacity"),
	}}
	r.Candidates = ambiguity.Builder{Grid: c.count("grid", 1, ambiguity.MaxGrid), Seed: c.seed(), Plugins: c.plugins}
	if c.choice("grid-rule") == "midpoint" {
		r.Candidates.GridRule = sdk.CellMidpoint
	}
	if c.given("support") {
		low, high, found := strings.Cut(c.text("support"), ":")
		if !found {
			c.fail("--support %q must be written LO:HI, as in 0:2000", c.text("support"))
		}
		s := sets.Support{Low: c.parse("support", low), High: c.parse("support", high)}
		if r.Candidates.Support = &s; s.Low < 0 || s.Low > s.High || s.High > dist.MaxValue {
			c.fail("--support %s must have 0 ≤ LO ≤ HI ≤ %g", c.text("support"), dist.MaxValue)
		}
	}
	if c.given("candidates") {
		var err error
		if r.Candidates.Specs, err = ambiguity.Parse(c.text("candidates")); err != nil {
			c.fail("--candidates: %w", err)
		}
	}
	return r
}

// decisionFlags leaves out the named ones.
func decisionFlags(without ...string) []cli.Flag {
	return slices.DeleteFunc(category("Decision",
		option("weights", "1,1,1", "`W1,W2,W3` on profit, CVaR and regret"),
		option("scalarization", "quadratic", "`NAME` of the balance: quadratic, weighted-sum or chebyshev"),
		option("scale", "nadir", "`SCALES` of the three objectives: nadir, range or D1,D2,D3"),
		option("ideal", "", "aim at `Z1,Z2,Z3` (expected loss, which is minus the profit; CVaR; regret) instead of each one's best"),
		option("min-profit", "", "the compromise must have at least this worst-case `PROFIT`"),
		option("max-cvar", "", "the compromise must have at most this worst-case `CVAR`"),
		option("max-regret", "", "the compromise must have at most this worst `REGRET`"),
		option("step", "", "bid `SIZE`: solved policies take its best multiple"),
		repeatable("at", "also score this `CAPACITY`; may be repeated"),
	), func(f cli.Flag) bool { return slices.Contains(without, f.Names()[0]) })
}

func (c *call) preferences() policy.Preferences {
	p := policy.Balanced()
	p.Scalarization, p.Step = model.Scalarization(c.choice("scalarization")), c.positive("step")
	if c.given("weights") {
		w := c.triple("weights")
		if min(w[0], w[1], w[2]) < 0 || max(w[0], w[1], w[2]) == 0 {
			c.fail("--weights %s must not be negative, and at least one must be positive", c.text("weights"))
		}
		for j := range w {
			p.Weights[j] = w[j] / (w[0] + w[1] + w[2])
		}
	}
	if strings.ContainsAny(c.text("scale"), "0123456789,") {
		if p.Scales = c.triple("scale"); slices.Min(p.Scales[:]) < 1/dist.MaxValue {
			c.fail("--scale %s must be three positive numbers (at least %g)", c.text("scale"), 1/dist.MaxValue)
		}
	} else {
		p.RangeScale = c.choice("scale") == "range"
	}
	if c.given("ideal") {
		p.Ideal = c.triple("ideal")
	}
	for j, name := range []string{"min-profit", "max-cvar", "max-regret"} {
		if limit := c.number(name); limit != nil {
			p.Limits[j] = *limit * [3]float64{-1, 1, 1}[j] // a least profit is a most loss
		}
	}
	for _, text := range c.parsed.StringSlice("at") {
		p.At = append(p.At, c.parse("at", text))
		if slices.Min(p.At) < 0 {
			c.fail("--at %s must not be negative", text)
		}
	}
	return p
}

func bootstrapFlags() []cli.Flag {
	return category("Bootstrap intervals",
		option("resamples", "1000", fmt.Sprintf("`N` resamples, up to %d", study.MaxResamples)),
		option("confidence", "0.95", "`LEVEL` of the intervals"),
		option("block-days", "1", "resample runs of `N` days"))
}

// study reads the flags that every command with a solver shares.
func (c *call) study() study.Study {
	s := study.Study{Preferences: c.preferences(), Progress: c.progress, Bootstrap: study.Bootstrap{
		Resamples: c.count("resamples", 10, study.MaxResamples), Confidence: 0.95, BlockDays: c.days("block-days"), Seed: c.seed(),
	}}
	if level := c.number("confidence"); level != nil {
		if s.Bootstrap.Confidence = *level; *level <= 0 || *level >= 1 {
			c.fail("--confidence %g must lie strictly between 0 and 1", *level)
		}
	}
	s.Engine = c.engine()
	return s
}
