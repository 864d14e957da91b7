package table

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"time"
	_ "time/tzdata" // a column's zone decides its dates, on any machine

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"
)

// readParquet sets the table's text from a Parquet file, written out as CSV
// with a header. The index of a pandas frame comes first, as it would in CSV.
func (t *Table) readParquet(ctx context.Context, raw []byte, budget *Budget) (err error) {
	defer func() {
		if recover() != nil { // the library panics on some damaged files
			err = errors.New("it cannot be decoded")
		}
		if err != nil && !errors.Is(err, errTooLarge) && !errors.Is(err, errors.ErrUnsupported) {
			err = fmt.Errorf("the Parquet file is damaged or cut off: %w", err)
		}
	}()
	if err := checkFooter(raw); err != nil {
		return err
	}
	file, err := parquet.OpenFile(bytes.NewReader(raw), int64(len(raw)), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	if err != nil {
		return err
	}
	budget.refund(int64(len(raw)))
	paid, err := checkPages(ctx, raw, file.Metadata(), budget)
	if err != nil {
		return err
	}
	columns, err := parquetColumns(file)
	if err != nil {
		return err
	}
	var text strings.Builder
	for _, c := range columns {
		writeCell(&text, strings.ToValidUTF8(c.name, "?"), ',')
		text.WriteByte(',')
	}
	rows := int64(0)
	for _, group := range file.RowGroups() {
		err := eachParquetRow(group, func(row parquet.Row) error {
			text.WriteByte('\n')
			for _, c := range columns {
				if v := row[c.position]; !v.IsNull() {
					writeCell(&text, c.spell(v), ',')
				}
				text.WriteByte(',')
			}
			over := max(0, int64(text.Len())-paid)
			rows, paid = rows+1, paid+over
			return errors.Join(ctx.Err(), budget.take(over))
		})
		if err != nil {
			return err
		}
	}
	if rows != file.NumRows() {
		return fmt.Errorf("it has %d of its %d rows", rows, file.NumRows())
	}
	t.Delimiter, t.text = ',', text.String()
	return nil
}

func eachParquetRow(group parquet.RowGroup, visit func(parquet.Row) error) error {
	rows := group.Rows()
	defer rows.Close()
	batch := make([]parquet.Row, 64)
	for {
		n, err := rows.ReadRows(batch)
		for _, row := range batch[:n] {
			if len(row) != len(group.ColumnChunks()) {
				return errors.New("its columns differ in length")
			}
			if err := visit(row); err != nil {
				return err
			}
		}
		if errors.Is(err, io.EOF) || err == nil && n == 0 {
			return nil
		}
		if err != nil {
			return err
		}
	}
}

// parquetColumn is a column's header, its place in a row, and how to write its values.
type parquetColumn struct {
	name     string
	position int
	spell    func(parquet.Value) string
}

// pandasFrame is what pandas records of the frame that it saves.
type pandasFrame struct {
	// Index has the names of the columns that hold the index, or a range of row numbers.
	Index   []json.RawMessage `json:"index_columns"`
	Columns []struct {
		Name     string `json:"field_name"`
		Type     string `json:"numpy_type"`
		Metadata struct {
			Zone string `json:"timezone"`
		} `json:"metadata"`
	} `json:"columns"`
}

func parquetColumns(file *parquet.File) ([]parquetColumn, error) {
	var frame pandasFrame
	if text, ok := file.Lookup("pandas"); ok {
		if err := json.Unmarshal([]byte(text), &frame); err != nil {
			return nil, err
		}
	}
	zones, inIndex := map[string]string{}, map[string]bool{"__index_level_0__": true}
	periods := map[string]string{}
	for _, c := range frame.Columns {
		if zones[c.Name] = c.Metadata.Zone; strings.HasPrefix(c.Type, "period[") {
			periods[c.Name] = c.Type
		}
	}
	for _, entry := range frame.Index {
		var name string
		if json.Unmarshal(entry, &name) == nil {
			inIndex[name] = true
		}
	}
	var index, others []parquetColumn
	for _, c := range file.Root().Columns() {
		if !c.Leaf() || c.Repeated() {
			return nil, fmt.Errorf("%w: the Parquet column %s holds lists or records; save a flat table", errors.ErrUnsupported, Quote(c.Name()))
		}
		spell, err := speller(c.Type(), zones[c.Name()])
		if period := periods[c.Name()]; period != "" {
			spell, err = periodSpeller(period)
		}
		if err != nil {
			return nil, fmt.Errorf("%w: the Parquet column %s: %w", errors.ErrUnsupported, Quote(c.Name()), err)
		}
		column := parquetColumn{strings.TrimPrefix(c.Name(), "__index_level_0__"), c.Index(), spell}
		if inIndex[c.Name()] {
			index = append(index, column)
		} else {
			others = append(others, column)
		}
	}
	return slices.Concat(index, others), nil
}

// speller returns the function that writes values of a type as text. Instants
// are stored in UTC, so midnight in Tokyo needs its zone to keep its date.
func speller(t parquet.Type, zoneName string) (func(parquet.Value) string, error) {
	zone, err := zoneOf(zoneName)
	if err != nil {
		return nil, err
	}
	var logical format.LogicalTypeValue
	if l := t.LogicalType(); l != nil {
		logical = l.Value
	}
	switch l := logical.(type) {
	case *format.DateType:
		return func(v parquet.Value) string { return Day(v.Int32()).String() }, nil
	case *format.TimestampType:
		perSecond := int64(1e9)
		switch l.Unit.Value.(type) {
		case *format.MilliSeconds:
			perSecond = 1e3
		case *format.MicroSeconds:
			perSecond = 1e6
		}
		return func(v parquet.Value) string {
			return time.Unix(v.Int64()/perSecond, v.Int64()%perSecond*(1e9/perSecond)).In(zone).Format(time.DateOnly)
		}, nil
	case *format.DecimalType:
		return func(v parquet.Value) string { return unscaled(v) + "e" + strconv.Itoa(-int(l.Scale)) }, nil
	}
	return func(v parquet.Value) string {
		const julian1970 = 2440588
		switch v.Kind() {
		case parquet.Double:
			return spellFloat(v.Double(), 64)
		case parquet.Float:
			return spellFloat(float64(v.Float()), 32)
		case parquet.Int96: // an older timestamp: nanoseconds, then the Julian day
			n := v.Int96()
			return time.Unix((int64(n[2])-julian1970)*secondsPerDay, int64(n[1])<<32|int64(n[0])).In(zone).Format(time.DateOnly)
		}
		return strings.ToValidUTF8(v.String(), "?")
	}, nil
}

// periodSpeller returns the function that writes pandas' periods, which it counts from 1970.
func periodSpeller(kind string) (func(parquet.Value) string, error) {
	months := map[string]int{"period[M]": 1, "period[Q-DEC]": 3, "period[Y-DEC]": 12, "period[A-DEC]": 12}[kind]
	switch {
	case kind == "period[D]":
		return func(v parquet.Value) string { return Day(v.Int64()).String() }, nil
	case months == 0:
		return nil, fmt.Errorf("it holds a %s; save it after to_timestamp()", Quote(kind))
	}
	return func(v parquet.Value) string {
		return time.Date(1970, time.Month(months*(int(v.Int32())+1)+1), 0, 0, 0, 0, 0, time.UTC).Format(time.DateOnly)
	}, nil
}

func spellFloat(v float64, bits int) string {
	switch size := math.Abs(v); {
	case math.IsNaN(v):
		return ""
	case size < 1e-9 || size > 1e21:
		return strconv.FormatFloat(v, 'g', -1, bits)
	}
	return strconv.FormatFloat(v, 'f', -1, bits)
}

// unscaled writes the digits of a decimal, which is an integer or big-endian two's complement.
func unscaled(v parquet.Value) string {
	const mostBytes = 32
	if v.Kind() == parquet.Int32 || v.Kind() == parquet.Int64 {
		return v.String()
	}
	digits := v.ByteArray()
	if len(digits) == 0 || len(digits) > mostBytes {
		return "?"
	}
	n := new(big.Int).SetBytes(digits)
	if digits[0] >= 0x80 {
		n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(digits))))
	}
	return n.String()
}

// zoneOf reads a zone's name, or an offset such as +09:00. No name is UTC.
func zoneOf(name string) (*time.Location, error) {
	if t, err := time.Parse("-07:00", name); err == nil {
		_, offset := t.Zone()
		return time.FixedZone(name, offset), nil
	}
	zone, err := time.LoadLocation(name)
	if err != nil {
		return nil, fmt.Errorf("its time zone %s is unknown; save its dates without one", Quote(name))
	}
	return zone, nil
}
