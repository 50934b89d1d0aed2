package cli

import (
	"slices"
	"strings"

	"github.com/headroom/headroom/host"
)

// forecasts are the files of each --forecast, by market.
func (c *call) forecasts() (markets []host.MarketFiles) {
	for _, value := range c.parsed.StringSlice("forecast") {
		name, pattern, _ := strings.Cut(value, "=")
		if name = strings.TrimSpace(name); name == "" || pattern == "" {
			c.fail("--forecast %q must be NAME=FILE, as in day-ahead=forecast.csv", value)
		}
		i := slices.IndexFunc(markets, func(m host.MarketFiles) bool { return m.Name == name })
		if i < 0 {
			i = len(markets)
			markets = append(markets, host.MarketFiles{Name: name})
		}
		markets[i].Paths = append(markets[i].Paths, expand([]string{pattern})...)
	}
	return markets
}

// withForecasts adds them to the results.
func (c *call) withForecasts(data *host.Data, read host.ReadOptions) (*host.Data, error) {
	markets := c.forecasts()
	err := c.err
	for i := 0; i < len(markets) && err == nil; i++ {
		data, err = data.ReadForecasts(c.ctx, read, markets[i].Name, markets[i].Paths...)
	}
	return data, err
}

// forecastFiles are those of every --forecast.
func (c *call) forecastFiles() (paths []string) {
	for _, m := range c.forecasts() {
		paths = append(paths, m.Paths...)
	}
	return paths
}
