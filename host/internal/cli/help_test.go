package cli

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/urfave/cli/v2"
)

func TestHelpNamesEveryFlagAndTheWholeHelpDescribesIt(t *testing.T) {
	var known []string
	walk(new(call).commands(""), "", func(path string, command *cli.Command) {
		short, whole := commandHelp(command, false), commandHelp(command, true)
		for _, flag := range command.VisibleFlags() {
			name := flag.Names()[0]
			known = append(known, name)
			if !regexp.MustCompile(`(?m)(^  |,) --` + name + `([ ,]|$)`).MatchString(short) {
				t.Errorf("the help of %s lacks --%s", path, name)
			}
			usage := strings.ReplaceAll(flag.(cli.DocGenerationFlag).GetUsage(), "`", "")
			if !strings.Contains(strings.Join(strings.Fields(whole), " "), usage) {
				t.Errorf("the whole help of %s does not describe --%s", path, name)
			}
		}
	})
	for _, name := range rareFlags {
		if !slices.Contains(known, name) {
			t.Errorf("the rare flag --%s is no flag", name)
		}
	}
}

func TestACommandsOwnFlagsComeFirst(t *testing.T) {
	for name, want := range map[string]string{
		"bid": "Site", "backtest": "Backtest", "frontier": "Frontier", "compare": "Study", "solve": "Economics",
		"sensitivity": "Sensitivity",
	} {
		if got := flagGroups(new(call).commands(name)[0].Flags)[0].title; !strings.HasPrefix(got, want) {
			t.Errorf("the help of %s begins with %q, want %s", name, got, want)
		}
	}
}

func TestTheHelpOfSettleSpeaksOnlyOfWhatItUses(t *testing.T) {
	settle := new(call).commands("settle")[0]
	help := strings.Join(strings.Fields(commandHelp(settle, true)), " ")
	foreign := regexp.MustCompile(`--zone|problem file|backtest|--activations|--bids-out|--weights|--solver|calls`)
	if found := foreign.FindAllString(help, -1); found != nil || !strings.Contains(help, "--power MW") {
		t.Errorf("the help speaks of %q:\n%s", found, help)
	}
	if !slices.Contains(flagNames(settle.Flags), "zone") {
		t.Error("the flags of a bid must still be accepted")
	}
}
