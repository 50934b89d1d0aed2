package offer

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/headroom/headroom/host/internal/base/fault"
)

// Version is that of the auction problem file's format.
const Version = 1

// maxFileBytes holds the largest problem that the limits allow.
const maxFileBytes = 32 << 20

// IsFile tells an auction problem from other JSON, by its first bytes.
func IsFile(head []byte) bool {
	if !bytes.Contains(head, []byte(`"auction"`)) && !bytes.Contains(head, []byte(`"scenarios"`)) {
		return false
	}
	return regexp.MustCompile(`"kind"\s*:\s*"auction"|"scenarios"\s*:\s*\[\s*\[`).Match(head)
}

type versioned struct {
	Version int    `json:"version"`
	Kind    string `json:"kind"`
	File    `json:",inline"`
}

// Read reads a problem file over the given defaults. It refuses a key that it does not
// know, since a misspelt one would leave a default standing.
func Read(name string, in io.Reader, defaults File) (*File, error) {
	text, err := io.ReadAll(io.LimitReader(in, maxFileBytes+1))
	if err != nil {
		return nil, fault.Input("cannot read %s: %w", name, err)
	}
	if len(text) > maxFileBytes {
		return nil, fault.Input("%s is larger than an auction problem's limit of %d MiB", name, maxFileBytes>>20)
	}
	var head struct {
		Version int    `json:"version"`
		Kind    string `json:"kind"`
	}
	if json.Unmarshal(text, &head) == nil && (head.Version != Version || head.Kind != "auction") {
		return nil, fault.Input(`%s has the version %d and the kind %.40q; this release reads version %d of "auction"`,
			name, head.Version, head.Kind, Version)
	}
	var f struct {
		versioned   `json:",inline"`
		Name        string `json:"name"`
		Description string `json:"description"`
		Comment     string `json:"comment"`
		Note        string `json:"note"`
	}
	f.File = defaults
	decoder := jsontext.NewDecoder(bytes.NewReader(text))
	// A null would otherwise pass for zero.
	refuseNull := json.UnmarshalFunc(func(text []byte, v *float64) (err error) {
		*v, err = strconv.ParseFloat(string(text), 64)
		return err
	})
	err = json.UnmarshalDecode(decoder, &f, json.RejectUnknownMembers(true), json.WithUnmarshalers(refuseNull))
	if err != nil {
		line := 1 + bytes.Count(text[:decoder.InputOffset()], []byte("\n"))
		return nil, fault.Input("%s line %d: %s", name, line, explain(err))
	}
	if _, err := decoder.ReadToken(); err != io.EOF {
		return nil, fault.Input("%s: something follows the problem's closing brace", name)
	}
	f.Omitted = omitted(text)
	return &f.File, nil
}

// Optional lists the terms that have defaults.
func Optional() []string {
	return []string{"efficiency", "duration", "recharge", "cost", "alpha", "payment"}
}

// omitted lists the terms that a valid file leaves out.
func omitted(text []byte) (keys []string) {
	var top, battery map[string]jsontext.Value
	_ = json.Unmarshal(text, &top)
	_ = json.Unmarshal(top["battery"], &battery) // the battery may be left out whole
	for _, key := range Optional() {
		if top[key] == nil && battery[key] == nil {
			keys = append(keys, key)
		}
	}
	return keys
}

// explain words a decoding error without Go's types.
func explain(err error) string {
	if wrong, is := errors.AsType[*json.SemanticError](err); is {
		if errors.Is(err, json.ErrUnknownName) {
			return fmt.Sprintf("the key %.120q is unknown", wrong.JSONPointer)
		}
		return fmt.Sprintf("%.120q has the wrong kind of value", wrong.JSONPointer)
	}
	if broken, is := errors.AsType[*jsontext.SyntacticError](err); is {
		return fmt.Sprintf("it is not valid JSON: %v", broken.Err)
	}
	return err.Error()
}

// Write saves a problem.
func Write(w io.Writer, p *Problem) error {
	file := versioned{Version, "auction", fileOf(p)}
	if err := json.MarshalWrite(w, file, jsontext.AllowInvalidUTF8(true)); err != nil {
		return err
	}
	_, err := io.WriteString(w, "\n")
	return err
}
