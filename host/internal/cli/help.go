package cli

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/urfave/cli/v2"
)

const (
	helpWidth  = 100
	flagColumn = 26 // where a flag's description begins
	manyFlags  = 35 // a command with more has a short help
	helpAll    = "--help-all"
)

// sharedGroups are the groups of flags that many commands have, by their titles' first words.
// They follow a command's own groups, in this order.
var sharedGroups = []string{
	"Economics", "Output", "Decision", "Candidates", "Conditional", "Series", "Bootstrap", "Auction", "Reading",
	"Solver", "Plugins",
}

// rareFlags are only named in a short help.
var rareFlags = strings.Fields(`
	scalarization scale ideal grid grid-rule support seed resamples confidence block-days formulation
	both-price price direction payment price-unit
	column up down up-price down-price time time-marks time-step timezone times-in sheet separator decimal
	date-order missing negative where
	timeout plugin-dir plugin-sha256 plugin-env`)

// useHelp replaces the library's help, which neither wraps nor orders its flags.
// It returns the arguments with --help in place of --help-all.
func useHelp(args []string) []string {
	args = slices.Clone(args)
	at := slices.Index(args, helpAll)
	whole := at >= 0 && !slices.Contains(args[:at], "--")
	if whole {
		args[at] = "--help"
	}
	cli.HelpPrinter = func(w io.Writer, _ string, subject any) {
		switch s := subject.(type) {
		case *cli.App:
			fmt.Fprint(w, appHelp(s))
		case *cli.Command:
			fmt.Fprint(w, commandHelp(s, whole))
		}
	}
	return args
}

func appHelp(app *cli.App) string {
	return introduction(app.Name, app.Usage, app.UsageText, app.Description) + commandList(app.Commands) +
		"\n`headroom COMMAND --help` describes a command, and `headroom --version` prints the version.\n"
}

func commandHelp(command *cli.Command, whole bool) string {
	if len(command.Subcommands) > 0 {
		return introduction(command.HelpName, command.Usage, command.HelpName+" COMMAND", command.Description) +
			commandList(command.Subcommands)
	}
	usage := strings.TrimSpace(command.HelpName + " [FLAGS] " + command.ArgsUsage)
	text := introduction(command.HelpName, command.Usage, usage, command.Description)
	short := !whole && len(command.Flags) > manyFlags
	for _, group := range flagGroups(command.Flags) {
		text += "\n" + group.help(short)
	}
	if short {
		text += fmt.Sprintf("\n`%s %s` also describes the flags that are only named here.\n", command.HelpName, helpAll)
	}
	return text
}

// introduction takes the indented lines of a description for commands, which a shell must still read when they wrap.
func introduction(name, purpose, usage, description string) string {
	text := hang(name+": ", purpose, "") + "\nUsage: " + usage + "\n\n"
	for line := range strings.SplitSeq(description, "\n") {
		if strings.HasPrefix(line, " ") {
			text += hang("   ", line, ` \`)
		} else {
			text += hang("", line, "")
		}
	}
	return text
}

func commandList(commands []*cli.Command) string {
	text := "\nCOMMANDS:\n"
	for _, command := range commands {
		if command.Name != "help" {
			text += hang(fmt.Sprintf("   %-11s  ", command.Name), command.Usage, "")
		}
	}
	return text
}

// flagGroup is the flags of one category.
type flagGroup struct {
	title string
	flags []cli.DocGenerationFlag
}

// flagGroups keeps the order of declaration, except that the shared groups come last.
func flagGroups(flags []cli.Flag) (groups []flagGroup) {
	for _, flag := range flags {
		if flag == cli.HelpFlag || !flag.(cli.VisibleFlag).IsVisible() {
			continue
		}
		title := cmp.Or(flag.(cli.CategorizableFlag).GetCategory(), "Flags")
		i := slices.IndexFunc(groups, func(g flagGroup) bool { return g.title == title })
		if i < 0 {
			i = len(groups)
			groups = append(groups, flagGroup{title: title})
		}
		groups[i].flags = append(groups[i].flags, flag.(cli.DocGenerationFlag))
	}
	slices.SortStableFunc(groups, func(a, b flagGroup) int { return a.rank() - b.rank() })
	return groups
}

// rank is −1 for a command's own group.
func (g flagGroup) rank() int { return slices.Index(sharedGroups, strings.Fields(g.title)[0]) }

func (g flagGroup) help(short bool) string {
	text := hang("", g.title+":", "")
	var named []string
	for _, flag := range g.flags {
		if name := flag.Names()[0]; short && slices.Contains(rareFlags, name) {
			named = append(named, "--"+name)
		} else {
			text += flagHelp(flag)
		}
	}
	if named != nil {
		text += hang("   ", strings.Join(named, ", "), "")
	}
	return text
}

func flagHelp(flag cli.DocGenerationFlag) string {
	name, usage := "   --"+flag.Names()[0], flag.GetUsage()
	if parts := strings.Split(usage, "`"); flag.TakesValue() && len(parts) > 2 {
		name += " " + parts[1]
	}
	usage = strings.ReplaceAll(usage, "`", "")
	if option, hasValue := flag.(*cli.StringFlag); hasValue && option.DefaultText != "" {
		usage += " (default: " + option.DefaultText + ")"
	}
	if len(name)+2 > flagColumn {
		return name + "\n" + hang(strings.Repeat(" ", flagColumn), usage, "")
	}
	return hang(fmt.Sprintf("%-*s", flagColumn, name), usage, "")
}

// hang wraps text after a label, and indents further lines as far. Each line but the last ends in the mark.
func hang(label, text, mark string) string {
	var lines []string
	line := label
	for i, word := range strings.Fields(text) {
		switch {
		case i == 0:
			line += word
		case utf8.RuneCountInString(line+" "+word+mark) > helpWidth:
			lines = append(lines, line+mark)
			line = strings.Repeat(" ", len(label)) + word
		default:
			line += " " + word
		}
	}
	return strings.Join(append(lines, line), "\n") + "\n"
}

// reworded gives some shared flags the words that are true for one command.
func reworded(flags []cli.Flag, usages map[string]string) []cli.Flag {
	for _, flag := range flags {
		if option, hasValue := flag.(*cli.StringFlag); hasValue {
			option.Usage = cmp.Or(usages[option.Name], option.Usage)
		}
	}
	return flags
}
