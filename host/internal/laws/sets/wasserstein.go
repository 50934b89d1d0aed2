package sets

import (
	"context"
	"math"
	"slices"
	"sort"

	"github.com/headroom/headroom/host/internal/base/numeric"
	"github.com/headroom/headroom/host/internal/base/option"
	"github.com/headroom/headroom/host/internal/laws/discrete"
)

// ball is the laws that the centre can be turned into by moving mass a total distance of radius.
type ball struct {
	centre    *discrete.Distribution
	support   Support
	radius    float64
	up, down  prefixSums
	maxPrices int // the most that one search tries
}

// Wasserstein is the laws on the support with ∫|F − F̂| ≤ radius.
func Wasserstein(centre *discrete.Distribution, s Support, radius float64) Set {
	if radius == 0 {
		return envelope{centre, centre}
	}
	return &ball{
		centre:    centre,
		support:   s,
		radius:    radius,
		up:        newPrefixSums(centre, 1),
		down:      newPrefixSums(centre, -1),
		maxPrices: 200,
	}
}

// plan is the best transport when a unit of distance has a price.
type plan struct{ price, loss, distance float64 }

// WorstTail looks for the price at which the best transport just uses the
// radius up, and mixes the plans on either side of it. Each price costs O(n).
//
// The price λ is the multiplier in the dual (Mohajerin Esfahani and Kuhn, 2018), which for a share of 1 is
//
//	min over λ ≥ 0 of  λ·radius + E max over x of (loss(x) − λ·|x − ξ|).
func (b *ball) WorstTail(ctx context.Context, _ LP, loss Loss, share float64) (Worst, error) {
	far := b.transport(loss, share, 0, nil)
	near := b.transport(loss, share, 2*max(math.Abs(loss.Left), loss.Right), nil)
	mix := 1.0
	var slack float64
	for round := 0; far.distance > b.radius && ctx.Err() == nil; round++ {
		mix = (b.radius - near.distance) / (far.distance - near.distance)
		price := (far.loss - near.loss) / (far.distance - near.distance)
		next := b.transport(loss, share, price, nil)
		// By duality, no member's tail loses more than the mix's does plus this gain.
		gain := next.loss - near.loss - price*(next.distance-near.distance)
		if !finite(gain) {
			return Worst{}, option.Error("the worst loss is not a finite number; narrow {Support}")
		}
		if gain <= 1e-13*math.Abs(next.loss) {
			break
		}
		if round == b.maxPrices {
			slack = gain / share
			break
		}
		if next.distance > b.radius {
			far = next
		} else {
			near = next
		}
	}
	values := slices.Concat([]float64{b.support.Low}, b.centre.Values, []float64{b.support.High})
	weights := slices.Concat([]float64{0}, b.centre.Weights, []float64{0})
	parts := [2]float64{mix, 1 - mix}
	for k, p := range []plan{far, near} {
		part := parts[k]
		b.transport(loss, share, p.price, func(i, end int, mass float64) {
			weights[i+1] = max(0, weights[i+1]-part*mass)
			weights[end*(len(weights)-1)] += part * mass
		})
	}
	return Worst{Members: []*discrete.Distribution{discrete.FromSorted(values, weights)}, Slack: slack}, ctx.Err()
}

// transport fills the tail with the mass that loses most, net of the price. The
// loss is convex, so mass stays or goes to an end (0 or 1) of the support, and
// the tail is taken from both ends of the centre.
func (b *ball) transport(loss Loss, share, price float64, move func(i, end int, mass float64)) plan {
	const stays = -1
	ends := [2]float64{b.support.Low, b.support.High}
	atEnds := [2]float64{loss.of(ends[0]), loss.of(ends[1])}
	values := b.centre.Values
	best := func(i int) (net float64, end int) {
		net, end = loss.of(values[i]), stays
		for k := range ends {
			if moved := atEnds[k] - price*math.Abs(ends[k]-values[i]); moved > net {
				net, end = moved, k
			}
		}
		return net, end
	}
	p := plan{price: price}
	low, high := 0, len(values)-1
	netLow, endLow := best(low)
	netHigh, endHigh := best(high)
	for rest := share; rest > 0 && low <= high; {
		i, end := high, endHigh
		if netLow > netHigh {
			i = low
			end = endLow
			low++
			netLow, endLow = best(min(low, high))
		} else {
			high--
			netHigh, endHigh = best(max(low, high))
		}
		mass := min(rest, b.centre.Weights[i])
		rest -= mass
		if end == stays {
			p.loss += mass * loss.of(values[i])
			continue
		}
		p.loss += mass * atEnds[end]
		p.distance += mass * math.Abs(ends[end]-values[i])
		if move != nil {
			move(i, end, mass)
		}
	}
	return p
}

// WorstRegret tries rivals above the capacity, and by reflection those below.
// Against a rival z above q, the regret is Cu·(z − q) − (Cu+Co)·(E(z − ξ)⁺ − E(q − ξ)⁺).
func (b *ball) WorstRegret(ctx context.Context, _ LP, c Choice) (Worst, error) {
	worst := Worst{}
	for _, side := range []struct {
		prefixSums
		q, limit, gain, loss float64
	}{
		{b.up, c.Capacity, min(b.support.High, c.MaxCapacity), c.Underage, c.Overage},
		{b.down, -c.Capacity, -b.support.Low, c.Overage, c.Underage},
	} {
		if side.limit <= side.q {
			continue
		}
		mismatch := side.gain + side.loss
		tolerance := 1e-12 * mismatch * (b.radius + c.Capacity)
		best, err := peak(ctx, side.rivals(side.q, side.limit), tolerance, mismatch, func(batch []trial) error {
			for k := range batch {
				z := batch[k].rival
				rest := side.unmovedMass(z, b.radius)
				moreIdle := side.shortfall(z, rest) - side.shortfall(side.q, rest)
				batch[k].regret = side.gain*(z-side.q) - mismatch*moreIdle
			}
			return nil
		})
		if err != nil {
			return Worst{}, err
		}
		worst.Members = append(worst.Members, side.pushed(best.rival, b.radius))
		worst.Slack = max(worst.Slack, best.slack)
	}
	if worst.Members == nil {
		worst.Members = []*discrete.Distribution{b.centre}
	}
	return worst, nil
}

// prefixSums holds the running mass and first moment of the centre or its mirror image. The member that
// most favours a higher rival z pushes the mass just below z up to z, nearest first.
type prefixSums struct {
	sign         float64
	values       []float64
	mass, moment []float64 // of the values before each index
}

func newPrefixSums(d *discrete.Distribution, sign float64) prefixSums {
	n := len(d.Values)
	s := prefixSums{sign: sign, values: make([]float64, n), mass: make([]float64, n+1), moment: make([]float64, n+1)}
	var mass, moment numeric.Sum
	for i := range n {
		k := i
		if sign < 0 {
			k = n - 1 - i
		}
		s.values[i] = sign * d.Values[k]
		mass.Add(d.Weights[k])
		moment.Add(d.Weights[k] * s.values[i])
		s.mass[i+1] = mass.Value()
		s.moment[i+1] = moment.Value()
	}
	return s
}

// unmoved is the mass that is not pushed: whole values before an index, and part of the next.
type unmoved struct {
	whole int
	part  float64
}

// unmovedMass finds where pushing mass up to z has used the radius: Σ mass·(z − value) = radius. It costs O(log n).
func (s prefixSums) unmovedMass(z, radius float64) unmoved {
	top := sort.SearchFloat64s(s.values, z)
	distance := func(from int) float64 { return z*(s.mass[top]-s.mass[from]) - (s.moment[top] - s.moment[from]) }
	i := sort.Search(top, func(i int) bool { return distance(i) <= radius })
	if i == 0 {
		return unmoved{}
	}
	return unmoved{i - 1, max(0, s.mass[i]-s.mass[i-1]-(radius-distance(i))/(z-s.values[i-1]))}
}

// shortfall is E(x − ξ)⁺ over the mass that is not pushed.
func (s prefixSums) shortfall(x float64, l unmoved) float64 {
	i := min(l.whole, sort.SearchFloat64s(s.values, x))
	return x*s.mass[i] - s.moment[i] + l.part*max(0, x-s.values[l.whole])
}

// rivals are the observations or their quantiles, and grids both even and dense near q.
func (s prefixSums) rivals(q, limit float64) []float64 {
	rivals := []float64{q, limit}
	for k := 1.0; k < 128; k++ {
		rivals = append(rivals, q+(limit-q)*k/128, q+(limit-q)*math.Exp2(-k/4))
	}
	from := sort.SearchFloat64s(s.values, q)
	to := sort.SearchFloat64s(s.values, limit)
	for i := from; i < to; i += 1 + (to-from)/1024 {
		rivals = append(rivals, s.values[i])
	}
	return rivals
}

// pushed is the member that most favours the rival z.
func (s prefixSums) pushed(z, radius float64) *discrete.Distribution {
	l := s.unmovedMass(z, radius)
	top := sort.SearchFloat64s(s.values, z)
	var values, weights []float64
	add := func(v, w float64) {
		values = append(values, s.sign*v)
		weights = append(weights, max(0, w))
	}
	for i := range l.whole {
		add(s.values[i], s.mass[i+1]-s.mass[i])
	}
	add(min(z, s.values[l.whole]), l.part)
	add(z, s.mass[top]-s.mass[l.whole]-l.part)
	for i := top; i < len(s.values); i++ {
		add(s.values[i], s.mass[i+1]-s.mass[i])
	}
	if s.sign < 0 {
		slices.Reverse(values)
		slices.Reverse(weights)
	}
	return discrete.FromSorted(values, weights)
}
