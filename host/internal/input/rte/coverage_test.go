package rte

import (
	"strings"
	"testing"
	"time"
)

func TestGaps(t *testing.T) {
	at := func(clock string) string { return "2024-01-01T" + clock + ":00+01:00" }
	from := Midnight(time.Date(2024, 1, 1, 0, 0, 0, 0, time.UTC).UnixMilli())
	for want, rows := range map[string][][]string{
		"":                        {{at("00:00"), at("01:00")}, {at("01:00"), at("01:15")}, {at("01:15"), at("02:00")}},
		"00:00-00:15 00:30-02:00": {{at("00:15"), at("00:30")}},
		"00:30-01:45":             {{at("00:00"), ""}, {at("00:15"), ""}, {at("01:45"), ""}},
	} {
		var got []string
		for _, gap := range Gaps(rows, from, from.Add(2*time.Hour)) {
			got = append(got, gap.From.Format("15:04")+"-"+gap.To.Format("15:04"))
		}
		if strings.Join(got, " ") != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
