// Package entsoe reads the XML of IEC 62325, which ENTSO-E's Transparency Platform serves.
//
// A document holds TimeSeries, which hold Periods, which hold Points. A point has no time of its own: that follows from
// its position, and from its period's start and resolution. All series together become one table.
package entsoe

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/input/format"
)

// Limits on ENTSO-E's XML. Those on values and series hold for all the documents of an archive together.
const (
	maxDocumentBytes = 256 << 20
	maxMarketValues  = 1 << 22
	maxMarketSeries  = 1000 // that differ in more than their direction and period
	maxMarketFields  = 100  // of one element
	maxCategories    = 20   // of prices
	maxFieldBytes    = 256
)

var errManyValues = format.LimitError("it has more values than the limit of %d", maxMarketValues)

// IsDocument recognises a market document by its root's name.
func IsDocument(head []byte) bool {
	tokens := format.NewXML(bytes.NewReader(head))
	for {
		token, err := tokens.Token()
		if err != nil {
			return bytes.Contains(head, []byte("_MarketDocument")) // the reading will place the fault
		}
		if root, found := token.(xml.StartElement); found {
			return strings.HasSuffix(root.Name.Local, "MarketDocument")
		}
	}
}

// fields are the texts within an element, by their paths from it, such as "timeInterval/start".
type fields map[string]string

// documentReader walks one document.
type documentReader struct {
	*format.XML
	into     *Documents
	document fields
	periods  []marketPeriod // of the current series
	points   []marketPoint  // of the current period
	values   int            // in the current series
}

type marketPeriod struct {
	fields
	line   int
	points []marketPoint
}

// Add reads one document.
func (m *Documents) Add(in *format.Input) error {
	tooLarge := format.LimitError("an XML document is larger than the limit of %d MiB", maxDocumentBytes>>20)
	text := &format.Limited{Reader: in, Left: maxDocumentBytes, Err: tooLarge}
	d := &documentReader{XML: format.NewXML(text), into: m, document: fields{}}
	m.Count++
	before := len(m.values)
	err := d.read()
	if syntax, is := errors.AsType[*xml.SyntaxError](err); is {
		return fault.Input("%s is not valid XML at line %d: %.200s; is it cut short?", in.Name, syntax.Line, syntax.Msg)
	}
	if err != nil {
		return fault.Input("%s line %d: %w", in.Name, d.Line(), err)
	}
	if len(m.values) == before {
		reason := cmp.Or(d.document["Reason/text"], "not given")
		return fault.Input("%s holds no values; its reason is %q", in.Name, reason)
	}
	return nil
}

func (d *documentReader) read() error {
	for {
		token, err := d.Token()
		if err == io.EOF {
			return nil
		}
		if _, starts := token.(xml.StartElement); starts {
			d.document = fields{}
			err = d.readElement(d.document, "")
		}
		if err != nil {
			return err
		}
	}
}

// readElement reads to the end of the current element, and keeps its text under path.
func (d *documentReader) readElement(into fields, path string) error {
	var text []byte
	for {
		token, err := d.Token()
		switch t := token.(type) {
		case xml.StartElement:
			err = d.readChild(t.Name.Local, into, path)
		case xml.CharData:
			if len(text) <= maxFieldBytes {
				text = append(text, bytes.TrimSpace(t)...)
			}
		case xml.EndElement:
			return into.set(path, text)
		}
		if err != nil {
			return err
		}
	}
}

func (f fields) set(path string, text []byte) error {
	if len(text) > maxFieldBytes {
		text = append(text[:maxFieldBytes], "…"...) // which is no number
	}
	if len(text) > 0 && path != "" {
		f[path] = string(text)
	}
	if len(f) > maxMarketFields {
		return format.LimitError("an element has more fields than the limit of %d", maxMarketFields)
	}
	return nil
}

// readChild reads a series, a period or a point where one belongs, and any other element as a field.
func (d *documentReader) readChild(name string, into fields, path string) error {
	switch {
	case len(name) > maxFieldBytes:
		return format.LimitError("a tag's name is longer than the limit of %d bytes", maxFieldBytes)
	case path != "":
		return d.readElement(into, path+"/"+name)
	case d.Depth == 2 && strings.HasSuffix(name, "TimeSeries"):
		return d.readSeries()
	case d.Depth == 3 && strings.HasSuffix(name, "Period"):
		return d.readPeriod()
	case d.Depth == 4 && name == "Point":
		return d.readPoint()
	}
	return d.readElement(into, name)
}

func (d *documentReader) readSeries() error {
	series := fields{}
	d.periods = nil
	d.values = 0
	if err := d.readElement(series, ""); err != nil {
		return err
	}
	if series["cancelledTS"] == "A01" { // withdrawn by its sender
		return nil
	}
	return d.into.addSeries(d.document, series, d.periods)
}

func (d *documentReader) readPeriod() error {
	period := marketPeriod{fields: fields{}, line: d.Line()}
	d.points = nil
	if err := d.readElement(period.fields, ""); err != nil {
		return err
	}
	period.points = d.points
	d.periods = append(d.periods, period)
	return d.count(maxMarketFields) // for the memory that a period takes
}

func (d *documentReader) readPoint() error {
	line := d.Line()
	content := fields{}
	d.Progress()
	d.LimitElement()
	if err := d.readElement(content, ""); err != nil {
		return err
	}
	point, err := newMarketPoint(content, line)
	if err != nil {
		return err
	}
	d.points = append(d.points, point)
	return d.count(max(1, len(point.figures)))
}

// count holds the current series to the limit on values.
func (d *documentReader) count(values int) error {
	d.values += values
	if d.values > maxMarketValues {
		return errManyValues
	}
	return nil
}

func (p marketPeriod) errorf(format string, arguments ...any) error {
	return fmt.Errorf("the period from line %d %s", p.line, fmt.Sprintf(format, arguments...))
}
