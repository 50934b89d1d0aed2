package format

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

const peekBytes = 1 << 16

// Input is a file that has been unpacked and, if it is text, decoded.
type Input struct {
	Name string
	*bufio.Reader
	// Head is a copy of the first bytes; Whole says that there are no more.
	Head  []byte
	Whole bool

	Size      int64 // of the file, if it is one
	Allowance *Allowance
	Depth     int // how many zip archives it lies in
}

// Open undoes gzip, UTF-16 and byte-order marks. Windows-1252 is told from
// UTF-8 cell by cell, since the first odd byte may come at any line.
func Open(name string, raw io.Reader) (*Input, error) {
	in := &Input{Name: name, Allowance: &Allowance{limit: MaxBytes}}
	if file, isFile := raw.(fs.File); isFile {
		if info, err := file.Stat(); err == nil {
			in.Size = info.Size()
		}
	}
	return in, in.open(raw)
}

// Member is [Open] for a file within this one, an archive. The two share one allowance.
func (in *Input) Member(name string, raw io.Reader) (*Input, error) {
	member := &Input{Name: name, Allowance: in.Allowance, Depth: in.Depth + 1}
	return member, member.open(raw)
}

// open unpacks and decodes.
func (in *Input) open(raw io.Reader) error {
	tooLarge := fmt.Errorf("it is larger than the limit of %d GiB", MaxBytes>>30)
	stored := &Limited{raw, MaxBytes, tooLarge}
	if err := in.use(stored); err != nil {
		return err
	}
	if in.starts("\x1f\x8b") {
		if in.Depth > 0 {
			stored = nil
		}
		unpacked, err := gzip.NewReader(in.Reader)
		if err != nil {
			return in.unreadable(err)
		}
		if err := in.use(metered{unpacked, in.Allowance, stored}); err != nil {
			return err
		}
	}
	if in.IsZip() || in.IsParquet() {
		return nil
	}
	return in.decodeText()
}

// Known lists the formats for a message.
const Known = "CSV, JSON, xlsx, Parquet or ENTSO-E's XML"

// decodeText leaves text with line feeds and no byte-order mark, and refuses what is no text.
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
		return fault.Input("%s is a binary file; expected %s, plain, gzipped or zipped", in.Name, Known)
	case bytes.Count(in.Head, []byte("\r")) > 2*bytes.Count(in.Head, []byte("\n")):
		return in.use(carriageReturns{in.Reader})
	}
	return nil
}

// ReadWhole reads a file whose index is at its end.
func (in *Input) ReadWhole() ([]byte, error) {
	tooLarge := fmt.Errorf("a workbook, a zip archive or a Parquet file is larger than the limit of %d MiB; "+
		"split it, or save it as CSV", MaxWholeBytes>>20)
	whole, err := io.ReadAll(&Limited{in, MaxWholeBytes, tooLarge})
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

// use makes r the source of the bytes, and looks ahead in it.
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

// IsZip reports whether the file is a zip archive, as a workbook is too.
func (in *Input) IsZip() bool { return in.starts("PK\x03\x04") || in.starts("PK\x05\x06") }

// IsParquet tells Parquet from a table whose first name begins with its mark.
func (in *Input) IsParquet() bool {
	marked := in.starts("PAR1") || in.starts("PARE")
	return marked && bytes.ContainsAny(in.Head, "\x00\x15")
}

// IsXML reports whether the text begins with a tag.
func (in *Input) IsXML() bool { return bytes.HasPrefix(bytes.TrimSpace(in.Head), []byte("<")) }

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
