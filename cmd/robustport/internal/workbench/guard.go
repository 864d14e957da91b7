package workbench

import (
	"crypto/subtle"
	"net/http"
	"net/url"
	"runtime"
	"slices"
	"strings"
)

// Limits on what a request may bring.
const (
	mostRequestBytes = 32 << 20
	mostUploadBytes  = 256 << 20
	// mostWaiting is how many requests may be in progress or waiting for their turn.
	mostWaiting = 128
)

// loopbackNames are the names by which this machine's own browser reaches the server.
// Any other in a Host header is a web site that has pointed its name at the loopback address.
var loopbackNames = []string{"127.0.0.1", "localhost", "::1"}

// admit refuses a request from another site, or without the token.
func (s *Server) admit(r *http.Request) error {
	// The port is not checked, so that the server can be reached through a tunnel.
	if host := (&url.URL{Host: r.Host}).Hostname(); !slices.Contains(loopbackNames, host) {
		return refusal{http.StatusForbidden, "foreign-host", "the Host must be 127.0.0.1 or localhost"}
	}
	if origin := r.Header.Get("Origin"); origin != "" && origin != "http://"+r.Host {
		return refusal{http.StatusForbidden, "foreign-origin", "requests from other sites are refused"}
	}
	if subtle.ConstantTimeCompare([]byte(tokenOf(r)), []byte(s.token)) != 1 {
		const text = "the token is missing or wrong; use the address that robustport serve printed"
		return refusal{http.StatusUnauthorized, "no-token", text}
	}
	return nil
}

// tokenOf returns the token of a request. Only the page itself, which a browser
// cannot ask for with a header, has it in its address.
func tokenOf(r *http.Request) string {
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	if strings.EqualFold(scheme, "Bearer") {
		return token
	}
	if r.URL.Path == "/" {
		return r.URL.Query().Get("token")
	}
	return ""
}

// setSafeHeaders keeps an answer out of caches and frames, and the token out of referrers.
func setSafeHeaders(header http.Header) {
	header.Set("Content-Security-Policy", "default-src 'none'; frame-ancestors 'none'")
	header.Set("Cache-Control", "no-store")
	header.Set("Referrer-Policy", "same-origin")
	header.Set("X-Content-Type-Options", "nosniff")
}

// turns limits how many requests are worked on at once, and how many may wait.
type turns struct{ admitted, working chan struct{} }

func newTurns() turns {
	// A few more than there are cores, so that slow work does not hold up quick work.
	working := runtime.GOMAXPROCS(0) + 4
	return turns{admitted: make(chan struct{}, mostWaiting), working: make(chan struct{}, working)}
}

// inTurn makes a handler wait for its turn.
func (s *Server) inTurn(handle handler) handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		select {
		case s.turns.admitted <- struct{}{}:
			defer func() { <-s.turns.admitted }()
		default:
			return refusal{http.StatusTooManyRequests, "busy", "too many requests are waiting; try again"}
		}
		select {
		case s.turns.working <- struct{}{}:
			defer func() { <-s.turns.working }()
		case <-r.Context().Done():
			return r.Context().Err()
		}
		return handle(w, r)
	}
}
