package postgres

import (
	"context"
	"errors"
	"fmt"
	"net"
	"strconv"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

// takeLibpqOptions applies the options of libpq that the driver does not know, and
// would pass to the server as settings.
func takeLibpqOptions(conn *pgconn.Config) error {
	switch mode := takeOption(conn, "gssencmode"); mode {
	case "", "disable", "prefer":
	case "require":
		return errors.New("gssencmode=require cannot be met, as GSSAPI encryption is not supported; use sslmode")
	default:
		return errors.New("gssencmode must be disable or prefer")
	}
	dialer, err := takeKeepalives(conn)
	if err != nil {
		return err
	}
	conn.DialFunc = dialer.DialContext
	return nil
}

func takeOption(conn *pgconn.Config, name string) string {
	value := conn.RuntimeParams[name]
	delete(conn.RuntimeParams, name)
	return value
}

// takeKeepalives returns a dialer that probes an idle connection as the options say. A 0 leaves the default.
func takeKeepalives(conn *pgconn.Config) (*net.Dialer, error) {
	numbers := map[string]int{"keepalives": 1, "keepalives_idle": 0, "keepalives_interval": 0, "keepalives_count": 0}
	for name := range numbers {
		text := takeOption(conn, name)
		if text == "" {
			continue
		}
		number, err := strconv.ParseUint(text, 10, 31)
		if err != nil {
			return nil, fmt.Errorf("%s must be a whole number", name)
		}
		numbers[name] = int(number)
	}
	if numbers["keepalives"] == 0 {
		return &net.Dialer{Timeout: conn.ConnectTimeout, KeepAlive: -1}, nil
	}
	return &net.Dialer{Timeout: conn.ConnectTimeout, KeepAliveConfig: net.KeepAliveConfig{
		Enable:   true,
		Idle:     time.Duration(numbers["keepalives_idle"]) * time.Second,
		Interval: time.Duration(numbers["keepalives_interval"]) * time.Second,
		Count:    numbers["keepalives_count"],
	}}, nil
}

// leaveReadOnlyServers closes a connection once its server refuses to write. After a
// failover that server is a standby, and only a new connection can find the primary.
func leaveReadOnlyServers(conn *pgconn.Config) {
	keeps := conn.OnPgError
	conn.OnPgError = func(c *pgconn.PgConn, refusal *pgconn.PgError) bool {
		return refusal.Code != readOnlyTransaction && keeps(c, refusal)
	}
}

// HoldsAllText reports whether a database of some encoding can store any text. SQL_ASCII converts nothing.
func HoldsAllText(encoding string) bool { return encoding == "UTF8" || encoding == "SQL_ASCII" }

// stopConversion has the server take and give text as the bytes that it stores.
func stopConversion(ctx context.Context, conn *pgx.Conn) error {
	if HoldsAllText(conn.PgConn().ParameterStatus("server_encoding")) {
		return nil
	}
	_, err := conn.Exec(ctx, "SELECT set_config('client_encoding', current_setting('server_encoding'), false)")
	return err
}
