package cli

import (
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/base/settings"
)

// siteKeys are those that a site file may have. Most are the names of bid's flags, and hold what the flag's help
// calls its value, so a new flag is a key at once.
type siteKeys struct {
	flags  map[string]cli.Flag
	tables []siteTable
}

type siteTable struct {
	key, title string
	names      []string
}

func newSiteKeys() siteKeys {
	k := siteKeys{flags: map[string]cli.Flag{}}
	top := []string{"version", "battery", "market", "outage"}
	battery := flagNames(batteryFlags())
	market := append([]string{"name", "files", "gate", "needs", "max-capacity"}, flagNames(ownReadingFlags())...)
	for _, flag := range bidFlags() {
		name := flag.Names()[0]
		k.flags[name] = flag
		switch {
		case name == "market" || slices.Contains(battery, name):
		case isByMarket(flag):
			market = append(market, name)
		default:
			top = append(top, name)
		}
	}
	k.tables = []siteTable{
		{"", "at the top, before the first table", top},
		{"battery", "under [battery]", battery},
		{"market", "under [[market]]", market},
		{"market.needs", "among a market's needs", []string{"up-power", "down-power", "up-hours", "down-hours"}},
		{"outage", "under [[outage]]", []string{"start", "end", "power"}},
	}
	return k
}

// ownReadingFlags are those that one market can have for itself. All markets need the same days.
func ownReadingFlags() []cli.Flag {
	return slices.DeleteFunc(slices.Concat(resultReadingFlags(), resultFlags()), func(f cli.Flag) bool {
		return isByMarket(f) || f.Names()[0] == "from" || f.Names()[0] == "to"
	})
}

func flagNames(flags []cli.Flag) (names []string) {
	for _, flag := range flags {
		names = append(names, flag.Names()[0])
	}
	return names
}

// entries are those of one of the site file's tables, which must all be known there.
func (k siteKeys) entries(table settings.Value) ([]settings.Value, error) {
	entries, err := table.Entries()
	own := k.tables[slices.IndexFunc(k.tables, func(t siteTable) bool { return t.key == table.Key })]
	for _, entry := range entries {
		if !slices.Contains(own.names, entry.Name) {
			return nil, fault.Input("%s: unknown key %.80q%s", entry.Place(), entry.Key, k.advice(entry.Name, own))
		}
	}
	return entries, err
}

// advice names the table that has a key, or else the nearest key, or else all of its own table's.
func (k siteKeys) advice(name string, own siteTable) string {
	for _, t := range k.tables {
		if slices.Contains(t.names, name) {
			return fmt.Sprintf("; %s belongs %s", name, t.title)
		}
	}
	if nearest := fault.Suggestion(strings.ToLower(name), own.names, ""); nearest != "" {
		return nearest
	}
	for _, t := range k.tables {
		if nearest := fault.Suggestion(strings.ToLower(name), t.names, ""); nearest != "" {
			return nearest + "; that belongs " + t.title
		}
	}
	if own.key == "" {
		return "; the keys are version, [battery], [[market]], [[outage]] and the flags in `headroom bid --help`"
	}
	return fmt.Sprintf("; the keys %s are %s", own.title, strings.Join(own.names, ", "))
}

// placeholder is what a flag's help calls its value, such as MW.
func placeholder(flag cli.Flag) string {
	_, rest, _ := strings.Cut(flag.(cli.DocGenerationFlag).GetUsage(), "`")
	word, _, _ := strings.Cut(rest, "`")
	return word
}

// The placeholders of numbers, and of lists with commas between their items.
var (
	numberPlaceholders = []string{"N", "MW", "MWH", "HOURS", "SHARE", "LEVEL", "AMOUNT", "PROFIT", "CVAR", "REGRET"}
	listPlaceholders   = []string{"NAMES", "SPECS", "SCALES"}
)

func namesFiles(flag cli.Flag) bool { return placeholder(flag) == "FILE" || placeholder(flag) == "DIR" }

// isByMarket is true of a flag that takes NAME=FILE.
func isByMarket(flag cli.Flag) bool { return strings.HasSuffix(placeholder(flag), "=FILE") }

// wordsFor are the values that a flag would get on the command line. Only a repeatable one has several.
func wordsFor(flag cli.Flag, v settings.Value) ([]string, error) {
	_, isSwitch := flag.(*cli.BoolFlag)
	_, repeats := flag.(*cli.StringSliceFlag)
	var word string
	var err error
	switch value := placeholder(flag); {
	case repeats && namesFiles(flag):
		return v.Files()
	case repeats:
		return itemWords(v)
	case isSwitch:
		on, err := v.Bool()
		return []string{strconv.FormatBool(on)}, err
	case slices.Contains(listPlaceholders, value) || strings.Contains(value, ","):
		words, err := itemWords(v)
		return []string{strings.Join(words, ",")}, err
	case namesFiles(flag):
		word, err = v.Path()
	case v.Name == "solver":
		word, err = solverWord(v)
	case slices.Contains(numberPlaceholders, value):
		if _, err = v.Number(); err == nil {
			word, err = v.Word()
		}
	default:
		word, err = v.Word()
	}
	return []string{word}, err
}

func itemWords(list settings.Value) (words []string, err error) {
	for _, item := range list.Items() {
		word, err := item.Word()
		if err != nil {
			return nil, err
		}
		words = append(words, word)
	}
	return words, nil
}

// solverWord is a solver's name, or a path. That is made absolute, so that it keeps the slash that tells it from one.
func solverWord(v settings.Value) (string, error) {
	text, err := v.Text()
	if name, _, _ := strings.Cut(text, ":"); err != nil || filepath.Base(name) == name {
		return text, err
	}
	path, _ := v.Path() // it is a text
	return filepath.Abs(path)
}
