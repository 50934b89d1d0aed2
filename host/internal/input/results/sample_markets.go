package results

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/input/cell"
	"github.com/headroom/headroom/host/internal/input/series"
)

// SampleMarkets are those that [WriteMarketSample] makes up.
var SampleMarkets = []string{"de-fcr", "de-afrr", "de-mfrr", DayAhead}

// WriteMarketSample writes made-up results of one of [SampleMarkets], from the start of 2024. With one seed, all the
// markets have the same weather, so their prices move together in part.
func WriteMarketSample(w io.Writer, market string, days int, seed uint64) error {
	out := bufio.NewWriter(w)
	weather := sampleWeather(days, rand.New(rand.NewPCG(seed, 22)))
	own := rand.New(rand.NewPCG(seed, uint64(23+slices.Index(SampleMarkets, market))))
	if market == DayAhead {
		writeEnergySample(out, weather, own)
	} else {
		writeReserveSample(out, market, weather, own)
	}
	return out.Flush()
}

// wander is a standard normal figure that keeps a share of itself from one step to the next.
type wander float64

func (w *wander) next(kept float64, random *rand.Rand) float64 {
	*w = wander(kept*float64(*w) + math.Sqrt(1-kept*kept)*random.NormFloat64())
	return float64(*w)
}

// sampleDay is what all markets share on one day.
type sampleDay struct {
	date      time.Time
	isWeekend bool
	scarcity  float64 // standard normal; high when wind is low and fuel is dear
	sun       float64 // the strength of solar power at noon, about 1 on average
}

func sampleWeather(days int, random *rand.Rand) (weather []sampleDay) {
	var scarcity, clearness wander
	for day := range days {
		date := time.Date(2024, 1, 1+day, 0, 0, 0, 0, time.UTC)
		const midsummer = 172
		season := 1 + 0.7*math.Cos(2*math.Pi*float64(date.YearDay()-midsummer)/365)
		weather = append(weather, sampleDay{
			date:      date,
			isWeekend: date.Weekday() == time.Saturday || date.Weekday() == time.Sunday,
			scarcity:  scarcity.next(0.85, random),
			sun:       season * lognormal(0.3, clearness.next(0.6, random)),
		})
	}
	return weather
}

// lognormal turns a standard normal figure into a factor whose mean is 1.
func lognormal(spread, normal float64) float64 { return math.Exp(spread*normal - spread*spread/2) }

// blocks cuts the day by Germany's clocks.
func (d sampleDay) blocks(slots int, zone *time.Location) []calendar.Block {
	return calendar.Schedule{Slots: slots, Zone: zone}.Blocks(calendar.Wall(d.date))
}

// sampleService says how the prices of one direction of a reserve are made up.
type sampleService struct {
	word     string
	shape    [6]float64 // each block's usual price in EUR per MW and hour; under pay-as-bid, the average one
	weekend  float64    // multiplies it
	scarcity float64    // the spread that the shared scarcity gives it
	sun      float64    // the share of the price at noon that follows the sun
}

var sampleServices = map[string][]sampleService{
	"de-fcr": {{"NEGPOS", [6]float64{12, 13, 14, 18, 15, 11}, 1.05, 0.1, 0.35}},
	"de-afrr": {
		{"POS", [6]float64{4.5, 9, 9.5, 6, 15, 9}, 0.75, 0.25, 0},
		{"NEG", [6]float64{6.5, 5.5, 9, 15, 6, 3}, 1.35, -0.2, 0.6},
	},
	"de-mfrr": {
		{"POS", [6]float64{1.2, 2.6, 3, 1.8, 4.8, 2.4}, 0.7, 0.35, 0},
		{"NEG", [6]float64{1.8, 1.5, 2.6, 4.8, 1.6, 0.9}, 1.4, -0.25, 0.6},
	},
}

// writeReserveSample writes regelleistung.net's layout. Each direction has a level that wanders by itself, and each
// block a smaller deviation. Under pay-as-bid, the marginal price has rare spikes above the average.
func writeReserveSample(out io.Writer, market string, weather []sampleDay, random *rand.Rand) {
	known, services := knownMarket(market), sampleServices[market]
	columns := "GERMANY_AVERAGE_CAPACITY_PRICE_[(EUR/MW)/h],GERMANY_MARGINAL_CAPACITY_PRICE_[(EUR/MW)/h]"
	if known.perBlock {
		columns = "GERMANY_SETTLEMENTCAPACITY_PRICE_[EUR/MW]"
	}
	fmt.Fprintf(out, "DATE_FROM,TYPE_OF_RESERVES,PRODUCT,%s,%s\n", columns, series.SyntheticColumn)
	kind, zone := reserveIn(market), cell.ZoneNamed(known.zone)
	var levels [2]wander
	var deviations [2][6]wander
	for _, day := range weather {
		for k, s := range services {
			level := lognormal(0.3, levels[k].next(0.9, random)) * lognormal(s.scarcity, day.scarcity)
			if day.isWeekend {
				level *= s.weekend
			}
			for b, block := range day.blocks(len(s.shape), zone) {
				price := s.shape[b] * level * lognormal(0.18, deviations[k][b].next(0.5, random))
				price *= 1 + s.sun*bump(float64(4*b+2), 13, 3.5)*(day.sun-1)
				fmt.Fprintf(out, "%s,%s,%s_%s,", day.date.Format(time.DateOnly), kind, s.word, block.Name)
				if known.perBlock {
					fmt.Fprintf(out, "%.2f,yes\n", price*block.Hours())
				} else {
					fmt.Fprintf(out, "%.2f,%.2f,yes\n", price, price*math.Exp(0.15*math.Pow(random.ExpFloat64(), 1.4)))
				}
			}
		}
	}
}

// writeEnergySample writes hourly prices in EUR per MWh: a level for the day, two peaks that grow with scarcity,
// and a dip at noon that grows with the sun.
func writeEnergySample(out io.Writer, weather []sampleDay, random *rand.Rand) {
	fmt.Fprintf(out, "start,day-ahead price [EUR/MWh],%s\n", series.SyntheticColumn)
	zone := cell.ZoneNamed("Europe/Berlin")
	var own, noise wander
	for _, day := range weather {
		level := 90 + 15*day.scarcity + 10*own.next(0.7, random)
		peaks := lognormal(0.35, day.scarcity) * lognormal(0.25, random.NormFloat64())
		if day.isWeekend {
			level, peaks = level-18, 0.65*peaks
		}
		for _, block := range day.blocks(24, zone) {
			start := block.Start.In(zone)
			at := float64(start.Hour())
			price := level + peaks*(35*bump(at, 7.5, 1.5)+60*bump(at, 19, 1.9))
			price -= 10*bump(at, 3, 2) + 48*day.sun*bump(at, 13, 2.6)
			price += 7 * noise.next(0.8, random)
			fmt.Fprintf(out, "%s,%.2f,yes\n", start.Format("2006-01-02T15:04Z07:00"), price)
		}
	}
}

// bump is a bell of height 1 around an hour of the day.
func bump(at, centre, width float64) float64 {
	z := (at - centre) / width
	return math.Exp(-z * z / 2)
}
