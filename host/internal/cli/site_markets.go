package cli

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/headroom/headroom/host"
	"github.com/headroom/headroom/host/internal/base/settings"
)

// readMarkets reads the [[market]] tables of a site file.
func (c *call) readMarkets(keys siteKeys, array settings.Value) error {
	tables, err := array.Tables()
	c.site.reading = map[string]*host.ReadOptions{}
	for i := 0; i < len(tables) && err == nil; i++ {
		err = c.readMarket(keys, tables[i])
	}
	return err
}

func (c *call) readMarket(keys siteKeys, table settings.Value) error {
	entries, err := keys.entries(table)
	if err != nil {
		return err
	}
	rules := host.MarketRules{Place: table.Place()}
	if rules.Name, err = c.site.newName(table); err != nil {
		return err
	}
	var reading []settings.Value
	for _, entry := range entries {
		switch entry.Name {
		case "name":
		case "gate":
			gate, badGate := entry.Clock()
			rules.Gate, err = &gate, badGate
		case "max-capacity":
			most, badMost := entry.Number()
			rules.MaxCapacity, err = &most, badMost
		case "needs":
			rules.Needs, err = readNeeds(keys, entry)
		case "files":
			err = c.setFiles("market", rules.Name, entry)
		default:
			if isByMarket(keys.flags[entry.Name]) {
				err = c.setFiles(entry.Name, rules.Name, entry)
			} else {
				reading = append(reading, entry)
			}
		}
		if err != nil {
			return err
		}
	}
	c.site.rules = append(c.site.rules, rules)
	c.site.reading[rules.Name], err = c.ownReading(keys, table, reading)
	if err == nil && reading != nil && !c.namesMarket("market", rules.Name) {
		err = table.Errorf("%s says how to read its files, but has none; add the key files", rules.Name)
	}
	return cmp.Or(err, rules.Validate())
}

// newName is that of a market, which no earlier one may have.
func (s *site) newName(table settings.Value) (string, error) {
	entry, found := table.Get("name")
	if !found {
		return "", table.Errorf(`needs a name, as in name = "de-afrr"`)
	}
	name, err := entry.Text()
	if err != nil {
		return "", err
	}
	if strings.Contains(name, "=") || name != strings.TrimSpace(name) {
		return "", entry.Errorf("%.60q must have no = in it, and no space at either end", name)
	}
	if twin := s.market(name); twin != nil {
		return "", entry.Errorf("%.60q comes twice; the first is at %s", name, twin.Place)
	}
	return name, nil
}

// market finds one by its name in any case, or is nil.
func (s *site) market(name string) *host.MarketRules {
	for i, rules := range s.rules {
		if strings.EqualFold(rules.Name, name) {
			return &s.rules[i]
		}
	}
	return nil
}

func readNeeds(keys siteKeys, table settings.Value) (*host.Needs, error) {
	var needs host.Needs
	fields := map[string]*float64{
		"up-power": &needs.UpPower, "down-power": &needs.DownPower,
		"up-hours": &needs.UpHours, "down-hours": &needs.DownHours,
	}
	entries, err := keys.entries(table)
	for i := 0; i < len(entries) && err == nil; i++ {
		*fields[entries[i].Name], err = entries[i].Number()
	}
	return &needs, err
}

// namesMarket reports whether a flag that takes NAME=FILE has a market's name.
func (c *call) namesMarket(flag, market string) bool {
	return slices.ContainsFunc(c.parsed.StringSlice(flag), func(value string) bool {
		name, _, _ := strings.Cut(value, "=")
		return strings.EqualFold(strings.TrimSpace(name), market)
	})
}

// setFiles gives a flag NAME=FILE for each of a market's files, unless the command line names that market there.
func (c *call) setFiles(flag, market string, entry settings.Value) error {
	if c.namesMarket(flag, market) || !slices.Contains(flagNames(c.parsed.Command.Flags), flag) {
		return nil
	}
	files, err := entry.Files()
	if err != nil {
		return err
	}
	for i, file := range files {
		files[i] = market + "=" + file
	}
	return c.set(flag, setting{entry, files})
}

// ownReading reads a market's keys as if they were flags. One that is also on the command line has the value there.
// It is nil if there are no keys.
func (c *call) ownReading(keys siteKeys, table settings.Value, entries []settings.Value) (*host.ReadOptions, error) {
	if entries == nil {
		return nil, nil
	}
	var own call
	args := []string{"market"}
	for _, entry := range entries {
		words, err := wordsFor(keys.flags[entry.Name], entry)
		switch {
		case err != nil:
			return nil, err
		case !slices.Contains(c.site.typed, entry.Name):
			own.site.applied = append(own.site.applied, setting{entry, words})
		case c.parsed.StringSlice(entry.Name) != nil:
			words = c.parsed.StringSlice(entry.Name)
		default:
			words = []string{c.text(entry.Name)}
		}
		for _, word := range words {
			args = append(args, "--"+entry.Name+"="+word)
		}
	}
	c.site.applied = append(c.site.applied, own.site.applied...)
	var o host.ReadOptions
	parser := cli.App{Flags: ownReadingFlags(), DisableSliceFlagSeparator: true, HideHelp: true}
	parser.Action = func(parsed *cli.Context) error {
		own.parsed = parsed
		o = own.readOptions()
		return nil
	}
	if err := cmp.Or(parser.Run(args), own.err); err != nil {
		return nil, fmt.Errorf("%s: %w", table.Place(), own.site.pointTo(err))
	}
	return &o, nil
}
