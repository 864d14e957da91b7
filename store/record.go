package store

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"strings"
)

// column ties a column of a table to the Go value that it stores. The field is a
// pointer, or one of the adapters in columns.go.
type column struct {
	name  string
	field any
}

// record is a row of a table. One function for each table lists its columns, for
// saving and for loading alike.
type record []column

func (r record) names() []string {
	names := make([]string, len(r))
	for i, c := range r {
		names[i] = c.name
	}
	return names
}

func (r record) fields() []any {
	fields := make([]any, len(r))
	for i, c := range r {
		fields[i] = c.field
	}
	return fields
}

// values returns the fields as the numbers, strings, bytes and nulls that both drivers take.
func (r record) values() ([]any, error) {
	values := make([]any, len(r))
	for i, c := range r {
		value, err := driver.DefaultParameterConverter.ConvertValue(c.field)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", c.name, err)
		}
		values[i] = value
	}
	return values, nil
}

// selectFrom returns a query for the record's columns. The source is all that follows FROM.
func (r record) selectFrom(source string) string {
	return "SELECT " + strings.Join(r.names(), ", ") + " FROM " + source
}

// insertInto returns a statement that inserts the record, and its arguments.
func (r record) insertInto(table string) (statement string, args []any, err error) {
	placeholders := make([]string, len(r))
	for i := range r {
		placeholders[i] = fmt.Sprint("$", i+1)
	}
	columns := strings.Join(r.names(), ", ")
	statement = fmt.Sprintf("INSERT INTO %s (%s) VALUES (%s)", table, columns, strings.Join(placeholders, ", "))
	args, err = r.values()
	return statement, args, err
}

// insert adds one row to a table.
func (t *transaction) insert(ctx context.Context, table string, r record) error {
	statement, args, err := r.insertInto(table)
	if err != nil {
		return err
	}
	_, err = t.ExecContext(ctx, statement, args...)
	return err
}

// insertMany adds so many rows to a table at once. All must have the same columns.
func (t *transaction) insertMany(ctx context.Context, table string, count int, recordAt func(int) record) error {
	if count == 0 {
		return nil
	}
	rows := make([][]any, count)
	for i := range rows {
		values, err := recordAt(i).values()
		if err != nil {
			return err
		}
		rows[i] = values
	}
	return t.copyRows(ctx, table, recordAt(0).names(), rows)
}

// selectOne fills a record from the one row of a source, or returns [ErrNotFound].
func (t *transaction) selectOne(ctx context.Context, r record, source string, args ...any) error {
	err := t.QueryRowContext(ctx, r.selectFrom(source), args...).Scan(r.fields()...)
	if errors.Is(err, sql.ErrNoRows) {
		return ErrNotFound
	}
	return err
}

// selectAll reads each row of a source into a new T.
func selectAll[T any](
	ctx context.Context, t *transaction, recordOf func(*T) record, source string, args ...any,
) ([]T, error) {
	rows, err := t.QueryContext(ctx, recordOf(new(T)).selectFrom(source), args...)
	if err != nil {
		return nil, err
	}
	defer func() { _ = rows.Close() }()
	var all []T
	for rows.Next() {
		var one T
		if err := rows.Scan(recordOf(&one).fields()...); err != nil {
			return nil, err
		}
		all = append(all, one)
	}
	return all, rows.Err()
}

// selectColumn reads one column of a source.
func selectColumn[T any](ctx context.Context, t *transaction, name, source string, args ...any) ([]T, error) {
	return selectAll(ctx, t, func(value *T) record { return record{{name, value}} }, source, args...)
}

// readAll is [selectAll] in a transaction of its own.
func readAll[T any](ctx context.Context, s *Store, recordOf func(*T) record, source string, args ...any) ([]T, error) {
	var all []T
	err := s.read(ctx, func(ctx context.Context, t *transaction) (err error) {
		all, err = selectAll(ctx, t, recordOf, source, args...)
		return err
	})
	if err != nil {
		return nil, fmt.Errorf("reading %s: %w", s, err)
	}
	return all, nil
}
