package parquet

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	library "github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress"
	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/encoding/delta"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	meta "github.com/parquet-go/parquet-go/format"

	"github.com/headroom/headroom/host/internal/input/format"
)

func write[T any](t *testing.T, rows []T, options ...library.WriterOption) []byte {
	t.Helper()
	var file bytes.Buffer
	if err := library.Write(&file, rows, options...); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

// lines are the names and then the rows, with | between cells.
func lines(data []byte) (all []string, err error) {
	in, err := format.Open("f", bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	err = Read(in, format.Options{}, func(p format.Part) error {
		all = append(all, strings.Join(p.Names(), "|"))
		for {
			row, err := p.Next()
			if err == io.EOF {
				return nil
			}
			if err != nil {
				return err
			}
			all = append(all, strings.Join(row.Cells, "|"))
		}
	})
	return all, err
}

func wantLines(t *testing.T, data []byte, want ...string) {
	t.Helper()
	got, err := lines(data)
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("got %.400s and %v, want %.400s", fmt.Sprint(got), err, fmt.Sprint(want))
	}
}

func TestEveryCodecEncodingAndPageVersion(t *testing.T) {
	type row struct {
		Plain    *float64 `parquet:"plain,optional"`
		Split    float64  `parquet:"split,split"`
		Long     int64    `parquet:"long,delta"`
		Short    int32    `parquet:"short,delta"`
		Word     string   `parquet:"word,dict"`
		Prefixed string   `parquet:"prefixed,delta"`
		Lengths  string   `parquet:"lengths"`
		Text     string   `parquet:"text,plain"`
		Flag     bool     `parquet:"flag"`
	}
	var rows []row
	want := []string{"plain|split|long|short|word|prefixed|lengths|text|flag"}
	for i := range 700 {
		x := float64(i) + 0.25
		word := fmt.Sprint("area", i%7)
		r := row{&x, -x, int64(i * i), int32(50 - i), word, word, word, word, i%3 == 0}
		first := fmt.Sprint(x)
		if i%5 == 1 || i > 400 && i < 650 {
			r.Plain, first = nil, "null"
		}
		rows = append(rows, r)
		want = append(want, fmt.Sprintf("%s|%v|%d|%d|%s%s",
			first, -x, i*i, 50-i, strings.Repeat(word+"|", 4), strings.ToUpper(fmt.Sprint(r.Flag))))
	}
	for _, codec := range []compress.Codec{
		&library.Uncompressed, &library.Snappy, &library.Gzip, &library.Brotli, &library.Zstd, &library.Lz4Raw,
	} {
		for version := 1; version <= 2; version++ {
			wantLines(t, write(t, rows, library.Compression(codec), library.DataPageVersion(version),
				library.MaxRowsPerRowGroup(300), library.PageBufferSize(512)), want...)
		}
	}
}

func TestTypes(t *testing.T) {
	type price struct{ Up float32 }
	type row struct {
		Local   int64   `parquet:"local,timestamp(microsecond:local)"`
		Instant int64   `parquet:"instant,timestamp(nanosecond)"`
		Day     int32   `parquet:"day,date"`
		List    []int32 `parquet:"list,list"`
		Cents   int64   `parquet:"cents,decimal(2:18)"`
		Wide    [2]byte `parquet:"wide,decimal(1:4)"`
		Count   uint32  `parquet:"count"`
		Price   *price  `parquet:"price,optional"`
	}
	noon := time.Date(2024, 7, 1, 12, 0, 0, 0, time.UTC)
	rows := []row{
		{noon.UnixMicro(), noon.UnixNano() - 1, 19905, []int32{1, 2}, -1234, [2]byte{0xff, 0x85}, 4e9, &price{0.1}},
	}
	const names = "local|instant|day|cents|wide|count|price.Up"
	const rest = "|2024-07-01|-12.34|-12.3|4000000000|0.1"
	wantLines(t, write(t, rows), names, "2024-07-01 12:00:00|2024-07-01 12:00:00Z"+rest)
	for zone, local := range map[string]string{"Europe/Oslo": "14:00:00+02:00", "-03:30": "08:30:00-03:30"} {
		note := `{"columns": [{"field_name": "instant", "metadata": {"timezone": "` + zone + `"}}]}`
		wantLines(t, write(t, rows, library.KeyValueMetadata("pandas", note)),
			names, "2024-07-01 12:00:00|2024-07-01 "+local+rest)
	}
	if got := formatFloat16([]byte{0x00, 0xc1}); got != "-2.5" {
		t.Error("a half gives", got)
	}
}

func TestINT96IsAnInstantUnlessNotedAsLocal(t *testing.T) {
	type row struct {
		Time deprecated.Int96 `parquet:"time"`
	}
	const hour = uint64(time.Hour)
	rows := []row{{deprecated.Int96{uint32(hour % (1 << 32)), uint32(hour >> 32), 2451545}}} // Julian day of 2000-01-01
	wantLines(t, write(t, rows), "time", "2000-01-01 01:00:00Z")
	for metadata, want := range map[string]string{
		`{"timezone": "Europe/Oslo"}`: "2000-01-01 02:00:00+01:00",
		`null`:                        "2000-01-01 01:00:00",
	} {
		note := `{"columns": [{"field_name": "time", "metadata": ` + metadata + `}]}`
		wantLines(t, write(t, rows, library.KeyValueMetadata("pandas", note)), "time", want)
	}
}

func TestDifferencesOf32BitNumbersMayTake33Bits(t *testing.T) {
	want := []int32{2e9, -1999999999, 1999999998, math.MinInt32, math.MaxInt32, 0}
	var wide []int64
	for _, n := range want {
		wide = append(wide, int64(n))
	}
	encoding := new(delta.BinaryPackedEncoding)
	overflowing, _ := encoding.EncodeInt32(nil, want) // encoding cannot fail
	widened, _ := encoding.EncodeInt64(nil, wide)
	plain, _ := binary.Append(nil, binary.LittleEndian, want)
	for _, data := range []cursor{overflowing, widened} {
		if got, err := decodeDeltaIntegers(data, 4, len(want)); err != nil || !bytes.Equal(got, plain) {
			t.Errorf("got %v and %v, want %v", got, err, plain)
		}
	}
}

// withFooter makes a file of pages and a footer.
func withFooter(pages, footer []byte) []byte {
	file := slices.Concat([]byte("PAR1"), pages, footer)
	return append(binary.LittleEndian.AppendUint32(file, uint32(len(footer))), "PAR1"...)
}

// onePage is a file of one required INT32 column whose page says what the test wants.
func onePage(
	t *testing.T,
	rows int64,
	codec meta.CompressionCodec,
	e meta.Encoding,
	size int32,
	body string,
) []byte {
	t.Helper()
	marshal := func(v any) []byte {
		encoded, err := thrift.Marshal(new(thrift.CompactProtocol), v)
		if err != nil {
			t.Fatal(err)
		}
		return encoded
	}
	header := meta.PageHeader{UncompressedPageSize: size, CompressedPageSize: int32(len(body))}
	header.DataPageHeader = thrift.New(meta.DataPageHeader{NumValues: 1, Encoding: e})
	chunk := meta.ColumnChunk{MetaData: meta.ColumnMetaData{Type: meta.Int32, Codec: codec, DataPageOffset: 4}}
	return withFooter(append(marshal(&header), body...), marshal(&meta.FileMetaData{
		Schema: []meta.SchemaElement{
			{Name: "root", NumChildren: thrift.New[int32](1)}, {Name: "x", Type: thrift.New(meta.Int32)},
		},
		RowGroups: []meta.RowGroup{{NumRows: rows, Columns: []meta.ColumnChunk{chunk}}},
	}))
}

func TestDeclaredSizesAreNotBelieved(t *testing.T) {
	const seven, billions = "\x07\x00\x00\x00", "\xfe\xff\xff\xff\x07"
	good := onePage(t, 1, meta.Uncompressed, meta.Plain, 4, seven)
	wantLines(t, good, "x", "7")
	for _, c := range []struct {
		want string
		file []byte
	}{
		{"cut short", good[:len(good)-1]},
		{"more rows than the limit", onePage(t, 1<<40, meta.Uncompressed, meta.Plain, 4, seven)},
		{"damaged", onePage(t, 2, meta.Uncompressed, meta.Plain, 4, seven)},
		{"damaged", onePage(t, 1, meta.Uncompressed, meta.Plain, 2, seven[:2])},
		{"limit of 512 MiB", onePage(t, 1, meta.Snappy, meta.Plain, 1<<30, seven)},
		{"does not unpack to its size", onePage(t, 1, meta.Snappy, meta.Plain, 4, billions)},
		{"does not hold", onePage(t, 1, meta.Uncompressed, meta.RLEDictionary, 7, "\x01"+billions+"\x00")},
		{"does not hold", onePage(t, 1, meta.Uncompressed, meta.DeltaBinaryPacked, 9, "\x80\x01\x04"+billions+"\x00")},
		{"LZO is not read", onePage(t, 1, meta.LZO, meta.Plain, 4, seven)},
		{"nested deeper than the limit", withFooter(nil, bytes.Repeat([]byte{0x1c}, 1000))},
		{"more entries than the limit", withFooter(nil, []byte("\x29\xfc"+billions))},
		{"longer than the limit", write(t, []struct{ Text string }{{strings.Repeat("a", 1<<20+1)}})},
	} {
		if _, err := lines(c.file); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want an error with %q", err, c.want)
		}
	}
}
