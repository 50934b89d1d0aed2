package rte

import "time"

// Gap is a stretch of time for which RTE sent no rows. To is exclusive.
type Gap struct{ From, To time.Time }

// Gaps lists what the rows, oldest first, leave uncovered of a period.
func Gaps(rows [][]string, from, to time.Time) (gaps []Gap) {
	covered := from
	reach := func(t time.Time) {
		if t.Sub(covered) > time.Second { // an end may be written as the interval's last second
			gaps = append(gaps, Gap{covered.In(from.Location()), t.In(from.Location())})
		}
	}
	step := shortestStep(rows)
	for _, row := range rows {
		start, _ := time.Parse(time.RFC3339, row[0]) // parse has checked it
		reach(start)
		end, err := time.Parse(time.RFC3339, row[1])
		if err != nil {
			end = start.Add(step)
		}
		if end.After(covered) {
			covered = end
		}
	}
	reach(to)
	return gaps
}

// shortestStep is the length of a row that does not give its end. No interval of a balancing market exceeds an hour.
func shortestStep(rows [][]string) time.Duration {
	step := time.Hour
	var previous time.Time
	for _, row := range rows {
		start, _ := time.Parse(time.RFC3339, row[0])
		step = min(step, start.Sub(previous))
		previous = start
	}
	return step
}
