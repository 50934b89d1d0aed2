package offer

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/input/table"
)

// Version is that of the auction problem file's format.
const Version = 1

// maxFileBytes holds the largest problem that the limits allow.
const maxFileBytes = 32 << 20

// IsFile tells an auction problem from other JSON.
func IsFile(in *table.Input) bool {
	hinted := bytes.Contains(in.Head, []byte(`"auction"`)) || bytes.Contains(in.Head, []byte(`"scenarios"`))
	if !in.IsJSON() || !hinted {
		return false
	}
	return regexp.MustCompile(`"kind"\s*:\s*"auction"|"scenarios"\s*:\s*\[\s*\[`).Match(in.Head)
}

type file struct {
	Version int    `json:"version"`
	Kind    string `json:"kind"`
	Problem `json:",inline"`
}

// Read reads a problem file over the given defaults. It refuses a key that it does not
// know, since a misspelt one would leave a default standing. The caller validates the problem.
func Read(in *table.Input, defaults Problem) (*Problem, error) {
	text, err := io.ReadAll(io.LimitReader(in, maxFileBytes+1))
	if err != nil {
		return nil, fault.Input("cannot read %s: %w", in.Name, err)
	}
	if len(text) > maxFileBytes {
		return nil, fault.Input("%s is larger than an auction problem's limit of %d MiB", in.Name, maxFileBytes>>20)
	}
	var head struct {
		Version int    `json:"version"`
		Kind    string `json:"kind"`
	}
	if json.Unmarshal(text, &head) == nil && (head.Version != Version || head.Kind != "auction") {
		return nil, fault.Input(`%s has the version %d and the kind %.40q; this release reads version %d of "auction"`,
			in.Name, head.Version, head.Kind, Version)
	}
	var f struct {
		file        `json:",inline"`
		Name        string `json:"name"`
		Description string `json:"description"`
		Comment     string `json:"comment"`
		Note        string `json:"note"`
	}
	f.Problem = defaults
	decoder := jsontext.NewDecoder(bytes.NewReader(text))
	// A null would otherwise pass for zero.
	refuseNull := json.UnmarshalFunc(func(text []byte, v *float64) (err error) {
		*v, err = strconv.ParseFloat(string(text), 64)
		return err
	})
	err = json.UnmarshalDecode(decoder, &f, json.RejectUnknownMembers(true), json.WithUnmarshalers(refuseNull))
	if err != nil {
		line := 1 + bytes.Count(text[:decoder.InputOffset()], []byte("\n"))
		return nil, fault.Input("%s line %d: %s", in.Name, line, explain(err))
	}
	if _, err := decoder.ReadToken(); err != io.EOF {
		return nil, fault.Input("%s: something follows the problem's closing brace", in.Name)
	}
	for j, p := range f.Products {
		f.Products[j].Name = cmp.Or(p.Name, fmt.Sprint(p.Direction, "-", p.Block))
	}
	for k, c := range f.Candidates {
		f.Candidates[k].Name = cmp.Or(c.Name, fmt.Sprint("c", k+1))
		if c.Weights == nil {
			f.Candidates[k].Weights = slices.Repeat([]float64{1}, len(f.Scenarios))
		}
	}
	f.Omitted = omitted(text)
	return &f.Problem, nil
}

// omitted lists the terms that a valid file leaves out.
func omitted(text []byte) (keys []string) {
	var top, battery map[string]jsontext.Value
	_ = json.Unmarshal(text, &top)
	_ = json.Unmarshal(top["battery"], &battery) // the battery may be left out whole
	for _, key := range []string{"efficiency", "duration", "recharge", "cost", "alpha", "payment"} {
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
	if err := json.MarshalWrite(w, file{Version, "auction", *p}, jsontext.AllowInvalidUTF8(true)); err != nil {
		return err
	}
	_, err := io.WriteString(w, "\n")
	return err
}
