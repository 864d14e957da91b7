//go:build unix

package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sync/errgroup"
)

// Two Unix users, who need no accounts.
const (
	ownerID  = 61001
	readerID = 61002
)

func init() { asUser = playUser }

// playUser becomes a user, and does one thing to a database.
func playUser(ctx context.Context, id int, action, path string) error {
	syscall.Umask(0o022)
	if err := errors.Join(syscall.Setgroups(nil), syscall.Setgid(id), syscall.Setuid(id)); err != nil {
		return err
	}
	if action == "shell" || action == "shell, kept open" { // as sqlite3 would
		db, err := sql.Open("sqlite", path)
		if err != nil {
			return err
		}
		_, err = db.ExecContext(ctx, "SELECT * FROM risk_levels")
		if action != "shell" {
			pause()
		}
		return errors.Join(err, db.Close())
	}
	open := OpenExisting
	if strings.HasPrefix(action, "save") {
		open = Open
	}
	s, err := open(ctx, path)
	if err != nil {
		return err
	}
	defer s.Close()
	if strings.Contains(action, "save") {
		if err := s.Save(ctx, sweepOf("p", "2025-12-31", 2, 3, 2)); err != nil {
			return err
		}
	}
	if strings.HasSuffix(action, "kept open") {
		pause()
	}
	runs, err := s.Runs(ctx, Filter{})
	fmt.Print(len(runs), " runs")
	return err
}

// desk is a folder that all may write in, with a database of one run.
type desk struct {
	*testing.T
	dir, path string
}

func newDesk(t *testing.T) desk {
	if os.Geteuid() != 0 {
		t.Skip("only root can play two users")
	}
	dir, err := os.MkdirTemp("/tmp", "robustport-desk-") // TMPDIR may be closed to them
	check(t, err)
	t.Cleanup(func() { _ = os.RemoveAll(dir) })
	check(t, os.Chmod(dir, 0o777))
	d := desk{t, dir, filepath.Join(dir, "runs.db")}
	d.expect(ownerID, "save", "1 runs")
	return d
}

func (d desk) command(user int, action string) *exec.Cmd {
	cmd := exec.CommandContext(d.Context(), os.Args[0], d.path, action)
	cmd.Env = append(os.Environ(), fmt.Sprint("STORE_TEST_ROLE=", user), "TMPDIR=/tmp")
	return cmd
}

func (d desk) expect(user int, action, want string) {
	d.Helper()
	if said, err := d.command(
		user,
		action,
	).CombinedOutput(); !strings.Contains(string(said), want) ||
		want == "" && err != nil {
		d.Fatalf("%s as %d: got %q (%v), want %q", action, user, said, err, want)
	}
}

func (d desk) keepOpen(user int, action string) process {
	d.Helper()
	return start(d.T, d.command(user, action+", kept open"))
}

func (d desk) expectFiles(want int) {
	d.Helper()
	if files, err := os.ReadDir(d.dir); len(files) != want {
		d.Fatalf("the folder has %v (%v)", files, err)
	}
}

func TestAnotherUsersReadingLeavesNothingBehind(t *testing.T) {
	d := newDesk(t)
	d.expect(readerID, "list", "1 runs")
	d.expect(readerID, "save", "may not write")
	d.expect(readerID, "open existing and save", "may not write")
	d.expectFiles(1)

	// The owner saves while the reader is at it, and the next reader sees what is only in the log so far.
	reader := d.keepOpen(readerID, "list")
	writer := d.keepOpen(ownerID, "save")
	d.expect(readerID, "list", "2 runs")
	reader.finish(t)
	writer.finish(t)
	d.expectFiles(1)

	check(t, os.Chmod(d.dir, 0o755))
	d.expect(readerID, "list", "2 runs")
}

func TestASaveRemovesTheLogThatAnotherUsersShellLeft(t *testing.T) {
	d := newDesk(t)
	d.expect(readerID, "shell", "")
	d.expectFiles(3)
	d.expect(ownerID, "save", "2 runs")
	d.expectFiles(1)

	// Not while it is in use,
	shell := d.keepOpen(readerID, "shell")
	d.expect(ownerID, "open existing and save", "runs.db-wal")
	d.expect(ownerID, "list", "2 runs")
	d.expectFiles(3)
	shell.finish(t)

	// nor where only a file's owner may remove it.
	check(t, os.Chmod(d.dir, 0o777|os.ModeSticky))
	d.expect(ownerID, "save", "have their owner or root remove them")
	d.expect(ownerID, "list", "2 runs")
}

func TestALogWithRunsInItIsNeverRemoved(t *testing.T) {
	d := newDesk(t)
	d.keepOpen(ownerID, "save").kill(t)
	for _, suffix := range []string{logSuffix, indexSuffix} {
		check(t, os.Chown(d.path+suffix, readerID, readerID))
	}
	d.expect(ownerID, "save", "do not remove it")
	d.expect(ownerID, "list", "2 runs")
	check(t, os.Chmod(d.path+logSuffix, 0o666))
	d.expect(ownerID, "save", "3 runs")
}

func TestACopyThatAWriterDisturbedIsNotTrusted(t *testing.T) {
	for _, c := range []struct {
		name, before, during string
		whole                bool
	}{
		{"the log grows", "SELECT 1", "DELETE FROM runs", true},
		{"the log moves into the file", "SELECT 1", "PRAGMA wal_checkpoint(FULL)", false},
		{"the log starts again", "PRAGMA wal_checkpoint(FULL)", "DELETE FROM runs", false},
	} {
		t.Run(c.name, func(t *testing.T) {
			path, duplicate := filepath.Join(t.TempDir(), "runs.db"), filepath.Join(t.TempDir(), "copy.db")
			s := mustOpen(t, path)
			mustSave(t, s, sweepOf("p", "2025-12-31", 40, 1000, 200)) // more than a pipe holds
			mustExec(t, s, c.before)
			check(t, syscall.Mkfifo(duplicate+logSuffix, 0o600))
			var whole bool
			var copying errgroup.Group
			copying.Go(func() (err error) {
				whole, err = copyIfQuiet(path, duplicate)
				return err
			})
			pipe, err := os.Open(duplicate + logSuffix)
			check(t, err)
			defer pipe.Close()
			mustExec(t, s, c.during)
			_, err = io.Copy(io.Discard, pipe)
			check(t, errors.Join(err, copying.Wait()))
			same(t, whole, c.whole)
		})
	}
}
