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
	"os"
	"time"

	"github.com/pressly/goose/v3"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/postgres"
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
	// refusal, if not nil, is why nothing can be saved.
	refusal error
	// scratch is the folder of the temporary copy that db stands for, if it does.
	scratch  string
	warning  string
	encoding *textEncoding
}

// dialect is what differs between the two databases. All other SQL is shared.
type dialect interface {
	// String names the database, without any password.
	String() string
	// hasSchema reports whether the table of schema versions exists.
	hasSchema(ctx context.Context, db *sql.DB) (bool, error)
	// migrations names the dialect for goose, and the folder of its migrations.
	migrations() (goose.Dialect, string)
	// beforeMigration does what cannot be done in a transaction.
	beforeMigration(ctx context.Context, db *sql.DB) error
	// lockSchema and lockRuns keep others from migrating, and from saving, until the transaction ends.
	lockSchema(ctx context.Context, t *transaction) error
	lockRuns(ctx context.Context, t *transaction) error
	// elsewhere advises how to keep our tables apart from others.
	elsewhere() string
	// lockPortfolios keeps others from locking any of the same until the transaction ends.
	lockPortfolios(ctx context.Context, t *transaction, names ...string) error
	// copyRows inserts many rows at once.
	copyRows(ctx context.Context, t *transaction, table string, columns []string, rows [][]any) error
	// positionColumns and positionRows give the layout of level_positions.
	positionColumns() []string
	positionRows(p positions) [][]any
	// lastID returns the highest ID that a table has given out, even to a row since deleted.
	lastID(ctx context.Context, t *transaction, of table) (int64, error)
	// skipIDs makes a table give out only IDs above last.
	skipIDs(ctx context.Context, t *transaction, of table, last int64) error
	close()
}

// String names the database for people. It never holds a password.
func (s *Store) String() string { return s.dialect.String() }

// Close releases the connections.
func (s *Store) Close() error {
	if s.scratch != "" {
		defer os.RemoveAll(s.scratch)
	}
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
