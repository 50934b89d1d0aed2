package series

import (
	"slices"
	"strings"

	"github.com/headroom/headroom/host/internal/base/option"
	"github.com/headroom/headroom/host/internal/input/cell"
)

// What the names of columns say about times, in several languages.
var (
	dateName = matcher(`(^|[^a-z])` +
		`(date|datum|datetime|timestamp|time|zeit|zeitstempel|start|start_?date|ts|horodate)($|[^a-z])`)
	periodName = matcher(`^(time|time of day|uhrzeit|zeit|von|from|start|` +
		`((trading|trade|delivery|settlement|opr|operating|market)[ _]?)?(hour|hr|period)` +
		`([ _]?(end(ing)?|begin(ning)?|of[ _]day|number|no\.?))?|` +
		`he|stunde|heure|hora|ora|uur|timme|tunti|godzina|godz\.?|hodina|hod\.?|periodo|` +
		`sp|isp|mtu|pte|ptu|ptu[ _]?number)$`)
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

// timeColumns are those that the user names, or else those of the layout, or else the likeliest.
// Values are the columns whose times are wanted.
func (r Reading) timeColumns(h header, l layout, values []int) (places []int, err error) {
	if r.Time == "none" {
		return nil, nil
	}
	if r.Time != "" {
		if i, _, err := h.find(r.Time, "{Time}"); err == nil { // a name may hold a comma
			return []int{i}, nil
		}
		return h.findAll(strings.Split(r.Time, ","), "{Time}")
	}
	for _, pattern := range l.time {
		found := slices.DeleteFunc(h.matching(pattern), func(i int) bool { return l.volume != "" && !h.isDated(i) })
		// A lone column must give the time of day too, and each of several must give something.
		useless := cell.Date
		if len(l.time) > 1 {
			useless = cell.Empty
		}
		if len(found) > 0 && h.Kinds[found[0]] != useless {
			places = append(places, found[0])
		}
	}
	if len(places) > 0 && len(places) == len(l.time) {
		return places, nil
	}
	return h.likelyTime(values)
}

// likelyTime finds the time columns of the chosen values.
func (h header) likelyTime(values []int) ([]int, error) {
	everywhere := timeSearch{header: h, values: values, to: len(h.Names)}
	var found []int
	for _, place := range values {
		near := everywhere
		near.from, near.to = h.tableAround(place)
		own := near.columns()
		sameTimes := func(i, k int) bool { return slices.Equal(h.FirstCells(i), h.FirstCells(k)) }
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

// tableAround is the range of columns that a column shares its times with. Another table begins after an empty
// column, or where times follow numbers that already have theirs.
func (h header) tableAround(place int) (from, to int) {
	isTime := func(i int) bool { return h.isDated(i) && !h.isClerical(i) && !endName(h.folded[i]) }
	last := len(h.Names) - 1
	// Where the last column repeats the name of the second, each table has its times after its values.
	timesFollow := last > 2 && h.Kinds[0] == cell.Number && isTime(1) && h.folded[last] == h.folded[1]
	timed, valued := false, false
	for i := range h.Names {
		isGap := h.Names[i] == "" && h.Kinds[i] == cell.Empty
		begins := timed && valued && isTime(i)
		if timesFollow {
			begins = timed && h.Kinds[i] == cell.Number
		}
		if begins || isGap && timed && h.where(func(k int) bool { return k > i && isTime(k) }) != nil {
			if i > place {
				return from, i
			}
			from, timed, valued = i, false, false
		}
		timed = timed || isTime(i)
		valued = valued || timed && h.Kinds[i] == cell.Number
	}
	return from, len(h.Names)
}

// checkNoTimes refuses times in an unknown form, since without them stacked series would pass for one.
func (h header) checkNoTimes() error {
	for i, name := range h.Names {
		if h.Kinds[i] != cell.Text || !h.mostly(i, resemblesTime) || h.isInherited(i) || h.isClerical(i) {
			continue
		}
		cells := h.FirstCells(i)
		advice := option.Text(", or take the rows as they come with {Time} none")
		if distinct := slices.Compact(slices.Sorted(slices.Values(cells))); 3*len(distinct) <= 2*len(cells) {
			advice = "; they repeat, so the rows may be of several series"
		}
		return option.Errorf("column %.120q seems to hold times, but %.60q is in no known form; "+
			"write them as in 2024-03-15 14:30%s", name, cells[0], advice)
	}
	return nil
}
