package store

import (
	"database/sql"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/pgtest"
)

func TestOpenExistingCreatesNothing(t *testing.T) {
	eachAddress(t, func(t *testing.T, address string) {
		for range 2 {
			if _, err := OpenExisting(t.Context(), address); !errors.Is(err, ErrNoDatabase) {
				t.Fatalf("got %v", err)
			}
		}
		if _, err := os.Stat(address); err == nil {
			t.Fatal("a file was created")
		}
		mustOpen(t, address)
		s, err := OpenExisting(t.Context(), address)
		check(t, err)
		check(t, s.Close())
	})
}

func TestNewerSchemaIsRefused(t *testing.T) {
	eachAddress(t, func(t *testing.T, address string) {
		s := mustOpen(t, address)
		mustExec(
			t,
			s,
			fmt.Sprintf("INSERT INTO %s (version_id, is_applied) VALUES (%d, true)", versionTable, SchemaVersion()+1),
		)
		if _, err := Open(t.Context(), address); !errors.Is(err, ErrNewerSchema) {
			t.Errorf("opening: %v", err)
		}
		if err := s.Save(t.Context(), sweepOf("p", "2025-12-31", 1, 1, 1)); !errors.Is(err, ErrNewerSchema) {
			t.Errorf("saving through a store opened before the upgrade: %v", err)
		}
	})
}

func TestSQLiteFileNames(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, name := range []string{"my runs.db", "what?mode=ro#1.db", "100%25.db", "résumé.db"} {
		mustOpen(t, name)
		_, err := os.Stat(name)
		check(t, err)
	}
}

func TestOtherFilesAreLeftAlone(t *testing.T) {
	dir := t.TempDir()
	prices, text := filepath.Join(dir, "prices.csv"), strings.Repeat("date,AAA\n", 100)
	check(t, os.WriteFile(prices, []byte(text), 0o600))
	for address, want := range map[string]string{
		prices:                           "not a database",
		dir:                              "is a folder",
		filepath.Join(dir, "no", "a.db"): "folder does not exist",
	} {
		_, err := Open(t.Context(), address)
		if err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), address) ||
			IsOutage(err) {
			t.Errorf("%s: got %v, want %q", address, err, want)
		}
	}
	after, err := os.ReadFile(prices)
	check(t, err)
	same(t, string(after), text)
}

func TestPasswordsStayOutOfErrorsAndFileNames(t *testing.T) {
	dir := t.TempDir()
	t.Chdir(dir)
	// No server has a socket in this folder.
	nowhere := "host=" + dir
	for address, badInput := range map[string]bool{
		"postgres://me:s3cret@/db?" + nowhere:                   false,
		"postgres:///db?password=s3cret&" + nowhere:             false,
		"postgres://me:s3cret@/db?connect_timeout=x&" + nowhere: true,
		"postgres://me:s3cret%zz@/db?" + nowhere:                true,
		"postgres://me:x@s3cret@/db?" + nowhere:                 true,
		"postgres://me:1/s3cret@/db?" + nowhere:                 true,
		"postgres://me:s3cret/db?" + nowhere:                    true,
		"postgres:/me:s3cret@host/db":                           true,
		" postgres://me:s3cret@host/db":                         true,
		"mysql://me:s3cret@host/db":                             true,
		"me:s3cret@host":                                        true,
		"user=me password=s3cret":                               true,
		":memory:":                                              true,
		"":                                                      true,
	} {
		_, err := Open(t.Context(), address)
		if err == nil || strings.Contains(err.Error(), "s3cret") || fault.IsInput(err) != badInput ||
			IsOutage(err) == badInput {
			t.Errorf("%s: %v", address, err)
		}
	}
	if files, _ := os.ReadDir(dir); len(files) > 0 {
		t.Errorf("created %v", files)
	}
}

func TestSilentServerTimesOut(t *testing.T) {
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	check(t, err)
	defer func() { _ = listener.Close() }()
	_, err = Open(t.Context(), fmt.Sprintf("postgres://me@%s/db?sslmode=disable&connect_timeout=1", listener.Addr()))
	if !IsOutage(err) {
		t.Fatalf("got %v", err)
	}
}

func TestStoreOutlivesAServerCrash(t *testing.T) {
	server := pgtest.Start(t)
	s := mustOpen(t, server.URL())
	run := mustSave(t, s, sweepOf("p", "2025-12-31", 1, 2, 2))
	server.Crash(t)
	for range 2 { // on the broken connection, and then on a new one
		if _, err := s.Load(t.Context(), run.ID); !IsOutage(err) {
			t.Fatalf("with the server down: %v", err)
		}
	}
	server.Resume(t)
	got, err := s.Load(t.Context(), run.ID)
	check(t, err)
	same(t, got, run)
}

func TestOpenQueryDoesNotBlockASave(t *testing.T) {
	eachAddress(t, func(t *testing.T, address string) {
		writer, reader := mustOpen(t, address), mustOpen(t, address)
		mustSave(t, writer, sweepOf("p", "2025-12-31", 2, 2, 2))
		rows, err := reader.db.QueryContext(t.Context(), "SELECT * FROM positions")
		check(t, err)
		defer func() { _ = rows.Close() }()
		if !rows.Next() {
			t.Fatal("no rows: ", rows.Err())
		}
		mustSave(t, writer, sweepOf("p", "2025-12-31", 2, 2, 2))
	})
}

// Where a path starts with two slashes, as a UNC path does, the first name is not the URI's host.
func TestAPathWithAServerOpens(t *testing.T) {
	path := "/" + filepath.ToSlash(filepath.Join(t.TempDir(), "a #1?.db"))
	db, err := sql.Open("sqlite", "file:"+uriPath(path))
	check(t, err)
	defer db.Close()
	_, err = db.ExecContext(t.Context(), "CREATE TABLE t (x)")
	check(t, err)
	_, err = os.Stat(path)
	check(t, err)
}
