package parquet

import (
	"encoding/binary"
	"encoding/hex"
	"math"
	"math/big"
	"strconv"
	"strings"
	"time"

	"github.com/parquet-go/parquet-go/deprecated"
	meta "github.com/parquet-go/parquet-go/format"
)

const (
	wallLayout    = "2006-01-02 15:04:05.999"
	secondsPerDay = 86400
	unixJulianDay = 2440588
)

// toText writes a value, which is in its plain form.
type toText func([]byte) string

// formatter returns what writes a column's values as text. Times are ISO 8601, to the millisecond.
func formatter(element meta.SchemaElement, zone string, isNoted bool) (text toText, isNumber bool, err error) {
	switch logical := logicalType(element).(type) {
	case *meta.TimestampType:
		read := func(v []byte) time.Time { return moment(v, logical.Unit) }
		text, err = timestampFormatter(read, logical.IsAdjustedToUTC, zone)
		return text, false, err
	case *meta.DateType:
		return formatDate, false, nil
	case *meta.TimeType:
		return func(v []byte) string { return moment(v, logical.Unit).UTC().Format("15:04:05.999") }, false, nil
	case *meta.DecimalType:
		return decimalFormatter(element.Type.V, logical.Scale), true, nil
	case *meta.Float16Type:
		return formatFloat16, true, nil
	case *meta.UUIDType:
		return func(v []byte) string { return "uuid:" + hex.EncodeToString(v) }, false, nil
	case *meta.IntType:
		if !logical.IsSigned {
			return func(v []byte) string { return strconv.FormatUint(unsigned(v), 10) }, true, nil
		}
	}
	switch element.Type.V {
	case meta.Boolean:
		return func(v []byte) string { return strings.ToUpper(strconv.FormatBool(v[0] != 0)) }, false, nil
	case meta.Int32, meta.Int64:
		return func(v []byte) string { return strconv.FormatInt(signed(v), 10) }, true, nil
	case meta.Int96:
		// The type does not tell an instant from a local time. It is an instant unless a note gives it no zone.
		text, err = timestampFormatter(int96Moment, !isNoted || zone != "", zone)
		return text, false, err
	case meta.Float, meta.Double:
		return formatFloat, true, nil
	}
	return func(v []byte) string { return string(v) }, false, nil
}

// logicalType also understands the annotations of older writers.
func logicalType(element meta.SchemaElement) meta.LogicalTypeValue {
	if element.LogicalType.Value != nil || !element.ConvertedType.Valid {
		return element.LogicalType.Value
	}
	milli := meta.TimeUnit{Value: new(meta.MilliSeconds)}
	micro := meta.TimeUnit{Value: new(meta.MicroSeconds)}
	switch element.ConvertedType.V {
	case deprecated.TimestampMillis:
		return &meta.TimestampType{IsAdjustedToUTC: true, Unit: milli}
	case deprecated.TimestampMicros:
		return &meta.TimestampType{IsAdjustedToUTC: true, Unit: micro}
	case deprecated.TimeMillis:
		return &meta.TimeType{Unit: milli}
	case deprecated.TimeMicros:
		return &meta.TimeType{Unit: micro}
	case deprecated.Date:
		return new(meta.DateType)
	case deprecated.Decimal:
		return &meta.DecimalType{Scale: element.Scale.V}
	case deprecated.Uint8, deprecated.Uint16, deprecated.Uint32, deprecated.Uint64:
		return &meta.IntType{IsSigned: false}
	}
	return nil
}

func unsigned(v []byte) uint64 {
	if len(v) == 4 {
		return uint64(binary.LittleEndian.Uint32(v))
	}
	return binary.LittleEndian.Uint64(v)
}

func signed(v []byte) int64 {
	if len(v) == 4 {
		return int64(int32(unsigned(v)))
	}
	return int64(unsigned(v))
}

func formatFloat(v []byte) string {
	if len(v) == 4 {
		return strconv.FormatFloat(float64(math.Float32frombits(uint32(unsigned(v)))), 'g', -1, 32)
	}
	x := math.Float64frombits(unsigned(v))
	if x == math.Trunc(x) && math.Abs(x) < 1e18 { // such as a Unix time, which must have no exponent
		return strconv.FormatInt(int64(x), 10)
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

// formatFloat16 reads a sign, five bits of exponent and ten of fraction.
func formatFloat16(v []byte) string {
	half := binary.LittleEndian.Uint16(v)
	exponent := int(half >> 10 & 31)
	fraction := float64(half & 1023)
	x := math.Ldexp(1024+fraction, exponent-25)
	switch {
	case exponent == 0:
		x = math.Ldexp(fraction, -24)
	case exponent == 31 && fraction == 0:
		x = math.Inf(1)
	case exponent == 31:
		x = math.NaN()
	}
	if half>>15 == 1 {
		x = -x
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

// decimalFormatter writes n·10^−scale. In a byte array, n is big-endian two's complement.
func decimalFormatter(kind meta.Type, scale int32) toText {
	exponent := "e" + strconv.Itoa(-int(scale))
	return func(v []byte) string {
		var n big.Int
		switch {
		case kind == meta.Int32 || kind == meta.Int64:
			n.SetInt64(signed(v))
		case len(v) > 64:
			return "a decimal of more than 64 bytes"
		case v[0] >= 0x80:
			n.Sub(n.SetBytes(v), new(big.Int).Lsh(big.NewInt(1), uint(8*len(v))))
		default:
			n.SetBytes(v)
		}
		x, _ := strconv.ParseFloat(n.String()+exponent, 64) // beyond the range it is infinite, and so refused later
		return strconv.FormatFloat(x, 'g', -1, 64)
	}
}

func moment(v []byte, unit meta.TimeUnit) time.Time {
	switch unit.Value.(type) {
	case *meta.MilliSeconds:
		return time.UnixMilli(signed(v))
	case *meta.MicroSeconds:
		return time.UnixMicro(signed(v)).Round(time.Millisecond)
	}
	return time.Unix(0, signed(v)).Round(time.Millisecond)
}

// timestampFormatter writes an instant in its zone, with the offset, and a local time without one.
func timestampFormatter(read func([]byte) time.Time, isInstant bool, zone string) (toText, error) {
	if !isInstant {
		return func(v []byte) string { return read(v).UTC().Format(wallLayout) }, nil
	}
	location, err := locationOf(zone)
	return func(v []byte) string { return read(v).In(location).Format(wallLayout + "Z07:00") }, err
}

func formatDate(v []byte) string {
	return time.Unix(signed(v)*secondsPerDay, 0).UTC().Format(time.DateOnly)
}

// int96Moment reads Spark's and Impala's timestamp: nanoseconds of the day, and then the Julian day.
func int96Moment(v []byte) time.Time {
	midnight := (signed(v[8:]) - unixJulianDay) * secondsPerDay
	return time.Unix(midnight, signed(v[:8])).Round(time.Millisecond)
}
