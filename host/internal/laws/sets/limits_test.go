package sets

import (
	"context"
	"errors"
	"math"
	"testing"

	"github.com/headroom/headroom/host/internal/laws/discrete"
)

func evenBall() *ball {
	values := make([]float64, 100)
	for i := range values {
		values[i] = float64(i + 1)
	}
	return Wasserstein(discrete.FromSorted(values, nil), Support{0, 120}, 2).(*ball)
}

// No transport adds more than the radius to E(ξ − 60)⁺, and moving mass that is above 60 adds just that.
func TestWassersteinOwnsUpToItsRoundLimit(t *testing.T) {
	const want = 40*41/200.0 + 2
	search := func(b *ball) (found, slack float64) {
		worst, err := b.WorstTail(t.Context(), nil, Loss{At: 60, Right: 1}, 1)
		if err != nil {
			t.Fatal(err)
		}
		return worst.Members[0].Excess(60), worst.Slack
	}
	b := evenBall()
	if found, slack := search(b); math.Abs(found-want) > 1e-9 || slack != 0 {
		t.Errorf("the full search found %g with slack %g, want %g and none", found, slack, want)
	}
	b.maxPrices = 0
	if found, slack := search(b); found > want-1e-3 || found+slack < want {
		t.Errorf("the short search found %g with slack %g, want them to bracket %g", found, slack, want)
	}
}

func TestWassersteinHeedsCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := evenBall().WorstTail(ctx, nil, Loss{At: 60, Right: 1}, 1); !errors.Is(err, context.Canceled) {
		t.Errorf("the worst tail ended with %v", err)
	}
	if _, err := evenBall().WorstRegret(ctx, nil, Choice{60, 120, 4, 1}); !errors.Is(err, context.Canceled) {
		t.Errorf("the worst regret ended with %v", err)
	}
}

// A saw with teeth of slope 1 has more peaks of height 1 than the search may visit.
func TestPeakOwnsUpToItsLimit(t *testing.T) {
	rivals := make([]float64, maxTrials-1)
	for i := range rivals {
		rivals[i] = float64(i) + 0.25
	}
	var tried int
	best, err := peak(t.Context(), rivals, 1e-12, 1, func(batch []trial) error {
		tried += len(batch)
		for k := range batch {
			batch[k].regret = math.Abs(math.Mod(batch[k].rival, 2) - 1)
		}
		return nil
	})
	if err != nil || tried > maxTrials || best.regret+best.slack < 1 {
		t.Errorf("%d trials found %g with slack %g and the error %v", tried, best.regret, best.slack, err)
	}
}

func TestPeakRefusesARegretThatIsNoNumber(t *testing.T) {
	_, err := peak(t.Context(), []float64{0, 1, 2}, 1e-12, 1, func(batch []trial) error {
		batch[0].regret = math.NaN()
		return nil
	})
	if err == nil {
		t.Error("got no error")
	}
}
