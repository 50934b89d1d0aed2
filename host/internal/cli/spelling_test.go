package cli

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/urfave/cli/v2"

	"github.com/headroom/headroom/host/internal/harness"
)

// inspectCore visits the host's source, apart from tests and this package.
func inspectCore(t *testing.T, visit func(path string, node ast.Node)) {
	err := filepath.WalkDir(harness.Root("host"), func(path string, _ fs.DirEntry, err error) error {
		folder := filepath.Base(filepath.Dir(path))
		if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") || folder == "cli" {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, 0)
		ast.Inspect(file, func(node ast.Node) bool {
			visit(path, node)
			return true
		})
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
}

func TestOnlyThisPackageNamesFlagsAndItSpellsEveryOption(t *testing.T) {
	flag, option := regexp.MustCompile(`--[a-z]`), regexp.MustCompile(`\{([A-Z][A-Za-z]+)\}`)
	inspectCore(t, func(path string, node ast.Node) {
		literal, is := node.(*ast.BasicLit)
		if !is {
			return
		}
		if flag.MatchString(literal.Value) {
			t.Errorf("%s names a flag in %s", path, literal.Value)
		}
		for _, match := range option.FindAllStringSubmatch(literal.Value, -1) {
			if spellings[match[1]] == "" {
				t.Errorf("%s names the option %s, which has no spelling", path, match[1])
			}
		}
	})
}

func TestEverySpellingJoinsAFieldOfTheLibraryToAFlag(t *testing.T) {
	// Merging and a bid's backtest are functions of their own in the library.
	fields := map[string]bool{"Merge": true, "Backtest": true}
	inspectCore(t, func(path string, node ast.Node) {
		if field, is := node.(*ast.Field); is && filepath.Dir(path) == harness.Root("host") {
			for _, name := range field.Names {
				fields[name.Name] = true
			}
		}
	})
	flags := map[string]bool{"RTE_CLIENT_ID": true, "RTE_CLIENT_SECRET": true}
	var gather func([]*cli.Command)
	gather = func(commands []*cli.Command) {
		for _, command := range commands {
			gather(command.Subcommands)
			for _, flag := range command.Flags {
				flags["--"+flag.Names()[0]] = true
			}
		}
	}
	gather(new(call).commands(""))
	for name, spelling := range spellings {
		if !fields[name] || !flags[spelling] {
			t.Errorf("%s is a field: %t; %s is a flag: %t", name, fields[name], spelling, flags[spelling])
		}
	}
}
