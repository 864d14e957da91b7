package store

import (
	"context"
	"database/sql"
	"fmt"
	"io/fs"
	"sync"
	"time"

	"github.com/pressly/goose/v3"

	"github.com/robustport/robustport/migrations"
)

const (
	// versionTable is not goose's default, which another program may be using.
	versionTable     = "robustport_schema"
	migrationTimeout = 10 * time.Minute
)

// SchemaVersion returns the number of the newest migration, which is the
// version of every database that this program has opened.
func SchemaVersion() int64 { return newestMigration() }

// Migrations are numbered from 1 without gaps.
var newestMigration = sync.OnceValue(func() int64 {
	files, _ := fs.Glob(migrations.Files, "postgres/*.sql")
	return int64(len(files))
})

// prepare brings the schema up to date. If it already is, nothing is written
// or locked, so a role that may only read can open the database.
func (s *Store) prepare(ctx context.Context, create bool) error {
	version, err := s.version(ctx)
	switch {
	case err != nil || version == SchemaVersion():
		return err
	case version == 0 && !create:
		return ErrNoDatabase
	}
	ctx, cancel := context.WithTimeout(ctx, migrationTimeout)
	defer cancel()
	if err := s.dialect.migrate(ctx, s.db); err != nil {
		return fmt.Errorf("migrating the schema: %w", err)
	}
	return nil
}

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

// migrateUp applies the pending migrations of a folder.
func migrateUp(ctx context.Context, db *sql.DB, name goose.Dialect, folder string) error {
	files, err := fs.Sub(migrations.Files, folder)
	if err != nil {
		return err
	}
	provider, err := goose.NewProvider(name, db, files, goose.WithTableName(versionTable), goose.WithDisableGlobalRegistry(true))
	if err != nil {
		return err
	}
	_, err = provider.Up(ctx)
	return err
}
