package main

import (
	"crypto/sha256"
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/headroom/headroom/host/internal/harness"
)

// phoneFaults lists what reaches beyond the screen or scrolls sideways, and chart text that is small, cut or overlaid.
const phoneFaults = `(() => {
	const faults = [];
	for (const e of document.querySelectorAll("html, body *:not(svg *)")) {
		if (e.getBoundingClientRect().right > 360.5 || e.scrollWidth > e.clientWidth + 1 && e.clientWidth > 0) {
			faults.push("too wide: " + e.tagName + " " + e.textContent.slice(0, 60));
		}
	}
	const charts = [...document.querySelectorAll("svg")].filter(svg => svg.getBoundingClientRect().width > 0);
	if (charts.length != document.querySelectorAll("figure").length) faults.push("not one drawing for each figure");
	for (const svg of charts) {
		const frame = svg.getBoundingClientRect(), scale = frame.width / svg.viewBox.baseVal.width, boxes = [];
		for (const text of svg.querySelectorAll("text")) {
			const box = text.getBoundingClientRect();
			const overlaps = b => b.left < box.right && box.left < b.right && b.top + 3 < box.bottom && box.top + 3 < b.bottom;
			if (parseFloat(getComputedStyle(text).fontSize) * scale < 11) faults.push("small: " + text.textContent);
			if (box.left < frame.left - 2 || box.right > frame.right + 2) faults.push("cut: " + text.textContent);
			if (boxes.some(overlaps)) faults.push("overlaid: " + text.textContent);
			boxes.push(box);
		}
	}
	return faults.join("\n");
})()`

// hourlyResults are made-up ones in Energinet's layout, from 2024-01-10 on.
func hourlyResults(days int) string {
	random := rand.New(rand.NewPCG(1, 2))
	text := "HourUTC,aFRR_UpCapPriceEUR,aFRR_DownCapPriceEUR\n"
	for hour := range 24 * days {
		at := time.Date(2024, 1, 9, 23+hour, 0, 0, 0, time.UTC).Format(time.DateTime)
		text += fmt.Sprintf("%s,%.2f,%.2f\n", at, 20+10*math.Sin(float64(hour%24)/4)+9*random.Float64(), 5+20*random.Float64())
	}
	return text
}

func TestABidsPageReadsOnAPhone(t *testing.T) {
	for name, c := range map[string]struct {
		line string
		says []string
	}{
		"several markets": {"m/de-fcr.csv m/de-afrr.csv m/de-mfrr.csv m/day-ahead.csv --policies profit,better-lately",
			[]string{"de-fcr offered now", "de-afrr planned", "planned charge", "Day-ahead price forecast", "by market"}},
		"an hourly market": {"dk.csv --policies profit,sized-yesterday", []string{"ahead of the rule sized-yesterday"}},
		"one market":       {"m/de-afrr.csv", []string{"Prices and offers: de-afrr down", "with hindsight"}},
	} {
		t.Run(name, func(t *testing.T) {
			u := newTrader(t)
			u.write("dk.csv", hourlyResults(31))
			u.run(0, "bid --power 200 --energy 400 --backtest 2024-02-07 --report bid.html "+c.line)
			tab := u.browse("bid.html")
			u.must(chromedp.Do(tab, chromedp.EmulateViewport(360, 740)))
			if faults := u.evaluate(tab, phoneFaults); faults != "" {
				t.Error(faults)
			}
			top := u.evaluate(tab, `document.querySelector("header").innerText`)
			u.says(top, "Warning:", "price taker", "Should earn", "Floor", "Promise ", "in a backtest of 3 days")
			drawn := u.evaluate(tab, `[...document.querySelectorAll("svg text, figcaption")].map(e => e.textContent).join(" ")`)
			u.says(drawn, append(c.says, "08:00", "24:00", "7 Feb 8 Feb 9 Feb", "0,000", "promised")...)
		})
	}
}

// withMarks writes a positive amount of at least 1,000 and below a million.
func withMarks(money float64) string {
	whole := int(math.Round(money))
	return fmt.Sprintf("%d,%03d", whole/1000, whole%1000)
}

func TestABidLeadsWithItsFiguresInPlainWords(t *testing.T) {
	u := newBidder(t)
	const line = "bid auctions.csv --power 10 --energy 20 "
	r := u.json(line)
	most := map[any]float64{}
	sizes := map[any]float64{}
	for _, o := range r.list("policies compromise offers") {
		product, direction := o.at("product").value, o.at("direction").value
		sizes[product] += o.number("capacity")
		most[direction] = max(most[direction], sizes[product])
	}
	text, _ := u.run(0, line)
	u.fitsTheScreen(text)
	top, _, _ := strings.Cut(text, " product ")
	u.says(oneLine(top),
		fmt.Sprintf("Offer Up to %g MW downward and %g MW upward", most["down"], most["up"]),
		fmt.Sprintf("for %d of 12 products", len(sizes)),
		"Should earn "+withMarks(r.number("policies compromise promised profit"))+" EUR",
		"Floor "+withMarks(r.number("policies compromise promised floor"))+" EUR or more on 90%",
		"Not checked", "--backtest")
	u.says(oneLine(text), withMarks(r.number("policies compromise worst_expected_profit"))+" "+
		withMarks(-r.number("policies compromise worst_cvar")))

	const backtest = line + "--backtest 2024-02-05 --policies profit,yesterday,sized-yesterday"
	r = u.json(backtest)
	past, _ := u.run(0, backtest)
	word := map[any]string{true: "kept", false: "missed"}
	u.says(oneLine(past),
		"Earned "+withMarks(r.number("policies profit profit"))+" EUR",
		"Promise "+word[r.at("policies profit promise_kept").value]+", floor "+word[r.at("policies profit floor_kept").value],
		"Bad day "+withMarks(-r.number("policies profit cvar"))+" EUR")
	if jargon := regexp.MustCompile(`nadir|duals|\de-\d|CVaR of -`).FindString(text + past); jargon != "" {
		t.Errorf("the output says %q", jargon)
	}
}

func TestEqualHoursShareARow(t *testing.T) {
	u := newPatientUser(t)
	u.write("dk.csv", hourlyResults(31))
	// Under pay-as-cleared the best price is the cost, and 1 MW each way fits this battery in every hour.
	text, _ := u.run(0, "bid dk.csv --power 1.25 --energy 9 --policies profit")
	u.says(oneLine(text), "UP_00_01 to UP_23_24 1 1 at 0.00 (100%) DOWN_00_01 to DOWN_23_24 1 1 at 0.00 (100%)",
		"paid the price at which the auction clears")
}

func TestProblemFilesHavePagesWithoutAClockOrARecord(t *testing.T) {
	u := newPatientUser(t)
	for _, file := range []string{"gates/gate-01", "gates/gate-12", "auctions/auction-01"} {
		u.run(0, "bid --policies profit --report bid.html", harness.Root("testdata", file+".problem.json"))
		u.says(u.read("bid.html"), "hours since the day began", "a problem file has no past days")
	}
}

func TestTheFloorOfAProblemFileSpeaksOfItsScenarios(t *testing.T) {
	u := newTrader(t)
	u.run(0, "bid m/de-afrr.csv m/day-ahead.csv --power 10 --energy 20 --policies profit --problem-out day.json")
	text, _ := u.run(0, "bid day.json --policies profit --alpha 0.8")
	u.says(text, "or more with a chance of 80% in the file's scenarios, if the rest of the day goes as forecast",
		"the change in the charge counted as money", "do not allow for how the forecast has missed")
	if strings.Contains(oneLine(text), "of such days") {
		t.Errorf("the floor is promised for real days:\n%s", text)
	}
}

func TestAPageHasTheDigestOfEveryInputAndTheRangeOfPlannedReserve(t *testing.T) {
	u := newTrader(t)
	u.write("won.csv", "date,product,direction,capacity\n")
	u.run(0, "sample --days 45 --out calls.csv")
	const flags = " --policies profit --backtest 2024-02-09 --report "
	u.run(0, "bid --site m/site.toml --held won.csv"+flags+"site.html")
	u.run(0, "bid m/de-afrr.csv --power 10 --energy 20 --activations calls.csv"+flags+"calls.html")
	page := u.read("site.html") + u.read("calls.html")
	for _, name := range []string{"m/site.toml", "m/de-fcr.csv", "won.csv", "calls.csv"} {
		u.says(page, fmt.Sprintf("%x %s", sha256.Sum256([]byte(u.read(name))), name))
	}
	u.says(page, "range for held and offered reserve", "range with planned reserve too")
}
