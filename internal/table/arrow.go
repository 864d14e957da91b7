package table

import (
	"bytes"
	"encoding/base64"
	"encoding/binary"
)

// arrowZones returns the time zone of each timestamp column that has one. Parquet
// itself has no place for a zone, so Arrow, Polars and pandas add their own schema:
// an Arrow IPC message, in base64. It panics on one that is damaged.
func arrowZones(schema string) (map[string]string, error) {
	// These are the positions of the fields in Arrow's Message.fbs and Schema.fbs.
	const (
		messageHeader                          = 2
		schemaFields                           = 1
		fieldName, fieldTypeKind, fieldType    = 0, 2, 3
		timestampKind, timestampZone, sizeSize = 10, 1, 4
	)
	message, err := base64.StdEncoding.DecodeString(schema)
	if err != nil {
		return nil, err
	}
	message = bytes.TrimPrefix(message, []byte("\xff\xff\xff\xff"))[sizeSize:]
	fields := flatValue{message, 0}.follow().field(messageHeader).follow().field(schemaFields).follow()
	zones := map[string]string{}
	for i := range fields.length() {
		field := fields.item(i).follow()
		if kind := field.field(fieldTypeKind); kind.exists() && kind.byte() == timestampKind {
			zone := field.field(fieldType).follow().field(timestampZone)
			zones[field.field(fieldName).text()] = zone.text()
		}
	}
	return zones, nil
}

// flatValue is a position in a FlatBuffers message, or -1 for a field that is left out.
type flatValue struct {
	message []byte
	at      int
}

func (v flatValue) exists() bool { return v.at >= 0 }

func (v flatValue) byte() byte { return v.message[v.at] }

func (v flatValue) int32() int { return int(int32(binary.LittleEndian.Uint32(v.message[v.at:]))) }

func (v flatValue) plus(offset int) flatValue { return flatValue{v.message, v.at + offset} }

// follow returns the table, vector or string that an offset points to.
func (v flatValue) follow() flatValue { return v.plus(v.int32()) }

// field returns a field of a table, which starts with the distance back to the list of its fields' offsets.
func (v flatValue) field(position int) flatValue {
	offsets := v.message[v.at-v.int32():]
	slot := 4 + 2*position
	if slot >= int(binary.LittleEndian.Uint16(offsets)) || binary.LittleEndian.Uint16(offsets[slot:]) == 0 {
		return flatValue{at: -1}
	}
	return v.plus(int(binary.LittleEndian.Uint16(offsets[slot:])))
}

// length and item read a vector of offsets.
func (v flatValue) length() int          { return v.int32() }
func (v flatValue) item(i int) flatValue { return v.plus(4 + 4*i) }

// text reads a field that is a string.
func (v flatValue) text() string {
	if !v.exists() {
		return ""
	}
	text := v.follow()
	return string(v.message[text.at+4:][:text.length()])
}
