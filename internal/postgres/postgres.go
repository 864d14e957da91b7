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

// Connect returns a pool of connections to a server that has answered.
func Connect(ctx context.Context, url string) (*pgxpool.Pool, error) {
	config, err := parse(url)
	if err != nil {
		return nil, fault.Inputf("the Postgres URL is not valid: %w", err)
	}
	conn := config.ConnConfig
	if conn.ConnectTimeout == 0 {
		conn.ConnectTimeout = connectTimeout
	}
	if conn.RuntimeParams["application_name"] == "" {
		conn.RuntimeParams["application_name"] = "robustport"
	}
	pool, err := pgxpool.NewWithConfig(ctx, config)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(ctx, conn.ConnectTimeout*time.Duration(2+len(conn.Fallbacks)))
	defer cancel()
	if err := pool.Ping(ctx); err != nil {
		pool.Close()
		return nil, connectError{Name(pool), err}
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

// Exclusively calls work while it holds the database's advisory lock of that
// name. The lock has a connection of its own, and ends with it.
func Exclusively(ctx context.Context, pool *pgxpool.Pool, name string, work func() error) error {
	conn, err := pgx.ConnectConfig(ctx, pool.Config().ConnConfig)
	if err != nil {
		return err
	}
	defer func() { _ = conn.Close(ctx) }()
	// A transaction's lock, unlike a session's, also holds through a pooler.
	return pgx.BeginFunc(ctx, conn, func(tx pgx.Tx) error {
		if _, err := tx.Exec(ctx, "SELECT pg_advisory_xact_lock(hashtextextended($1, 0))", name); err != nil {
			return err
		}
		return work()
	})
}

// IsOutage reports whether err says that the server could not be reached, or
// could not serve for the moment, as opposed to refusing what was asked.
func IsOutage(err error) bool {
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok {
		// Classes: connection, rollback by conflict, lack of resources, operator's intervention.
		for _, code := range []string{"08", "40", "53", "57", lockNotAvailable, idleTimeout} {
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
	lockNotAvailable = "55P03"
	idleTimeout      = "25P03"
)
