package format

import (
	"encoding/xml"
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/encoding/charmap"
)

// maxIdleElements bounds the time and memory that markup without data can take.
const maxIdleElements = 1 << 21

var (
	errIdleXML = LimitError("more elements than the limit of %d stand together without a row or a value",
		maxIdleElements)
	errLongXML = LimitError("a cell, a text or a tag is longer than the limit of %d MiB", MaxLineBytes>>20)
	errDeepXML = LimitError("the XML is nested deeper than the limit of %d", MaxDepth)
)

// XML reads XML whose depth, and whose length of any one token, is limited.
type XML struct {
	decoder    *xml.Decoder
	source     Limited // what a token may still take, beyond the few kilobytes that the decoder has read ahead
	hasCharset bool    // a decoder is at work, and a declaration that repeats must not stack another on it
	Depth      int     // how many elements are open
	idle       int     // elements since the last call of Progress
	// While the depth is at least this, all tokens count as one. It is 0 if they do not.
	wholeDepth int
}

// NewXML begins to read a document.
func NewXML(r io.Reader) *XML {
	x := &XML{source: Limited{Reader: r, Err: errLongXML}}
	x.decoder = xml.NewDecoder(&x.source)
	x.decoder.CharsetReader = x.charset
	return x
}

// Token implements xml.TokenReader.
func (x *XML) Token() (xml.Token, error) {
	if x.wholeDepth == 0 {
		x.source.Left = MaxLineBytes
	}
	token, err := x.decoder.Token()
	switch token.(type) {
	case xml.StartElement:
		x.Depth++
		x.idle++
	case xml.EndElement:
		x.Depth--
	}
	if x.Depth < x.wholeDepth {
		x.wholeDepth = 0
	}
	switch {
	case x.Depth > MaxDepth:
		return nil, errDeepXML
	case x.idle > maxIdleElements:
		return nil, errIdleXML
	}
	return token, err
}

// Progress says that the elements so far have given something that has a limit of its own, such as a row.
func (x *XML) Progress() { x.idle = 0 }

// LimitElement applies the limit on a token to all of the element that has just begun.
func (x *XML) LimitElement() { x.wholeDepth = x.Depth }

// Line is the line that the reading has reached.
func (x *XML) Line() int {
	line, _ := x.decoder.InputPos()
	return line
}

// charset decodes the encoding that a document declares.
func (x *XML) charset(name string, r io.Reader) (io.Reader, error) {
	switch name = strings.ToLower(name); {
	case x.hasCharset, strings.HasPrefix(name, "utf"), name == "us-ascii": // Open has decoded the wide forms
		return r, nil
	case name == "iso-8859-1", name == "windows-1252":
		x.hasCharset = true
		return charmap.Windows1252.NewDecoder().Reader(r), nil
	}
	return nil, fmt.Errorf("save it as UTF-8, not %.40q", name)
}
