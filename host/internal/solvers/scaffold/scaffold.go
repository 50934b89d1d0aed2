// Package scaffold writes the directory of a new plugin, in Go or Python.
package scaffold

import (
	"bytes"
	"embed"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"text/template"

	"github.com/headroom/headroom/host/internal/base/fault"
)

// The languages, which name the directories of their templates.
const (
	Go     = "go"
	Python = "python"
)

//go:embed templates
var templates embed.FS

// Plugin is what is to be written.
type Plugin struct{ Kind, Name, Language string }

// Command is the name of the plugin's executable.
func (p Plugin) Command() string { return "headroom-" + p.Kind + "-" + p.Name }

// files are contents by name.
type files map[string][]byte

// Write fills a directory that is new or empty. With the path of a copy of Headroom, the plugin uses that copy's sdk.
// Without one, it takes the copy that was installed with this program, if any.
func Write(directory string, p Plugin, sdkPath string) error {
	if !regexp.MustCompile(`^[a-z][a-z0-9_-]{0,39}$`).MatchString(p.Name) {
		return fault.Input("the name %q must begin with a small letter, and hold only small letters, digits, - and _",
			p.Name)
	}
	if entries, _ := os.ReadDir(directory); len(entries) > 0 {
		return fault.Input("%s is not empty; choose another name or {Directory}", directory)
	}
	root, err := findCopy(sdkPath)
	if err != nil {
		return err
	}
	compose := goFiles
	if p.Language == Python {
		compose = pythonFiles
	}
	contents, err := compose(p, root)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(directory, 0o777); err != nil {
		return fault.Input("%w", err)
	}
	for name, text := range contents {
		mode := fs.FileMode(0o666)
		if name == p.Command() {
			mode = 0o777
		}
		err = errors.Join(err, os.WriteFile(filepath.Join(directory, name), text, mode))
	}
	return err
}

// fill makes each named file from its template.
func fill(language string, sources map[string]string, data any) (files, error) {
	parsed, err := template.ParseFS(templates, "templates/"+language+"/*.tmpl")
	if err != nil {
		return nil, err
	}
	filled := files{}
	for name, source := range sources {
		var text bytes.Buffer
		if err := parsed.ExecuteTemplate(&text, source+".tmpl", data); err != nil {
			return nil, err
		}
		filled[name] = text.Bytes()
	}
	return filled, nil
}
