package optimise

import (
	"context"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/headroom/headroom/host/internal/auction/formulate"
	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/base/numeric"
	"github.com/headroom/headroom/host/internal/base/option"
	"github.com/headroom/headroom/host/internal/goal"
)

// Shares of the money at stake.
const (
	limitNoise = acceptedGap / 10 // offers that miss a limit by no more meet it
	limitRoom  = 10 * aimedGap    // a limit is loosened by so much, to give its program an interior
)

// withinLimits finds offers that meet a goal's limits, so that every later program has an optimum.
// It returns the limits for those programs, and a pool that holds the offers.
func (s *solver) withinLimits(ctx context.Context, g goal.Goal, ideal [3]float64, start formulate.Pool) (
	[3]float64, formulate.Pool, error,
) {
	limits, unit := g.Limits, s.frame.Unit
	if limits == goal.NoLimits() {
		return limits, start, nil
	}
	nearest := goal.Goal{Scalarization: goal.Chebyshev, Scales: [3]float64{1, 1, 1}, Limits: goal.NoLimits()}
	for j, limit := range limits {
		if !math.IsInf(limit, 1) {
			// A limit beyond all the money is out of reach, or idle, by any margin.
			nearest.Weights[j], nearest.Target[j] = 1, min(max(limit, -unit), 2*unit)
		}
	}
	t := s.newTask(nearest, ideal, start)
	if err := s.minimise(ctx, t); err != nil {
		return limits, start, err
	}
	miss := nearest.Value(t.aim.Rises(t.answer.Score))
	if miss > limitNoise*unit {
		return limits, start, s.outOfReach(s.whyOutOfReach(limits, ideal, miss))
	}
	for j := range limits {
		limits[j] += miss + limitRoom*unit
	}
	return limits, t.pool, nil
}

// limitWords say what each limit asks, and the best that can be had. The sign turns an objective into that money.
var limitWords = [3]struct {
	asked, best string
	sign        float64
}{
	goal.Loss:   {"{MinProfit} asks for %s on a mean day", "no offers earn more than %s", -1},
	goal.CVaR:   {"{MaxCVaR} asks for %s on a bad day", "no offers earn more than %s on such a day", -1},
	goal.Regret: {"{MaxRegret} allows %s of regret", "no offers have less than %s", 1},
}

// whyOutOfReach names the limits that no offers meet, or else all that are in each other's way.
func (s *solver) whyOutOfReach(limits, ideal [3]float64, miss float64) string {
	var alone, together []string
	for j, words := range limitWords {
		if math.IsInf(limits[j], 1) {
			continue
		}
		asked := option.Sprintf(words.asked, s.money(words.sign*(ideal[j]+limits[j])))
		together = append(together, asked)
		if limits[j] < -limitNoise*s.frame.Unit {
			alone = append(alone, asked+", but "+fmt.Sprintf(words.best, s.money(words.sign*s.roundUp(ideal[j]))))
		}
	}
	if alone != nil {
		return strings.Join(alone, "; ")
	}
	return fmt.Sprintf("%s. Each can be met alone, but no offers meet them all unless each is loosened by %s",
		strings.Join(together, ", and "), s.money(s.roundUp(miss)))
}

// checkRounded refuses offers that rounding or joining has taken beyond the limits.
func (s *solver) checkRounded(aim formulate.Aim, p Policy, o Options) error {
	switch {
	case s.meets(aim, p.Score):
		return nil
	case s.meets(aim, p.Unlimited):
		return s.outOfReach(option.Sprintf("no offers were found that meet them with {MaxOffers} %d, though more do",
			o.MaxOffers))
	}
	return s.outOfReach(option.Sprintf("no offers in steps of %g MW were found that meet them, though smaller ones "+
		"do; loosen a limit or use a smaller {Step}", o.StepAt(s.model.Problem)))
}

func (s *solver) meets(aim formulate.Aim, score offer.Score) bool {
	return aim.Excess(score) <= acceptedGap*s.frame.Unit
}

func (s *solver) outOfReach(why string) error {
	gate := ""
	if name := s.model.Products[0].Market; name != "" {
		gate = " at the gate of " + name
	}
	return fault.Input("%w%s: %s. Limits apply to each gate by itself, and money won at earlier gates does not count",
		goal.ErrLimits, gate, why)
}

// decimals are those of cents, or more if the day's money would have fewer than four digits.
func (s *solver) decimals() int { return max(2, 3-int(math.Floor(math.Log10(s.frame.Unit)))) }

// roundUp makes a level of an objective into a limit that can be met as it is written.
func (s *solver) roundUp(level float64) float64 {
	cents := math.Pow10(s.decimals())
	return math.Ceil((level-limitNoise/2*s.frame.Unit)*cents) / cents
}

func (s *solver) money(amount float64) string {
	cents := math.Pow10(s.decimals())
	text := strconv.FormatFloat(math.Round(amount*cents)/cents+0, 'f', s.decimals(), 64)
	return strings.TrimSpace(numeric.Thousands(text) + " " + s.model.Currency)
}
