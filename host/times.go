package host

import (
	"strings"
	"time"

	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/input/cell"
	"github.com/headroom/headroom/host/internal/input/series"
)

// ParseTime reads a local date such as 2024-07-01, or a time such as 2024-07-01T12:00.
func ParseTime(text string) (t time.Time, ok bool) {
	wall, ok := cell.ParseLocal(text)
	if !ok {
		return time.Time{}, false
	}
	return time.UnixMilli(wall).UTC(), true
}

func bound(t time.Time) series.Bound {
	if t.IsZero() {
		return series.Bound{}
	}
	return series.Bound{Wall: calendar.Wall(t), Set: true}
}

// shortDuration writes 7m0s as 7m, and 2h0m0s as 2h.
func shortDuration(d time.Duration) string {
	return strings.Replace(strings.Replace(d.String(), "m0s", "m", 1), "h0m", "h", 1)
}
