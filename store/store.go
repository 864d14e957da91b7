// Package store keeps runs in Postgres or in a SQLite file, behind one API, and
// provides the SQL views described in docs/sql.md.
//
// Whatever is saved is saved in one transaction, and comes back bit for bit.
// Every call has a time limit, and no error holds a password.
package store

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"regexp"
	"time"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/postgres"
	"github.com/robustport/robustport/portfolio"
)

var (
	// ErrNotFound means that the database holds no such run.
	ErrNotFound = errors.New("no such run")
	// ErrNoDatabase is returned by [OpenExisting] where nothing was ever stored.
	ErrNoDatabase = errors.New("nothing has been stored yet")
	// ErrNewerSchema means that a later release has migrated the database.
	ErrNewerSchema = errors.New("the database schema is newer than this program")
)

// timeout bounds a call. Saving adds to it, by the size of the run.
const timeout = time.Minute

// Store is an open database. It is safe for concurrent use.
type Store struct {
	db      *sql.DB
	dialect dialect
}

// dialect is what differs between the two databases. All other SQL is shared.
type dialect interface {
	// String names the database, without any password.
	String() string
	// hasSchema reports whether the table of schema versions exists.
	hasSchema(ctx context.Context, db *sql.DB) (bool, error)
	// migrate applies the pending migrations, which others may be doing too.
	migrate(ctx context.Context, db *sql.DB) error
	// lock keeps others from taking the same lock until the transaction ends.
	lock(ctx context.Context, t *transaction, name string) error
	// copyRows inserts many rows at once.
	copyRows(ctx context.Context, t *transaction, table string, columns []string, rows [][]any) error
	// insertPositions fills level_positions.
	insertPositions(ctx context.Context, t *transaction, id int64, run *portfolio.Run) error
	close()
}

// Open opens the database at a postgres:// URL or in a SQLite file. It creates
// the file if need be, and brings the schema up to date.
func Open(ctx context.Context, address string) (*Store, error) {
	return open(ctx, address, true)
}

// OpenExisting is like [Open], but returns [ErrNoDatabase] rather than create a
// file or a first schema.
func OpenExisting(ctx context.Context, address string) (*Store, error) {
	return open(ctx, address, false)
}

// notAFile matches addresses such as mysql://..., user:password@host and
// "host=... password=...", which must not become the name of a file.
var notAFile = regexp.MustCompile(`^\s*$|^\s*[A-Za-z][\w+.-]+:|^:|://|(^|\s)(?i:host|dbname|password)\s*=`)

func open(ctx context.Context, address string, create bool) (s *Store, err error) {
	switch {
	case postgres.IsURL(address):
		s, err = openPostgres(ctx, address)
	case notAFile.MatchString(address):
		err = fault.Input(errors.New("the database must be a URL that starts with postgres://, or the path of a SQLite file"))
	default:
		s, err = openSQLite(address, create)
	}
	if err != nil {
		return nil, err
	}
	if err := s.prepare(ctx, create); err != nil {
		_ = s.Close()
		return nil, fmt.Errorf("%s: %w", s, err)
	}
	return s, nil
}

// String names the database for people. It never holds a password.
func (s *Store) String() string { return s.dialect.String() }

// Close releases the connections.
func (s *Store) Close() error {
	defer s.dialect.close()
	return s.db.Close()
}

// IsOutage reports whether err may pass by itself: the database was out of
// reach, too slow, or locked. The call that failed may still have taken effect.
func IsOutage(err error) bool {
	if fault.IsInput(err) {
		return false // A file can end unexpectedly, just as a connection can.
	}
	return errors.Is(err, context.DeadlineExceeded) || errors.Is(err, driver.ErrBadConn) ||
		isBusy(err) || postgres.IsOutage(err)
}
