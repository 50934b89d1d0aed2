package series

import "time"

// Instants places ascending clock readings in a zone, or in UTC for nil.
// Of the two instants that show a time in autumn, it takes the first that keeps the order.
func Instants(walls []int64, zone *time.Location) []time.Time {
	if walls == nil {
		return nil
	}
	if zone == nil {
		zone = time.UTC
	}
	instants := make([]time.Time, len(walls))
	for i, wall := range walls {
		// The offset is the one of a day earlier, or the one of a day later.
		for _, near := range []int64{wall - 24*hour, wall + 24*hour} {
			_, offset := time.UnixMilli(near).In(zone).Zone()
			instants[i] = time.UnixMilli(wall - 1000*int64(offset)).In(zone)
			_, actual := instants[i].Zone()
			if actual == offset && (i == 0 || instants[i].After(instants[i-1])) {
				break
			}
		}
	}
	return instants
}
