package table

import (
	"io"
	"strings"
	"unicode/utf8"
)

const blockBytes = 1 << 16

// lineSource cuts a text into lines. They are slices of large blocks, so that a line needs no memory of its own.
type lineSource struct {
	input  io.Reader
	err    error // of the input; it counts once the block is used up
	buffer []byte

	block     string // what is left of it
	isUTF8    bool   // as to the block's whole lines
	hasQuotes bool
	count     int // lines taken
}

// peek is the next line with its line feed, which only the file's last may lack.
func (s *lineSource) peek() (string, error) {
	for {
		if end := strings.IndexByte(s.block, '\n'); end >= 0 && end <= MaxLineBytes {
			return s.block[:end+1], nil
		}
		switch {
		case len(s.block) > MaxLineBytes:
			return "", errLongLine
		case s.err == io.EOF && s.block != "":
			s.isUTF8 = false // not known of this line
			return s.block, nil
		case s.err != nil:
			return "", s.err
		}
		s.fill()
	}
}

// take passes the start of the next line, or all of it.
func (s *lineSource) take(text string) {
	s.block = s.block[len(text):]
	if strings.HasSuffix(text, "\n") {
		s.count++
	}
}

func (s *lineSource) fill() {
	if s.buffer == nil {
		s.buffer = make([]byte, blockBytes)
	}
	length := 0
	for length < len(s.buffer) && s.err == nil {
		var n int
		n, s.err = s.input.Read(s.buffer[length:])
		length += n
	}
	s.block += string(s.buffer[:length])
	s.isUTF8 = utf8.ValidString(s.block[:strings.LastIndexByte(s.block, '\n')+1])
	s.hasQuotes = strings.Contains(s.block, `"`)
}

// Read gives at most one line, so that a buffered reader takes no more lines than it is asked for.
func (s *lineSource) Read(p []byte) (int, error) {
	line, err := s.peek()
	n := copy(p, line)
	s.take(line[:n])
	return n, err
}
