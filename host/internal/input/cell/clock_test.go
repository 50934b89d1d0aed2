package cell

import (
	"math/rand/v2"
	"testing"
)

func TestRetimingAgreesWithParsing(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	retimed := 0
	for _, old := range []string{
		"2024-03-15T10:15:00+01:00", "15.03.2024 10:15", "10:15", "3/15/2024 10:15 PM", "2024-03-15 10:15:00.250",
		"15.03.2024 10.15", "10:15-10:30", "10:15 Uhr", "2024-03-15 10:15 - 2024-03-15 10:30 (CET)", "2A:15",
	} {
		for range 2000 {
			changed := []byte(old)
			for range 1 + random.IntN(2) {
				changed[random.IntN(len(changed))] = "0123456789:.- "[random.IntN(14)]
			}
			got, _ := ParseMoment(old)
			if !got.Retime(old, string(changed)) {
				continue
			}
			retimed++
			if want, ok := ParseMoment(string(changed)); !ok || got != want {
				t.Fatalf("%s after %s gives %+v, want %+v", changed, old, got, want)
			}
		}
	}
	if retimed < 500 {
		t.Errorf("only %d times were spared the parsing", retimed)
	}
}
