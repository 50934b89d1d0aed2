package series

import (
	"slices"
	"strings"

	"github.com/headroom/headroom/host/internal/base/option"
	"github.com/headroom/headroom/host/internal/input/table"
)

var (
	dateName = matcher(`(^|[^a-z])` +
		`(date|datum|datetime|timestamp|time|zeit|zeitstempel|start|start_?date|ts|horodate)($|[^a-z])`)
	periodName = matcher(`^(time|time of day|uhrzeit|zeit|von|from|start|` +
		`((trading|trade|delivery|settlement|opr|operating|market)[ _]?)?(hour|hr|period)` +
		`([ _]?(end(ing)?|begin(ning)?|of[ _]day|number|no\.?))?|` +
		`he|stunde|heure|hora|ora|uur|timme|tunti|godzina|godz\.?|hodina|hod\.?|periodo|sp|isp|mtu|pte|ptu|ptu[ _]?number)$`)
	endName = matcher(`(^|[^a-z])(end|ende|fin|to|bis|until)($|[^a-z])|^end`)
	// clericalName is that of a time at which something was done about an interval, and not the interval's own.
	clericalName = matcher(`publi|updat|creat|modif|changed|deadline|closure|submi|issue|download|export|fetch|` +
		`retriev|ingest|insert|received|revis|generated|posted|announc|julkais|allocation|auction|tender|bidding|` +
		`veröffentl|erstell|geändert|aktualis|gebot|angebot|ausschreib|mise [àa] jour|` +
		`(^|[^a-z])(gate|gct|bid|offer|order|run|as[ _]?of|stand)(time|date)?($|[^a-z])`)
	deliveryName = matcher(`deliver|liefer|livraison|levering|leverans|erbring`)
	fieldNames   = [...]func(string) bool{
		matcher(`^(year|yyyy|jahr|année|año|anno|jaar|år)$`),
		matcher(`^(month|mm|monat|mois|mes|mese|maand|månad)$`),
		matcher(`^(day|dd|tag|jour|día|dia|giorno|dag)$`),
	}
	partName   = matcher(`^((delivery|trading|opr)[ _]?)?(interval|quarter|qh|viertelstunde|kwartier|cuarto|quarto)$`)
	minuteName = matcher(`^(minute|min|minuto|minuut)$`)
	// resemblesTime matches three numbers in a row with a year among them, or hours and minutes after some number.
	resemblesTime = matcher(`(19|20)\d\d\D{1,3}\d\d?\D{1,3}\d\d?(\D|$)|(^|\D)\d\d?\D{1,3}\d\d?\D{1,3}(19|20)\d\d|` +
		`\d.*\D\d\d?:\d\d|(^|\D)\d\d?\W{1,2}\pL{3,}\W{1,2}(19|20)\d\d`)
)

// examples are a column's first cells.
func (h header) examples(place int) []string {
	if place < len(h.Examples) {
		return h.Examples[place]
	}
	return nil
}

// mostly reports whether something holds of most of a column's first cells that are not empty.
func (h header) mostly(place int, holds func(cell string) bool) bool {
	const enough = 20
	seen, held := 0, 0
	for _, cell := range h.examples(place) {
		if cell != "" && seen < enough {
			seen++
			if holds(cell) {
				held++
			}
		}
	}
	return 2*held > seen
}

func isRange(cell string) bool {
	t, ok := table.InspectTime(cell)
	return ok && t.IsRange && t.HasClock
}

func (h header) isDated(place int) bool {
	return h.Kinds[place] == table.Stamp || h.Kinds[place] == table.Date
}

func (h header) isClerical(place int) bool {
	return clericalName(spaced(h.Names[place])) && !deliveryName(h.folded[place])
}

// tableAround is the range of columns that a column shares its times with. Another table begins after an empty
// column, or where times follow numbers that already have theirs.
func (h header) tableAround(place int) (from, to int) {
	isTime := func(i int) bool { return h.isDated(i) && !h.isClerical(i) && !endName(h.folded[i]) }
	last := len(h.Names) - 1
	// Where the last column repeats the name of the second, each table has its times after its values.
	timesFollow := last > 2 && h.Kinds[0] == table.Number && isTime(1) && h.folded[last] == h.folded[1]
	timed, valued := false, false
	for i := range h.Names {
		isGap := h.Names[i] == "" && h.Kinds[i] == table.Empty
		begins := timed && valued && isTime(i)
		if timesFollow {
			begins = timed && h.Kinds[i] == table.Number
		}
		timesAhead := func() bool { return len(h.where(func(k int, _ string) bool { return k > i && isTime(k) })) > 0 }
		if begins || isGap && timed && timesAhead() {
			if i > place {
				return from, i
			}
			from, timed, valued = i, false, false
		}
		timed = timed || isTime(i)
		valued = valued || timed && h.Kinds[i] == table.Number
	}
	return from, len(h.Names)
}

// likelyTime finds the time columns of the chosen values.
func (h header) likelyTime(taken map[role]int) ([]int, error) {
	var values []int
	for role := range plain + 1 {
		if place, there := taken[role]; there {
			values = append(values, place)
		}
	}
	everywhere := timeSearch{header: h, values: values, to: len(h.Names)}
	var found []int
	for _, place := range values {
		near := everywhere
		near.from, near.to = h.tableAround(place)
		own := near.columns()
		sameTimes := func(i, k int) bool { return slices.Equal(h.examples(i), h.examples(k)) }
		switch {
		case found == nil:
			found = own
		case own != nil && !slices.EqualFunc(found, own, sameTimes):
			return nil, option.Errorf("%.120q and %.120q stand in tables with different times; read one at a time, "+
				"or if the rows do belong together, name their times with {Time}", h.Names[values[0]], h.Names[place])
		}
	}
	if found == nil {
		found = everywhere.columns()
	}
	if found != nil {
		return found, nil
	}
	return nil, h.checkNoTimes()
}

// checkNoTimes refuses times in an unknown form, since without them stacked series would pass for one.
func (h header) checkNoTimes() error {
	for i, name := range h.Names {
		if h.Kinds[i] != table.Text || !h.mostly(i, resemblesTime) || strings.Contains(name, "[].") || h.isClerical(i) {
			continue
		}
		cells := h.examples(i)
		advice := option.Text(", or take the rows as they come with {Time} none")
		if distinct := slices.Compact(slices.Sorted(slices.Values(cells))); 3*len(distinct) <= 2*len(cells) {
			advice = "; they repeat, so the rows may be of several series"
		}
		return option.Errorf("column %.120q seems to hold times, but %.60q is in no known form; "+
			"write them as in 2024-03-15 14:30%s", name, cells[0], advice)
	}
	return nil
}

// timeSearch looks for time columns within a range.
type timeSearch struct {
	header
	values   []int // the columns that are taken
	from, to int
}

func (s timeSearch) all(holds func(i int) bool) []int {
	return s.where(func(i int, _ string) bool {
		return i >= s.from && i < s.to && !slices.Contains(s.values, i) && holds(i)
	})
}

// best is the likeliest of the columns for which something holds, or −1.
func (s timeSearch) best(holds func(i int) bool) int {
	found := s.all(holds)
	keepsBeat := s.finestBeat(slices.DeleteFunc(slices.Clone(found), func(i int) bool {
		return len(found) < 2 || s.Kinds[i] != table.Stamp || s.isClerical(i)
	}))
	for _, preferred := range []func(i int) bool{
		func(i int) bool { return !s.isClerical(i) },
		func(i int) bool { return keepsBeat(i) || saysStart(s.folded[i]) || deliveryName(s.folded[i]) },
		func(i int) bool { return !endName(s.folded[i]) || s.mostly(i, isRange) },
		func(i int) bool { return !saysUTC(s.folded[i]) }, // of two zones, the local one gives the right days
		func(i int) bool { return deliveryName(s.folded[i]) },
		func(i int) bool { return s.mostly(i, isRange) },
		func(i int) bool { return saysStart(s.folded[i]) },
	} {
		if len(found) < 2 {
			break
		}
		if rest := slices.DeleteFunc(slices.Clone(found), func(i int) bool { return !preferred(i) }); len(rest) > 0 {
			found = rest
		}
	}
	if len(found) == 0 {
		return -1
	}
	return found[0]
}

func (s timeSearch) ofKind(kind table.Kind) int {
	return s.best(func(i int) bool { return s.Kinds[i] == kind })
}

// columns are a timestamp, or a date with a time of day, and a zone.
func (s timeSearch) columns() []int {
	day := s.dayColumn()
	places := []int{day}
	if day < 0 || s.isClerical(day) {
		if fields := s.dateFields(); fields != nil {
			places = fields
		} else if day < 0 {
			return nil
		}
	}
	within := s.best(
		func(i int) bool { return s.Kinds[i] == table.Clock && (!s.isClerical(i) || s.isClerical(places[0])) },
	)
	if within < 0 && (len(places) > 1 || s.Kinds[day] != table.Stamp || s.onlyMidnights(day)) {
		within = s.periodColumn(places)
	}
	if within >= 0 {
		places = append(places, within)
		if part := s.partOfHour(within); part >= 0 && len(places) == 2 {
			places = append(places, part)
		}
	}
	if minutes := s.best(func(i int) bool { return minuteName(s.folded[i]) }); minutes >= 0 && len(places) == 4 {
		places = append(places, minutes)
	}
	if zone := s.ofKind(table.Zone); zone >= 0 {
		places = append(places, zone)
	}
	return places
}

// dayColumn is the column with the intervals' dates, or −1.
func (s timeSearch) dayColumn() int {
	stamp, date := s.ofKind(table.Stamp), s.ofKind(table.Date)
	// A spreadsheet's dates are plain numbers, so only the name tells. Some other numbers tell by their form.
	serial := -1
	if len(s.where(func(i int, _ string) bool { return s.Kinds[i] == table.Number })) > 1 {
		serial = s.best(func(i int) bool { return s.Kinds[i] == table.Number && s.mostly(i, table.IsNumberedTime) })
		if serial < 0 {
			serial = s.best(func(i int) bool { return s.Kinds[i] == table.Number && dateName(s.folded[i]) })
		}
	}
	if stamp >= 0 && date >= 0 && !s.isClerical(date) {
		timeOfDay := s.ofKind(table.Clock) >= 0 || s.periodColumn([]int{date}) >= 0
		isEnd := endName(s.folded[stamp]) && (timeOfDay || s.onlyMidnights(stamp))
		if isEnd || deliveryName(s.folded[date]) && !deliveryName(s.folded[stamp]) && s.onOtherDays(stamp, date) {
			stamp = -1
		}
	}
	found := slices.DeleteFunc([]int{stamp, date, serial}, func(i int) bool { return i < 0 })
	if len(found) == 0 {
		return s.inheritedDate()
	}
	return found[max(0, slices.IndexFunc(found, func(i int) bool { return !s.isClerical(i) }))]
}

// inheritedDate is a date that JSON records have from their parent, if they have a time of day to go with it, or −1.
func (s timeSearch) inheritedDate() int {
	isDate := func(cell string) bool {
		t, ok := table.InspectTime(cell)
		return ok && t.Clock == 0 && !t.IsRange && t.DateFields != [3]int{}
	}
	date := s.best(func(i int) bool { return strings.Contains(s.Names[i], "[].") && s.mostly(i, isDate) })
	if date < 0 || s.ofKind(table.Clock) < 0 && s.periodColumn([]int{date}) < 0 {
		return -1
	}
	return date
}

// onOtherDays reports whether two columns mostly differ in their dates.
func (h header) onOtherDays(i, k int) bool {
	ours, theirs := h.examples(i), h.examples(k)
	differ := 0
	for row := range min(len(ours), len(theirs)) {
		a, _ := table.InspectTime(ours[row])
		b, _ := table.InspectTime(theirs[row])
		if a.DateFields != b.DateFields {
			differ++
		}
	}
	return 2*differ > len(ours) && !saysUTC(h.folded[i])
}

func (h header) onlyMidnights(place int) bool {
	return !slices.ContainsFunc(h.examples(place), func(cell string) bool {
		t, ok := table.InspectTime(cell)
		return ok && t.Clock != 0
	})
}

// dateFields are the columns of a year, a month and a day, or nil.
func (s timeSearch) dateFields() (places []int) {
	for _, named := range fieldNames {
		place := s.best(func(i int) bool { return s.Kinds[i] == table.Number && named(s.folded[i]) })
		if place < 0 {
			return nil
		}
		places = append(places, place)
	}
	if !s.mostly(places[0], func(cell string) bool { return len(cell) == 4 }) {
		return nil
	}
	return places
}
