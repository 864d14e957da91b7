package pgtest

import (
	"crypto/rand"
	"errors"
	"fmt"
	"net"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/robustport/robustport/internal/needed"
)

// Roles that may log in to a [Database]. None is a superuser, and only Owner may create anything.
const (
	Owner   = "owner"
	Nightly = "nightly"
	Analyst = "analyst"
)

// Database is an empty database in a throwaway cluster, for one test alone.
type Database struct {
	server *Server
	name   string
}

var createRoles sync.Once

// NewDatabase is for tests of roles, schemas and poolers, which [URL] is too small for.
func NewDatabase(tb testing.TB) Database {
	tb.Helper()
	return NewDatabaseIn(tb, "UTF8")
}

// NewDatabaseIn is [NewDatabase] with an encoding, such as LATIN1.
func NewDatabaseIn(tb testing.TB, encoding string) Database {
	tb.Helper()
	server, err := sharedServer()
	requireOwn(tb, err)
	createRoles.Do(func() {
		for _, role := range []string{Owner, Nightly, Analyst} {
			Exec(tb, server.URL(), "CREATE ROLE "+role+" LOGIN")
		}
	})
	d := Database{server, "test_" + strings.ToLower(rand.Text())}
	Exec(tb, server.URL(), "CREATE DATABASE "+d.name+" OWNER "+Owner+" TEMPLATE template0 ENCODING "+encoding)
	// This is how Postgres 15 and later have it.
	Exec(tb, d.URL("postgres"), "REVOKE CREATE ON SCHEMA public FROM PUBLIC; ALTER SCHEMA public OWNER TO "+Owner)
	return d
}

// URL returns a role's address of the database. The superuser is postgres.
func (d Database) URL(role string) string { return d.address(role, d.server.dir) }

func (d Database) address(role, socketFolder string) string {
	return fmt.Sprintf("postgres://%s@/%s?port=5432&host=%s", role, d.name, url.QueryEscape(socketFolder))
}

// Pooled starts PgBouncer in transaction mode, with that many connections to the
// server, and returns a role's address through it.
func (d Database) Pooled(tb testing.TB, role string, size int) string {
	tb.Helper()
	program, err := exec.LookPath("pgbouncer")
	if err != nil {
		program, err = exec.LookPath("/usr/sbin/pgbouncer")
	}
	if err != nil {
		needed.Missing(tb, "no pgbouncer found: install it (apt-get install pgbouncer, brew install pgbouncer)")
	}
	dir, err := os.MkdirTemp(d.server.dir, "pool")
	require(tb, err, "")
	// Taking the server's connections in turn leaves no session state to rely on by luck.
	settings := fmt.Sprintf(`[databases]
%s = host=%s port=5432 user=%s
[pgbouncer]
unix_socket_dir = %s
listen_port = 5432
auth_type = any
pool_mode = transaction
default_pool_size = %d
server_round_robin = 1
logfile = %[4]s/log
`, d.name, d.server.dir, role, dir, size)
	file := filepath.Join(dir, "pgbouncer.ini")
	require(tb, errors.Join(os.WriteFile(file, []byte(settings), 0o644), d.server.account.own(dir)), "")

	// As for the cluster, the end of a shell's input stops it, even if this process is killed.
	keeper := d.server.command("/bin/sh", "-c", `"$0" --quiet "$1" & read _; kill $!; wait`, program, file)
	lifeline, err := keeper.StdinPipe()
	require(tb, err, "")
	require(tb, keeper.Start(), "")
	tb.Cleanup(func() { _, _ = lifeline.Close(), keeper.Wait() })
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(10 * time.Millisecond) {
		conn, err := new(net.Dialer).DialContext(tb.Context(), "unix", filepath.Join(dir, ".s.PGSQL.5432"))
		if err == nil {
			_ = conn.Close()
			return d.address(role, dir)
		}
		if time.Now().After(deadline) {
			log, _ := os.ReadFile(filepath.Join(dir, "log"))
			tb.Fatalf("pgbouncer did not start: %v\n%s", err, log)
		}
	}
}
