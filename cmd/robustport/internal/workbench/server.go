// Package workbench is the server behind "robustport serve": a JSON interface to a
// [job.Session], for programs, and a page on top of it, for analysts.
// docs/workbench.md describes both.
//
// Whoever has the token may ask for anything but a file of this machine: a request
// brings its tables inline, or names one that it has uploaded.
package workbench

import (
	"context"
	"crypto/rand"
	"errors"
	"net"
	"net/http"
	"strconv"
	"time"

	"github.com/robustport/robustport/portfolio/job"
	"github.com/robustport/robustport/store"
)

// Options says what a server starts from.
type Options struct {
	// Base is the job of the command line, which each request overrides. It may have no data.
	Base job.Spec
	// Read and Write open the database for one use. Read creates nothing.
	Read, Write Database
	// StoredWeights returns the levels of a stored run, such as "7" or "latest", as portfolios to evaluate.
	StoredWeights func(ctx context.Context, name, run string) ([]job.Candidate, error)
	// Redact takes passwords out of a message.
	Redact func(string) string
}

// Database calls use with an open database.
type Database func(ctx context.Context, use func(*store.Store) error) error

// Server answers the requests of one user. It must be closed.
type Server struct {
	options  Options
	token    string
	session  job.Session
	uploads  uploads
	results  results
	progress progressBoard
	turns    turns
	routes   *http.ServeMux
}

// New returns a server with a new token.
func New(options Options) *Server {
	s := &Server{options: options, token: rand.Text(), turns: newTurns(), routes: http.NewServeMux()}
	for pattern, handle := range map[string]handler{
		"POST /api/solve":              s.answering(s.sweep),
		"POST /api/solve-one":          s.answering(s.solve),
		"POST /api/evaluate":           s.withPortfolios(s.evaluate),
		"POST /api/backtest":           s.withPortfolios(s.backtest),
		"POST /api/inspect":            s.answering(s.inspect),
		"POST /api/uploads":            s.upload,
		"GET /api/results/{id}":        s.showResult,
		"POST /api/results/{id}/store": s.storeResult,
		"GET /api/runs/{id}":           s.showStoredRun,

		// The rest are for the page alone, and may change with it.
		"GET /{$}":                s.showPage,
		"POST /api/page/answer":   s.showAnswer,
		"POST /api/page/tables":   s.showTables,
		"POST /api/page/data":     s.showData,
		"POST /api/page/sample":   s.uploadSample,
		"GET /api/page/runs":      s.listRuns,
		"GET /api/page/runs/{id}": s.showRunFragment,
		"GET /api/page/night":     s.showNight,
	} {
		s.routes.Handle(pattern, s.reporting(s.inTurn(handle)))
	}
	// This is asked while the work that it is about has its turn.
	s.routes.Handle("GET /api/progress/{id}", s.reporting(s.showProgress))
	return s
}

// Check reads the files of the command line, so that a fault in them is found before anyone opens the page.
func (s *Server) Check(ctx context.Context) error {
	if len(s.options.Base.Settings.Data) == 0 {
		return nil
	}
	base := s.options.Base
	base.Strict = nil // A flag that does not apply yet may do so with a request's settings.
	_, err := s.session.Tables(ctx, base)
	return err
}

// Close removes the uploads.
func (s *Server) Close() error { return s.uploads.removeAll() }

// Listen opens a port on the loopback address, or with 0 a free one. It returns the address of the page.
func (s *Server) Listen(port int) (listener net.Listener, url string, err error) {
	listener, err = net.Listen("tcp", net.JoinHostPort("127.0.0.1", strconv.Itoa(port)))
	if err != nil {
		return nil, "", err
	}
	return listener, "http://" + listener.Addr().String() + "/?token=" + s.token, nil
}

// Serve answers requests until the context ends, which also cancels those in progress.
func (s *Server) Serve(ctx context.Context, listener net.Listener) error {
	server := &http.Server{
		Handler:           s,
		BaseContext:       func(net.Listener) context.Context { return ctx },
		ReadHeaderTimeout: 10 * time.Second,
		MaxHeaderBytes:    64 << 10,
	}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Second)
	defer cancel()
	err := server.Shutdown(grace)
	if errors.Is(err, context.DeadlineExceeded) { // A browser keeps connections open that it has not used yet.
		return server.Close()
	}
	return err
}

// ServeHTTP answers a request that has passed the guards.
func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	setSafeHeaders(w.Header())
	if err := s.admit(r); err != nil {
		s.writeError(w, err)
		return
	}
	s.routes.ServeHTTP(w, r)
}
