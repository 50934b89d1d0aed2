package table_test

import (
	"math"
	"slices"
	"testing"

	"github.com/headroom/headroom/host/internal/input/cell"
	"github.com/headroom/headroom/host/internal/input/inputtest"
	"github.com/headroom/headroom/host/internal/input/table"
)

func TestHeaderIsFound(t *testing.T) {
	for _, c := range []struct {
		name, text string
		header     []string
		firstLine  int32
		unit       string
	}{
		{"by name", "id;up [MW]\na;1\nb;2\n", []string{"id", "up [MW]"}, 2, "MW"},
		{"below titles", "Report\nyear;2024\nid;x;up MW\na;0;1\nb;0;2\n", []string{"id", "x", "up MW"}, 4, "MW"},
		{"by place", "Report\nid;up\na;1\nb;2\n", []string{"id", "up"}, 3, ""},
		{"above units", "id;up\n;kW\na;1\nb;2\n", []string{"id", "up"}, 3, "kW"},
		{"in groups", ";up MW;\nid;x;y\na;0;1\nb;0;2\n", []string{"id", "up MW\nx", "up MW\ny"}, 3, ""},
		{"numbered by pandas", "0;1\n5.0;1\n6.0;2\n", []string{"0", "1"}, 2, ""},
		{"absent", "7;1\n8;2\n", []string{"column 1", "column 2"}, 1, ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			got := inputtest.MustRead(t, c.text, table.Options{})
			if !slices.Equal(got.Header, c.header) || got.Lines[0] != c.firstLine || got.Columns[0].Unit != c.unit {
				t.Errorf("got %q, data from line %d, unit %q", got.Header, got.Lines[0], got.Columns[0].Unit)
			}
			inputtest.WantValues(t, c.text, table.Options{}, 1, 2)
		})
	}
	inputtest.WantError(t, "id;MW\n", table.Options{}, "a header but no data")
	inputtest.WantError(t, " \n", table.Options{}, "is empty")
}

func TestDecimalMarkIsDecidedByTheWholeFile(t *testing.T) {
	inputtest.WantValues(t, "id;MW\na;1,684\nb;2,5\nc;n/a\n", table.Options{}, 1.684, 2.5, math.NaN())
	inputtest.WantValues(t, "id;MW\na;1,684\nb;2.5\n", table.Options{}, 1684, 2.5)
	inputtest.WantValues(t, "price;MW\n0,5;1,684\n", table.Options{}, 1.684)
	inputtest.WantValues(t, "price;MW\n0.5;1,684\n", table.Options{}, 1684)
	inputtest.WantValues(t, "id,MW\na,1.684\n", table.Options{}, 1.684)
	inputtest.WantValues(t, "id;MW\na;1,684\n", table.Options{Decimal: ','}, 1.684)
	inputtest.WantError(t, "id;MW\na;1,684\n", table.Options{}, "may be 1.684 or 1684")
	inputtest.WantError(t, "id;MW\na;1,5\nb;2.5\n", table.Options{}, "must keep to one")
}

func TestWaysToWriteATime(t *testing.T) {
	for text, offset := range map[string]int16{
		"2024-03-15T14:30:00Z":                0,
		"2024-03-15T14:30:00-03:30":           -210,
		"20240315T143000+0100":                60,
		"15.03.2024 14:30 CEST":               120,
		"15.03.2024 14:30 - 15.03.2024 14:45": cell.NoOffset,
		"15.03.24 14:30-14:45":                cell.NoOffset,
		"3/15/2024 2:30 PM":                   cell.NoOffset,
		"Fri, 15 März 2024 14:30":             cell.NoOffset,
	} {
		t.Run(text, func(t *testing.T) {
			inputtest.WantFirstTime(t, inputtest.MustRead(t, "t;MW\n"+text+";1\n", table.Options{Separator: ';'}), "2024-03-15 14:30:00", offset)
		})
	}
	apart := inputtest.MustRead(t, "d;t;z;MW\n15.03.2024;14:30;CET;1\n", table.Options{})
	inputtest.WantFirstTime(t, apart, "2024-03-15 14:30:00", 60)
}

func TestDateOrderIsDecidedByTheWholeFile(t *testing.T) {
	const open = "t;MW\n01/02/2024 24:00;1\n"
	inputtest.WantFirstTime(t, inputtest.MustRead(t, open+"13/02/2024 01:00;1\n", table.Options{}), "2024-02-02 00:00:00", cell.NoOffset)
	inputtest.WantFirstTime(t, inputtest.MustRead(t, open+"01/13/2024 01:00;1\n", table.Options{}), "2024-01-03 00:00:00", cell.NoOffset)
	inputtest.WantFirstTime(t, inputtest.MustRead(t, open, table.Options{DateOrder: "mdy"}), "2024-01-03 00:00:00", cell.NoOffset)
	inputtest.WantError(t, open, table.Options{}, "the day or the month first")
	inputtest.WantError(t, "t;MW\n13/01/2024;1\n01/14/2024;1\n", table.Options{}, "the other way round")
	inputtest.WantError(t, "t;MW\n2023-02-29;1\n", table.Options{}, "no date of the calendar")
	inputtest.WantError(t, "t;MW\n2024-02-01;1\n13/01/2024;1\n", table.Options{}, "has swapped")
}

func TestTheManualListsTheRules(t *testing.T) {
	for heading, rules := range table.RulesByHeading {
		inputtest.WantRules(t, heading, rules)
	}
}
