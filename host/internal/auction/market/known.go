package market

import (
	"slices"
	"time"
)

// DayAhead is the name of the market for energy.
const DayAhead = "day-ahead"

// Rules are what a market's results do not tell.
type Rules struct {
	Name  string
	Gate  time.Duration // when its auction closes on the day before, by its own clocks
	Hours float64       // for which an award must be deliverable
	Fixed bool          // its needs are its own, and not those that the user gives other reserve
	Step  float64       // of its orders; reserve has the user's
	// MaxCapacity is the MW that the battery is prequalified for in each product, or nil for any.
	MaxCapacity *float64
}

// Known lists the markets that need no description.
var Known = []Rules{
	{Name: "dk-afrr", Gate: 7*time.Hour + 30*time.Minute, Hours: usualHours},
	{Name: "dk-mfrr", Gate: 7*time.Hour + 30*time.Minute, Hours: usualHours},
	{Name: "de-fcr", Gate: 8 * time.Hour, Hours: fcrHours, Fixed: true},
	{Name: "de-afrr", Gate: 9 * time.Hour, Hours: usualHours},
	{Name: "de-mfrr", Gate: 10 * time.Hour, Hours: usualHours},
	{Name: DayAhead, Gate: 12 * time.Hour, Step: 0.1},
}

// The hours for which an award must be deliverable, unless the user says otherwise.
const (
	usualHours = 1
	fcrHours   = 0.46
)

// Names are those of the known markets.
func Names() (names []string) {
	for _, r := range Known {
		names = append(names, r.Name)
	}
	return names
}

// RulesOf a market that is not known are the usual ones, without a gate.
func RulesOf(name string) (r Rules, known bool) {
	if i := slices.IndexFunc(Known, func(r Rules) bool { return r.Name == name }); i >= 0 {
		return Known[i], true
	}
	return Rules{Name: name, Hours: usualHours}, false
}

// UsualHours are those of an award whose market is not named. A symmetric one is taken for FCR.
func UsualHours(direction string) float64 {
	if direction == Both {
		return fcrHours
	}
	return usualHours
}
