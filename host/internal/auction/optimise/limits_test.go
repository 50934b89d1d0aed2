package optimise

import (
	"math"
	"testing"

	"github.com/headroom/headroom/host/internal/goal"
	"github.com/headroom/headroom/host/internal/harness"
)

// With x of its MW at the higher price, twoDays earns 10 + 5x on a mean day and 10 − 10x on a bad day.
func TestLimitsOutOfReachAreToldInMoney(t *testing.T) {
	plugin, free := start(t, "ipm"), math.Inf(1)
	for limits, want := range map[[3]float64]string{
		{-12345, free, 9}:  ": `MinProfit` asks for 12,345.00 EUR on a mean day, but no offers earn more than 15.00 EUR. ",
		{free, -11, free}:  "asks for 11.00 EUR on a bad day, but no offers earn more than 10.00 EUR on such a day",
		{free, free, -0.5}: "allows -0.50 EUR of regret, but no offers have less than 0.00 EUR",
		// 12 − d = 10 + 5x and 7 − d = 10 − 10x give d = 1/3.
		{-12, -7, free}: "no offers meet them all unless each is loosened by 0.34 EUR",
	} {
		p, o := twoDays(), Options{Balance: goal.Even()}
		p.Currency, o.Limits = "EUR", limits
		_, err := Solve(t.Context(), plugin, modelOf(t, p), o)
		harness.Says(t, err, want, "Limits apply to each gate")
	}
}
