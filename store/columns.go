package store

import (
	"database/sql"
	"database/sql/driver"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"
	"time"
)

// pack encodes a vector as little-endian float64s.
func pack(values []float64) []byte {
	packed := make([]byte, 0, 8*len(values))
	for _, v := range values {
		packed = binary.LittleEndian.AppendUint64(packed, math.Float64bits(v))
	}
	return packed
}

// vectorColumn writes and reads a packed vector. An empty or null column gives nil.
type vectorColumn struct{ to *[]float64 }

func (c vectorColumn) Value() (driver.Value, error) { return pack(*c.to), nil }

func (c vectorColumn) Scan(src any) error {
	packed, ok := src.([]byte)
	if (!ok && src != nil) || len(packed)%8 != 0 {
		return fmt.Errorf("a %T of %d bytes is not a vector", src, len(packed))
	}
	*c.to = nil
	if len(packed) > 0 {
		*c.to = make([]float64, len(packed)/8)
	}
	for i := range *c.to {
		(*c.to)[i] = math.Float64frombits(binary.LittleEndian.Uint64(packed[8*i:]))
	}
	return nil
}

// jsonColumn writes and reads a value as JSON.
type jsonColumn[T any] struct{ value *T }

func asJSON[T any](value *T) jsonColumn[T] { return jsonColumn[T]{value} }

func (c jsonColumn[T]) Value() (driver.Value, error) {
	text, err := json.Marshal(c.value)
	return string(text), err
}

func (c jsonColumn[T]) Scan(src any) error {
	switch text := src.(type) {
	case []byte:
		return json.Unmarshal(text, c.value)
	case string:
		return json.Unmarshal([]byte(text), c.value)
	}
	return fmt.Errorf("a %T is not JSON", src)
}

// optionalJSON writes and reads a pointer as JSON, and a nil one as null.
type optionalJSON[T any] struct{ value **T }

func orNull[T any](value **T) optionalJSON[T] { return optionalJSON[T]{value} }

func (c optionalJSON[T]) Value() (driver.Value, error) {
	if *c.value == nil {
		return nil, nil //nolint:nilnil // nil is SQL's null
	}
	return asJSON(c.value).Value()
}

func (c optionalJSON[T]) Scan(src any) error {
	*c.value = nil
	if src == nil {
		return nil
	}
	return asJSON(c.value).Scan(src)
}

// listColumn writes and reads a list as JSON, and an empty one as null.
type listColumn[L ~[]T, T any] struct{ items *L }

func asList[L ~[]T, T any](items *L) listColumn[L, T] { return listColumn[L, T]{items} }

func (c listColumn[L, T]) Value() (driver.Value, error) {
	if len(*c.items) == 0 {
		return nil, nil //nolint:nilnil // nil is SQL's null
	}
	return asJSON(c.items).Value()
}

func (c listColumn[L, T]) Scan(src any) error {
	*c.items = nil
	if src == nil {
		return nil
	}
	return asJSON(c.items).Scan(src)
}

// zeroColumn writes the zero value as null, and reads null as the zero value.
type zeroColumn[T comparable] struct{ value *T }

func zeroAsNull[T comparable](value *T) zeroColumn[T] { return zeroColumn[T]{value} }

func (c zeroColumn[T]) Value() (driver.Value, error) {
	var zero T
	return sql.Null[T]{V: *c.value, Valid: *c.value != zero}.Value()
}

func (c zeroColumn[T]) Scan(src any) error {
	var nullable sql.Null[T]
	err := nullable.Scan(src)
	*c.value = nullable.V
	return err
}

// dayColumn writes and reads a date.
type dayColumn struct{ date *time.Time }

func (c dayColumn) Value() (driver.Value, error) { return day(*c.date), nil }

func (c dayColumn) Scan(src any) error { return timeColumn{c.date}.Scan(src) }

// day and instant write times as text that Postgres parses, and that SQLite
// sorts and passes to its date functions.
func day(t time.Time) string     { return t.Format(time.DateOnly) }
func instant(t time.Time) string { return t.UTC().Format("2006-01-02 15:04:05.000000Z") }

// timeColumn reads a day or an instant, in UTC.
type timeColumn struct{ to *time.Time }

func (c timeColumn) Scan(src any) (err error) {
	switch t := src.(type) {
	case time.Time:
		*c.to = t.UTC()
	case string:
		layout := time.DateOnly
		if len(t) > len(layout) {
			layout = time.DateTime + "Z"
		}
		*c.to, err = time.Parse(layout, t)
	default:
		err = fmt.Errorf("a %T is not a time", src)
	}
	return err
}
