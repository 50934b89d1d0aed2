package table

import (
	"bytes"
	"io"
	"slices"
	"strings"
	"unicode/utf8"
)

const (
	blockBytes = 1 << 16
	// A large file is read in large blocks, so that handing them from one goroutine to another costs little.
	largeBlockBytes = 1 << 19
	largeFileBytes  = 8 * largeBlockBytes
)

// block is a run of whole lines.
type block struct {
	text      string
	isUTF8    bool
	hasQuotes bool
	err       error // what follows them
}

// blocks returns the function that gives the next block, of about the given size.
func blocks(input io.Reader, size int) func() block {
	buffer := make([]byte, 0, size) // it begins with the line that the last block left unfinished
	return func() (b block) {
		for len(buffer) < cap(buffer) && b.err == nil {
			var n int
			n, b.err = input.Read(buffer[len(buffer):cap(buffer)])
			buffer = buffer[:len(buffer)+n]
		}
		end := bytes.LastIndexByte(buffer, '\n') + 1
		switch {
		case b.err == io.EOF:
			end = len(buffer)
		case end == 0 && len(buffer) > MaxLineBytes:
			b.err = errLongLine
		case end == 0:
			buffer = slices.Grow(buffer, len(buffer))
		}
		b.text = string(buffer[:end])
		b.isUTF8 = utf8.ValidString(b.text)
		b.hasQuotes = strings.Contains(b.text, `"`)
		buffer = append(buffer[:0], buffer[end:]...)
		return b
	}
}

// ahead makes each block while the one before it is in use.
func ahead(next func() block) func() block {
	ready := make(chan block, 1)
	prepare := func() { ready <- next() }
	go prepare()
	return func() block {
		b := <-ready
		if b.err == nil {
			go prepare()
		}
		return b
	}
}

// lineSource cuts blocks into lines, which so need no memory of their own.
type lineSource struct {
	next  func() block
	block     // what is left of it
	count int // lines taken
}

// peek is the next line with its line feed, which only the file's last may lack.
func (s *lineSource) peek() (string, error) {
	for s.text == "" {
		if s.err != nil {
			return "", s.err
		}
		s.block = s.next()
	}
	line := s.text
	if end := strings.IndexByte(line, '\n'); end >= 0 {
		line = line[:end+1]
	}
	if len(line) > MaxLineBytes+len("\r\n") {
		return "", errLongLine
	}
	return line, nil
}

// take passes the start of the next line, or all of it.
func (s *lineSource) take(text string) {
	s.text = s.text[len(text):]
	if strings.HasSuffix(text, "\n") {
		s.count++
	}
}

// Read gives at most one line, so that a buffered reader takes no more lines than it is asked for.
func (s *lineSource) Read(p []byte) (int, error) {
	line, err := s.peek()
	n := copy(p, line)
	s.take(line[:n])
	return n, err
}
