package store

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/robustport/robustport/internal/fault"
)

const copyTimeout = 6 * time.Hour

// CopyTo copies every run, with all that belongs to it and under the same ID, to
// a database that has none, and returns their number. It copies all or nothing,
// from one snapshot, and later IDs there go on from the last one given out here.
func (s *Store) CopyTo(ctx context.Context, target *Store) (runs int, err error) {
	err = target.refusal
	if err == nil {
		runs, err = s.copyTables(ctx, target, SchemaVersion())
	}
	if err != nil {
		return 0, fmt.Errorf("copying %s to %s: %w", s, target, err)
	}
	return runs, nil
}

// copyTables copies between two databases that are both at a version of the schema.
func (s *Store) copyTables(ctx context.Context, target *Store, version int64) (runs int, err error) {
	ctx, cancel := context.WithTimeout(ctx, copyTimeout)
	defer cancel()
	tables, err := listTables(ctx, version)
	if err != nil {
		return 0, err
	}
	if s == target {
		return 0, fault.Inputf("they are the same database")
	}
	// The target commits last, so that a failure of either leaves it as it was.
	err = target.transact(ctx, writing, func(ctx context.Context, to *transaction) error {
		if err := to.lockEmptyTarget(ctx, version); err != nil {
			return err
		}
		err := s.transact(ctx, reading, func(ctx context.Context, from *transaction) error {
			return copyAll(ctx, tables, version, from, to)
		})
		if err != nil {
			return err
		}
		return to.selectOne(ctx, record{{"count(*)", &runs}}, "runs")
	})
	return runs, err
}

// lockEmptyTarget keeps others from saving to the target of a copy, and refuses one that has runs.
func (t *transaction) lockEmptyTarget(ctx context.Context, version int64) error {
	if err := t.dialect.lockRuns(ctx, t); err != nil {
		return err
	}
	var runs int
	if err := t.selectOne(ctx, record{{"count(*)", &runs}}, "runs"); err != nil {
		return err
	}
	if runs > 0 {
		return fault.Inputf("the target already has runs (%d), whose numbers would clash; "+
			"copy to a new database or schema", runs)
	}
	if version < forecastsVersion {
		return nil
	}
	_, err := t.ExecContext(ctx, "DELETE FROM forecasts") // which deleted runs may have left
	return err
}

func copyAll(ctx context.Context, tables []table, version int64, from, to *transaction) error {
	now, err := schemaVersion(ctx, from)
	if err != nil {
		return err
	}
	if now != version {
		return errors.New("the schema was upgraded meanwhile; try again")
	}
	for _, table := range tables {
		if err := table.copy(ctx, from, to); err != nil {
			return fmt.Errorf("table %s: %w", table.name, err)
		}
	}
	return nil
}

func (t table) copy(ctx context.Context, from, to *transaction) error {
	switch t.name {
	case positionsTable:
		return copyPositions(ctx, from, to)
	case trialsTable:
		return nil
	}
	if err := t.copyValues(ctx, from, to); err != nil || t.counter == "" {
		return err
	}
	last, err := from.dialect.lastID(ctx, from, t)
	if err != nil || last == 0 {
		return err
	}
	return to.dialect.skipIDs(ctx, to, t, last)
}

// copyValues copies every column that the source has.
func (t table) copyValues(ctx context.Context, from, to *transaction) error {
	rows, err := from.QueryContext(ctx, "SELECT * FROM "+t.name)
	if err != nil {
		return err
	}
	defer func() { _ = rows.Close() }()
	columns, err := rows.ColumnTypes()
	if err != nil {
		return err
	}
	out := batch{to: to, table: t.name}
	for _, column := range columns {
		out.columns = append(out.columns, column.Name())
	}
	targets, err := to.columnTypes(ctx, t.name, out.columns)
	if err != nil {
		return err
	}
	fields := make([]any, len(columns))
	for rows.Next() {
		row := make([]any, len(columns))
		for i := range row {
			fields[i] = &row[i]
		}
		if err := rows.Scan(fields...); err != nil {
			return err
		}
		for i, column := range columns {
			row[i] = convert(row[i], column.DatabaseTypeName(), targets[i].DatabaseTypeName())
		}
		if err := out.add(ctx, row); err != nil {
			return err
		}
	}
	if err := rows.Err(); err != nil {
		return err
	}
	return out.flush(ctx)
}

func (t *transaction) columnTypes(ctx context.Context, table string, columns []string) ([]*sql.ColumnType, error) {
	rows, err := t.QueryContext(ctx, "SELECT "+strings.Join(columns, ", ")+" FROM "+table+" LIMIT 0")
	if err != nil {
		return nil, err
	}
	defer func() { _ = rows.Close() }()
	types, err := rows.ColumnTypes()
	return types, cmp.Or(err, rows.Err())
}

// convert turns a value that was read from one type of column into what a save
// would write to another. SQLite has no type for times, JSON or truth.
func convert(value any, from, to string) any {
	switch v := value.(type) {
	case time.Time:
		if from == "DATE" {
			return day(v)
		}
		return instant(v)
	case []byte:
		if strings.HasPrefix(from, "JSON") {
			return string(v)
		}
		if v == nil {
			return []byte{} // an empty blob, which is not null
		}
	case int64:
		if to == "BOOL" {
			return v != 0
		}
	}
	return value
}

// copyPositions rebuilds the one table whose layout differs between the
// databases, from the levels that it restates.
func copyPositions(ctx context.Context, from, to *transaction) error {
	rows, err := from.QueryContext(ctx, `
		SELECT l.run_id, l.level, r.assets, l.weights, l.worst_case_returns
		FROM levels l JOIN runs r ON r.id = l.run_id ORDER BY l.run_id, l.level`)
	if err != nil {
		return err
	}
	defer func() { _ = rows.Close() }()
	out := to.positions()
	for rows.Next() {
		var p positions
		err := rows.Scan(&p.run, &p.level, asJSON(&p.assets), vectorColumn{&p.weights}, vectorColumn{&p.returns})
		if err != nil {
			return err
		}
		if len(p.weights) != len(p.assets) || len(p.returns) != len(p.assets) {
			return fmt.Errorf("run %d is damaged: its weights do not match its assets", p.run)
		}
		if err := out.add(ctx, to.dialect.positionRows(p)...); err != nil {
			return err
		}
	}
	if err := rows.Err(); err != nil {
		return err
	}
	return out.flush(ctx)
}
