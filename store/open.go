package store

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/postgres"
)

// access is how much opening a database may change. Each allows all before it.
type access int

const (
	readOnly access = iota
	mayUpgrade
	mayCreate
	// mustMigrate is for one who asks for the schema in so many words.
	mustMigrate
)

// Open opens the database at a postgres:// URL or in a SQLite file. It creates
// the file if need be, and brings the schema up to date.
func Open(ctx context.Context, address string) (*Store, error) {
	return open(ctx, address, mayCreate)
}

// OpenExisting is like [Open], but returns [ErrNoDatabase] rather than create a
// file or a first schema. For a user who may not upgrade an older schema, it is
// like [OpenReadOnly].
func OpenExisting(ctx context.Context, address string) (*Store, error) {
	return open(ctx, address, mayUpgrade)
}

// OpenReadOnly is like [OpenExisting], but changes nothing, and refuses to save.
// A database with an older schema is read through a temporary, upgraded copy,
// which does not see later saves.
func OpenReadOnly(ctx context.Context, address string) (*Store, error) {
	return open(ctx, address, readOnly)
}

// Migrate is like [Open], but also creates tables that will hide another
// schema's rebalances, further along a Postgres search path.
func Migrate(ctx context.Context, address string) (*Store, error) {
	return open(ctx, address, mustMigrate)
}

// Warnings says what a user should know about how the database was opened.
func (s *Store) Warnings() []string {
	if s.warning == "" {
		return nil
	}
	return []string{s.warning}
}

// notAFile matches addresses such as mysql://..., user:password@host and
// "host=... password=...", which must not become the name of a file.
var notAFile = regexp.MustCompile(`^\s*$|^\s*[A-Za-z][\w+.-]+:|^:|://|(^|\s)(?i:host|dbname|password)\s*=`)

func open(ctx context.Context, address string, may access) (s *Store, err error) {
	switch {
	case postgres.IsURL(address):
		s, err = openPostgres(ctx, address, may)
	case notAFile.MatchString(address):
		err = fault.Inputf("the database must be a URL that starts with postgres://, or the path of a SQLite file")
	default:
		s, err = openSQLite(ctx, address, may)
	}
	if err != nil {
		return nil, err
	}
	if may == readOnly {
		s.refusal = errors.New("it was opened only for reading")
	}
	if err := s.prepare(ctx, may); err != nil {
		_ = s.Close()
		return nil, fmt.Errorf("%s: %w", s, err)
	}
	return s, nil
}

// prepare brings the schema up to date. If it already is, nothing is written
// or locked, so a role that may only read can open the database.
func (s *Store) prepare(ctx context.Context, may access) error {
	version, err := s.version(ctx)
	switch {
	case err != nil || version == SchemaVersion():
		return err
	case version == 0 && may < mayCreate:
		return ErrNoDatabase
	case s.scratch != "":
		return s.migrate(ctx, SchemaVersion()) // it is our own copy
	}
	const remedy = `have its owner run "robustport migrate"`
	advice := fmt.Errorf("its schema is version %d and this release needs %d: %s", version, SchemaVersion(), remedy)
	if version == 0 {
		advice = errors.New("it has no tables yet: " + remedy)
	}
	if may > readOnly {
		switch err := s.migrate(ctx, SchemaVersion()); {
		case err == nil:
			return nil
		case !postgres.IsDenied(err):
			return fmt.Errorf("migrating the schema: %w", err)
		case may > mayUpgrade:
			return fmt.Errorf("%w, as this role may not (%w)", advice, err)
		}
	}
	if err := s.readThroughCopy(ctx, version); err != nil {
		return fmt.Errorf("%w (an upgraded copy could not be made: %w)", advice, err)
	}
	s.refusal = advice
	s.warning = fmt.Sprintf("%s is read through a temporary copy, as %v", s, advice)
	return nil
}

// readThroughCopy turns s into a temporary SQLite copy of itself, with the newest schema.
func (s *Store) readThroughCopy(ctx context.Context, version int64) (err error) {
	s.scratch, err = os.MkdirTemp("", "robustport-")
	if err != nil {
		return err
	}
	duplicate, err := connectSQLite(filepath.Join(s.scratch, "runs.db"), s.String())
	if err != nil {
		return err
	}
	original := &Store{db: s.db, dialect: s.dialect, encoding: s.encoding}
	defer original.Close()
	s.db, s.dialect, s.encoding = duplicate.db, duplicate.dialect, nil
	if err := s.migrate(ctx, version); err != nil {
		return err
	}
	if _, err := original.copyTables(ctx, s, version); err != nil {
		return err
	}
	return s.migrate(ctx, SchemaVersion())
}
