// Package pgtest gives tests a real Postgres: the server that ROBUSTPORT_TEST_DB
// names, or else a throwaway cluster made from the installed server binaries.
// With neither, a test is skipped, or fails if CI is true.
//
// No TestMain is needed: a cluster is removed when the test process ends, in
// whatever way.
package pgtest

import (
	"context"
	"crypto/rand"
	"errors"
	"os"
	"strings"
	"sync"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/robustport/robustport/internal/needed"
)

var errNotInstalled = errors.New("no Postgres server binaries found: " +
	"install postgresql (apt-get install postgresql, brew install postgresql)")

var sharedServer = sync.OnceValues(newServer)

// URL returns the address of an empty database, for this test alone. It is a
// schema of its own, dropped when the test ends; psql accepts it too.
func URL(tb testing.TB) string {
	tb.Helper()
	base := os.Getenv("ROBUSTPORT_TEST_DB")
	if base == "" {
		server, err := sharedServer()
		require(tb, err, ", or set ROBUSTPORT_TEST_DB to a postgres:// URL")
		base = server.URL()
	}
	schema := "test_" + strings.ToLower(rand.Text())
	Exec(tb, base, "CREATE SCHEMA "+schema)
	tb.Cleanup(func() { Exec(tb, base, "DROP SCHEMA "+schema+" CASCADE") })
	separator := "?"
	if strings.Contains(base, "?") {
		separator = "&"
	}
	return base + separator + "options=-csearch_path%3D" + schema
}

// Start returns a running cluster for this test alone, which may stop it.
func Start(tb testing.TB) *Server {
	tb.Helper()
	server, err := newServer()
	requireOwn(tb, err)
	tb.Cleanup(server.remove)
	return server
}

// Exec runs SQL statements on a connection of their own.
func Exec(tb testing.TB, url, statements string) {
	tb.Helper()
	ctx := context.Background()
	conn, err := pgx.Connect(ctx, url)
	if err != nil {
		tb.Fatal(err)
	}
	defer func() { _ = conn.Close(ctx) }()
	if _, err := conn.Exec(ctx, statements); err != nil {
		tb.Fatal(err)
	}
}

// requireOwn is require for a test that the server of ROBUSTPORT_TEST_DB cannot serve.
func requireOwn(tb testing.TB, err error) {
	tb.Helper()
	if errors.Is(err, errNotInstalled) && os.Getenv("ROBUSTPORT_TEST_DB") != "" {
		tb.Skip("this test needs a server of its own: ", err)
	}
	require(tb, err, "")
}

func require(tb testing.TB, err error, advice string) {
	tb.Helper()
	if errors.Is(err, errNotInstalled) {
		needed.Missing(tb, err.Error()+advice)
	} else if err != nil {
		tb.Fatal(err)
	}
}
