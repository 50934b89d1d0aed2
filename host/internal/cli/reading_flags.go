package cli

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/headroom/headroom/host/internal/series"
	"github.com/headroom/headroom/host/internal/table"
)

func readingFlags() []cli.Flag {
	return slices.Concat(
		category("Reading (files of RTE, netztransparenz, SMARD, Elia, Swissgrid and ENTSO-E need none)",
			option("column", "", "`NAME` or number of the one column that holds the opportunity"),
			option("up", "", "`NAME` of the column of upward volumes"),
			option("down", "", "`NAME` of the column of downward volumes"),
			option("up-price", "", "`NAME` of the column of upward prices"),
			option("down-price", "", "`NAME` of the column of downward prices"),
			option("time", "", "`NAME[,NAME]` of the columns that give the time, or none"),
			option("time-marks", "", "which `END` of its interval a time is: start or end (default: end only if the file shows that)"),
			option("time-step", "", "`DURATION` of a numbered period of the day, such as 30m (default: the one that fills a day)"),
			option("timezone", "", "`ZONE` of local days and of times without an offset, such as Europe/Paris"),
			option("sheet", "", "`NAME` or number of a workbook's sheet, or all"),
			option("separator", "", "`CHARACTER` between cells, or tab"),
			option("decimal", "", "decimal `MARK`: . or ,"),
			option("date-order", "", "`ORDER` of dates such as 03/04/2024: dmy, mdy or ymd"),
			option("missing", "drop", "`RULE` for missing values: drop or zero"),
			option("negative", "", "`RULE` for negative volumes: abs, zero or drop (default: refuse them)"),
			repeatable("where", "read only rows with `COLUMN=VALUE`; may be repeated")),
		category("Series",
			option("opportunity", "", "`KIND`: price-weighted, volume, up or down (default: price-weighted where there are prices)"),
			option("multiply", "", "multiply every value by `X`, to change the unit"),
			option("period", "interval", "`PERIOD` of one opportunity: interval, or the peak of each day or week"),
			option("hours", "", "keep a daily window `FROM-TO`, such as 17-21; its end is exclusive"),
			option("from", "", "keep what lies from this local `DATE`"),
			option("to", "", "keep what lies before this local `DATE`")))
}

func byFlag() []cli.Flag {
	return category("Series", option("by", "", "answer for each `GROUP`: hour, block (of four hours), weekday or month"))
}

func (c *call) reading() series.Reading {
	r := series.Reading{
		Column: c.text("column"), Up: c.text("up"), Down: c.text("down"), UpPrice: c.text("up-price"), DownPrice: c.text("down-price"),
		Time: c.text("time"), Marks: c.choice("time-marks"), Where: c.parsed.StringSlice("where"), From: c.date("from"), To: c.date("to"),
		Opportunity:   series.Opportunity(c.choice("opportunity")),
		MissingIsZero: c.choice("missing") == "zero", Negative: c.choice("negative"),
		Options: table.Options{Sheet: c.text("sheet"), DateOrder: c.choice("date-order"), NaNIsMissing: c.given("missing")},
	}
	if r.TimeStep = c.duration("time-step"); r.TimeStep > 0 && (r.TimeStep%time.Minute != 0 || 24*time.Hour%r.TimeStep != 0) {
		c.fail("--time-step %s must be whole minutes that divide a day, such as 15m or 4h", c.text("time-step"))
	}
	r.Decimal = map[string]byte{".": '.', "point": '.', "dot": '.', ",": ',', "comma": ','}[c.choice("decimal")]
	if text := c.text("separator"); text == "tab" || text == `\t` {
		r.Separator = '\t'
	} else if len(text) == 1 && !strings.ContainsAny(text, "\"\r\n") {
		r.Separator = rune(text[0])
	} else if text != "" {
		c.fail("--separator %q must be one character, or tab", text)
	}
	if name := c.text("timezone"); name != "" {
		var err error
		if r.Zone, err = time.LoadLocation(name); err != nil {
			c.fail("--timezone %q is unknown; use a name such as Europe/Paris or UTC", name)
		}
	}
	switch {
	case r.Column != "" && r.Up+r.Down+r.UpPrice+r.DownPrice != "":
		c.fail("give either --column, or --up and --down with their prices")
	case r.From.Set && r.To.Set && r.From.Wall >= r.To.Wall:
		c.fail("--from %s must lie before --to %s, which is exclusive", c.text("from"), c.text("to"))
	case slices.ContainsFunc(r.Where, func(condition string) bool { return !strings.Contains(condition, "=") }):
		c.fail("--where must be written COLUMN=VALUE")
	}
	return r
}

func (c *call) seriesOptions() series.Options {
	o := series.Options{Multiply: c.positive("multiply"), Period: series.Period(c.choice("period"))}
	if !c.given("hours") {
		return o
	}
	ends := strings.Split(c.text("hours"), "-")
	valid := len(ends) == 2
	for i := 0; valid && i < 2; i++ {
		var hour, minute int64
		if !strings.Contains(ends[i], ":") {
			ends[i] += ":00"
		}
		_, err := fmt.Sscanf(ends[i]+"\n", "%d:%d\n", &hour, &minute)
		o.Hours[i] = (60*hour + minute) * 60_000
		valid = err == nil && hour <= 24 && minute < 60 && o.Hours[i] <= table.Day
	}
	if !valid || o.Hours[0] == o.Hours[1] || o.Hours[0] == table.Day {
		c.fail("--hours %q must be two different times of day, as in 17-21, 17:30-21 or 22-6", c.text("hours"))
	}
	return o
}
