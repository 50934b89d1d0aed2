package cli

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/headroom/headroom/host"
)

func readingFlags() []cli.Flag {
	return slices.Concat(
		category("Reading (files of RTE, netztransparenz, SMARD, Elia, Swissgrid and ENTSO-E need none)",
			option("column", "", "`NAME` or number of the one column that holds the calls for reserve"),
			option("up", "", "`NAME` of the column of upward volumes"),
			option("down", "", "`NAME` of the column of downward volumes"),
			option("up-price", "", "`NAME` of the column of upward prices"),
			option("down-price", "", "`NAME` of the column of downward prices"),
			option("time", "", "`NAME[,NAME]` of the columns that give the time, or none"),
			option("time-marks", "", "which `END` of its interval a time is: start or end (default: "+
				"end only if the file shows that)"),
			option("time-step", "", "`DURATION` of a numbered period of the day, such as 30m (default: "+
				"the one that fills a day)"),
			option("timezone", "", "`ZONE` of local days and of times without an offset, such as Europe/Paris"),
			option("times-in", "", "`ZONE` of times without an offset, where it is not that of --timezone"),
			option("sheet", "", "`NAME` or number of a workbook's sheet, or all"),
			option("separator", "", "`CHARACTER` between cells, or tab"),
			option("decimal", "", "decimal `MARK`: . or ,"),
			option("date-order", "", "`ORDER` of dates such as 03/04/2024: dmy, mdy or ymd"),
			option("missing", "drop", "`RULE` for missing values: drop or zero"),
			option("negative", "", "`RULE` for negative volumes: abs, zero or drop (default: refuse them)"),
			repeatable("where", "read only rows with `COLUMN=VALUE`; may be repeated")),
		category("Series",
			option("opportunity", "", "the `KIND` of value to decide on: price-weighted, volume, up or down (default: "+
				"price-weighted where there are prices)"),
			option("multiply", "", "multiply every value by `X`, to change the unit"),
			option("period", "interval", "`PERIOD` that one value covers: interval, or the peak of each day or week"),
			option("hours", "", "keep a daily window `FROM-TO`, such as 17-21; its end is exclusive"),
			option("from", "", "keep what lies from this local `DATE`"),
			option("to", "", "keep what lies before this local `DATE`")))
}

// bidReadingFlags are those of readingFlags, in the words that hold for auction results.
func bidReadingFlags() []cli.Flag {
	flags := reworded(readingFlags(), map[string]string{
		"column":     "`NAME` or number of the column of prices, or the country, where a file has several",
		"up":         "`NAME` of the column of upward calls in the files of --activations",
		"down":       "`NAME` of the column of downward calls in the files of --activations",
		"up-price":   "`NAME` of the column of upward marginal prices",
		"down-price": "`NAME` of the column of downward marginal prices",
		"negative":   "`RULE` for negative prices of reserve, and for negative calls: abs, zero or drop",
		"from":       "read only the results from this local `DATE` on",
		"to":         "read only the results before this local `DATE`",
	})
	for _, flag := range flags {
		if name := flag.Names()[0]; name == "from" || name == "to" {
			category(resultCategory, flag)
		} else {
			category("Reading other tables", flag)
		}
	}
	return flags
}

const resultCategory = "Auction results (files of regelleistung.net and Energinet need none)"

// resultFlags name the markets and the columns of auction results, beside --up-price and --down-price.
func resultFlags() []cli.Flag {
	return category(resultCategory,
		repeatable("market", "a market's results as `NAME=FILE`, where NAME is de-fcr, de-afrr, de-mfrr, dk-afrr, "+
			"dk-mfrr, day-ahead or your own; may be repeated, and FILE may be a quoted pattern"),
		option("both-price", "", "`NAME` of the column of prices of a symmetric product, such as FCR"),
		option("price", "", "`NAME` of the column of prices, where directions are stacked in rows"),
		option("direction", "", "`NAME[=UP,DOWN]` of the column of those directions, with its words if they are "+
			"not the usual ones"),
		option("payment", "", "`RULE`: pay-as-bid or pay-as-cleared (default: the layout's)"),
		option("price-unit", "", "`UNIT` of a price per MW: hour or block (default: the column's)"))
}

func byFlag() []cli.Flag {
	return category("Series", option("by", "", "answer for each `GROUP`: hour, block (of four hours), "+
		"weekday or month"))
}

func (c *call) readOptions() host.ReadOptions {
	o := host.ReadOptions{
		Column:       c.text("column"),
		Up:           c.text("up"),
		Down:         c.text("down"),
		UpPrice:      c.text("up-price"),
		DownPrice:    c.text("down-price"),
		BothPrice:    c.text("both-price"),
		Price:        c.text("price"),
		Direction:    c.text("direction"),
		Payment:      c.choice("payment"),
		PriceUnit:    c.choice("price-unit"),
		Zone:         c.zone("timezone"),
		TimesIn:      c.zone("times-in"),
		Opportunity:  c.choice("opportunity"),
		Where:        c.parsed.StringSlice("where"),
		Time:         c.text("time"),
		TimeMarks:    c.choice("time-marks"),
		TimeStep:     c.duration("time-step"),
		DateOrder:    c.choice("date-order"),
		From:         c.date("from"),
		To:           c.date("to"),
		Sheet:        c.text("sheet"),
		Separator:    c.separator(),
		Decimal:      map[string]byte{".": '.', "point": '.', "dot": '.', ",": ',', "comma": ','}[c.choice("decimal")],
		Negative:     c.choice("negative"),
		Features:     c.features(),
		FeatureFiles: c.parsed.StringSlice("features"),
	}
	if c.given("missing") {
		o.Missing = c.choice("missing")
	}
	c.check(o.Validate())
	return o
}

// zone is nil if the flag has no value.
func (c *call) zone(flag string) *time.Location {
	name := c.text(flag)
	if name == "" {
		return nil
	}
	zone, err := time.LoadLocation(name)
	if err != nil {
		c.fail("--%s %q is unknown; use a name such as Europe/Paris or UTC", flag, name)
	}
	return zone
}

func (c *call) separator() rune {
	text := c.text("separator")
	switch {
	case text == "tab" || text == `\t`:
		return '\t'
	case len(text) == 1:
		return rune(text[0])
	case text != "":
		c.fail("--separator %q must be one character, or tab", text)
	}
	return 0
}

func (c *call) seriesOptions() host.SeriesOptions {
	return host.SeriesOptions{Multiply: c.positive("multiply"), Period: c.choice("period"), Hours: c.hours()}
}

func (c *call) hours() (window [2]time.Duration) {
	const day = 24 * time.Hour
	if !c.given("hours") {
		return window
	}
	ends := strings.Split(c.text("hours"), "-")
	valid := len(ends) == 2
	for i := 0; valid && i < 2; i++ {
		if !strings.Contains(ends[i], ":") {
			ends[i] += ":00"
		}
		var hour, minute time.Duration
		_, err := fmt.Sscanf(ends[i]+"\n", "%d:%d\n", &hour, &minute)
		window[i] = hour*time.Hour + minute*time.Minute
		valid = err == nil && hour <= 24 && minute < 60 && window[i] <= day
	}
	if !valid || window[0] == window[1] || window[0] == day {
		c.fail("--hours %q must be two different times of day, as in 17-21, 17:30-21 or 22-6", c.text("hours"))
	}
	return window
}
