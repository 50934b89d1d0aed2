package parquet

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"sync"

	"github.com/andybalholm/brotli"
	"github.com/klauspost/compress/s2"
	"github.com/klauspost/compress/zstd"
	meta "github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"
)

var zstdDecoder = sync.OnceValue(func() *zstd.Decoder {
	decoder, _ := zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecodeAllCapLimit(true)) // valid options
	return decoder
})

// unpack holds a page to the size that it declares.
func unpack(codec meta.CompressionCodec, packed []byte, size int) (cursor, error) {
	if codec == meta.Uncompressed || len(packed) == 0 {
		return packed, nil
	}
	data := make([]byte, size)
	var length int
	var err error
	switch codec {
	case meta.Snappy:
		length, err = s2.DecodedLen(packed)
		if err == nil && length == size {
			_, err = s2.Decode(data, packed)
		}
	case meta.Gzip:
		length, err = unpackGzip(data, packed)
	case meta.Brotli:
		length, err = io.ReadFull(brotli.NewReader(bytes.NewReader(packed)), data)
	case meta.Zstd:
		data, err = zstdDecoder().DecodeAll(packed, data[:0])
		length = len(data)
	case meta.Lz4Raw:
		length, err = lz4.UncompressBlock(packed, data)
	default:
		return nil, fmt.Errorf("the compression %s is not read; write the file with snappy, gzip or zstd", codec)
	}
	if err != nil || length != size {
		return nil, damaged("a page does not unpack to its size")
	}
	return data, nil
}

func unpackGzip(data, packed []byte) (int, error) {
	stream, err := gzip.NewReader(bytes.NewReader(packed))
	if err != nil {
		return 0, err
	}
	length, err := io.ReadFull(stream, data)
	if err != nil {
		return 0, err
	}
	// The checksum is tested at the end of the stream.
	more, err := io.Copy(io.Discard, io.LimitReader(stream, 1))
	return length + int(more), err
}
