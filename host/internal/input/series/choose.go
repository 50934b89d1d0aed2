package series

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/headroom/headroom/host/internal/base/option"
	"github.com/headroom/headroom/host/internal/input/cell"
	"github.com/headroom/headroom/host/internal/input/table"
)

// role is what a column of numbers means.
type role int

const (
	up role = iota
	down
	upPrice
	downPrice
	plain // the opportunity itself
)

var (
	roleNames   = [...]string{"up", "down", "up price", "down price", "opportunity"}
	roleOptions = [...]string{"{Up}", "{Down}", "{UpPrice}", "{DownPrice}", "{Column}"}
)

func (r role) String() string { return roleNames[r] }

// option is the one that names the role's column.
func (r role) option() string { return roleOptions[r] }

// ErrNoVolumes says that only prices were named, in a table that has no known volumes.
const ErrNoVolumes = option.Error("prices need their volumes; name them with {Up} and {Down}")

// meaning travels with a table from the choice of its columns.
type meaning struct {
	layout      layout
	roles       []role // of the table's columns
	opportunity Opportunity
	features    featureNames
	times       timeFacts
	long        bool   // the directions are stacked in one column
	reserve     string // the column in which only aFRR was let through, unasked
	undated     string // a column with times of day, in a table in which no date was found
}

// choose picks columns by the flags, or else by a known layout, or else takes the only column of numbers.
func (r Reading) choose(from table.Header) (table.Choice, error) {
	h := newHeader(from)
	choice := table.Choice{Where: map[int]string{}}
	var m meaning
	places, err := r.layoutColumns(h, &m, &choice)
	if err != nil {
		return choice, err
	}
	for i, name := range []string{r.Up, r.Down, r.UpPrice, r.DownPrice, r.Column} {
		if name == "" {
			continue
		}
		var byNumber bool
		places[role(i)], byNumber, err = h.find(name, role(i).option())
		if err != nil {
			return choice, err
		}
		choice.Guessed = choice.Guessed || byNumber
	}
	choice.Time, err = r.timeColumns(h, m.layout, inOrder(places))
	if err != nil {
		return choice, err
	}
	if err := r.filter(h, &choice); err != nil {
		return choice, err
	}
	m.reserve = h.filterReserve(m.layout, &choice)
	features, err := h.findAll(r.Features, "{Given}")
	if err != nil {
		return choice, err
	}
	if len(places) == 0 {
		// A lone column of numbers is the opportunity, even if it is named as a feature.
		places[plain], err = h.onlyNumbers(choice.Time)
		if err != nil {
			places[plain], err = h.onlyNumbers(slices.Concat(choice.Time, features))
		}
		if err != nil {
			return choice, err
		}
		choice.Guessed = true
	}
	m.times, choice.Time = h.inspectTimes(choice.Time, r.Time != "")
	if r.Time == "" && len(choice.Time) == 0 {
		m.undated = h.undatedTimes()
	}
	choice.Unit = h.matching(cmp.Or(m.layout.unitColumn, "unit|einheit|unité"))
	err = r.keepColumns(h, places, features, &m, &choice)
	choice.Meaning = m
	return choice, err
}

// layoutColumns finds the first layout that a header has, and its columns unless the user names others.
func (r Reading) layoutColumns(h header, m *meaning, choice *table.Choice) (map[role]int, error) {
	places := map[role]int{}
	namesVolumes := r.Column+r.Up+r.Down != ""
	for _, l := range layouts {
		if h.isLongForm(l) && !namesVolumes && r.UpPrice+r.DownPrice == "" {
			m.layout, m.long = l, true
			choice.Words = h.matching(l.direction)
			volumes := h.matching(l.volume)[0]
			return map[role]int{up: volumes, down: volumes}, nil
		}
		if h.matching(l.up) != nil || h.matching(l.down) != nil {
			m.layout = l
			break
		}
	}
	l := m.layout
	if l.operator == "" || namesVolumes {
		return places, nil
	}
	for i, pattern := range []string{l.up, l.down, l.upPrice, l.downPrice} {
		switch found := h.matching(pattern); {
		case len(found) == 1:
			places[role(i)] = found[0]
		case len(found) > 1:
			return nil, option.Errorf("several columns could be %s's %s; choose with {Up}, {Down}, "+
				"{UpPrice} and {DownPrice}", l.operator, role(i))
		case role(i) == up && r.Opportunity != Down, role(i) == down && r.Opportunity != Up:
			return nil, option.Errorf("this looks like %s's layout but its %s column is not there; "+
				"choose with {Opportunity}, or {Up} and {Down}", l.operator, role(i))
		}
	}
	return places, nil
}

// keepColumns asks for the columns that the opportunity needs, and then for the features.
func (r Reading) keepColumns(h header, places map[role]int, features []int, m *meaning, c *table.Choice) (err error) {
	m.opportunity, m.roles, err = r.needed(places)
	if err != nil {
		return err
	}
	for k, role := range m.roles {
		if m.long && k > 0 { // one column holds both directions
			break
		}
		if slices.Contains(c.Numbers, places[role]) && role < upPrice {
			return option.Error("{Up} and {Down} name one column; for a signed column use {Column} with {Negative}")
		}
		c.Numbers = append(c.Numbers, places[role])
	}
	calls := slices.Clone(c.Numbers)
	for k, place := range features {
		if slices.Contains(calls, place) {
			return errOwnFeature(r.Features[k])
		}
		m.features.add(h, r.Features[k], place, c)
	}
	return nil
}

// isLongForm reports whether a header has a layout's volumes in one column, and their directions in another.
func (h header) isLongForm(l layout) bool {
	return len(h.matching(l.volume)) == 1 && len(h.matching(l.direction)) == 1 && len(h.matching(l.time[0])) > 0
}

// filterReserve keeps to aFRR where a layout stacks kinds of reserve, unless the user has chosen.
// It returns the column's name if it does so.
func (h header) filterReserve(l layout, choice *table.Choice) string {
	for _, place := range h.matching(l.reserveColumn) {
		cells := h.FirstCells(place)
		i := slices.IndexFunc(cells, func(text string) bool { return strings.Contains(cell.Fold(text), "afrr") })
		if _, chosen := choice.Where[place]; chosen || i < 0 {
			continue
		}
		choice.Where[place] = cells[i]
		if strings.HasPrefix(cell.Fold(cells[i]), "afrr") {
			choice.Where[place] = "aFRR*"
		}
		return h.Names[place]
	}
	return ""
}

// needed decides the opportunity and lists the columns that it needs; gaps in the others do no harm.
func (r Reading) needed(places map[role]int) (Opportunity, []role, error) {
	var volumes, prices []role
	for _, volume := range []role{up, down} {
		if _, there := places[volume]; there {
			volumes = append(volumes, volume)
			if _, there := places[volume+upPrice]; there {
				prices = append(prices, volume+upPrice)
			}
		}
	}
	if _, there := places[plain]; there {
		if r.Opportunity != "" && r.Opportunity != Volume {
			return "", nil, option.Errorf("{Opportunity} %s needs {Up} and {Down}, not one column", r.Opportunity)
		}
		return AsGiven, []role{plain}, nil
	}
	opportunity := cmp.Or(r.Opportunity, Volume)
	if r.Opportunity == "" && len(places) > len(volumes) {
		opportunity = PriceWeighted
	}
	switch {
	case len(volumes) == 0:
		return "", nil, ErrNoVolumes
	case opportunity == Up || opportunity == Down:
		direction := map[Opportunity]role{Up: up, Down: down}[opportunity]
		if !slices.Contains(volumes, direction) {
			return "", nil, option.Errorf("{Opportunity} %s needs "+direction.option(), opportunity)
		}
		return opportunity, []role{direction}, nil
	case opportunity == Volume:
		return opportunity, volumes, nil
	case len(prices) < len(volumes):
		return "", nil, option.Error("the price-weighted opportunity needs a price for each volume; " +
			"name them with {UpPrice} and {DownPrice}, or use {Opportunity} volume")
	}
	return opportunity, append(volumes, prices...), nil
}

// filter finds the columns of the user's conditions.
func (r Reading) filter(h header, choice *table.Choice) error {
	for _, condition := range r.Where {
		name, value, _ := strings.Cut(condition, "=")
		i, _, err := h.find(name, "{Where}")
		if err != nil {
			return err
		}
		choice.Where[i] = value
	}
	return nil
}

// onlyNumbers is the one column of numbers that is no index, or else the only column beside the times.
func (h header) onlyNumbers(time []int) (int, error) {
	isAlone := len(h.Names) == len(time)+1
	numbers := h.where(func(i int) bool {
		return !slices.Contains(time, i) && (isAlone || h.Kinds[i] == cell.Number && !indexName(h.folded[i]))
	})
	if len(numbers) != 1 {
		return 0, option.Error("cannot tell which column to use; name it with {Column}, or use {Up} and {Down}")
	}
	return numbers[0], nil
}

// inOrder lists the columns by their roles.
func inOrder(places map[role]int) (columns []int) {
	for _, role := range slices.Sorted(maps.Keys(places)) {
		columns = append(columns, places[role])
	}
	return columns
}
