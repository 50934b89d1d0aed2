package main

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/headroom/headroom/bench/audit"
	"github.com/headroom/headroom/host/internal/harness"
)

// morningFlags describe the battery and its markets to every command of the morning.
func (u *user) morningFlags() string {
	site := "version = 1\n[battery]\npower = 10\nenergy = 20\nwear = 7\n"
	for _, name := range []string{"de-fcr", "de-afrr", "day-ahead"} {
		site += fmt.Sprintf("[[market]]\nname = %q\nfiles = [\"m/%[1]s.csv\"]\n", name)
	}
	u.write("site.toml", site)
	return " --site site.toml"
}

func TestAMorningGivesTheOffersAndTheMoneyOfTheBacktest(t *testing.T) {
	u := newPatientUser(t)
	u.run(0, "sample --markets --days 35 --out m")
	flags, markets := u.morningFlags(), []string{"de-fcr", "de-afrr", "day-ahead"}
	var backtest struct{ Days []audit.Day }
	u.decode(&backtest, "bid"+flags+" --charge 8 --backtest 2024-02-03 --policies compromise")
	whole := map[string]string{}
	for _, name := range markets {
		whole[name] = u.read("m/" + name + ".csv")
	}
	// publish leaves a market with its results before a date.
	publish := func(name, before string) {
		text, _, _ := strings.Cut(whole[name], "\n"+before)
		u.write("m/"+name+".csv", text+"\n")
	}
	for _, name := range markets {
		publish(name, "2024-02-03")
	}
	charge := "8"
	u.write("won.csv", heldHeader)
	for n, next := range []string{"2024-02-04", "2024-02-05"} {
		day, today := backtest.Days[n], flags+" --held won.csv --charge "+charge
		var offers []audit.Offer
		var money float64
		for _, name := range markets {
			var bid struct {
				Gate     string
				Policies []struct {
					Offers   []audit.Offer
					Promised struct{ Profit, Floor float64 }
				}
			}
			u.decode(&bid, "bid"+today+" --out "+name+".csv")
			if bid.Gate != name {
				t.Fatalf("%s: the gate is %s, want %s", day.Date, bid.Gate, name)
			}
			compromise := bid.Policies[3]
			offers = append(offers, compromise.Offers...)
			publish(name, next)
			settled := u.json("settle" + today + " --offers " + name + ".csv --out won.csv")
			money += settled.number("total")
			if len(compromise.Offers) > 0 {
				settled.near("promised profit", compromise.Promised.Profit, 1e-9)
				settled.near("promised floor", compromise.Promised.Floor, 1e-9)
				settled.count("unsettled", len(markets)-1-slices.Index(markets, name))
			}
		}
		awarded := 0
		for i, o := range day.Offers["compromise"] {
			if o.Awarded {
				awarded++
			}
			day.Offers["compromise"][i].Awarded = false
		}
		if got, want := fmt.Sprint(offers), fmt.Sprint(day.Offers["compromise"]); got != want || awarded == len(offers) {
			t.Fatalf("%s: the morning offers\n%s\nand the backtest, of which %d win,\n%s", day.Date, got, awarded, want)
		}
		harness.Near(t, "the money of "+day.Date, money, day.Profits["compromise"], 1e-9)

		all := u.json("settle" + today + " --offers de-fcr.csv --offers de-afrr.csv --offers day-ahead.csv " +
			"--out won.csv --charge-out charge.txt")
		all.near("total", day.Profits["compromise"], 1e-9)
		all.near("promised profit", day.Promised["compromise"].Profit, 1e-9)
		all.count("awards", awarded)
		all.count("unsettled", 0)
		schedule := day.Schedule["compromise"]
		all.near("midnight_charge", schedule[len(schedule)-1].Charge, 1e-12)
		if rows := strings.Count(u.read("won.csv"), "\n"+day.Date); rows != awarded {
			t.Errorf("%d awards are saved, and %d were won", rows, awarded)
		}
		charge = strings.TrimSpace(u.read("charge.txt"))
	}
}

const offersHeader = "date,product,direction,price,capacity,market\n"

// newSettler has the results of 2024-03-31 alone, whose first block lasts three hours.
// FCR clears at 60 a block, aFRR at 8 and mFRR at 3 an hour, and energy at 50, but at −20 from noon to one.
func newSettler(t *testing.T) *user {
	u := newUser(t)
	fcr := "DATE_FROM,TYPE_OF_RESERVES,PRODUCT,GERMANY_SETTLEMENTCAPACITY_PRICE_[EUR/MW]\n"
	afrr := "DATE_FROM,TYPE_OF_RESERVES,PRODUCT,GERMANY_MARGINAL_CAPACITY_PRICE_[(EUR/MW)/h]\n"
	energy := "start,day-ahead price [EUR/MWh]\n2024-03-31T00:00+01:00,50\n2024-03-31T01:00+01:00,50\n"
	for hour := 0; hour < 24; hour += 4 {
		fcr += fmt.Sprintf("2024-03-31,FCR,NEGPOS_%02d_%02d,60\n", hour, hour+4)
		afrr += fmt.Sprintf("2024-03-31,aFRR,POS_%02d_%02d,8\n2024-03-31,aFRR,NEG_%02[1]d_%02[2]d,8\n", hour, hour+4)
	}
	for hour := 3; hour < 24; hour++ {
		energy += fmt.Sprintf("2024-03-31T%02d:00+02:00,50\n", hour)
	}
	u.write("fcr.csv", fcr)
	u.write("afrr.csv", afrr)
	u.write("mfrr.csv", strings.NewReplacer("aFRR", "mFRR", ",8\n", ",3\n").Replace(afrr))
	u.write("spot.csv", strings.Replace(energy, "12:00+02:00,50", "12:00+02:00,-20", 1))
	return u
}

func TestOffersEarnWhatTheirMarketPays(t *testing.T) {
	u := newSettler(t)
	for row, want := range map[string]float64{
		"NEGPOS_00_04,both,20,2,de-fcr":     2 * 60, // 20 for three hours is the marginal price
		"NEGPOS_04_08,both,1,2,de-fcr":      2 * 60,
		"NEGPOS_04_08,both,15.01,2,de-fcr":  0,
		"POS_00_04,up,5,2,de-afrr":          2 * 3 * 5,
		"neg_04_08,Down,8,1.5,DE-aFRR":      1.5 * 4 * 8,
		"POS_04_08,up,5,2,de-mfrr":          0,
		"ENERGY_03_04,sell,,2,day-ahead":    2 * (50 - 4),
		"ENERGY_12_13,sell,,2,day-ahead":    2 * (-20 - 4),
		"ENERGY_12_13,buy,,2,":              2 * 20,
		"ENERGY_03_04,sell,50,1,day-ahead":  50 - 4,
		"ENERGY_03_04,sell,51,1,day-ahead":  0,
		"ENERGY_03_04,buy,51,1,day-ahead":   -50,
		"ENERGY_03_04,buy,49,1,day-ahead":   0,
		"ENERGY_12_13,buy,-25,1,day-ahead":  0,
		"ENERGY_12_13,sell,0,1.5,day-ahead": 0,
	} {
		u.write("sent.csv", offersHeader+"2024-03-31,"+row+"\n")
		r := u.json("settle fcr.csv afrr.csv mfrr.csv spot.csv --wear 4 --offers sent.csv --out won.csv")
		r.near("total", want, 1e-12)
		won := 0
		if want != 0 {
			won = 1
			r.list("awards")[0].near("money", want, 1e-12)
		}
		r.count("awards", won)
		r.count("lost", 1-won)
		if saved := u.read("won.csv"); strings.Count(saved, "\n") != 1+won {
			t.Errorf("%s: the awards are\n%s", row, saved)
		}
	}
}

func TestOffersAreSettledAsASpreadsheetSavesThem(t *testing.T) {
	u := newSettler(t)
	u.write("sent.csv", "\ufeffDate;Product;Direction;Start;End;Price;Capacity\r\n"+
		"31.03.2024;POS_04_08;up;31.03.2024 04:00;31.03.2024 08:00;2,5;2\r\n;;;;;;\r\n")
	u.json("settle afrr.csv --offers sent.csv").near("total", 2*4*2.5, 0)
	u.json("settle afrr.csv --offers sent.csv --cost 1").near("total", 2*4*1.5, 0)
	r := u.json("settle afrr.csv mfrr.csv --offers sent.csv --gate de-mfrr --power 10 --energy 20")
	r.count("awards", 1)[0].is("market", "de-mfrr")
	r.list("awards")[0].near("marginal_price", 3, 0)
	r.is("promised", nil)
	text, _ := u.run(0, "settle afrr.csv --offers sent.csv --power 10 --energy 20")
	u.says(text, "1 of 1 offer won, and earned 20.00 EUR", "No promise is shown: the history is too short")
	text, _ = u.run(0, "settle afrr.csv --offers sent.csv")
	u.says(text, "No promise is shown: it needs the battery's --power and --energy")

	u.write("none.csv", "date;product;direction;price;capacity\r\n;;;;\r\n")
	u.json("settle afrr.csv --offers none.csv --held sent.csv --out won.csv").near("total", 0, 0)
	u.says(u.read("won.csv"), "2024-03-31,POS_04_08,up,,,2.5,2,")
}

func TestTheOrdersGiveTheChargeAtMidnight(t *testing.T) {
	u := newSettler(t)
	u.write("orders.csv", offersHeader+"2024-03-31,ENERGY_12_13,buy,,5,\n2024-03-31,ENERGY_18_19,sell,,4,\n"+
		"2024-03-31,ENERGY_19_20,sell,99,4,\n")
	u.write("none.csv", offersHeader)
	const line = "settle fcr.csv spot.csv --efficiency 0.64 --offers "
	text, _ := u.run(0, line+"orders.csv --charge 3")
	u.says(text, "--charge 2.") // 3 + 5·0.8 − 4/0.8
	u.json(line+"orders.csv --charge 3").near("midnight_charge", 2, 1e-12)
	u.json(line+"none.csv --charge 3").near("midnight_charge", 3, 0)
	u.json(line+"orders.csv").is("midnight_charge", nil)
	_, stderr := u.run(2, line+"orders.csv --charge 0.5 --out won.csv --charge-out charge.txt")
	u.says(stderr, "lead to -0.5 MWh", "no charge at midnight")
	if u.has("won.csv") {
		t.Error("a run that failed wrote its awards")
	}
}

func TestASettlementRefusesBadInput(t *testing.T) {
	u := newSettler(t)
	const good = "2024-03-31,POS_00_04,up,5,2,de-afrr"
	for _, c := range [][3]string{
		{"2024-04-01,POS_00_04,up,5,2,de-afrr", "", "de-afrr has no whole result for 2024-04-01"},
		{"2024-03-01,POS_00_04,up,5,2,de-afrr", "", "de-afrr has no whole result for 2024-03-01"},
		{"2024-03-31,POS_01_05,up,5,2,de-afrr", "", `line 2: the results have no product "POS_01_05"`},
		{"2024-03-31,POS_00_04,down,5,2,de-afrr", "", "POS_00_04 is up, not down"},
		{"2024-03-31,POS_00_04,up,5,2,", "", "both de-afrr and de-mfrr"},
		{"2024-03-31,NEGPOS_00_04,both,5,2,de-fcr", "", "no results of that market"},
		{"2024-03-31,POS_00_04,up,,2,de-afrr", "", "needs its price"},
		{"2024-03-31,POS_00_04,up,5,-2,de-afrr", "", "zero or more MW"},
		{good + "\n2024-03-31,ENERGY_03_04,sell,cheap,2,", "", `"cheap" is not a number`},
		{good + "\n2024-04-01,POS_00_04,up,5,2,de-afrr", "", "one day at a time"},
		{good, "--for tomorrow", "the offer is for 2024-03-31"},
		{good, "--offers ./sent.csv", "named twice"},
		{good, "--wear -1", "the wear -1"},
		{good, "--charge-out sent.csv", "which is an input"},
		{good, "--charge-out ./won.csv", "a file of their own"},
	} {
		u.write("sent.csv", offersHeader+c[0]+"\n")
		_, stderr := u.run(2, "settle afrr.csv mfrr.csv spot.csv --offers sent.csv --out won.csv "+c[1])
		if u.says(stderr, c[2]); u.has("won.csv") {
			t.Fatalf("%v: the awards were written", c)
		}
	}
}

func TestAnAwardThatIsCarriedOnCountsOnce(t *testing.T) {
	u := newPatientUser(t)
	u.run(0, "sample --markets --days 35 --out m")
	u.write("old.csv", offersHeader+"2024-02-02,POS_20_24,up,0,1,de-afrr\n2024-02-03,POS_20_24,up,0,1,de-afrr\n")
	u.write("fcr.csv", offersHeader+strings.Repeat("2024-02-04,NEGPOS_04_08,both,0,1,de-fcr\n", 2))
	u.write("afrr.csv", offersHeader+"2024-02-04,POS_04_08,up,0,3,de-afrr\n")
	u.run(0, "settle m/de-fcr.csv --offers fcr.csv --held old.csv --out a.csv")
	u.run(0, "settle m/de-afrr.csv --offers afrr.csv --held a.csv --out b.csv")
	if dates := regexp.MustCompile(`(?m)^2024-02-0.`).FindAllString(u.read("b.csv"), -1); len(dates) != 4 || dates[0] != "2024-02-03" {
		t.Errorf("the awards are\n%s", u.read("b.csv"))
	}
	const bid = threeMarkets + "--policies profit --for 2024-02-04 --gate day-ahead "
	for _, files := range []string{"--held b.csv", "--held a.csv --held b.csv", "--held b.csv --held a.csv"} {
		var sum float64
		for _, held := range u.json(bid + files).list("held") {
			sum += held.number("capacity")
		}
		if sum != 5 {
			t.Errorf("%s holds %g MW", files, sum)
		}
	}
	u.json(threeMarkets+"--policies profit --held b.csv --to 2024-02-05").count("warnings", 0)

	// Offers that the battery cannot serve still have their money.
	r := u.json("settle m/de-fcr.csv m/de-afrr.csv --power 3 --energy 20 --offers afrr.csv --held a.csv")
	r.count("awards", 1)
	r.is("promised", nil)
	u.says(fmt.Sprint(r.at("warnings").value), "ask too much of the battery")
}

func TestOneMarketsSettlementRecallsThePromiseOfItsBid(t *testing.T) {
	u := newBidder(t)
	want := u.json(bidOnSample + "--for 2024-02-07 --out sent.csv").at("policies compromise promised")
	r := u.json("settle auctions.csv --power 10 --energy 20 --offers sent.csv")
	r.near("promised profit", want.number("profit"), 1e-9)
	r.near("promised floor", want.number("floor"), 1e-9)
}
