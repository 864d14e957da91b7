package store

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"strconv"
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

// insertInto returns a statement that inserts some records with the same columns, and its arguments.
func insertInto(table string, records []record) (statement string, args []any, err error) {
	rows := make([]string, len(records))
	for i, r := range records {
		values, err := r.values()
		if err != nil {
			return "", nil, err
		}
		rows[i] = "(" + placeholders(len(args)+1, len(values)) + ")"
		args = append(args, values...)
	}
	columns := strings.Join(records[0].names(), ", ")
	return fmt.Sprintf("INSERT INTO %s (%s) VALUES %s", table, columns, strings.Join(rows, ", ")), args, nil
}

// placeholders lists so many from the first, as in "$2, $3, $4".
func placeholders(first, count int) string {
	list := make([]string, count)
	for i := range list {
		list[i] = "$" + strconv.Itoa(first+i)
	}
	return strings.Join(list, ", ")
}

// idList writes IDs for an IN condition, which may not be empty. No run has the ID 0.
func idList(ids []int64) string {
	list := []byte("(0")
	for _, id := range ids {
		list = strconv.AppendInt(append(list, ','), id, 10)
	}
	return string(list) + ")"
}

// insert adds one row to a table.
func (t *transaction) insert(ctx context.Context, table string, r record) error {
	if t.gathered != nil {
		return t.insertMany(ctx, table, 1, func(int) record { return r })
	}
	statement, args, err := insertInto(table, []record{r})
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
	return queryAll(ctx, t, recordOf, recordOf(new(T)).selectFrom(source), args...)
}

// selectByRun reads the rows of some runs from a table, each run's in an order.
func selectByRun[T any](
	ctx context.Context, t *transaction, recordOf func(*T) record, table, order string, ids []int64,
) (map[int64][]T, error) {
	type row struct {
		runID int64
		value T
	}
	withKey := func(r *row) record { return append(recordOf(&r.value), column{"run_id", &r.runID}) }
	rows, err := selectAll(ctx, t, withKey, table+" WHERE run_id IN "+idList(ids)+" ORDER BY run_id, "+order)
	byRun := make(map[int64][]T, len(ids))
	for _, r := range rows {
		byRun[r.runID] = append(byRun[r.runID], r.value)
	}
	return byRun, err
}

// queryAll reads each row that a statement returns into a new T.
func queryAll[T any](
	ctx context.Context, t *transaction, recordOf func(*T) record, statement string, args ...any,
) ([]T, error) {
	rows, err := t.QueryContext(ctx, statement, args...)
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
