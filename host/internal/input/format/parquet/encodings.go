package parquet

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/parquet-go/parquet-go/encoding/bytestreamsplit"
	"github.com/parquet-go/parquet-go/encoding/delta"
	"github.com/parquet-go/parquet-go/encoding/plain"
	"github.com/parquet-go/parquet-go/encoding/rle"
	meta "github.com/parquet-go/parquet-go/format"
)

// values are a page's values in their plain, little-endian form: all of one width, or else between offsets.
type values struct {
	data    []byte
	width   int
	offsets []uint32
}

func (v values) at(i int) []byte {
	data := slices.Clip(v.data)
	if v.width > 0 {
		return data[i*v.width : (i+1)*v.width]
	}
	return data[v.offsets[i]:v.offsets[i+1]]
}

var errCount = damaged("a page does not hold the values that it declares")

// widths are the sizes in bytes of the types that have one for all columns.
var widths = map[meta.Type]int{
	meta.Boolean: 1, meta.Int32: 4, meta.Float: 4, meta.Int64: 8, meta.Double: 8, meta.Int96: 12,
}

// decode checks the counts inside data before a decoder allocates for them.
func (c *column) decode(encoding meta.Encoding, data []byte, count int) (v values, err error) {
	kind := c.element.Type.V
	v.width = widths[kind]
	if kind == meta.FixedLenByteArray {
		v.width = int(c.element.TypeLength.V)
	}
	switch {
	case encoding == meta.Plain && kind == meta.Boolean:
		v.data = make([]byte, count)
		for i := range v.data {
			v.data[i] = data[i/8] >> (i % 8) & 1
		}
	case encoding == meta.RLE && kind == meta.Boolean:
		v.data, err = decodeRuns(data[4:], 1, count, (*rle.Encoding).DecodeLevels)
	case encoding == meta.Plain && kind == meta.ByteArray:
		v.data, v.offsets, err = new(plain.Encoding).DecodeByteArray(nil, data, nil)
	case encoding == meta.Plain:
		v.data = data
	case encoding == meta.ByteStreamSplit && v.width > 0:
		v.data, err = new(bytestreamsplit.Encoding).DecodeFixedLenByteArray(nil, data, v.width)
	case encoding == meta.DeltaBinaryPacked && (kind == meta.Int32 || kind == meta.Int64):
		v.data, err = decodeDeltaIntegers(data, v.width, count)
	case encoding == meta.DeltaLengthByteArray || encoding == meta.DeltaByteArray:
		return c.decodeDeltaTexts(data, count, encoding == meta.DeltaByteArray)
	default:
		return v, fmt.Errorf("the encoding %s is not read; write the file with plain or dictionary encoding", encoding)
	}
	if err != nil {
		return v, errCount
	}
	return v, nil
}

// maxPadding is how many values a writer may add to fill its last bit-packed run.
const maxPadding = 1 << 12

// trimRuns cuts run-length data after the run that completes count values.
func trimRuns(data []byte, bitWidth, count int) ([]byte, error) {
	rest := cursor(data)
	for left := count; left > 0; {
		header := rest.uvarint()
		run := int(min(header>>1, 1<<32))
		size := (bitWidth + 7) / 8
		if header&1 == 1 { // groups of eight, bit-packed
			size = run * bitWidth
			run *= 8
		}
		if run == 0 || run > left+maxPadding {
			return nil, errCount
		}
		left -= run
		if size > len(rest) && left <= 0 && size-len(rest) <= -left*bitWidth/8 { // the padding is not written
			return slices.Concat(data, make([]byte, size-len(rest))), nil
		}
		rest.take(uint64(size))
	}
	return data[:len(data)-len(rest)], nil
}

// decodeRuns reads count levels or indices, with the library's decoder for the one or the other.
func decodeRuns[T any](data []byte, bitWidth, count int, decode runDecoder[T]) ([]T, error) {
	data, err := trimRuns(data, bitWidth, count)
	if err != nil {
		return nil, err
	}
	numbers, err := decode(&rle.Encoding{BitWidth: bitWidth}, make([]T, 0, count), data)
	if err != nil || len(numbers) < count {
		return nil, errCount
	}
	return numbers[:count], nil
}

type runDecoder[T any] func(*rle.Encoding, []T, []byte) ([]T, error)

// takeDeltas takes a sequence of count integers in the encoding DELTA_BINARY_PACKED.
// It adds the differences in 64 bits even for integers of 32, since some writers let those take 33.
// Others let them overflow, and the sums' lower halves are right either way.
func (c *cursor) takeDeltas(count int) ([]int64, error) {
	start := *c
	blockSize := c.uvarint()
	miniBlocks := c.uvarint()
	if c.uvarint() != uint64(count) || miniBlocks == 0 || blockSize < miniBlocks || blockSize > 1<<16 {
		return nil, errCount
	}
	c.uvarint() // the first value
	perMiniBlock := blockSize / miniBlocks
	for left := count - 1; left > 0; {
		c.uvarint() // the block's least difference
		for _, bitWidth := range c.take(miniBlocks) {
			if bitWidth > 64 && left > 0 {
				return nil, errCount
			}
			if left > 0 {
				c.take(min(perMiniBlock*uint64(bitWidth)/8, uint64(len(*c))))
				left -= int(perMiniBlock)
			}
		}
	}
	numbers, err := new(delta.BinaryPackedEncoding).DecodeInt64(nil, start[:len(start)-len(*c)])
	if err != nil || len(numbers) != count {
		return nil, errCount
	}
	return numbers, nil
}

// decodeDeltaIntegers keeps the lowest width bytes of each integer.
func decodeDeltaIntegers(data cursor, width, count int) (plain []byte, err error) {
	numbers, err := data.takeDeltas(count)
	for _, n := range numbers {
		plain = binary.LittleEndian.AppendUint64(plain, uint64(n))[:len(plain)+width]
	}
	return plain, err
}

// decodeDeltaTexts reads lengths and then texts. With prefixes, each text also repeats the start of the one before.
func (c *column) decodeDeltaTexts(data cursor, count int, hasPrefixes bool) (v values, err error) {
	prefixes := make([]int64, count)
	if hasPrefixes {
		prefixes, err = data.takeDeltas(count)
		if err != nil {
			return v, err
		}
	}
	lengths, err := data.takeDeltas(count)
	if err != nil {
		return v, err
	}
	var size int64
	for i, length := range lengths {
		size += int64(uint32(prefixes[i])) + int64(uint32(length))
	}
	if err := cmp.Or(c.hold(size), c.file.allowance.Take(size)); err != nil {
		return v, err
	}
	v = values{data: make([]byte, 0, size), offsets: make([]uint32, count+1)}
	var previous []byte
	for i, length := range lengths {
		v.data = append(v.data, previous[:uint32(prefixes[i])]...)
		v.data = append(v.data, data.take(uint64(uint32(length)))...)
		v.offsets[i+1] = uint32(len(v.data))
		previous = slices.Clip(v.at(i))
	}
	return v, nil
}
