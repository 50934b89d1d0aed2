package scaffold

import (
	"os"
	"path/filepath"
	"strconv"
	"strings"
)

// pythonPlugin is what the Python templates see.
type pythonPlugin struct {
	Plugin
	Module      string // the name under which Python imports it
	Interpreter string // words for sh, which start a Python that has the kit
	Host        string // this program, as a Python string
}

// pythonFiles make a plugin that runs where it is, and that pip can install.
func pythonFiles(p Plugin, root string) (files, error) {
	data := pythonPlugin{
		Plugin:      p,
		Module:      strings.ReplaceAll(p.Command(), "-", "_"),
		Interpreter: interpreter(p, root),
		Host:        strconv.Quote(thisProgram()),
	}
	return fill(Python, map[string]string{
		data.Module + ".py": p.Kind,
		p.Command():         "command",
		"test_plugin.py":    "test",
		"pyproject.toml":    "project",
		"README.md":         "readme",
	}, data)
}

// interpreter prefers the kit in a copy of Headroom, and then the virtual environment in which this program lies.
func interpreter(p Plugin, root string) string {
	run := filepath.Join(root, "sdk", "python", "run")
	if root != "" && exists(run) {
		modules := map[string]string{"solver": "scipy", "fitter": "numpy"}[p.Kind]
		return shellWord(run) + " " + modules
	}
	beside := filepath.Join(filepath.Dir(thisProgram()), "python3")
	if filepath.IsAbs(beside) && exists(beside) {
		return shellWord(beside)
	}
	return "python3"
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

func shellWord(text string) string { return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'" }
