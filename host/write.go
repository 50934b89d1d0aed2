package host

import (
	"io"
	"reflect"

	"github.com/headroom/headroom/host/internal/output/render"
	"github.com/headroom/headroom/host/internal/reserve/problem"
)

// Result is an answer that [Write] can print. The types of this package that stand for one implement it.
type Result interface{ view() shown }

// shown is what it takes to print a result.
type shown struct {
	result   func(WriteOptions) render.Result
	source   *render.Source    // nil unless the result comes from data
	terms    *problem.Instance // nil unless economics apply
	warnings []string
}

func (s shown) view() shown { return s }

// with is another result from the same data.
func (s shown) with(result func(WriteOptions) render.Result) shown {
	s.result = result
	return s
}

func always(result render.Result) func(WriteOptions) render.Result {
	return func(WriteOptions) render.Result { return result }
}

// WriteOptions say how a result is printed.
type WriteOptions struct {
	// Format is "table", "json" or "csv". The format "sources" says only what was read and assumed,
	// for which CSV has no room.
	Format string
	// Warnings replaces the result's own in JSON.
	Warnings []string

	WorstCases bool // of a [Decision]: also the distributions behind the compromise's figures
	Curve      bool // of a [Frontier] or a [BidFrontier]: its Curve instead of the weights
	Decisions  bool // of a [Backtest], in CSV: every test observation instead of the scores
}

// Write prints a result as the headroom command does. It writes nothing until the whole text is ready.
func Write(w io.Writer, r Result, o WriteOptions) error {
	var c checks
	c.oneOf("{Format}", o.Format, "table", "json", "csv", "sources")
	c.require(!o.Decisions || o.Format == "csv", "a backtest's decisions are written as CSV only")
	c.require(r != nil && !reflect.ValueOf(r).IsZero() && r.view().result != nil,
		"there is no result to write")
	if c.err != nil {
		return c.err
	}
	text, err := r.view().text(o)
	if err != nil {
		return err
	}
	_, err = w.Write(text)
	return err
}

func (s shown) text(o WriteOptions) ([]byte, error) {
	var page render.Page
	if o.Format == "sources" {
		if s.terms != nil {
			render.LeftOut(&page, s.terms)
			render.Terms(&page, s.terms)
		}
		if s.source != nil {
			s.source.Facts(&page)
		}
		return []byte(page.String()), nil
	}
	result := s.result(o)
	if o.Warnings == nil {
		o.Warnings = s.warnings
	}
	if s.source != nil {
		result = s.source.Reading(result, o.Warnings)
	}
	switch o.Format {
	case "json":
		return result.JSON()
	case "csv":
		return result.CSV()
	}
	result.Text(&page)
	return []byte(page.String()), nil
}
