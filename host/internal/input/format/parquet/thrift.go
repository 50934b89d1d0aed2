package parquet

import (
	"encoding/binary"
	"fmt"

	"github.com/parquet-go/parquet-go/encoding/thrift"
)

const (
	maxThriftDepth    = 32
	maxThriftElements = 1 << 19 // of all lists; one byte in the file may become 600 in memory
)

// Types of Thrift's compact protocol.
const (
	thriftTrue = iota + 1
	thriftFalse
	thriftByte
	thriftInt16
	thriftInt32
	thriftInt64
	thriftDouble
	thriftBinary
	thriftList
	thriftSet
	_ // Parquet has no maps
	thriftStruct
)

// decodeThrift decodes the structure at the start of data, once a scan has shown that it is of modest size.
func decodeThrift(data []byte, into any) (length int, err error) {
	s := thriftScan{cursor: data}
	if err := s.value(thriftStruct, 0); err != nil {
		return 0, err
	}
	length = len(data) - len(s.cursor)
	if err := thrift.Unmarshal(new(thrift.CompactProtocol), data[:length], into); err != nil {
		return 0, damaged("its metadata cannot be decoded")
	}
	return length, nil
}

// cursor is the bytes that remain. Reading beyond them panics, for recoverDamage to report.
type cursor []byte

func (c *cursor) take(count uint64) []byte {
	rest := (*c)[count:len(*c)]
	taken := (*c)[:count]
	*c = rest
	return taken
}

func (c *cursor) uvarint() uint64 {
	value, length := binary.Uvarint(*c)
	c.take(uint64(length - 1)) // out of range if there was no number
	c.take(1)
	return value
}

type thriftScan struct {
	cursor
	elements uint64
}

func (s *thriftScan) value(kind byte, depth int) error {
	if depth > maxThriftDepth {
		return fmt.Errorf("its metadata are nested deeper than the limit of %d", maxThriftDepth)
	}
	switch kind {
	case thriftTrue, thriftFalse: // a field's type is its value
	case thriftByte:
		s.take(1)
	case thriftInt16, thriftInt32, thriftInt64:
		s.uvarint()
	case thriftDouble:
		s.take(8)
	case thriftBinary:
		s.take(s.uvarint())
	case thriftList, thriftSet:
		return s.list(depth)
	case thriftStruct:
		return s.fields(depth)
	default:
		return damaged("its metadata have a field of unknown type")
	}
	return nil
}

func (s *thriftScan) fields(depth int) error {
	for {
		header := s.take(1)[0]
		if header == 0 {
			return nil
		}
		if header>>4 == 0 { // the field's number follows
			s.uvarint()
		}
		if err := s.value(header&15, depth+1); err != nil {
			return err
		}
	}
}

func (s *thriftScan) list(depth int) error {
	header := s.take(1)[0]
	count := uint64(header >> 4)
	if count == 15 {
		count = s.uvarint()
	}
	if count > maxThriftElements-s.elements {
		return fmt.Errorf("its metadata have more entries than the limit of %d", maxThriftElements)
	}
	s.elements += count
	kind := header & 15
	if kind == thriftTrue || kind == thriftFalse {
		kind = thriftByte
	}
	for range count {
		if err := s.value(kind, depth+1); err != nil {
			return err
		}
	}
	return nil
}
