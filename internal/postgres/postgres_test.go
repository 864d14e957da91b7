package postgres

import (
	"net"
	"strings"
	"testing"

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
	if err == nil || IsOutage(err) || !strings.Contains(err.Error(), "no_such_database") || strings.Contains(err.Error(), "\n") {
		t.Errorf("got %v", err)
	}
}
