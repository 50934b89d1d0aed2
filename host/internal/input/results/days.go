package results

import (
	"fmt"
	"math"
	"slices"
	"sort"
	"strings"

	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/base/option"
	"github.com/headroom/headroom/host/internal/input/cell"
)

// fillDays makes the whole days, and says which others are left out.
func (l *Loader) fillDays(quotes []quote) error {
	r := &l.results
	l.dropEmptyService(quotes)
	var tracks []track
	for _, service := range r.Services {
		kept, err := l.distinct(quotes, service.Direction)
		if err != nil {
			return err
		}
		tracks = append(tracks, kept)
	}
	var dates []int64
	for _, q := range quotes {
		if date := l.dateOf(q); len(dates) == 0 || date > dates[len(dates)-1] {
			dates = append(dates, date)
		}
	}
	var absent, partial []string
	for i, date := range dates {
		if i > 0 && date > dates[i-1]+calendar.Day {
			absent = append(absent, dateRange(dates[i-1]+calendar.Day, date-calendar.Day))
		}
		day, lack := l.day(date, tracks)
		if lack == "" {
			r.Days = append(r.Days, day)
		} else {
			partial = append(partial, calendar.FormatDate(date)+" "+lack)
		}
	}
	if len(r.Days) == 0 {
		advice := ""
		if l.Zone == nil && r.Zone != nil && isUTC(r.Zone) {
			advice = option.Text(". The days are counted in UTC; if the market's differ, name its zone with {Zone}")
		}
		return fault.Input("%s: there is no whole day of results to use: %s%s",
			l.files(), cell.Some(partial, 3, "; "), advice)
	}
	if absent != nil {
		l.note("there are no results for %s; the other days are used", cell.Some(absent, 3, ", "))
	}
	if partial != nil {
		l.note("%s left out, since only part is there: %s",
			cell.Plural(len(partial), "day"), cell.Some(partial, 3, "; "))
	}
	l.noteOtherSteps(quotes)
	return nil
}

// dropEmptyService leaves out one of two directions if it has no price at all.
func (l *Loader) dropEmptyService(quotes []quote) {
	r := &l.results
	for k, service := range r.Services {
		isPriced := func(q quote) bool { return q.source.direction == service.Direction && !math.IsNaN(q.marginal) }
		if len(r.Services) > 1 && !slices.ContainsFunc(quotes, isPriced) {
			l.note("the direction %s is left out, since all its prices are empty", service.Direction)
			r.Services = slices.Delete(r.Services, k, k+1)
			return
		}
	}
}

// day prices a date's products. If it cannot, it says what the date lacks.
func (l *Loader) day(date int64, tracks []track) (day Day, lack string) {
	day.Date = date
	blocks := l.results.Blocks(date)
	if len(blocks) == 0 {
		return day, "is skipped by the clocks"
	}
	for k, service := range l.results.Services {
		for _, block := range blocks {
			during := tracks[k].during(block)
			marginal, average, isCovered := during.meanOver(block)
			if !isCovered {
				return day, l.lack(date, service.Word+"_"+block.Name, during)
			}
			day.Marginal = append(day.Marginal, marginal)
			day.Average = append(day.Average, average)
		}
	}
	return day, ""
}

// lack says why the quotes during a product's block give it no price.
func (l *Loader) lack(date int64, product string, during track) string {
	text := "has no price for the product " + product
	for _, q := range during {
		switch {
		case q.otherLength != 0:
			return fmt.Sprintf("has a row that does not end with its block (%s)", q.place())
		case q.end == q.start:
			return fmt.Sprintf("has a row that starts no block (%s)", q.place())
		case math.IsNaN(q.marginal) && q.source.direction != Energy:
			return text + option.Sprintf(" (%s; if nothing was bought, use {Missing} zero)", q.place())
		}
	}
	// A lone hour that is missing in the night may be one that the clocks skip or repeat.
	isNight := strings.Contains(product, "_01") || strings.Contains(product, "_02") || strings.Contains(product, "_03")
	if isNight && l.results.Summary.Layout == "" && l.mayChangeClocks(date) {
		text += " (if the clocks changed, " + l.clockAdvice() + ")"
	}
	return text
}

// track is one direction's quotes in order of time, each start once.
type track []quote

// during is the quotes that hold at some time in a block.
func (t track) during(b calendar.Block) track {
	start, end := b.Start.UnixMilli(), b.End.UnixMilli()
	from := sort.Search(len(t), func(i int) bool { return t[i].start >= start })
	to := sort.Search(len(t), func(i int) bool { return t[i].start >= end })
	if from > 0 && t[from-1].end > start {
		from--
	}
	return t[from:to]
}

// meanOver is the prices' mean over a block's time, if the quotes cover the block without gap or overlap.
// So an hour's price serves each of its quarters, and four quarters give their hour the mean.
func (t track) meanOver(b calendar.Block) (marginal, average float64, isCovered bool) {
	start, end := b.Start.UnixMilli(), b.End.UnixMilli()
	reached := start
	for _, q := range t {
		isBlock := q.end != q.start && q.otherLength == 0
		if max(q.start, start) != reached || !isBlock || math.IsNaN(q.marginal+q.average) {
			return 0, 0, false
		}
		share := float64(min(q.end, end)-reached) / float64(end-start)
		marginal += share * q.marginal
		average += share * q.average
		reached = min(q.end, end)
	}
	return marginal, average, reached == end
}

// noteOtherSteps says up to when the blocks had another length than the latest.
func (l *Loader) noteOtherSteps(quotes []quote) {
	latest := calendar.Day / int64(l.results.Slots)
	for _, q := range slices.Backward(quotes) {
		if q.length != latest {
			l.note("the blocks last %d minutes, but %d on %s; days with other blocks are converted to the latest",
				latest/minute, q.length/minute, calendar.FormatDate(l.dateOf(q)))
			return
		}
	}
}

func dateRange(first, last int64) string {
	if first == last {
		return calendar.FormatDate(first)
	}
	return calendar.FormatDate(first) + " to " + calendar.FormatDate(last)
}
