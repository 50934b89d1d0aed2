package scaffold

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/headroom/headroom/sdk"
)

// needed are the modules whose packages the sdk and the templates import. A test holds the list to that.
var needed = []string{
	"github.com/fatih/color",
	"github.com/golang/protobuf",
	"github.com/hashicorp/go-hclog",
	"github.com/hashicorp/go-plugin",
	"github.com/hashicorp/yamux",
	"github.com/mattn/go-colorable",
	"github.com/mattn/go-isatty",
	"github.com/oklog/run",
	"golang.org/x/net",
	"golang.org/x/sync",
	"golang.org/x/sys",
	"golang.org/x/text",
	"gonum.org/v1/gonum",
	"google.golang.org/genproto/googleapis/rpc",
	"google.golang.org/grpc",
	"google.golang.org/protobuf",
}

// goFiles make a module. With the root of a copy of Headroom, it builds as it is.
func goFiles(p Plugin, root string) (files, error) {
	contents, err := fill(Go, map[string]string{"main.go": p.Kind, "main_test.go": "test", "README.md": "readme"}, p)
	if err != nil {
		return nil, err
	}
	head := "module " + p.Command() + "\n\ngo 1.26.0\n"
	if root == "" {
		if version := sdk.BuildVersion(); regexp.MustCompile(`^v\d+\.\d+\.\d+$`).MatchString(version) {
			head += "\nrequire " + module + " " + version + "\n"
		}
		contents["go.mod"] = []byte(head)
		return contents, nil
	}
	requirements, err := neededLines(filepath.Join(root, "go.mod"))
	if err != nil {
		return nil, err
	}
	text := fmt.Appendf(nil, "%s\nrequire %s v0.0.0\n\nrequire (\n", head, module)
	for _, words := range requirements {
		text = fmt.Appendf(text, "\t%s %s // indirect\n", words[0], words[1])
	}
	contents["go.mod"] = fmt.Appendf(text, ")\n\nreplace %s => %q\n", module, filepath.ToSlash(root))

	sums, err := neededLines(filepath.Join(root, "go.sum"))
	for _, words := range sums {
		contents["go.sum"] = fmt.Appendln(contents["go.sum"], strings.Join(words, " "))
	}
	return contents, err
}

// neededLines are the words of each line that begins with a needed module and its version, in the modules' order.
func neededLines(path string) (lines [][]string, err error) {
	text, err := os.ReadFile(path)
	for line := range strings.Lines(string(text)) {
		words := strings.Fields(strings.TrimPrefix(line, "require "))
		if len(words) >= 2 && slices.Contains(needed, words[0]) {
			lines = append(lines, words)
		}
	}
	slices.SortStableFunc(lines, func(a, b []string) int { return strings.Compare(a[0], b[0]) })
	return lines, err
}
