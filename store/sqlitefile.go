package store

import (
	"bytes"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// While a SQLite file is open, its log and the log's index lie beside it. They
// belong to whoever opened it first, and the last to close it removes them, but
// only if that user may write to the file. Any other reader leaves them behind,
// and the owner, who may not write to them, can no longer save.
const (
	logSuffix   = "-wal"
	indexSuffix = "-shm"
)

func openSQLite(ctx context.Context, path string, may access) (s *Store, err error) {
	defer func() {
		if err != nil {
			err = fmt.Errorf("%s: %w", path, err)
		}
	}()
	if err := checkFile(path, may >= mayCreate); err != nil {
		return nil, err
	}
	file, err := filepath.EvalSymlinks(path)
	if err != nil {
		return connectSQLite(path, path) // a new file
	}
	_, noLog := os.Stat(file + logSuffix)
	if forbidden(file) || noLog != nil && forbidden(filepath.Dir(file)) {
		refusal := errors.New("this user may not write to the file, or in its folder")
		if may == mustMigrate {
			return nil, refusal
		}
		return openSnapshot(ctx, file, path, refusal)
	}
	if may >= mayCreate {
		err = removeForeignLog(ctx, file, busyTimeout)
	} else if may == mayUpgrade && removeForeignLog(ctx, file, 0) != nil {
		return openSnapshot(ctx, file, path, foreignLogError(file))
	}
	if err != nil {
		return nil, err
	}
	return connectSQLite(path, path)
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

// openSnapshot opens a temporary copy of a file, so that SQLite makes nothing beside the original.
func openSnapshot(ctx context.Context, file, name string, refusal error) (s *Store, err error) {
	scratch, err := os.MkdirTemp("", "robustport-")
	if err != nil {
		return nil, err
	}
	duplicate := filepath.Join(scratch, "runs.db")
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	for whole := false; !whole && err == nil; {
		whole, err = copyIfQuiet(file, duplicate)
		if !whole && err == nil && ctx.Err() != nil {
			err = fmt.Errorf("it kept changing: %w", ctx.Err())
		}
	}
	if err == nil {
		s, err = connectSQLite(duplicate, name)
	}
	if err != nil {
		_ = os.RemoveAll(scratch)
		return nil, fmt.Errorf("making a temporary copy to read: %w", err)
	}
	s.scratch, s.refusal = scratch, refusal
	return s, nil
}

// copyIfQuiet copies a database and its log, and reports whether the copy can be
// trusted. A writer may add to the log meanwhile, as SQLite ignores an unfinished
// end. It must not move the log into the file, nor start the log again, which
// changes the log's header.
func copyIfQuiet(file, duplicate string) (whole bool, err error) {
	before, err := os.Stat(file)
	if err != nil {
		return false, err
	}
	header := logHeader(file)
	if err := errors.Join(copyFile(file, duplicate), copyFile(file+logSuffix, duplicate+logSuffix)); err != nil {
		return false, err
	}
	sameLog := bytes.Equal(header, logHeader(file))
	after, err := os.Stat(file)
	return err == nil && sameLog && after.ModTime().Equal(before.ModTime()) && after.Size() == before.Size(), err
}

// logHeader returns the start of a database's log, or nothing if that is absent or empty.
func logHeader(file string) []byte {
	log, err := os.Open(file + logSuffix) //nolint:gosec // the user chooses the file
	if err != nil {
		return nil
	}
	defer log.Close()
	header := make([]byte, 32)
	n, _ := io.ReadFull(log, header)
	return header[:n]
}

// copyFile takes a file that does not exist for an empty one.
func copyFile(from, to string) error {
	out, err := os.Create(to) //nolint:gosec // in our own temporary folder
	if err != nil {
		return err
	}
	in, err := os.Open(from) //nolint:gosec // the user chooses the file
	if err == nil {
		defer in.Close()
		_, err = io.Copy(out, in)
	} else if errors.Is(err, fs.ErrNotExist) {
		err = nil
	}
	return errors.Join(err, out.Close())
}

// foreignLog lists the files beside a database that this user may not write to.
func foreignLog(file string) []string {
	beside := []string{file + logSuffix, file + indexSuffix}
	return slices.DeleteFunc(beside, func(path string) bool { return !forbidden(path) })
}

func foreignLogError(file string) error {
	advice := "once no program has the database open, have their owner or root remove them"
	if info, err := os.Stat(file + logSuffix); err == nil && info.Size() > 0 {
		advice = "the log may hold saved runs, so do not remove it: make them writable for this user"
	}
	files := strings.Join(foreignLog(file), ", ")
	return fmt.Errorf("another user's files keep this one from saving (%s); %s", files, advice)
}

// removeForeignLog removes the empty log that another user's reader, such as the
// sqlite3 shell, has left. It does so under the file's exclusive lock, which it
// gets only when no one has the database open.
func removeForeignLog(ctx context.Context, file string, wait time.Duration) error {
	if len(foreignLog(file)) == 0 {
		return nil
	}
	db, err := sql.Open("sqlite", sqliteURI(file, wait, "locking_mode(EXCLUSIVE)"))
	if err != nil {
		return err
	}
	defer db.Close()
	// The connection keeps the lock that this takes, until it is closed.
	if _, err := db.ExecContext(ctx, "SELECT count(*) FROM sqlite_schema"); err != nil {
		return fmt.Errorf("%w: %w", foreignLogError(file), err)
	}
	if info, err := os.Stat(file + logSuffix); err == nil && info.Size() > 0 && forbidden(file+logSuffix) {
		return foreignLogError(file)
	}
	for _, path := range foreignLog(file) {
		if os.Remove(path) != nil {
			return foreignLogError(file)
		}
	}
	return nil
}
