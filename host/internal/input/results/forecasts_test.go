package results

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/headroom/headroom/host/internal/input/cell"
	"github.com/headroom/headroom/host/internal/input/table"
)

func TestForecastsByProductFollowTheClocks(t *testing.T) {
	text := "Date;Product;Forecast\n2024-10-27;ENERGY_02_03_B;99\n"
	for hour := range 24 {
		text += fmt.Sprintf("2024-03-31;ENERGY_%02d_%02d;%d\n2024-10-27;ENERGY_%02[1]d_%02d;%d\n", hour, hour+1, -hour)
	}
	in, err := table.Open("vendor.csv", strings.NewReader(text))
	if err != nil {
		t.Fatal(err)
	}
	l := Loader{Market: DayAhead}
	l.Zone = cell.ZoneNamed("Europe/Berlin")
	l.ExpectForecasts(&Results{Market: DayAhead, Services: []Service{{"ENERGY", Energy}}})
	file, err := l.Parse(in)
	if err != nil {
		t.Fatal(err)
	}
	markets, err := l.Markets([]*File{file})
	if err != nil {
		t.Fatal(err)
	}
	days := markets[0].Days
	if len(days) != 2 || !slices.Equal(days[0].Marginal[:4], []float64{0, -1, -3, -4}) ||
		!slices.Equal(days[1].Marginal[:5], []float64{0, -1, -2, 99, -3}) {
		t.Errorf("got %v", days)
	}
}
