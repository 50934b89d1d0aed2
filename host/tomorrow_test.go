package host

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"time"
)

func TestAnAuctionClosesOnTheDayBeforeByTheMarketsClocks(t *testing.T) {
	// On 2024-03-31 the German clocks went forward before the gates.
	text := "DATE_FROM,PRODUCT,GERMANY_SETTLEMENTCAPACITY_PRICE_[EUR/MW]\n"
	prices := "time,price [EUR/MWh]\n"
	berlin, _ := time.LoadLocation("Europe/Berlin")
	end := time.Date(2024, 4, 1, 0, 0, 0, 0, berlin)
	for at := end.AddDate(0, 0, -35); at.Before(end); at = at.Add(time.Hour) {
		prices += fmt.Sprintf("%s,%d\n", at.Format(time.RFC3339), 50+at.Hour()*at.Day()%17)
		if hour := at.Hour(); hour%4 == 0 {
			text += fmt.Sprintf("%s,NEGPOS_%02d_%02d,%d\n", at.Format(time.DateOnly), hour, hour+4, 40+at.Day()%7)
		}
	}
	fcr, dayAhead := filepath.Join(t.TempDir(), "fcr.csv"), filepath.Join(t.TempDir(), "prices.csv")
	if err := errors.Join(os.WriteFile(fcr, []byte(text), 0o666), os.WriteFile(dayAhead, []byte(prices), 0o666)); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		paths      []string
		gate, want string
	}{
		{[]string{fcr}, "", "2024-03-31T06:00:00Z"},
		{[]string{fcr, dayAhead}, "", "2024-03-31T06:00:00Z"},
		{[]string{fcr, dayAhead}, "day-ahead", "2024-03-31T10:00:00Z"},
	} {
		d, err := ReadAuctions(t.Context(), ReadOptions{}, c.paths...)
		if err != nil {
			t.Fatal(err)
		}
		a, err := NewAuction(t.Context(), d, AuctionOptions{Power: 10, Energy: 20, Gate: c.gate})
		if err != nil {
			t.Fatal(err)
		}
		if got := a.Closes.UTC().Format(time.RFC3339); got != c.want {
			t.Errorf("%v closes at %s, want %s", a.Markets, got, c.want)
		}
	}
}
