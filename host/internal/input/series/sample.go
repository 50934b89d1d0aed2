package series

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"strings"
	"time"

	"github.com/headroom/headroom/host/internal/input/cell"
)

// SyntheticColumn marks a history as made up, so that every output can say so.
const SyntheticColumn = "synthetic"

// RTEColumns is the header of a history in RTE's layout.
func RTEColumns() []string {
	l := layouts[0]
	return []string{l.time[0], "end_date", l.up, l.down, l.upPrice, l.downPrice}
}

// WriteSample writes a made-up history in RTE's layout, from the start of 2024.
// The imbalance is autoregressive, with morning and evening peaks and calm and
// stormy days; prices climb with it and now and then spike.
func WriteSample(output io.Writer, days int, step time.Duration, seed uint64) error {
	w := bufio.NewWriter(output)
	fmt.Fprintln(w, strings.Join(append(RTEColumns(), SyntheticColumn), ","))
	random := rand.New(rand.NewPCG(seed, 0))
	var imbalance, weather float64
	start := time.Date(2024, 1, 1, 0, 0, 0, 0, cell.ZoneNamed(layouts[0].zone))
	for t, end := start, start.AddDate(0, 0, days); t.Before(end); t = t.Add(step) {
		clock := float64(t.Hour()) + float64(t.Minute())/60
		if clock == 0 && t.Second() == 0 {
			weather = 0.7*weather + 0.22*random.NormFloat64()
		}
		peak := func(at, width float64) float64 { return math.Exp(-(clock - at) * (clock - at) / (2 * width * width)) }
		imbalance = 0.75*imbalance + 0.66*random.NormFloat64()
		net := 170 * math.Exp(weather) * (0.65 + 0.6*peak(7.5, 1.3) + 0.9*peak(19, 1.8)) * imbalance
		upward := max(net, 0) + 9*random.ExpFloat64()
		downward := max(-net, 0) + 9*random.ExpFloat64()
		spike := 1.0
		if random.Float64() < 0.03 {
			spike += 2.5 * random.ExpFloat64()
		}
		upPrice := spike * (70 + 0.2*upward) * math.Exp(0.35*random.NormFloat64())
		downPrice := 55 - spike*0.22*downward + 18*random.NormFloat64()
		_, err := fmt.Fprintf(w, "%s,%s,%.1f,%.1f,%.2f,%.2f,1\n",
			t.Format(time.RFC3339), t.Add(step).Format(time.RFC3339), upward, downward, upPrice, downPrice)
		if err != nil {
			return err
		}
	}
	return w.Flush()
}
