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

// The versions of the auction problem file.
const (
	oneMarket = 1
	anyGate   = 2 // which follows the charge
)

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

// gateFile is version 2.
type gateFile struct {
	Version int     `json:"version"`
	Kind    string  `json:"kind"`
	Alpha   float64 `json:"alpha"`
	Battery struct {
		Power      float64 `json:"power"`
		Energy     float64 `json:"energy"`
		Efficiency float64 `json:"efficiency"`
		Use        `json:",inline"`
	} `json:"battery"`
	Intervals  []FileInterval `json:"intervals"`
	Products   []GateProduct  `json:"products"`
	Held       []GateProduct  `json:"held"`
	Later      []GateProduct  `json:"later"`
	Scenarios  [][]float64    `json:"scenarios"`
	Candidates []Candidate    `json:"candidates"`
	Date       string         `json:"date,omitempty"`
	Currency   string         `json:"currency,omitempty"`
	Synthetic  bool           `json:"synthetic,omitempty"`
}

func gateFileOf(f File, g Gate) gateFile {
	v := gateFile{
		Version: anyGate, Kind: "auction", Alpha: f.Alpha,
		Intervals: g.Intervals, Products: g.Products, Held: g.Held, Later: g.Later,
		Scenarios: f.Scenarios, Candidates: f.Candidates, Date: f.Date, Currency: f.Currency, Synthetic: f.Synthetic,
	}
	v.Battery.Power, v.Battery.Energy, v.Battery.Efficiency = f.Battery.Power, f.Battery.Energy, f.Battery.Efficiency
	v.Battery.Use = g.Use
	return v
}

// over lays the file over some defaults.
func (v gateFile) over(f File) File {
	f.Alpha, f.Scenarios, f.Candidates = v.Alpha, v.Scenarios, v.Candidates
	f.Date, f.Currency, f.Synthetic = v.Date, v.Currency, v.Synthetic
	f.Battery.Power, f.Battery.Energy, f.Battery.Efficiency = v.Battery.Power, v.Battery.Energy, v.Battery.Efficiency
	f.Gate = &Gate{Use: v.Battery.Use, Intervals: v.Intervals, Products: v.Products, Held: v.Held, Later: v.Later}
	return f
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
	if json.Unmarshal(text, &head) == nil &&
		(head.Version < oneMarket || head.Version > anyGate || head.Kind != "auction") {
		return nil, fault.Input(`%s has the version %d and the kind %.40q; this release reads versions %d and %d of `+
			`"auction"`, name, head.Version, head.Kind, oneMarket, anyGate)
	}
	var f File
	if head.Version == anyGate {
		var v gateFile
		v, err = decode(name, text, gateFileOf(defaults, Gate{}))
		f = v.over(defaults)
	} else {
		var v versioned
		v, err = decode(name, text, versioned{File: defaults})
		f = v.File
	}
	if err != nil {
		return nil, err
	}
	f.Omitted = omitted(text)
	return &f, nil
}

// decode reads one version over its defaults. A file may have remarks under a few more keys.
func decode[Version any](name string, text []byte, defaults Version) (Version, error) {
	f := struct {
		Content     Version `json:",inline"`
		Name        string  `json:"name"`
		Description string  `json:"description"`
		Comment     string  `json:"comment"`
		Note        string  `json:"note"`
	}{Content: defaults}
	decoder := jsontext.NewDecoder(bytes.NewReader(text))
	// A null would otherwise pass for zero.
	refuseNull := json.UnmarshalFunc(func(text []byte, v *float64) (err error) {
		*v, err = strconv.ParseFloat(string(text), 64)
		return err
	})
	err := json.UnmarshalDecode(decoder, &f, json.RejectUnknownMembers(true), json.WithUnmarshalers(refuseNull))
	if err != nil {
		line := 1 + bytes.Count(text[:decoder.InputOffset()], []byte("\n"))
		return defaults, fault.Input("%s line %d: %s", name, line, explain(err))
	}
	if _, err := decoder.ReadToken(); err != io.EOF {
		return defaults, fault.Input("%s: something follows the problem's closing brace", name)
	}
	return f.Content, nil
}

// Optional lists the terms that have defaults.
func Optional() []string {
	return []string{"efficiency", "duration", "recharge", "cost", "alpha", "payment", "wear", "cycles", "charge",
		"end_charge"}
}

// omitted lists the terms that a valid file leaves out.
func omitted(text []byte) (keys []string) {
	var top, battery map[string]jsontext.Value
	_ = json.Unmarshal(text, &top)
	_ = json.Unmarshal(top["battery"], &battery) // the battery may be left out whole
	for _, key := range Optional() {
		if top[key] == nil && (battery[key] == nil || battery[key].Kind() == 'n') {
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

// Write saves a problem, in version 2 if it follows the charge.
func Write(w io.Writer, p *Problem) error {
	f := fileOf(p)
	var file any = versioned{oneMarket, "auction", f}
	if p.Day != nil {
		if p.TradesEnergy() {
			f.Scenarios = nil
			for _, both := range p.Scenarios {
				f.Scenarios = append(f.Scenarios, both[:len(p.Day.Intervals)])
			}
		}
		file = gateFileOf(f, *gateOf(p))
	} else if err := checkVersion1(p); err != nil {
		return err
	}
	if err := json.MarshalWrite(w, file, jsontext.AllowInvalidUTF8(true)); err != nil {
		return err
	}
	_, err := io.WriteString(w, "\n")
	return err
}
