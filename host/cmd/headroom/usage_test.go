package main

import (
	"os"
	"regexp"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/headroom/headroom/host/internal/harness"
)

// In the scripts, `refused PATTERN ARGS...` wants status 2, a message that matches, and no result.
func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Setup: func(env *testscript.Env) error {
			env.Vars = append(env.Vars, environment()...)
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"refused": func(ts *testscript.TestScript, _ bool, args []string) {
			err := ts.Exec("headroom", args[1:]...)
			stderr := ts.ReadFile("stderr")
			if err == nil || err.Error() != "exit status 2" || !regexp.MustCompile(args[0]).MatchString(stderr) || ts.ReadFile("stdout") != "" || strings.Contains(stderr, "goroutine") {
				ts.Fatalf("got %v, want status 2 and %q", err, args[0])
			}
		}},
	})
}

func TestBadInputLeavesNoPluginRunning(t *testing.T) {
	u := newUser(t)
	u.stdin = strings.Repeat("1.5\n", 200_000) + "many\n"
	_, stderr := u.run(2, "solve -")
	u.says(stderr, "standard input line 200001", `"many" is not a number`)
}

func TestTheREADMEsCommands(t *testing.T) {
	u := newPatientUser(t)
	text, err := os.ReadFile(harness.Root("README.md"))
	u.must(err)
	blocks := regexp.MustCompile("(?s)```sh\n(.*?)```").FindAllStringSubmatch(string(text), -1)
	if len(blocks) != 3 {
		t.Fatalf("the README has %d blocks of commands, and this test knows 3", len(blocks))
	}
	firstGate, secondGate, reserve := blocks[0][1], blocks[1][1], blocks[2][1]

	// The sample stands in for the downloads. FCR's result for the last day comes out between the gates.
	u.shell(`headroom sample --markets --days 32 --out all
		mkdir downloads
		grep -v ^2024-02-01 all/de-fcr.csv > downloads/fcr.csv
		grep -v ^2024-02-01 all/de-afrr.csv > downloads/afrr.csv
		grep -v ^2024-02-01 all/day-ahead.csv > prices.csv`)
	u.says(u.shell(firstGate), "Offers in de-fcr for Thursday 2024-02-01", "wrote fcr.json", "wrote fcr.html")
	u.write("downloads/fcr.csv", u.read("all/de-fcr.csv"))
	u.says(u.shell(secondGate), "wrote won.csv", "Offers in de-afrr for Thursday 2024-02-01", "wrote afrr.json")

	u.says(u.shell(reserve), "Reserve", "(synthetic data)", "wrote report.html")
}

func TestTheBiddingPagesCommandsAndFile(t *testing.T) {
	u := newPatientUser(t)
	text, err := os.ReadFile(harness.Root("docs", "bidding.md"))
	u.must(err)
	block := func(kind string) string {
		return string(regexp.MustCompile("(?s)```" + kind + "\n(.*?)```").FindSubmatch(text)[1])
	}
	u.says(u.shell(block("sh")), "Offers for", "scaled-yesterday", "wrote bid.html")
	u.write("day.json", block("json"))
	// Four MW each way for eight hours: up at 6.2 for sure, and down at 9.5 for sure.
	u.json("bid day.json").near("policies profit worst_expected_profit", 4*8*(6.2+9.5), 1e-9)
}

func TestTheDailyPagesMorning(t *testing.T) {
	u := newPatientUser(t)
	text, err := os.ReadFile(harness.Root("docs", "daily.md"))
	u.must(err)
	output := u.shell(string(regexp.MustCompile("(?s)```sh\n(.*?)```").FindSubmatch(text)[1]))
	u.says(output, "wrote fcr.json", "wrote afrr.json", "The promise was", "Bid the next day with --charge")
}

func (u *user) fitsTheScreen(text string) {
	u.Helper()
	for line := range strings.SplitSeq(text, "\n") {
		if utf8.RuneCountInString(line) > 100 {
			u.Errorf("a line has more than 100 columns: %s", line)
		}
	}
}

func TestTheHelpOfBidIsTrue(t *testing.T) {
	u := newTrader(t)
	help, _ := u.run(0, "bid --help-all")
	for _, word := range []string{"exact", "opportunity", "volumes", "paper"} {
		if regexp.MustCompile(`\b` + word + `\b`).MatchString(help) {
			t.Errorf("the help of bid speaks of %q", word)
		}
	}
	u.says(oneLine(help), "default: gonum for one reserve market; ipm with several markets, day-ahead prices or --charge")
	for files, solver := range map[string]string{
		"m/de-fcr.csv": "gonum", "m/de-fcr.csv m/de-afrr.csv": "ipm", "m/day-ahead.csv": "ipm", "m/de-fcr.csv --charge 9": "ipm",
	} {
		u.json("bid --power 10 --energy 20 --policies profit "+files).is("solver", solver)
	}
}

func TestEveryCommandsHelpHasAnExampleThatWorks(t *testing.T) {
	u := newPatientUser(t)
	u.run(0, "sample --days 130 --every 1h --out sample.csv")
	u.run(0, "sample --auctions --days 40 --out auctions.csv")
	u.write("offers.csv", heldHeader+"2024-02-09,POS_00_04,up,,,5,1\n")
	names := func(help string) (found []string) {
		_, list, _ := strings.Cut(help, "COMMANDS:")
		for _, match := range regexp.MustCompile(`(?m)^   ([a-z]+)  `).FindAllStringSubmatch(list, -1) {
			found = append(found, match[1])
		}
		return found
	}
	help, _ := u.run(0, "--help")
	u.fitsTheScreen(help)
	commands := names(help)
	for i := 0; i < len(commands); i++ {
		help, _ := u.run(0, commands[i]+" --help")
		whole, _ := u.run(0, commands[i]+" --help-all")
		u.fitsTheScreen(help + whole)
		for _, sub := range names(help) {
			commands = append(commands, commands[i]+" "+sub)
		}
		switch example := regexp.MustCompile(`Example:\s+(headroom ` + commands[i] + `(?:.*\\\n)*.*)`).FindStringSubmatch(help); {
		case example == nil:
			t.Errorf("%s has no example", commands[i])
		case strings.HasPrefix(commands[i], "fetch"):
			newMock(u)
			fallthrough
		default:
			u.shell(example[1])
		}
	}
	if len(commands) < 17 {
		t.Errorf("found only %q", commands)
	}
}
