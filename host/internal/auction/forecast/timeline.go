package forecast

import (
	"math"

	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/base/calendar"
)

// The most days that a forecast learns from.
const (
	mostDays = 365
	halfLife = 120 // of a day's weight in the regression
	warmUp   = 120 // more days that only feed the moving means
)

// Weekdays, as the calendar counts them.
const (
	monday   = 0
	friday   = 4
	saturday = 5
	sunday   = 6
)

// timeline numbers the days that a forecast draws on, without gaps. A day stands in for those that are missing
// after it. Whole weeks of such are left out, which keeps the weekdays.
type timeline struct {
	history *market.History
	results []market.Day
	known   []int // the number of each of the results, and then of the day that is bid
}

func newTimeline(r *market.History) timeline {
	t := timeline{history: r, results: r.Days[max(0, len(r.Days)-mostDays-warmUp):], known: []int{0}}
	for n, d := range t.results {
		until := r.Next()
		if n+1 < len(t.results) {
			until = t.results[n+1].Date
		}
		t.known = append(t.known, t.known[n]+1+int((until-d.Date)/calendar.Day-1)%7)
	}
	return t
}

// fill lays some prices of each result out as those of ordinary days.
func (t timeline) fill(prices func(market.Day) []float64) (g grid) {
	for n, d := range t.results {
		for range t.known[n+1] - t.known[n] {
			g = append(g, t.history.Market.Ordinary(d.Date, prices(d)))
		}
	}
	return g
}

func (t timeline) weekday(day int) int {
	return calendar.Weekday(t.results[0].Date + int64(day)*calendar.Day)
}

// past lists the days that are learnt from. The first two only feed the inputs of later ones.
func (t timeline) past() []int { return t.known[max(2, len(t.results)-mostDays):len(t.results)] }

// pastDates are those days' dates.
func (t timeline) pastDates() (dates []int64) {
	for back := len(t.past()); back > 0; back-- {
		dates = append(dates, t.dateOf(back))
	}
	return dates
}

// dateOf is that of the result so many back from the day that is bid, or for none that day's own.
func (t timeline) dateOf(back int) int64 {
	if back == 0 {
		return t.history.Next()
	}
	return t.results[len(t.results)-back].Date
}

// halving are weights of so many past days, oldest first, that halve with each half-life of age.
func halving(days int, halfLife float64) (weights []float64) {
	for day := range days {
		weights = append(weights, math.Exp2(float64(day+1-days)/halfLife))
	}
	return weights
}
