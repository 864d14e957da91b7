package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/pressly/goose/v3"
	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"
)

// busyTimeout is how long a writer waits for another.
const busyTimeout = 30 * time.Second

// inMemory is the path of a database that has no file.
const inMemory = ":memory:"

type sqliteDialect struct{ name string }

func sqliteURI(path string, wait time.Duration, pragma string) string {
	options := url.Values{
		"_pragma": {fmt.Sprintf("busy_timeout(%d)", wait.Milliseconds()), pragma},
		// Writers queue from the start, rather than fail when a read turns into a write.
		"_txlock":   {"immediate"},
		"_error_rc": {"true"},
	}
	uri := url.URL{Scheme: "file", Opaque: inMemory, RawQuery: options.Encode()}
	if path != inMemory {
		if absolute, err := filepath.Abs(path); err == nil {
			path = absolute
		}
		uri.Opaque = uriPath(filepath.ToSlash(path))
	}
	return uri.String()
}

// uriPath writes an absolute path as the part of a URI that follows "file:". It
// always starts with an empty host, or SQLite would take the server of a UNC
// path, //server/share/runs.db, for one.
func uriPath(path string) string {
	rooted := url.URL{Path: "/" + strings.TrimPrefix(path, "/")}
	return "//" + rooted.EscapedPath()
}

// connectSQLite returns a store on a file, under the name that people know it by.
func connectSQLite(path, name string) (*Store, error) {
	db, err := sql.Open("sqlite", sqliteURI(path, busyTimeout, "foreign_keys(1)"))
	if err != nil {
		return nil, err
	}
	// Goroutines then wait their turn here, and not by polling the file's lock.
	db.SetMaxOpenConns(1)
	return &Store{db: db, dialect: sqliteDialect{name}}, nil
}

func (d sqliteDialect) String() string { return d.name }

func (sqliteDialect) close() {}

func (sqliteDialect) hasSchema(ctx context.Context, db *sql.DB) (exists bool, err error) {
	err = db.QueryRowContext(ctx, "SELECT count(*) FROM sqlite_schema WHERE name = $1", versionTable).Scan(&exists)
	return exists, err
}

func (sqliteDialect) migrations() (goose.Dialect, string) { return goose.DialectSQLite3, "sqlite" }

func (sqliteDialect) elsewhere() string { return "give robustport a file of its own" }

// beforeMigration turns on the write-ahead log, which keeps an analyst's open query
// from blocking a save. SQLite does not wait for the lock that this change needs.
func (sqliteDialect) beforeMigration(ctx context.Context, db *sql.DB) error {
	for start := time.Now(); ; time.Sleep(10 * time.Millisecond) {
		_, err := db.ExecContext(ctx, "PRAGMA journal_mode = WAL")
		if !isBusy(err) || time.Since(start) > busyTimeout {
			return err
		}
	}
}

func isBusy(err error) bool {
	failure, ok := errors.AsType[*sqlite.Error](err)
	return ok && failure.Code()&0xff == sqlite3.SQLITE_BUSY
}

// The locks have nothing to do: a writer has the whole file.
func (sqliteDialect) lockPortfolios(context.Context, *transaction, ...string) error { return nil }
func (sqliteDialect) lockSchema(context.Context, *transaction) error                { return nil }
func (sqliteDialect) lockRuns(context.Context, *transaction) error                  { return nil }

func (sqliteDialect) lastID(ctx context.Context, t *transaction, of table) (last int64, err error) {
	err = t.selectOne(ctx, record{{"max(seq)", zeroAsNull(&last)}}, "sqlite_sequence WHERE name = $1", of.name)
	return last, err
}

func (d sqliteDialect) skipIDs(ctx context.Context, t *transaction, of table, last int64) error {
	own, err := d.lastID(ctx, t, of)
	if err == nil {
		_, err = t.ExecContext(ctx, "DELETE FROM sqlite_sequence WHERE name = $1", of.name)
	}
	if err == nil {
		_, err = t.ExecContext(ctx, "INSERT INTO sqlite_sequence VALUES ($1, $2)", of.name, max(own, last))
	}
	return err
}

func (sqliteDialect) copyRows(ctx context.Context, t *transaction, table string, columns []string, rows [][]any) error {
	const batchRows = 64
	whole := len(rows) - len(rows)%batchRows
	if err := insertBatches(ctx, t, table, columns, rows[:whole], batchRows); err != nil {
		return err
	}
	return insertBatches(ctx, t, table, columns, rows[whole:], len(rows)-whole)
}

// insertBatches inserts rows, size at a time, through one prepared statement.
func insertBatches(ctx context.Context, t *transaction, table string, columns []string, rows [][]any, size int) error {
	if len(rows) == 0 {
		return nil
	}
	row := "(?" + strings.Repeat(",?", len(columns)-1) + ")"
	insert, err := t.PrepareContext(ctx, fmt.Sprintf("INSERT INTO %s (%s) VALUES %s%s",
		table, strings.Join(columns, ","), row, strings.Repeat(","+row, size-1)))
	if err != nil {
		return err
	}
	defer func() { _ = insert.Close() }()
	var args []any
	for batch := range slices.Chunk(rows, size) {
		args = args[:0]
		for _, values := range batch {
			args = append(args, values...)
		}
		if _, err := insert.ExecContext(ctx, args...); err != nil {
			return err
		}
	}
	return nil
}

func (sqliteDialect) positionColumns() []string {
	return []string{"run_id", "level", "position", "asset", "weight", "worst_case_return"}
}

func (sqliteDialect) positionRows(p positions) (rows [][]any) {
	for i, w := range p.weights {
		if w != 0 {
			rows = append(rows, []any{p.run, p.level, int64(i), p.assets[i], w, p.returns[i]})
		}
	}
	return rows
}
