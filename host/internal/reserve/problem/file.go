package problem

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"strings"

	"github.com/headroom/headroom/host/internal/laws/ambiguity"
	"github.com/headroom/headroom/host/internal/laws/discrete"
	"github.com/headroom/headroom/host/internal/laws/sets"
	"github.com/headroom/headroom/host/internal/reserve/model"
)

// Version is the version of the problem file's format.
const Version = 1

// File is what a problem file holds.
type File struct {
	Terms
	candidates     []ambiguity.Candidate
	leftOut        []ambiguity.Candidate // fits that the history refuted
	history, first ambiguity.History     // the first candidate stands in for a missing history
	sets           []string
	support        *sets.Support
	unit           string
	synthetic      bool
}

// FromFile lets the recipe's terms override the file's. Candidates that the
// user names replace the file's own, and are made from its history.
func (r Recipe) FromFile(ctx context.Context, f *File) (*Instance, error) {
	h := f.history
	if h.Distribution == nil {
		h = f.first
	}
	largest := h.Max()
	for _, c := range f.candidates {
		largest = max(largest, c.Max())
	}
	b := r.Candidates
	b.Given = append([]ambiguity.Candidate{}, f.candidates...) // never nil, since there is a file
	b.Given = append(b.Given, f.leftOut...)
	b.Support = cmp.Or(b.Support, f.support, &sets.Support{High: largest})
	if b.Specs == nil {
		var err error
		b.Specs, err = ambiguity.Parse(strings.Join(append([]string{"file"}, f.sets...), ","))
		if err != nil {
			return nil, err
		}
	}
	a, err := b.Build(ctx, h)
	if err != nil {
		return nil, err
	}
	in, err := newInstance(a, largest, r.Terms, f.Terms)
	in.Unit = f.unit
	in.Synthetic = f.synthetic
	return in, err
}

type savedCandidate struct {
	Name         string    `json:"name"`
	Fitted       bool      `json:"fitted,omitempty"`
	Reason       string    `json:"reason,omitempty"`
	Observations float64   `json:"observations,omitempty"`
	Values       []float64 `json:"values"`
	Weights      []float64 `json:"weights"`
}

// Write saves an instance. A set is saved as its spec, with the history that it rests on.
func Write(w io.Writer, in *Instance) error {
	file := struct {
		Version     int              `json:"version"`
		Economics   model.Economics  `json:"economics"`
		MaxCapacity float64          `json:"max_capacity"`
		Alpha       float64          `json:"alpha"`
		Unit        string           `json:"unit,omitempty"`
		Synthetic   bool             `json:"synthetic,omitempty"`
		Support     [2]float64       `json:"support"`
		Sets        []string         `json:"sets,omitempty"`
		Candidates  []savedCandidate `json:"candidates"`
		LeftOut     []savedCandidate `json:"left_out,omitempty"`
		History     *savedCandidate  `json:"history,omitempty"`
	}{
		Version:     Version,
		Economics:   in.Economics,
		MaxCapacity: in.MaxCapacity,
		Alpha:       in.Alpha,
		Unit:        in.Unit,
		Synthetic:   in.Synthetic,
		Support:     [2]float64{in.Support.Low, in.Support.High},
		Candidates:  []savedCandidate{},
	}
	history := savedCandidate{
		Name:         "history",
		Observations: in.History.Observations,
		Values:       in.History.Values,
		Weights:      ambiguity.Counts(in.History.Distribution, in.History.Observations),
	}
	for _, c := range in.Candidates {
		switch {
		case c.Set != nil:
			file.Sets = append(file.Sets, c.Name)
			file.History = &history
		case c.Distribution == in.History.Distribution:
			saved := history
			saved.Name = c.Name
			file.Candidates = append(file.Candidates, saved)
		case c.Distribution != nil:
			saved := savedCandidate{Name: c.Name, Fitted: c.Fitted, Values: c.Values, Weights: c.Weights}
			file.Candidates = append(file.Candidates, saved)
		case c.Refuted != nil:
			saved := savedCandidate{
				Name:    c.Name,
				Fitted:  true,
				Reason:  c.Reason,
				Values:  c.Refuted.Values,
				Weights: c.Refuted.Weights,
			}
			file.LeftOut = append(file.LeftOut, saved)
		}
	}
	return json.NewEncoder(w).Encode(file)
}

// Generate makes a synthetic problem for solver studies: samples of lognormal laws that differ a little.
func Generate(candidates, values int, seed uint64) *File {
	f := &File{synthetic: true}
	random := rand.New(rand.NewPCG(seed, 3))
	for k := range candidates {
		mu := 4 + 0.3*random.NormFloat64()
		sigma := 0.8 + 0.5*random.Float64()
		sample := make([]float64, values)
		for i := range sample {
			sample[i] = math.Exp(mu + sigma*random.NormFloat64())
		}
		f.candidates = append(f.candidates, ambiguity.Candidate{
			Name:         fmt.Sprint("generated-", k+1),
			Distribution: discrete.Empirical(sample),
		})
	}
	f.first = ambiguity.History{Distribution: f.candidates[0].Distribution, Observations: float64(values)}
	return f
}
