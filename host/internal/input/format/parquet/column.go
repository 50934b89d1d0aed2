package parquet

import (
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"math/bits"

	"github.com/parquet-go/parquet-go/encoding/rle"
	meta "github.com/parquet-go/parquet-go/format"
)

// column streams one column's values, with one page open at a time.
type column struct {
	file    *file
	leaf    int // its place in a row group
	element meta.SchemaElement
	level   int // the definition level of a value that is present
	text    toText
	chunk
}

// chunk is a column's share of one row group.
type chunk struct {
	rest       cursor
	codec      meta.CompressionCodec
	dictionary values
	page
}

type page struct {
	rows, row int
	levels    []byte // by row; nil if no value can be missing
	values    values
	indices   []int32 // into the dictionary, in place of values
	taken     int     // values so far
	held      int64
}

// oldDictionary is PLAIN_DICTIONARY, which is deprecated for writing but fills many files.
const oldDictionary meta.Encoding = 2

// bytesPerRow is what a decoded page may take beyond its unpacked size: a level, and an offset or a number.
const bytesPerRow = 9

func (c *column) next() (string, error) {
	for c.row == c.rows {
		if err := c.readPage(); err != nil {
			return "", err
		}
	}
	c.row++
	if c.levels != nil && int(c.levels[c.row-1]) < c.level {
		return "null", nil
	}
	c.taken++
	if c.indices != nil {
		return c.text(c.dictionary.at(int(c.indices[c.taken-1]))), nil
	}
	return c.text(c.values.at(c.taken - 1)), nil
}

func (c *column) readPage() error {
	var header meta.PageHeader
	length, err := decodeThrift(c.rest, &header)
	if err != nil {
		return err
	}
	c.rest.take(uint64(length))
	body := cursor(c.rest.take(uint64(header.CompressedPageSize)))
	if header.CRC != 0 && uint32(header.CRC) != crc32.ChecksumIEEE(body) {
		return damaged("a page fails its checksum")
	}
	count := int(max(header.DataPageHeader.V.NumValues, header.DataPageHeaderV2.V.NumValues,
		header.DictionaryPageHeader.V.NumValues))
	size := int(header.UncompressedPageSize)
	if count < 0 || size < 0 {
		return damaged("a page has a negative size")
	}
	c.file.held -= c.held
	c.page = page{}
	// Chunks may share their bytes, so even a page that is not packed counts.
	if err := c.file.allowance.Take(int64(length + max(size, len(body)) + count)); err != nil {
		return err
	}
	if err := c.hold(int64(size) + bytesPerRow*int64(count)); err != nil {
		return err
	}
	switch header.Type {
	case meta.DictionaryPage:
		return c.readDictionary(body, size, count)
	case meta.DataPage:
		return c.readVersion1(header.DataPageHeader.V, body, size, count)
	case meta.DataPageV2:
		return c.readVersion2(header.DataPageHeaderV2.V, body, size, count)
	}
	return damaged("a page is of unknown type")
}

// hold accounts for memory before it is taken. It is released with the page.
func (c *column) hold(size int64) error {
	c.held += size
	c.file.held += size
	if c.file.held > maxHeldBytes {
		return fmt.Errorf("the open pages unpack to more than the limit of %d MiB; write smaller row groups",
			maxHeldBytes>>20)
	}
	return nil
}

func (c *column) readDictionary(body []byte, size, count int) error {
	c.held = 0 // it stays to the end of the row group
	data, err := unpack(c.codec, body, size)
	if err != nil {
		return err
	}
	c.dictionary, err = c.decode(meta.Plain, data, count)
	return err
}

// readVersion1 reads a page that is packed whole.
func (c *column) readVersion1(header meta.DataPageHeader, body []byte, size, rows int) error {
	data, err := unpack(c.codec, body, size)
	if err != nil {
		return err
	}
	var levels []byte
	if c.level > 0 {
		if header.DefinitionLevelEncoding != meta.RLE {
			return fmt.Errorf("levels in the encoding %s are not read", header.DefinitionLevelEncoding)
		}
		levels = data.take(uint64(binary.LittleEndian.Uint32(data.take(4))))
	}
	return c.readRows(header.Encoding, levels, data, rows)
}

// readVersion2 reads a page whose levels are never packed.
func (c *column) readVersion2(header meta.DataPageHeaderV2, body cursor, size, rows int) error {
	size -= len(body.take(uint64(header.RepetitionLevelsByteLength)))
	levels := body.take(uint64(header.DefinitionLevelsByteLength))
	codec := c.codec
	if header.IsCompressed.Valid && !header.IsCompressed.V {
		codec = meta.Uncompressed
	}
	data, err := unpack(codec, body, size-len(levels))
	if err != nil {
		return err
	}
	return c.readRows(header.Encoding, levels, data, rows)
}

func (c *column) readRows(encoding meta.Encoding, levels, data []byte, rows int) (err error) {
	c.rows = rows
	present := rows
	if c.level > 0 {
		c.levels, err = decodeRuns(levels, bits.Len(uint(c.level)), rows, (*rle.Encoding).DecodeLevels)
		if err != nil {
			return err
		}
		for _, level := range c.levels {
			if int(level) < c.level {
				present--
			}
		}
	}
	switch {
	case present == 0:
	case encoding == oldDictionary || encoding == meta.RLEDictionary:
		c.indices, err = decodeRuns(data[1:], int(data[0]), present, (*rle.Encoding).DecodeInt32)
	default:
		c.values, err = c.decode(encoding, data, present)
	}
	return err
}
