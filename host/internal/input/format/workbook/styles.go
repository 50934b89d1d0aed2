package workbook

import (
	"encoding/xml"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/headroom/headroom/host/internal/input/cell"
)

// readStyles notes which styles show a number as a date or a time. A workbook has no other mark for them.
func (b *workbook) readStyles(name string) error {
	type numberFormat struct {
		ID   int    `xml:"numFmtId,attr"`
		Code string `xml:"formatCode,attr"`
	}
	var styles struct {
		Formats []numberFormat `xml:"numFmts>numFmt"`
		Cells   []numberFormat `xml:"cellXfs>xf"`
	}
	err := b.decode(name, &styles)
	custom := map[int]cell.Kind{}
	for _, f := range styles.Formats {
		custom[f.ID] = formatKind(f.Code)
	}
	for _, style := range styles.Cells {
		kind, isCustom := custom[style.ID]
		if !isCustom {
			kind = builtInKind(style.ID)
		}
		b.styles = append(b.styles, kind)
	}
	return err
}

// styleOf is what a number in a cell's style stands for.
func (b *workbook) styleOf(c xml.StartElement) cell.Kind {
	i, _ := strconv.Atoi(attribute(c, "s"))
	if i < 0 || i >= len(b.styles) {
		return cell.Number
	}
	return b.styles[i]
}

// builtInKind knows the formats that ECMA-376 numbers.
func builtInKind(id int) cell.Kind {
	switch {
	case id == 22:
		return cell.Stamp
	case id >= 18 && id <= 21, id == 32, id == 33, id >= 45 && id <= 47:
		return cell.Clock
	case id >= 14 && id <= 17, id >= 27 && id <= 36, id >= 50 && id <= 58:
		return cell.Date
	}
	return cell.Number
}

var formatLiterals = cell.Pattern(`"[^"]*"|[\\_*].|\[[^\]]*\]|general|standard`)

// formatKind tells by its letters what a format shows. With a digit's placeholder and no time, it
// is a number with a unit.
func formatKind(code string) cell.Kind {
	code = formatLiterals().ReplaceAllString(strings.ToLower(code), "")
	hasDigits := strings.ContainsAny(code, "0#?")
	date := strings.ContainsAny(code, "yd")
	clock := strings.Contains(code, ":") && strings.ContainsAny(code, "hms") ||
		strings.Contains(code, "h") && !hasDigits
	switch {
	case date && clock:
		return cell.Stamp
	case clock:
		return cell.Clock
	case date && !hasDigits:
		return cell.Date
	}
	return cell.Number
}

// numeric writes a number whose style is a date's or a time's as ISO text. Any other stays as it is, and is typed.
func (b *workbook) numeric(text string, style cell.Kind) (shown string, typed bool) {
	if style == cell.Number {
		return text, true
	}
	days, err := strconv.ParseFloat(text, 64)
	if err != nil || !(days >= 0 && days < 3e6) {
		return text, true
	}
	days = math.Round(days*86400) / 86400 // times that were filled down miss midnight by a hair
	moment := cell.SerialTime(days, b.epoch1904).UTC()
	switch {
	case days == 1 && style == cell.Clock:
		return "24:00:00", false
	case days < 1 && style != cell.Date:
		return moment.Format(time.TimeOnly), false
	case style == cell.Date && days == math.Trunc(days):
		return moment.Format(time.DateOnly), false
	}
	return moment.Format(time.DateTime), false
}

// isoTime rounds a strict workbook's time to the second: Excel writes 11:00 as 10:59:59.9999999999984.
func isoTime(text string, style cell.Kind) string {
	const dateTime = "2006-01-02T15:04:05"
	if duration, found := strings.CutPrefix(text, "PT"); found {
		length, err := time.ParseDuration(strings.ToLower(duration))
		if err != nil || length < 0 || length.Round(time.Second) > 24*time.Hour {
			return text
		}
		return clockText(length)
	}
	if clock, err := time.Parse(time.TimeOnly, strings.TrimSuffix(strings.TrimPrefix(text, "T"), "Z")); err == nil {
		return clockText(clock.Sub(clock.Truncate(24 * time.Hour)))
	}
	if moment, err := time.Parse(time.RFC3339, text); err == nil {
		return moment.Round(time.Second).Format(time.RFC3339)
	}
	moment, err := time.Parse(dateTime, text)
	if err != nil {
		return text
	}
	// A time of day may be written on the first day of the calendar, as its serial number would be.
	if moment.Year() < 1900 || style == cell.Clock && moment.Year() <= 1904 {
		return clockText(moment.Sub(moment.Truncate(24 * time.Hour)))
	}
	return moment.Round(time.Second).Format(time.DateTime)
}

// clockText writes a time of day, to the second and up to 24:00:00.
func clockText(sinceMidnight time.Duration) string {
	seconds := int(sinceMidnight.Round(time.Second) / time.Second)
	return fmt.Sprintf("%02d:%02d:%02d", seconds/3600, seconds/60%60, seconds%60)
}
