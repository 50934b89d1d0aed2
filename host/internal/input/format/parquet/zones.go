package parquet

import (
	"encoding/base64"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"strings"
	"time"

	meta "github.com/parquet-go/parquet-go/format"
)

// zonesOf gives the time zones by column. Parquet keeps instants only; pandas and Arrow note the zone beside them.
// The zone is empty for a column that they noted without one.
func zonesOf(metadata []meta.KeyValue) map[string]string {
	zones := map[string]string{}
	for _, entry := range metadata {
		switch {
		case len(entry.Value) > maxNoteBytes:
		case entry.Key == "pandas":
			addPandasZones(zones, entry.Value)
		case entry.Key == "ARROW:schema":
			addArrowZones(zones, entry.Value)
		}
	}
	return zones
}

// maxNoteBytes is ample for a note on as many columns as a file may have.
const maxNoteBytes = 4 << 20

func addPandasZones(zones map[string]string, note string) {
	var frame struct {
		Columns []struct {
			Name     string `json:"field_name"`
			Metadata struct{ Timezone string }
		}
	}
	_ = json.Unmarshal([]byte(note), &frame) // a field of another type leaves the rest usable
	for _, c := range frame.Columns {
		if zones[c.Name] == "" {
			zones[c.Name] = c.Metadata.Timezone
		}
	}
}

// Places of fields in the tables of Arrow's Message.fbs and Schema.fbs, and the number of the type Timestamp.
const (
	messageHeader  = 2
	schemaFields   = 1
	fieldName      = 0
	fieldTypeKind  = 2
	fieldType      = 3
	timestampZone  = 1
	arrowTimestamp = 10
)

func addArrowZones(zones map[string]string, note string) {
	message, err := base64.StdEncoding.DecodeString(note)
	if err != nil || len(message) < 8 {
		return
	}
	b := flatBuffer(message[4:]) // after its length, which a marker may precede
	if binary.LittleEndian.Uint32(message) == 0xffffffff {
		b = b[4:]
	}
	schema := b.follow(b.field(b.follow(0), messageHeader))
	fields := b.follow(b.field(schema, schemaFields))
	for i := range b.number(fields) {
		field := b.follow(fields + 4 + 4*i)
		if kind := b.field(field, fieldTypeKind); kind == 0 || b[kind] != arrowTimestamp {
			continue
		}
		timestamp := b.follow(b.field(field, fieldType))
		zones[b.text(field, fieldName)] = b.text(timestamp, timestampZone)
	}
}

// flatBuffer is a FlatBuffers message, addressed by positions.
type flatBuffer []byte

func (b flatBuffer) number(at int) int { return int(int32(binary.LittleEndian.Uint32(b[at:]))) }

func (b flatBuffer) follow(at int) int { return at + b.number(at) }

// field is the position of a table's field, or 0 if it is absent.
func (b flatBuffer) field(table, place int) int {
	offsets := b[table-b.number(table):]
	entry := 4 + 2*place
	if entry >= int(binary.LittleEndian.Uint16(offsets)) || binary.LittleEndian.Uint16(offsets[entry:]) == 0 {
		return 0
	}
	return table + int(binary.LittleEndian.Uint16(offsets[entry:]))
}

func (b flatBuffer) text(table, place int) string {
	field := b.field(table, place)
	if field == 0 {
		return ""
	}
	at := b.follow(field)
	return string(b[at+4:][:min(b.number(at), shortText)])
}

// locationOf reads a zone's name, or an offset such as +01:00. Without either it is UTC.
func locationOf(zone string) (*time.Location, error) {
	if fixed, err := time.Parse("-07:00", strings.TrimPrefix(zone, "UTC")); err == nil {
		_, offset := fixed.Zone()
		return time.FixedZone(zone, offset), nil
	}
	location, err := time.LoadLocation(zone)
	if err != nil || zone == "Local" {
		return nil, fmt.Errorf("its time zone %.60q is not known", zone)
	}
	return location, nil
}
