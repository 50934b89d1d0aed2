package table

import (
	"testing"
	"time"
)

func wantFirstTime(t *testing.T, table *Table, clock string, offset int16) {
	t.Helper()
	first := table.Times[0]
	got := time.UnixMilli(first.Wall).UTC().Format(time.DateTime)
	if got != clock || first.Offset != offset {
		t.Errorf("got %s at offset %d, want %s at %d", got, first.Offset, clock, offset)
	}
}

func TestWaysToWriteATime(t *testing.T) {
	for text, offset := range map[string]int16{
		"2024-03-15T14:30:00Z":                0,
		"2024-03-15T14:30:00-03:30":           -210,
		"20240315T143000+0100":                60,
		"15.03.2024 14:30 CEST":               120,
		"15.03.2024 14:30 - 15.03.2024 14:45": NoOffset,
		"15.03.24 14:30-14:45":                NoOffset,
		"3/15/2024 2:30 PM":                   NoOffset,
		"Fri, 15 März 2024 14:30":             NoOffset,
	} {
		t.Run(text, func(t *testing.T) {
			wantFirstTime(t, mustRead(t, "t;MW\n"+text+";1\n", Options{Separator: ';'}), "2024-03-15 14:30:00", offset)
		})
	}
	apart := mustRead(t, "d;t;z;MW\n15.03.2024;14:30;CET;1\n", Options{})
	wantFirstTime(t, apart, "2024-03-15 14:30:00", 60)
}

func TestDateOrderIsDecidedByTheWholeFile(t *testing.T) {
	const open = "t;MW\n01/02/2024 24:00;1\n"
	wantFirstTime(t, mustRead(t, open+"13/02/2024 01:00;1\n", Options{}), "2024-02-02 00:00:00", NoOffset)
	wantFirstTime(t, mustRead(t, open+"01/13/2024 01:00;1\n", Options{}), "2024-01-03 00:00:00", NoOffset)
	wantFirstTime(t, mustRead(t, open, Options{DateOrder: "mdy"}), "2024-01-03 00:00:00", NoOffset)
	wantError(t, open, Options{}, "the day or the month first")
	wantError(t, "t;MW\n13/01/2024;1\n01/14/2024;1\n", Options{}, "the other way round")
	wantError(t, "t;MW\n2023-02-29;1\n", Options{}, "no date of the calendar")
	wantError(t, "t;MW\n2024-02-01;1\n13/01/2024;1\n", Options{}, "has swapped")
}
