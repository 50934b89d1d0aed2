// Package table reads typed columns from CSV, xlsx, JSON, Parquet, ENTSO-E's XML and
// zip archives, as people save them. It knows no operator: its caller chooses the columns.
package table

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"regexp"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/headroom/headroom/host/internal/base/fault"
)

// Limits on input. A year of four-second data has 7.9 million rows.
const (
	MaxBytes         = 4 << 30   // of a file, and of what a gzip file or a workbook unpacks to
	MaxWorkbookBytes = 256 << 20 // also of a zip archive or a Parquet file, which are held whole
	MaxRows          = 20_000_000
	MaxLineBytes     = 1 << 20
	MaxColumns       = 2000
	MaxDepth         = 32 // of JSON, XML and Parquet
)

const peekBytes = 1 << 16

// Input is a file that has been unpacked and, if it is text, decoded.
type Input struct {
	Name string
	*bufio.Reader
	// Head is a copy of the first bytes; Whole says that there are no more.
	Head  []byte
	Whole bool

	size      int64 // of the file, if it is one
	allowance *allowance
	depth     int // how many zip archives it lies in
}

// Open undoes gzip, UTF-16 and byte-order marks. Windows-1252 is told from
// UTF-8 cell by cell, since the first odd byte may come at any line.
func Open(name string, raw io.Reader) (*Input, error) {
	in := &Input{Name: name, allowance: &allowance{limit: MaxBytes}}
	if file, isFile := raw.(fs.File); isFile {
		if info, err := file.Stat(); err == nil {
			in.size = info.Size()
		}
	}
	if err := in.open(raw); err != nil {
		return nil, err
	}
	return in, nil
}

func (in *Input) open(raw io.Reader) error {
	tooLarge := fmt.Errorf("it is larger than the limit of %d GiB", MaxBytes>>30)
	if err := in.use(&limited{raw, MaxBytes, tooLarge}); err != nil {
		return err
	}
	if in.starts("\x1f\x8b") {
		var packed io.Reader = in.Reader
		if in.depth == 0 {
			packed = &earning{reader: packed, allowance: in.allowance}
		}
		unpacked, err := gzip.NewReader(packed)
		if err != nil {
			return in.unreadable(err)
		}
		if err := in.use(metered{unpacked, in.allowance}); err != nil {
			return err
		}
	}
	if in.isZip() || in.isParquet() {
		return nil
	}
	return in.decodeText()
}

const knownForms = "CSV, JSON, xlsx, Parquet or ENTSO-E's XML"

func (in *Input) decodeText() error {
	if wide := wideEncoding(in.Head); wide != nil {
		if err := in.use(wide.NewDecoder().Reader(in.Reader)); err != nil {
			return err
		}
	}
	for in.starts("\uFEFF") {
		_, _ = in.Discard(3)
		in.Head = in.Head[3:]
	}
	if err := in.unwrap(); err != nil {
		return err
	}
	switch {
	case len(bytes.TrimSpace(in.Head)) == 0 && in.Whole:
		return fault.Input("%s is empty", in.Name)
	case in.starts("\xd0\xcf\x11\xe0"):
		return fault.Input("%s is an old (.xls) or password-protected workbook; save it as .xlsx or CSV", in.Name)
	case 1000*bytes.Count(in.Head, []byte{0}) > len(in.Head):
		return fault.Input("%s is a binary file; expected %s, plain, gzipped or zipped", in.Name, knownForms)
	case in.isXML() && !isMarketDocument(in.Head):
		return fault.Input("%s is HTML or XML of an unknown kind; expected %s", in.Name, knownForms)
	case bytes.Count(in.Head, []byte("\r")) > 2*bytes.Count(in.Head, []byte("\n")):
		return in.use(carriageReturns{in.Reader})
	}
	return nil
}

// readWhole reads a file whose index is at its end.
func (in *Input) readWhole() ([]byte, error) {
	tooLarge := fmt.Errorf("a workbook, a zip archive or a Parquet file is larger than the limit of %d MiB; "+
		"split it, or save it as CSV", MaxWorkbookBytes>>20)
	whole, err := io.ReadAll(&limited{in, MaxWorkbookBytes, tooLarge})
	if err != nil {
		return nil, in.unreadable(err)
	}
	return whole, nil
}

// unwrap blanks what pasting leaves around a file: a Markdown fence, or lines of // comment at the top.
func (in *Input) unwrap() error {
	if !in.starts("```") && !in.starts("//") {
		return nil
	}
	wrapping := regexp.MustCompile("(?m)\\A(?:(?:```|//).*\n)+|^```\\s*\\z")
	head := wrapping.ReplaceAllFunc(in.Head, func(lines []byte) []byte {
		return bytes.Repeat([]byte("\n"), bytes.Count(lines, []byte("\n")))
	})
	_, _ = in.Discard(len(in.Head))
	return in.use(io.MultiReader(bytes.NewReader(head), in.Reader))
}

func (in *Input) use(r io.Reader) error {
	in.Reader = bufio.NewReaderSize(r, peekBytes)
	head, err := in.Peek(peekBytes)
	in.Head = bytes.Clone(head)
	in.Whole = err == io.EOF
	if err != nil && !in.Whole {
		return in.unreadable(err)
	}
	return nil
}

func (in *Input) unreadable(err error) error {
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return fault.Input("%s ends too soon; is it cut short?", in.Name)
	}
	return fault.Input("cannot read %s: %w", in.Name, err)
}

func (in *Input) starts(prefix string) bool { return bytes.HasPrefix(in.Head, []byte(prefix)) }

func (in *Input) isZip() bool { return in.starts("PK\x03\x04") || in.starts("PK\x05\x06") }

// isParquet tells Parquet from a table whose first name begins with its mark.
func (in *Input) isParquet() bool {
	marked := in.starts("PAR1") || in.starts("PARE")
	return marked && bytes.ContainsAny(in.Head, "\x00\x15")
}

func (in *Input) isXML() bool { return bytes.HasPrefix(bytes.TrimSpace(in.Head), []byte("<")) }

// IsJSON tells JSON from a table whose first name is in brackets.
func (in *Input) IsJSON() bool {
	text := bytes.TrimSpace(in.Head)
	if rest, isArray := bytes.CutPrefix(text, []byte("[")); isArray {
		rest = bytes.TrimSpace(rest)
		return len(rest) == 0 || bytes.ContainsAny(rest[:1], `{["]-0123456789n`)
	}
	return bytes.HasPrefix(text, []byte("{"))
}

// wideEncoding recognises UTF-16 and UTF-32 by their mark, or by their zero bytes.
func wideEncoding(head []byte) encoding.Encoding {
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch text := string(head[:min(4, len(head))]); {
	case text == "\xff\xfe\x00\x00":
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case text == "\x00\x00\xfe\xff":
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case bytes.HasPrefix(head, []byte("\xff\xfe")), 3*zeros[1] > len(head) && zeros[0] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case bytes.HasPrefix(head, []byte("\xfe\xff")), 3*zeros[0] > len(head) && zeros[1] == 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// limited fails once more than left bytes are read.
type limited struct {
	reader io.Reader
	left   int64
	err    error
}

func (l *limited) Read(p []byte) (int, error) {
	if l.left < 0 {
		return 0, l.err
	}
	n, err := l.reader.Read(p)
	l.left -= int64(n)
	return n, err
}

// carriageReturns turns the line ends of old Macs into line feeds.
type carriageReturns struct{ reader io.Reader }

func (c carriageReturns) Read(p []byte) (int, error) {
	n, err := c.reader.Read(p)
	for i, b := range p[:n] {
		if b == '\r' {
			p[i] = '\n'
		}
	}
	return n, err
}
