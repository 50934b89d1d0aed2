package table

import (
	"bufio"
	"encoding/xml"
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/encoding/charmap"
)

// maxIdleElements bounds the time and memory that markup without data can take.
const maxIdleElements = 1 << 21

var (
	errIdleXML = limitError(
		"more elements than the limit of %d stand together without a row or a value",
		maxIdleElements,
	)
	errLongXML = limitError("a cell, a text or a tag is longer than the limit of %d MiB", MaxLineBytes>>20)
	errDeepXML = limitError("the XML is nested deeper than the limit of %d", MaxDepth)
)

// xmlTokens reads XML whose depth, and whose length of any one token, is limited.
type xmlTokens struct {
	decoder *xml.Decoder
	source  *xmlSource
	depth   int
	idle    int // elements since the last call of progress
	// While the depth is at least this, all tokens count as one. It is 0 if they do not.
	wholeDepth int
}

func newXMLTokens(r io.Reader) *xmlTokens {
	source := &xmlSource{Reader: bufio.NewReader(r)}
	decoder := xml.NewDecoder(source)
	decoder.CharsetReader = xmlCharset
	return &xmlTokens{decoder: decoder, source: source}
}

// Token implements xml.TokenReader.
func (x *xmlTokens) Token() (xml.Token, error) {
	if x.wholeDepth == 0 {
		x.source.left = MaxLineBytes
	}
	token, err := x.decoder.Token()
	switch token.(type) {
	case xml.StartElement:
		x.depth++
		x.idle++
	case xml.EndElement:
		x.depth--
	}
	if x.depth < x.wholeDepth {
		x.wholeDepth = 0
	}
	if x.source.left < 0 {
		return nil, errLongXML
	}
	if x.depth > MaxDepth {
		return nil, errDeepXML
	}
	if x.idle > maxIdleElements {
		return nil, errIdleXML
	}
	return token, err
}

// progress says that the elements so far have given something that has a limit of its own, such as a row.
func (x *xmlTokens) progress() { x.idle = 0 }

// limitElement applies the limit on a token to all of the element that has just begun.
func (x *xmlTokens) limitElement() { x.wholeDepth = x.depth }

func (x *xmlTokens) line() int {
	line, _ := x.decoder.InputPos()
	return line
}

// xmlSource counts the bytes that the decoder takes, which it does one by one.
type xmlSource struct {
	*bufio.Reader
	left int
}

func (s *xmlSource) ReadByte() (byte, error) {
	s.left--
	if s.left < 0 {
		return 0, errLongXML
	}
	return s.Reader.ReadByte()
}

func (s *xmlSource) Read(p []byte) (int, error) {
	if s.left < 0 {
		return 0, errLongXML
	}
	n, err := s.Reader.Read(p)
	s.left -= n
	return n, err
}

func xmlCharset(name string, r io.Reader) (io.Reader, error) {
	_, isFirst := r.(*xmlSource) // a declaration that repeats must not stack decoders
	switch name = strings.ToLower(name); {
	case !isFirst, strings.HasPrefix(name, "utf"), name == "us-ascii": // Open has decoded the wide forms
		return r, nil
	case name == "iso-8859-1", name == "windows-1252":
		return charmap.Windows1252.NewDecoder().Reader(r), nil
	}
	return nil, fmt.Errorf("save it as UTF-8, not %.40q", name)
}
