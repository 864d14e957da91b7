package table

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/parquet-go/parquet-go"
)

// readParquet sets the table's text from a Parquet file, written out as CSV with a header.
func (t *Table) readParquet(ctx context.Context, raw []byte, budget *Budget) (err error) {
	defer func() {
		if recover() != nil { // the library panics on some damaged files
			err = errors.New("it cannot be decoded")
		}
		if err != nil && !isOverLimit(err) && !errors.Is(err, errors.ErrUnsupported) {
			err = fmt.Errorf("the Parquet file is damaged or cut off: %w", err)
		}
	}()
	if err := checkFooter(raw); err != nil {
		return err
	}
	file, err := parquet.OpenFile(bytes.NewReader(raw), int64(len(raw)),
		parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	if err != nil {
		return err
	}
	budget.refund(int64(len(raw)))
	pages := pageChecker{raw: raw, budget: budget}
	if err := pages.checkFile(ctx, file); err != nil {
		return err
	}
	out := csvWriter{budget: budget, paid: pages.paid}
	if err := writeParquet(ctx, &out, file); err != nil {
		return err
	}
	t.Delimiter, t.text = ',', out.text.String()
	return nil
}

func writeParquet(ctx context.Context, out *csvWriter, file *parquet.File) error {
	columns, err := parquetColumns(file)
	if err != nil {
		return err
	}
	for _, names := range parquetHeader(columns) {
		if err := out.row(names, len(names)); err != nil {
			return err
		}
	}
	cells := make([]string, len(columns))
	var rows int64
	writeRow := func(row parquet.Row) error {
		if len(row) != len(columns) {
			return errors.New("its columns differ in length")
		}
		rows++
		spellRow(cells, columns, row)
		return out.row(cells, len(cells))
	}
	for _, group := range file.RowGroups() {
		if err := eachParquetRow(ctx, group, writeRow); err != nil {
			return err
		}
	}
	if rows != file.NumRows() {
		return fmt.Errorf("it has %d of its %d rows", rows, file.NumRows())
	}
	return nil
}

func spellRow(cells []string, columns []parquetColumn, row parquet.Row) {
	for i, c := range columns {
		cells[i] = ""
		if value := row[c.position]; !value.IsNull() {
			cells[i] = c.spell(value)
		}
	}
}

func eachParquetRow(ctx context.Context, group parquet.RowGroup, visit func(parquet.Row) error) error {
	if group.NumRows() == 0 {
		return nil // It may have no pages for its offsets to point to.
	}
	rows := group.Rows()
	defer rows.Close()
	batch := make([]parquet.Row, 64)
	for ctx.Err() == nil {
		n, err := rows.ReadRows(batch)
		for _, row := range batch[:n] {
			if err := visit(row); err != nil {
				return err
			}
		}
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil || n == 0 {
			return err
		}
	}
	return ctx.Err()
}
