package cli

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/headroom/headroom/host"
	"github.com/headroom/headroom/host/internal/base/settings"
)

// siteVersion is the latest of the site file. docs/site.md describes it.
const siteVersion = 1

// site is what a site file gave to a run. Most of it is set as the flags that it stands for.
type site struct {
	path    string
	digest  string
	typed   []string // the flags on the command line
	rules   []host.MarketRules
	reading map[string]*host.ReadOptions // by the market's name
	outages []host.Outage
	applied []setting // for errors to point to
}

// withSite gives a command the flag --site, and has the file read before any other flag is.
func (c *call) withSite(command *cli.Command) *cli.Command {
	command.Flags = slices.Concat(category("Site", option("site", "", "take the battery, its markets, their files "+
		"and its outages from the TOML `FILE`; flags override it, and `headroom sample --site` writes one")),
		command.Flags)
	action := command.Action
	command.Action = func(parsed *cli.Context) error {
		c.parsed = parsed
		if c.site.path = c.text("site"); c.site.path != "" {
			if err := c.readSite(); err != nil {
				return err
			}
		}
		return c.site.pointTo(action(parsed))
	}
	return command
}

func (c *call) readSite() error {
	top, err := settings.Read(c.site.path, siteVersion)
	if err != nil {
		return err
	}
	c.site.digest = top.Digest()
	c.site.typed = c.parsed.LocalFlagNames()
	keys := newSiteKeys()
	entries, err := keys.entries(top)
	if err != nil {
		return err
	}
	for _, entry := range entries {
		switch entry.Name {
		case "version":
		case "battery":
			err = c.readBattery(keys, entry)
		case "market":
			err = c.readMarkets(keys, entry)
		case "outage":
			err = c.readOutages(keys, entry)
		default:
			err = c.apply(keys, entry)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (c *call) readBattery(keys siteKeys, table settings.Value) error {
	entries, err := keys.entries(table)
	for i := 0; i < len(entries) && err == nil; i++ {
		err = c.apply(keys, entries[i])
	}
	return err
}

// apply sets the flag that a key stands for, if the command has that flag and was not given it.
// Files are for bid alone, since another command's --out would overwrite the offers.
func (c *call) apply(keys siteKeys, entry settings.Value) error {
	flag := keys.flags[entry.Name]
	if c.given(entry.Name) || namesFiles(flag) && c.parsed.Command.Name != "bid" {
		return nil
	}
	words, err := wordsFor(flag, entry)
	if err != nil {
		return err
	}
	return c.set(entry.Name, setting{entry, words})
}

// set gives a flag its words, if the command has it.
func (c *call) set(flag string, s setting) error {
	if !slices.Contains(flagNames(c.parsed.Command.Flags), flag) {
		return nil
	}
	for _, word := range s.words {
		if err := c.parsed.Set(flag, word); err != nil {
			return s.Errorf("cannot be set: %w", err)
		}
	}
	c.site.applied = append(c.site.applied, s)
	return nil
}

func (c *call) readOutages(keys siteKeys, array settings.Value) error {
	tables, err := array.Tables()
	if err != nil {
		return err
	}
	for _, table := range tables {
		outage, err := readOutage(keys, table)
		if err != nil {
			return err
		}
		c.site.outages = append(c.site.outages, outage)
	}
	return nil
}

func readOutage(keys siteKeys, table settings.Value) (host.Outage, error) {
	outage := host.Outage{Place: table.Place()}
	entries, err := keys.entries(table)
	for i := 0; i < len(entries) && err == nil; i++ {
		switch entry := entries[i]; entry.Name {
		case "start":
			outage.Start, err = entry.Time(host.MarketTime)
		case "end":
			outage.End, err = entry.Time(host.MarketTime)
		case "power":
			outage.Power, err = entry.Number()
		}
	}
	if err != nil {
		return outage, err
	}
	return outage, outage.Validate()
}

// setting is a key of the site file, and its value as a flag's.
type setting struct {
	settings.Value
	words []string
}

// pointTo adds to an error of input the keys that it speaks of, since the message itself knows only flags.
// It takes those that the first of some signs finds.
func (s *site) pointTo(err error) error {
	if !errors.Is(err, host.ErrInput) || strings.HasPrefix(err.Error(), s.path+" line ") {
		return err
	}
	says := func(words string) bool {
		whole, _ := regexp.MatchString(`(^|[^\w.-])`+regexp.QuoteMeta(words)+`($|[^\w-])`, err.Error())
		return whole
	}
	hasFlag := func(key setting) bool { return says("--" + key.Name) }
	hasNameAndValue := func(key setting) bool {
		return (hasFlag(key) || says(key.Name)) && slices.ContainsFunc(key.words, says)
	}
	quotesValue := func(key setting) bool {
		return slices.ContainsFunc(key.words, func(word string) bool { return says(`"` + word + `"`) })
	}
	for _, sign := range []func(setting) bool{hasNameAndValue, quotesValue, hasFlag} {
		var places []string
		for _, key := range s.applied {
			if sign(key) {
				places = append(places, key.Key+" in "+key.Place())
			}
		}
		if places != nil {
			return fmt.Errorf("%w (see %s)", err, strings.Join(places, ", and "))
		}
	}
	return err
}
