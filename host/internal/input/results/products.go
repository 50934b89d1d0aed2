package results

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/input/cell"
)

// product is what a name such as POS_00_04 says.
type product struct {
	direction string
	from      int64 // on the clock; if it is numbered, the time since midnight
	length    int64
	numbered  bool
	repeated  bool // it is the second pass of an hour that the clocks repeat
}

// productName matches hours (POS_00_04), hours with minutes (POS_0015_0030), and a quarter-hour's number (POS_002).
// The second pass of a repeated hour ends in _B.
var productName = cell.Pattern(`^([A-Z]+)_(?:(\d\d)([0-5]\d)?_(\d\d)([0-5]\d)?|(\d\d\d))(_B)?$`)

func (l *layout) readProduct(name string) (p product, err error) {
	parts := productName().FindStringSubmatch(strings.ToUpper(name))
	service := slices.IndexFunc(l.services, func(s Service) bool { return parts != nil && s.Word == parts[1] })
	if service < 0 {
		return p, fmt.Errorf("the product %.60q is not named like %s_00_04", name, l.services[0].Word)
	}
	number := func(k int) int64 {
		n, _ := strconv.ParseInt(parts[k], 10, 64) // digits, or nothing for zero
		return n
	}
	p = product{direction: l.services[service].Direction, from: number(2)*hour + number(3)*minute}
	p.length = number(4)*hour + number(5)*minute - p.from
	p.repeated = parts[7] != ""
	end := int64(calendar.Day)
	if p.numbered = parts[6] != ""; p.numbered {
		p.from, p.length = (number(6)-1)*15*minute, 15*minute
		end += hour
	}
	if p.length <= 0 || calendar.Day%p.length != 0 || p.from < 0 || p.from%p.length != 0 || p.from+p.length > end {
		return p, fmt.Errorf("the product %s is none of a day's equal blocks", name)
	}
	return p, nil
}

// start is the instant at which the product begins on a date.
func (p product) start(date int64, zone *time.Location) int64 {
	if p.numbered {
		midnight, _ := calendar.Reaching(date, zone)
		return midnight.UnixMilli() + p.from
	}
	start, again := calendar.Reaching(date+p.from, zone)
	if p.repeated {
		return again.UnixMilli()
	}
	return start.UnixMilli()
}

// isSkipped reports whether the clocks jump over the whole product on a date.
func (p product) isSkipped(date int64, zone *time.Location) bool {
	end, _ := calendar.Reaching(date+p.from+p.length, zone)
	return !p.numbered && p.length > 0 && end.UnixMilli() == p.start(date, zone)
}

// isLaterTender reports whether a tender's number is above one. A later tender buys only what the first fell short of.
func isLaterTender(text string) bool {
	number, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
	return err == nil && number > 1
}
