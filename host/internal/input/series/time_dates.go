package series

import (
	"slices"

	"github.com/headroom/headroom/host/internal/input/cell"
)

// timeSearch looks for time columns within a range.
type timeSearch struct {
	header
	values   []int // the columns that are taken
	from, to int
}

// columns are a timestamp, or a date with a time of day, and a zone. Without a date there are none.
func (s timeSearch) columns() []int {
	places := s.dateColumns()
	if places == nil {
		return nil
	}
	places = append(places, s.withinDay(places)...)
	return append(places, s.ofKind(cell.Zone)...)
}

// dateRules find the columns that give a row's date. docs/data.md lists them under "The date".
var dateRules = []struct {
	name string
	find func(timeSearch) []int
}{
	{"timestamp", timeSearch.timestamp},
	{"date", func(s timeSearch) []int { return s.ofKind(cell.Date) }},
	{"date as a number", timeSearch.numberedDate},
	{"parent's date", timeSearch.inheritedDate},
	{"year, month and day", timeSearch.dateFields},
}

// dateColumns are the first that [dateRules] find. A time of bidding or publishing counts only if there is no other.
func (s timeSearch) dateColumns() (clerical []int) {
	for _, rule := range dateRules {
		found := rule.find(s)
		if found != nil && !s.isClerical(found[0]) {
			return found
		}
		if clerical == nil {
			clerical = found
		}
	}
	return clerical
}

// timestamp is a column of dates with times. It yields to a column of dates if it holds the ends of that one's
// intervals, or lies on other days than a date of delivery.
func (s timeSearch) timestamp() []int {
	stamps, dates := s.ofKind(cell.Stamp), s.ofKind(cell.Date)
	if stamps == nil || dates == nil || s.isClerical(dates[0]) {
		return stamps
	}
	stamp, date := stamps[0], dates[0]
	isEnd := endName(s.folded[stamp]) && (s.hasTimeOfDay(dates) || s.onlyMidnights(stamp))
	isElsewhen := deliveryName(s.folded[date]) && !deliveryName(s.folded[stamp]) && s.onOtherDays(stamp, date)
	if isEnd || isElsewhen {
		return nil
	}
	return stamps
}

// numberedDate is a column of numbers that are times by their form, such as 20240315, or else by their name.
// A spreadsheet's dates are plain numbers, so only the name tells. Another column must be left for the values.
func (s timeSearch) numberedDate() []int {
	isNumber := func(i int) bool { return s.Kinds[i] == cell.Number }
	if len(s.where(isNumber)) < 2 {
		return nil
	}
	if found := s.best(func(i int) bool { return isNumber(i) && s.mostly(i, cell.IsNumberedTime) }); found != nil {
		return found
	}
	return s.best(func(i int) bool { return isNumber(i) && dateName(s.folded[i]) })
}

// inheritedDate is a date that JSON records have from their parent, if they have a time of day but no date.
func (s timeSearch) inheritedDate() []int {
	isDate := func(text string) bool {
		t := cell.InspectTime(text)
		return t.Clock == 0 && !t.IsRange && t.DateFields() != [3]int{}
	}
	date := s.best(func(i int) bool { return s.isInherited(i) && s.mostly(i, isDate) })
	if date == nil || !s.hasTimeOfDay(date) || s.best(s.isDated) != nil || s.numberedDate() != nil {
		return nil
	}
	return date
}

// dateFields are the columns of a year, a month and a day.
func (s timeSearch) dateFields() (places []int) {
	for _, named := range fieldNames {
		places = append(places, s.best(func(i int) bool { return s.Kinds[i] == cell.Number && named(s.folded[i]) })...)
	}
	if len(places) < len(fieldNames) || !s.mostly(places[0], func(year string) bool { return len(year) == 4 }) {
		return nil
	}
	return places
}

// onOtherDays reports whether two columns mostly differ in their dates, other than by being in UTC.
func (h header) onOtherDays(i, k int) bool {
	ours, theirs := h.moments(i), h.moments(k)
	differ := 0
	for row := range min(len(ours), len(theirs)) {
		if ours[row].DateFields() != theirs[row].DateFields() {
			differ++
		}
	}
	return 2*differ > len(ours) && !saysUTC(h.folded[i])
}

// onlyMidnights reports whether a column's timestamps are mere dates, as a spreadsheet writes them.
func (h header) onlyMidnights(place int) bool {
	return !slices.ContainsFunc(h.moments(place), func(t cell.Moment) bool { return t.Clock != 0 })
}
