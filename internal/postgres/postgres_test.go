package postgres

import (
	"net"
	"strings"
	"testing"
	"time"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/pgtest"
)

func TestAFailedConnectionIsExplainedInOneLine(t *testing.T) {
	// A server that hangs up fails twice: once with TLS, and once without.
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			_ = conn.Close()
		}
	}()
	address := listener.Addr().String()
	_, err = Connect(t.Context(), "postgres://me:s3cret@"+address+"/books?sslmode=prefer")
	if !IsOutage(err) {
		t.Fatalf("got %v, want an outage", err)
	}
	text := err.Error()
	if !strings.HasPrefix(text, "cannot connect to Postgres database books on "+address) ||
		strings.ContainsAny(text, "\n\t") || strings.Contains(text, "s3cret") {
		t.Errorf("got %q", text)
	}
}

func TestARefusalIsNoOutage(t *testing.T) {
	_, err := Connect(t.Context(), pgtest.URL(t)+"&dbname=no_such_database")
	if err == nil || IsOutage(err) || !strings.Contains(err.Error(), "no_such_database") ||
		strings.Contains(err.Error(), "\n") {
		t.Errorf("got %v", err)
	}
}

func TestOptionsOfLibpqAreTaken(t *testing.T) {
	const options = "&keepalives=1&keepalives_idle=30&keepalives_interval=5&keepalives_count=3&gssencmode=disable"
	url := pgtest.URL(t)
	pool, err := Connect(t.Context(), url+options)
	if err != nil {
		t.Fatal(err)
	}
	pool.Close()

	config, err := parse(url + options)
	if err != nil {
		t.Fatal(err)
	}
	dialer, err := takeKeepalives(&config.ConnConfig.Config)
	want := net.KeepAliveConfig{Enable: true, Idle: 30 * time.Second, Interval: 5 * time.Second, Count: 3}
	if err != nil || dialer.KeepAliveConfig != want {
		t.Errorf("the dialer is %+v, %v", dialer, err)
	}
	for _, option := range []string{"gssencmode=require", "keepalives_idle=soon"} {
		name, _, _ := strings.Cut(option, "=")
		if _, err := Connect(t.Context(), url+"&"+option); !fault.IsInput(err) || !strings.Contains(err.Error(), name) {
			t.Errorf("%s gives %v", option, err)
		}
	}
}

// A new connection stands for one that finds the new primary.
func TestAReadOnlyServerIsAnOutageThatANewConnectionEnds(t *testing.T) {
	pool, err := Connect(t.Context(), pgtest.URL(t)+"&pool_max_conns=1")
	if err != nil {
		t.Fatal(err)
	}
	defer pool.Close()
	if _, err := pool.Exec(t.Context(), "SET default_transaction_read_only = on"); err != nil {
		t.Fatal(err)
	}
	if _, err := pool.Exec(t.Context(), "CREATE TABLE t ()"); !IsOutage(err) {
		t.Errorf("writing to a standby gives %v, want an outage", err)
	}
	if _, err := pool.Exec(t.Context(), "CREATE TABLE t ()"); err != nil {
		t.Errorf("the next try gives %v", err)
	}
}

func TestVerbatimTextComesBackInAnyEncoding(t *testing.T) {
	pool, err := ConnectVerbatim(t.Context(), pgtest.NewDatabaseIn(t, "LATIN1").URL(pgtest.Owner))
	if err != nil {
		t.Fatal(err)
	}
	defer pool.Close()
	var text string
	err = pool.QueryRow(t.Context(), "SELECT $1::jsonb ->> 0", `["θ 年金"]`).Scan(&text)
	if err != nil || text != "θ 年金" {
		t.Errorf("got %q, %v", text, err)
	}
}
