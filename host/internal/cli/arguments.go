package cli

import (
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/headroom/headroom/host/internal/base/fault"
)

// arrange moves a command's flags before its files, where urfave/cli looks for
// them, and refuses unknown commands and flags with the nearest known name.
func arrange(app *cli.App, args []string) ([]string, error) {
	if len(args) > 0 && (args[0] == "help" || args[0] == "h") {
		args = append(args[1:], "--help")
	}
	command, depth, title := &cli.Command{Subcommands: app.Commands}, 0, app.Name
	for ; len(command.Subcommands) > 0; depth++ {
		var names []string
		for _, sub := range command.Subcommands {
			names = append(names, sub.Name)
		}
		if depth == len(args) {
			return nil, fault.Input("name a command: %s; `%s --help` says what each does",
				strings.Join(names, ", "), title)
		}
		i := slices.Index(names, args[depth])
		switch word := args[depth]; {
		case word == "--help" || word == "-h" || depth == 0 && (word == "--version" || word == "-v"):
			return args[:depth+1], nil
		case strings.HasPrefix(word, "-"):
			return nil, fault.Input("the command comes before its flags, as in `headroom solve %s ...`", word)
		case i < 0:
			return nil, fault.Input("unknown command %q%s; the commands are %s",
				word, fault.Suggestion(word, names, ""), strings.Join(names, ", "))
		}
		command = command.Subcommands[i]
		title += " " + args[depth]
	}
	takesValue := map[string]bool{}
	var names, flags, files []string
	for _, flag := range command.Flags {
		for _, name := range flag.Names() {
			_, isSwitch := flag.(*cli.BoolFlag)
			takesValue[name] = !isSwitch
			names = append(names, name)
		}
	}
	for i := depth; i < len(args); i++ {
		name, _, inline := strings.Cut(strings.TrimLeft(args[i], "-"), "=")
		switch needsValue, known := takesValue[name]; {
		case args[i] == "--":
			files = append(files, args[i+1:]...)
			i = len(args)
		case args[i] == "-" || !strings.HasPrefix(args[i], "-"):
			files = append(files, args[i])
		case name == "help" || name == "h":
			return append(args[:depth:depth], "--help"), nil
		case !known:
			return nil, fault.Input("`%s` has no flag --%s%s; see `%s --help`",
				title, name, fault.Suggestion(name, names, "--"), title)
		case !needsValue || inline:
			flags = append(flags, args[i])
		case i+1 == len(args) || strings.HasPrefix(args[i+1], "--") && slices.Contains(names, args[i+1][2:]):
			return nil, fault.Input("--%s needs a value", name)
		default:
			flags = append(flags, args[i], args[i+1])
			i++
		}
	}
	return slices.Concat(args[:depth], flags, []string{"--"}, files), nil
}
