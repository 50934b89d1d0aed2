package settings

import (
	"os"
	"path/filepath"
	"strings"
)

// Path is a text as the name of a file. A relative one starts from the directory of the settings.
func (v Value) Path() (string, error) {
	text, err := v.Text()
	if err != nil || filepath.IsAbs(text) {
		return text, err
	}
	return filepath.Join(filepath.Dir(v.file.path), text), nil
}

// Files are those that a path or a pattern names, or a list of them. Each must name at least one.
func (v Value) Files() (files []string, err error) {
	for _, item := range v.Items() {
		matches, err := item.matches()
		if err != nil {
			return nil, err
		}
		files = append(files, matches...)
	}
	return files, nil
}

func (v Value) matches() ([]string, error) {
	path, err := v.Path()
	if err != nil {
		return nil, err
	}
	if _, err := os.Stat(path); err == nil {
		return []string{path}, nil
	}
	text, _ := v.Text()
	pattern := text
	if !filepath.IsAbs(text) {
		// The directory's name is no pattern, whatever signs it has.
		literal := strings.NewReplacer("*", "[*]", "?", "[?]", "[", "[[]")
		pattern = filepath.Join(literal.Replace(filepath.Dir(v.file.path)), text)
	}
	matches, err := filepath.Glob(pattern)
	switch {
	case err != nil:
		return nil, v.Errorf("has %.200q, which is no valid pattern", text)
	case len(matches) == 0:
		return nil, v.Errorf("has %.200q, and no file matches %.400s", text, path)
	}
	return matches, nil
}
