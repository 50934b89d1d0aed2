package cli

import (
	"slices"
	"strings"

	"github.com/headroom/headroom/host"
	"github.com/headroom/headroom/host/internal/base/fault"
)

// withForecasts adds the files of each --forecast to the results.
func (c *call) withForecasts(data *host.Data, read host.ReadOptions) (_ *host.Data, err error) {
	var names []string
	paths := map[string][]string{}
	for _, value := range c.parsed.StringSlice("forecast") {
		name, pattern, _ := strings.Cut(value, "=")
		if name = strings.TrimSpace(name); name == "" || pattern == "" {
			return nil, fault.Input("--forecast %q must be NAME=FILE, as in day-ahead=forecast.csv", value)
		}
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
		paths[name] = append(paths[name], expand([]string{pattern})...)
	}
	for _, name := range names {
		if data, err = data.ReadForecasts(c.ctx, read, name, paths[name]...); err != nil {
			return nil, err
		}
	}
	return data, nil
}

// forecastFiles are those of every --forecast.
func (c *call) forecastFiles() (paths []string) {
	for _, value := range c.parsed.StringSlice("forecast") {
		_, pattern, _ := strings.Cut(value, "=")
		paths = append(paths, expand([]string{pattern})...)
	}
	return paths
}
