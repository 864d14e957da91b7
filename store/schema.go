package store

import (
	"cmp"
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"io/fs"
	"strings"
	"sync"
	"time"

	"github.com/pressly/goose/v3"

	"github.com/robustport/robustport/internal/postgres"
	"github.com/robustport/robustport/migrations"
)

const (
	versionTable     = postgres.VersionTable
	migrationTimeout = 10 * time.Minute
)

// SchemaVersion returns the number of the newest migration, which is the
// version of every database that this program writes to.
func SchemaVersion() int64 { return newestMigration() }

// Migrations are numbered from 1 without gaps.
var newestMigration = sync.OnceValue(func() int64 {
	files, _ := fs.Glob(migrations.Files, "postgres/*.sql")
	return int64(len(files))
})

func (s *Store) version(ctx context.Context) (int64, error) {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	if exists, err := s.dialect.hasSchema(ctx, s.db); err != nil || !exists {
		return 0, err
	}
	return schemaVersion(ctx, s.db)
}

type rowQuerier interface {
	QueryRowContext(ctx context.Context, query string, args ...any) *sql.Row
}

// schemaVersion returns the database's version, and refuses one from the future.
func schemaVersion(ctx context.Context, db rowQuerier) (version int64, err error) {
	err = db.QueryRowContext(ctx, "SELECT coalesce(max(version_id), 0) FROM "+versionTable).Scan(&version)
	if err == nil && version > SchemaVersion() {
		err = fmt.Errorf("%w (version %d, not %d): upgrade robustport", ErrNewerSchema, version, SchemaVersion())
	}
	return version, err
}

// migrate applies all pending migrations up to a version, or none. Processes
// that do so at once take turns, and the later ones find nothing to do.
func (s *Store) migrate(ctx context.Context, version int64) error {
	ctx, cancel := context.WithTimeout(ctx, migrationTimeout)
	defer cancel()
	if err := s.dialect.beforeMigration(ctx, s.db); err != nil {
		return err
	}
	err := s.begin(ctx, writing, func(ctx context.Context, t *transaction) error {
		if err := s.dialect.lockSchema(ctx, t); err != nil {
			return err
		}
		if err := t.prepareTextForUpgrade(ctx); err != nil {
			return err
		}
		if err := t.applyMigrations(ctx, version); err != nil || version < forecastsVersion {
			return err
		}
		if err := t.chooseClientEncoding(ctx, version); err != nil {
			return err
		}
		return t.restateEarlierForecasts(ctx)
	})
	if partial, ok := errors.AsType[*goose.PartialError](err); ok {
		err = partial.Err // nothing partial is left
	}
	if err != nil && strings.Contains(err.Error(), "already exists") || postgres.IsNameTaken(err) {
		return fmt.Errorf("%w; something else has a name that robustport needs, so nothing was changed: "+
			"rename it, or %s", err, s.dialect.elsewhere())
	}
	return err
}

func (t *transaction) applyMigrations(ctx context.Context, version int64) error {
	dialect, folder := t.dialect.migrations()
	files, err := fs.Sub(migrations.Files, folder)
	if err != nil {
		return err
	}
	// Were Raw told of a broken connection, it would wait forever for this transaction to end.
	var failure error
	err = t.conn.Raw(func(raw any) error {
		conn, ok := raw.(driverConn)
		if !ok {
			return fmt.Errorf("a %T cannot migrate", raw)
		}
		db := sql.OpenDB(nested{conn})
		defer db.Close()
		provider, err := goose.NewProvider(dialect, db, files,
			goose.WithTableName(versionTable), goose.WithDisableGlobalRegistry(true))
		if err != nil {
			return err
		}
		_, failure = provider.UpTo(ctx, version)
		return nil
	})
	return cmp.Or(failure, err)
}

type driverConn interface {
	driver.Conn
	driver.ExecerContext
	driver.QueryerContext
}

// nested lends goose a connection that is in a transaction. Goose commits each
// migration by itself; here its transactions become savepoints of ours.
type nested struct{ driverConn }

func (n nested) Connect(context.Context) (driver.Conn, error) { return n, nil }
func (nested) Driver() driver.Driver                          { return nil }
func (nested) Close() error                                   { return nil }
func (n nested) Begin() (driver.Tx, error)                    { return n, n.exec("SAVEPOINT migration") }
func (n nested) Commit() error                                { return n.exec("RELEASE migration") }
func (n nested) Rollback() error                              { return n.exec("ROLLBACK TO migration") }

func (n nested) exec(statement string) error {
	ctx, cancel := context.WithTimeout(context.Background(), timeout)
	defer cancel()
	_, err := n.ExecContext(ctx, statement, nil)
	return err
}
