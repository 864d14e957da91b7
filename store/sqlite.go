package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/pressly/goose/v3"
	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"

	"github.com/robustport/robustport/portfolio"
)

// busyTimeout is how long a writer waits for another.
const busyTimeout = 30 * time.Second

type sqliteDialect struct{ path string }

func openSQLite(path string, create bool) (*Store, error) {
	if err := checkFile(path, create); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	absolute, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	options := url.Values{
		"_pragma": {fmt.Sprintf("busy_timeout(%d)", busyTimeout.Milliseconds()), "foreign_keys(1)"},
		// Writers queue from the start, rather than fail when a read turns into a write.
		"_txlock":   {"immediate"},
		"_error_rc": {"true"},
	}
	uri := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(absolute), "/"), RawQuery: options.Encode()}
	db, err := sql.Open("sqlite", uri.String())
	if err != nil {
		return nil, err
	}
	// Goroutines then wait their turn here, and not by polling the file's lock.
	db.SetMaxOpenConns(1)
	return &Store{db: db, dialect: sqliteDialect{path}}, nil
}

// checkFile names the causes that SQLite reports as "unable to open database file".
func checkFile(path string, create bool) error {
	info, err := os.Stat(path)
	switch {
	case err == nil && info.IsDir():
		return errors.New("is a folder, not a SQLite file")
	case !errors.Is(err, fs.ErrNotExist):
		return errors.Unwrap(err)
	case !create:
		return ErrNoDatabase
	}
	_, err = os.Stat(filepath.Dir(path))
	if errors.Is(err, fs.ErrNotExist) {
		return errors.New("its folder does not exist")
	}
	return err
}

func (d sqliteDialect) String() string { return d.path }

func (sqliteDialect) close() {}

func (sqliteDialect) hasSchema(ctx context.Context, db *sql.DB) (exists bool, err error) {
	err = db.QueryRowContext(ctx, "SELECT count(*) FROM sqlite_schema WHERE name = $1", versionTable).Scan(&exists)
	return exists, err
}

// goose's table of versions, except that a version can be recorded only once.
const createVersionTable = `
	CREATE TABLE IF NOT EXISTS ` + versionTable + ` (
		id INTEGER PRIMARY KEY AUTOINCREMENT,
		version_id INTEGER NOT NULL UNIQUE,
		is_applied INTEGER NOT NULL,
		tstamp TIMESTAMP DEFAULT (datetime('now'))
	);
	INSERT OR IGNORE INTO ` + versionTable + ` (version_id, is_applied) VALUES (0, 1)`

// migrate has no lock that outlasts a transaction, so processes may race. The
// loser of a migration cannot record it, rolls back, and goes on to the next.
func (sqliteDialect) migrate(ctx context.Context, db *sql.DB) error {
	if err := useWriteAheadLog(ctx, db); err != nil {
		return err
	}
	if _, err := db.ExecContext(ctx, createVersionTable); err != nil {
		return err
	}
	var failure error
	for last := int64(-1); ; {
		version, err := schemaVersion(ctx, db)
		if err != nil || version == SchemaVersion() {
			return err
		}
		if version == last {
			return failure
		}
		last, failure = version, migrateUp(ctx, db, goose.DialectSQLite3, "sqlite")
	}
}

// useWriteAheadLog keeps an analyst's open query from blocking a save. SQLite
// does not wait for the lock that this change needs.
func useWriteAheadLog(ctx context.Context, db *sql.DB) error {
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

// lock has nothing to do: a writer has the whole file.
func (sqliteDialect) lock(context.Context, *transaction, string) error { return nil }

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

func (sqliteDialect) insertPositions(ctx context.Context, t *transaction, id int64, run *portfolio.Run) error {
	const flushRows = 1 << 15
	columns := []string{"run_id", "level", "position", "asset", "weight", "worst_case_return"}
	var rows [][]any
	for level, a := range run.Allocations {
		for i, w := range a.Weights {
			if w != 0 {
				rows = append(rows, []any{id, int64(level), int64(i), run.Assets[i], w, a.WorstCaseReturns[i]})
			}
		}
		if len(rows) >= flushRows || level == len(run.Allocations)-1 {
			if err := t.copyRows(ctx, "level_positions", columns, rows); err != nil {
				return err
			}
			rows = rows[:0]
		}
	}
	return nil
}
