// Package postgres makes the connections that the store and the queue use,
// with time-outs, and with no password in any error.
package postgres

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/robustport/robustport/internal/fault"
)

const connectTimeout = 10 * time.Second

// IsURL reports whether a database address names a Postgres server.
func IsURL(address string) bool {
	return strings.HasPrefix(address, "postgres://") || strings.HasPrefix(address, "postgresql://")
}

// Connect returns a pool of connections to a server that has answered. The server
// converts text between UTF-8 and the encoding of the database.
func Connect(ctx context.Context, url string) (*pgxpool.Pool, error) {
	return connect(ctx, url, nil)
}

// ConnectVerbatim is [Connect] for tables that no other program reads, such as the
// queue's. Text is stored as its bytes, so it may have characters that the encoding
// of the database lacks.
func ConnectVerbatim(ctx context.Context, url string) (*pgxpool.Pool, error) {
	return connect(ctx, url, stopConversion)
}

func configure(url string) (*pgxpool.Config, error) {
	config, err := parse(url)
	if err != nil {
		return nil, err
	}
	conn := config.ConnConfig
	conn.ConnectTimeout = cmp.Or(conn.ConnectTimeout, connectTimeout)
	conn.RuntimeParams["application_name"] = cmp.Or(conn.RuntimeParams["application_name"], "robustport")
	conn.RuntimeParams["client_encoding"] = "UTF8"
	// A pooler in transaction mode hands each transaction another session, which
	// lacks the statements prepared in the last. This mode names none, and unlike
	// exec it keeps numbers binary, so that no setting of the server can round them.
	if !strings.Contains(url, "default_query_exec_mode=") {
		conn.DefaultQueryExecMode = pgx.QueryExecModeCacheDescribe
	}
	leaveReadOnlyServers(&conn.Config)
	return config, takeLibpqOptions(&conn.Config)
}

func connect(ctx context.Context, url string, prepare func(context.Context, *pgx.Conn) error) (*pgxpool.Pool, error) {
	config, err := configure(url)
	if err != nil {
		return nil, fault.Inputf("the Postgres URL is not valid: %w", err)
	}
	config.AfterConnect = prepare
	conn := config.ConnConfig
	pool, err := pgxpool.NewWithConfig(ctx, config)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(ctx, conn.ConnectTimeout*time.Duration(2+len(conn.Fallbacks)))
	defer cancel()
	if err := pool.Ping(ctx); err != nil {
		pool.Close()
		failure := connectError{Name(pool), err}
		if strings.Contains(err.Error(), "unsupported startup parameter") {
			// PgBouncer gives this the code of a broken connection, but waiting will not help.
			return nil, fault.Inputf("%v; a pooler does not pass that on, so take it out of the URL "+
				"and set it for the role, as in ALTER ROLE NAME SET search_path = SCHEMA", failure)
		}
		return nil, failure
	}
	return pool, nil
}

// Name names a pool's database for people, without the password.
func Name(pool *pgxpool.Pool) string {
	c := pool.Config().ConnConfig
	return fmt.Sprintf("Postgres database %s on %s:%d", cmp.Or(c.Database, c.User), c.Host, c.Port)
}

// connectError says in one line why a connection failed. The driver has a line
// for each attempt, such as one for TLS on a server that has none.
type connectError struct {
	name  string
	cause error
}

func (e connectError) Unwrap() error { return e.cause }

func (e connectError) Error() string {
	reason := e.cause
	if refusal, ok := errors.AsType[*pgconn.PgError](reason); ok {
		reason = refusal
	} else if attempts, ok := errors.AsType[*pgconn.ConnectError](reason); ok {
		reason = attempts.Unwrap()
	}
	lines := slices.Compact(strings.Split(reason.Error(), "\n"))
	return fmt.Sprintf("cannot connect to %s: %s", e.name, strings.Join(lines, "; "))
}

// parse returns errors that quote no part of the URL: in a malformed one, any
// part may be the password.
func parse(url string) (*pgxpool.Config, error) {
	// With a bare @, / or ? in it, part of a password would pass for a host or
	// a database, and be named when the connection fails.
	_, rest, _ := strings.Cut(url, "://")
	if at := strings.LastIndex(rest, "@"); at >= 0 && strings.ContainsAny(rest[:at], "@/?") {
		return nil, errors.New("in a user name or password, write @ as %40, / as %2F and ? as %3F")
	}
	config, err := pgxpool.ParseConfig(url)
	if err == nil {
		return config, nil
	}
	const form = "the form is postgres://USER:PASSWORD@HOST:PORT/DATABASE?OPTION=VALUE"
	bad, ok := errors.AsType[*pgconn.ParseConfigError](err)
	if !ok {
		return nil, errors.New(form)
	}
	bad.ConnString = ""
	reason := strings.TrimPrefix(bad.Error(), "cannot parse ``: ")
	if !strings.HasPrefix(reason, "failed to configure TLS") {
		reason, _, _ = strings.Cut(reason, " (")
	}
	return nil, fmt.Errorf("%s; %s", reason, form)
}

// IsDenied reports whether err says that this role, or this server, may not do what was asked.
func IsDenied(err error) bool { return hasCode(err, insufficientPrivilege, readOnlyTransaction) }

// IsNameTaken reports whether err says that a table, view, index or type already exists.
func IsNameTaken(err error) bool { return hasCode(err, duplicateTable, duplicateObject) }

// IsUntranslatable reports whether err says that the encoding of the database lacks a character.
func IsUntranslatable(err error) bool { return hasCode(err, untranslatableCharacter) }

// Advise adds the way out to an error that comes of a missing grant, or of the database's encoding.
func Advise(err error) error {
	switch {
	case hasCode(err, insufficientPrivilege):
		return fmt.Errorf("%w; docs/sql.md lists the grants that a role needs, "+
			"which new tables need too after an upgrade", err)
	case IsUntranslatable(err):
		return fmt.Errorf(`%w; use a database whose encoding is UTF8, to which "robustport copy" moves the runs`, err)
	}
	return err
}

func hasCode(err error, codes ...string) bool {
	refusal, ok := errors.AsType[*pgconn.PgError](err)
	return ok && slices.Contains(codes, refusal.Code)
}

// IsOutage reports whether err says that the server could not be reached, or
// could not serve for the moment, as opposed to refusing what was asked.
func IsOutage(err error) bool {
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok {
		// Classes: connection, rollback by conflict, lack of resources, operator's intervention.
		// A server is read-only for a while during a failover.
		for _, code := range []string{"08", "40", "53", "57", lockNotAvailable, idleTimeout, readOnlyTransaction} {
			if strings.HasPrefix(refusal.Code, code) {
				return true
			}
		}
		return false
	}
	_, network := errors.AsType[*net.OpError](err)
	_, lookup := errors.AsType[*net.DNSError](err)
	return network || lookup || pgconn.Timeout(err) ||
		errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, pgconn.ErrConnClosed)
}

const (
	lockNotAvailable        = "55P03"
	idleTimeout             = "25P03"
	readOnlyTransaction     = "25006"
	insufficientPrivilege   = "42501"
	untranslatableCharacter = "22P05"
	duplicateTable          = "42P07"
	duplicateObject         = "42710"
)
