// Package scaffold writes the Go module of a new plugin.
package scaffold

import (
	"bytes"
	"cmp"
	"embed"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"text/template"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/sdk"
)

const module = "github.com/headroom/headroom"

//go:embed templates
var templates embed.FS

// Write fills a directory that is new or empty. With the path of a copy of
// Headroom, the module takes that copy's requirements and builds as it is.
// Without one, it takes the copy that was installed with this program, if any.
func Write(directory, kind, name, sdkPath string) error {
	if !regexp.MustCompile(`^[a-z][a-z0-9_-]{0,39}$`).MatchString(name) {
		return fault.Input("the name %q must begin with a small letter, and hold only small letters, digits, - and _",
			name)
	}
	if entries, _ := os.ReadDir(directory); len(entries) > 0 {
		return fault.Input("%s is not empty; choose another name or {Directory}", directory)
	}
	files, err := moduleFiles("headroom-"+kind+"-"+name, cmp.Or(sdkPath, installedCopy()))
	if err != nil {
		return err
	}
	for file, source := range map[string]string{"main.go": kind, "main_test.go": "test"} {
		var text bytes.Buffer
		parsed, err := template.ParseFS(templates, "templates/"+source+".tmpl")
		if err == nil {
			err = parsed.Execute(&text, map[string]string{"Kind": kind, "Name": name})
		}
		if err != nil {
			return err
		}
		files[file] = text.Bytes()
	}
	if err := os.MkdirAll(directory, 0o777); err != nil {
		return fault.Input("%w", err)
	}
	for file, text := range files {
		err = errors.Join(err, os.WriteFile(filepath.Join(directory, file), text, 0o666))
	}
	return err
}

// installedCopy is where an archive or the .deb keeps the sdk, as seen from the program, or else empty.
func installedCopy() string {
	program, err := os.Executable()
	if err == nil {
		program, err = filepath.EvalSymlinks(program)
	}
	if err != nil {
		return ""
	}
	beside := filepath.Dir(program)
	for _, root := range []string{beside, filepath.Join(beside, "..", "share", "headroom")} {
		if _, ours := requirementsAt(root); ours {
			return root
		}
	}
	return ""
}

// requirementsAt is the rest of a directory's go.mod, if its first line names Headroom.
func requirementsAt(root string) (requirements string, ours bool) {
	text, _ := os.ReadFile(filepath.Join(root, "go.mod"))
	return strings.CutPrefix(strings.ReplaceAll(string(text), "\r", ""), "module "+module+"\n")
}

func moduleFiles(name, sdkPath string) (map[string][]byte, error) {
	if sdkPath == "" {
		text := "module " + name + "\n\ngo 1.26.0\n"
		if version := sdk.BuildVersion(); regexp.MustCompile(`^v\d+\.\d+\.\d+$`).MatchString(version) {
			text += "\nrequire " + module + " " + version + "\n"
		}
		return map[string][]byte{"go.mod": []byte(text)}, nil
	}
	root, err := filepath.Abs(sdkPath)
	if err != nil {
		return nil, err
	}
	for _, root := range []string{root, filepath.Dir(root)} { // the copy, or its sdk directory
		requirements, ours := requirementsAt(root)
		if !ours {
			continue
		}
		requirements = regexp.MustCompile(`(?m)^tool (\([^)]*\)|.*)\n`).ReplaceAllString(requirements, "")
		sums, err := os.ReadFile(filepath.Join(root, "go.sum"))
		return map[string][]byte{
			"go.mod": fmt.Appendf(nil, "module %s\n%s\nrequire %s v0.0.0\n\nreplace %s => %q\n",
				name, requirements, module, module, filepath.ToSlash(root)),
			"go.sum": sums,
		}, err
	}
	return nil, fault.Input("{SDK} %s is no copy of Headroom: it has no go.mod for %s", sdkPath, module)
}
