package results

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"time"

	"github.com/headroom/headroom/host/internal/input/series"
)

// WriteSample writes made-up results in the layout of regelleistung.net, from the start of 2024. Each
// direction's level wanders, weekends differ, and the marginal price has rare spikes above the average.
func WriteSample(w io.Writer, days int, seed uint64) error {
	out := bufio.NewWriter(w)
	fmt.Fprintln(out, "DATE_FROM,PRODUCT,GERMANY_AVERAGE_CAPACITY_PRICE_[(EUR/MW)/h],"+
		"GERMANY_MARGINAL_CAPACITY_PRICE_[(EUR/MW)/h],"+series.SyntheticColumn)
	random := rand.New(rand.NewPCG(seed, 15))
	shapes := [2][6]float64{{5, 11, 12, 8, 20, 11}, {9, 8, 12, 22, 8, 4}}
	var levels [2]float64
	var deviations [2][6]float64
	for day := range days {
		date := time.Date(2024, 1, 1+day, 0, 0, 0, 0, time.UTC)
		for side, word := range []string{"POS", "NEG"} {
			levels[side] = 0.9*levels[side] + 0.17*random.NormFloat64()
			weekend := 1.0
			if date.Weekday() == time.Saturday || date.Weekday() == time.Sunday {
				weekend = []float64{0.7, 1.4}[side]
			}
			for block, shape := range shapes[side] {
				deviations[side][block] = 0.5*deviations[side][block] + 0.15*random.NormFloat64()
				average := weekend * shape * math.Exp(levels[side]+deviations[side][block])
				marginal := average * math.Exp(0.15*math.Pow(random.ExpFloat64(), 1.4))
				fmt.Fprintf(out, "%s,%s_%02d_%02d,%.2f,%.2f,yes\n",
					date.Format(time.DateOnly), word, 4*block, 4*block+4, average, marginal)
			}
		}
	}
	return out.Flush()
}
