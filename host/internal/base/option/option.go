// Package option lets a message advise an option without knowing how its reader sets one.
//
// A message writes the library's name for the option in braces, as in "raise {MaxCapacity}".
// A Go program reads that as `MaxCapacity`. A command line calls [Spell] to have its flags named instead.
// Only a message's own wording is rewritten, never the data that it quotes.
package option

import (
	"fmt"
	"regexp"
	"strings"
	"sync"
	"sync/atomic"
)

var spellings atomic.Pointer[map[string]string]

// Spell sets the words for the options' names, for the whole process.
func Spell(words map[string]string) { spellings.Store(&words) }

var placeholder = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`\{[A-Z][A-Za-z]+\}`) })

// Text spells out the options in a message's wording.
func Text(wording string) string {
	if !strings.Contains(wording, "{") {
		return wording
	}
	return placeholder().ReplaceAllStringFunc(wording, func(braced string) string {
		name := strings.Trim(braced, "{}")
		if words := spellings.Load(); words != nil && (*words)[name] != "" {
			return (*words)[name]
		}
		return "`" + name + "`"
	})
}

// Sprintf is fmt.Sprintf for a format that may name options.
func Sprintf(format string, args ...any) string {
	if false {
		_ = fmt.Sprintf(format, args...) // has go vet check the callers
	}
	return fmt.Sprintf(Text(format), args...)
}

// Errorf is fmt.Errorf for a format that may name options.
func Errorf(format string, args ...any) error {
	if false {
		_ = fmt.Errorf(format, args...) // has go vet check the callers
	}
	return fmt.Errorf(Text(format), args...)
}

// Error is a fixed message. It is spelled when it is read, so a package variable may hold it.
type Error string

func (e Error) Error() string { return Text(string(e)) }
