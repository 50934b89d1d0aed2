package cli

import (
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/headroom/headroom/host"
)

const givenCategory = "Conditional decisions"

func givenFlags() []cli.Flag {
	return category(givenCategory,
		option("given", "", "what is known when deciding: `NAMES` with commas between them, "+
			"each calendar or a column of the history or of --features"),
		repeatable("features", "join the columns of `FILE` to the history on time; may be repeated"))
}

func forFlag() []cli.Flag {
	return category(givenCategory, option("for", "", "decide for each interval of this local `DATE` from what lies "+
		"before it; implies --given calendar (default with --given: the day after the history)"))
}

// conditional reports whether a flag asks for a day's schedule.
func (c *call) conditional() bool { return c.given("for") || c.given("given") }

// known is what --given names, with the calendar in its own spelling.
func (c *call) known() []string {
	names := c.words("given")
	for i, name := range names {
		if strings.EqualFold(name, host.Calendar) {
			names[i] = host.Calendar
		}
		if name == "" {
			c.fail("--given %q has an entry without a name", c.text("given"))
		}
	}
	return names
}

// features are the columns among what is known.
func (c *call) features() []string {
	return slices.DeleteFunc(c.known(), func(name string) bool { return name == host.Calendar })
}

func (c *call) dayOptions() host.DayOptions {
	return host.DayOptions{For: c.date("for"), Given: c.known(), Group: c.choice("by")}
}
