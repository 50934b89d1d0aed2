package series

import (
	"math"
	"slices"
	"strings"

	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/input/cell"
	"github.com/headroom/headroom/host/internal/input/table"
)

// unstackDirections gives a table in long form one row for each interval, and a column for each direction.
// Its first column of numbers holds the volumes, and its first column of words their directions.
func unstackDirections(t *table.Table, m *meaning) error {
	directions, err := readDirections(t)
	if err != nil {
		return err
	}
	wanted := m.roles[0]
	m.roles = slices.DeleteFunc(slices.Clone(m.roles), func(r role) bool { return !slices.Contains(directions, r) })
	if len(m.roles) == 0 {
		return fault.Input("%s has no row of the direction %s; see {Opportunity}", t.Source, wanted)
	}
	if err := checkOneSeries(t, directions); err != nil {
		return err
	}
	type interval struct {
		time cell.Time
		pass int // counts the rows of one time and direction: autumn repeats an hour
	}
	passes := [2]map[cell.Time]int{{}, {}}
	places := map[interval]int{}
	var firsts []int32 // each interval's first row
	volumes := slices.Repeat([]table.Column{{Name: t.Columns[0].Name, Unit: t.Columns[0].Unit}}, len(m.roles))
	for row, direction := range directions {
		k := slices.Index(m.roles, direction)
		if k < 0 {
			continue
		}
		var key interval
		if t.Times != nil {
			key.time = t.Times[row]
		}
		key.pass = passes[direction][key.time]
		passes[direction][key.time]++
		place, known := places[key]
		if !known {
			place = len(firsts)
			places[key] = place
			firsts = append(firsts, int32(row))
			for k := range volumes {
				volumes[k].Values = append(volumes[k].Values, math.NaN())
			}
		}
		volumes[k].Values[place] = t.Columns[0].Values[row]
	}
	*t = *t.Take(firsts)
	t.Columns = slices.Concat(volumes, t.Columns[1:])
	t.Words = t.Words[1:]
	return nil
}

// checkOneSeries refuses stacked series, of which one's upward volume might be paired with another's downward one.
func checkOneSeries(t *table.Table, directions []role) error {
	values := t.Columns[0].Values
	firsts := [2]map[cell.Time]int{{}, {}}
	for row, at := range t.Times {
		if math.IsNaN(values[row]) {
			continue
		}
		first, seen := firsts[directions[row]][at]
		if !seen {
			firsts[directions[row]][at] = row
			continue
		}
		ours, theirs := int(t.Lines[first]), int(t.Lines[row])
		if stacked := t.Apart(ours, t, theirs); stacked != "" && values[first] != values[row] {
			return fault.Input("%s and %s give conflicting values for %s; %s",
				t.Place(ours), t.Place(theirs), calendar.FormatTime(at.Wall), chooseOne(stacked))
		}
	}
	return nil
}

func readDirections(t *table.Table) ([]role, error) {
	directions := make([]role, len(t.Lines))
	for row, word := range t.Words[0] {
		switch strings.ToLower(word) {
		case "up", "upward", "a01":
			directions[row] = up
		case "down", "downward", "a02":
			directions[row] = down
		default:
			return nil, fault.Input("%s: the direction %.60q is neither Up nor Down; "+
				"name the volumes with {Column}, and choose their rows with {Where}", t.Place(int(t.Lines[row])), word)
		}
	}
	return directions, nil
}
