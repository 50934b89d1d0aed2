package cli

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/sdk"
)

func (c *call) generateCommand() *cli.Command {
	return c.command(
		cli.Command{Name: "generate", Usage: "Print shell completions or the man page", ArgsUsage: "bash|zsh|fish|man"},
		"headroom generate bash > headroom.bash", c.generate)
}

func (c *call) generate() (err error) {
	app, text := c.app(""), ""
	switch what := strings.Join(c.parsed.Args().Slice(), " "); what {
	case "bash":
		text = bashCompletion(app)
	case "zsh":
		text = "#compdef headroom\nautoload -U +X bashcompinit && bashcompinit\n" + bashCompletion(app)
	case "fish":
		text, err = app.ToFishCompletion()
	case "man":
		text = manPage(app)
	default:
		return fault.Input("cannot generate %q; choose bash, zsh, fish or man", what)
	}
	if err == nil {
		_, err = fmt.Print(text)
	}
	return err
}

// walk visits commands, the deepest first, with the words that lead to each.
func walk(commands []*cli.Command, path string, visit func(path string, command *cli.Command)) {
	for _, command := range commands {
		walk(command.Subcommands, path+command.Name+" ", visit)
		visit(path+command.Name, command)
	}
}

// bashCompletion holds every word itself, so that no program runs on a key press.
func bashCompletion(app *cli.App) string {
	var cases strings.Builder
	add := func(pattern string, command *cli.Command) {
		var words []string
		if strings.Contains(command.ArgsUsage, "bash|") {
			words = strings.Split(command.ArgsUsage, "|")
		}
		for _, sub := range command.Subcommands {
			words = append(words, sub.Name)
		}
		for _, flag := range command.Flags {
			words = append(words, "--"+flag.Names()[0])
		}
		fmt.Fprintf(&cases, "    %s) words=%q ;;\n", pattern, strings.Join(append(words, "--help"), " "))
	}
	for _, name := range slices.Sorted(maps.Keys(choices)) {
		fmt.Fprintf(&cases, "    *\" --%s \") words=%q ;;\n", name, strings.Join(choices[name], " "))
	}
	walk(app.Commands, "", func(path string, command *cli.Command) { add(`"`+path+` "*`, command) })
	add("*", &cli.Command{Subcommands: app.Commands})
	return `_headroom() {
  local words current="${COMP_WORDS[COMP_CWORD]}"
  case "${COMP_WORDS[*]:1:$((COMP_CWORD - 1))} " in
` + cases.String() + `  esac
  COMPREPLY=()
  if [[ $current == -* || $words != -* ]]; then COMPREPLY=($(compgen -W "$words" -- "$current")); fi
}
complete -o default -F _headroom headroom
`
}

// manPage describes each flag once. The library's page repeats them for every command, and its Markdown parser
// slows every start.
func manPage(app *cli.App) string {
	escape := strings.NewReplacer(`\`, `\e`, "-", `\-`, "`", "", "×", `\(mu`, "\n\n   ", "\n.IP\n", "\n   ", "\n.br\n",
		"\n\n", "\n.PP\n").Replace
	var commands, flags strings.Builder
	described := map[string]bool{}
	walk(app.Commands, "", func(path string, command *cli.Command) {
		if command.Subcommands != nil {
			return
		}
		fmt.Fprintf(&commands, ".SS %s\n%s\n.PP\n%s\n", escape(strings.TrimSpace(path+" "+command.ArgsUsage)),
			escape(command.Usage), escape(command.Description))
		for _, flag := range command.Flags {
			name, usage, _ := strings.Cut(flag.String(), "\t")
			if category := flag.(cli.CategorizableFlag).GetCategory(); category == "" || flag.Names()[0] == "out" ||
				category == "Output" && flag.Names()[0] != "format" {
				fmt.Fprintf(&commands, ".TP\n.B %s\n%s\n", escape(name), escape(usage))
			} else if !described[name+usage] {
				described[name+usage] = true
				fmt.Fprintf(&flags, ".TP\n.B %s\n%s\n", escape(name), escape(usage))
			}
		}
	})
	return fmt.Sprintf(
		".TH HEADROOM 1 \"\" %q\n.SH NAME\nheadroom \\- %s\n.SH SYNOPSIS\n%s\n.SH DESCRIPTION\n%s\n"+
			".SH COMMANDS\n%s.SH OPTIONS\nEach command's \\-\\-help lists those that it takes.\n%s",
		"headroom "+sdk.BuildVersion(),
		escape(app.Usage),
		escape(app.UsageText),
		escape(app.Description),
		commands.String(),
		flags.String(),
	)
}
