package workbench

import (
	"context"
	"encoding/json"
	"io"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/job"
	"github.com/robustport/robustport/portfolio/setting"
	"github.com/robustport/robustport/store"
)

// samplePrices is the path of the project's sample.
var samplePrices = filepath.Join("..", "..", "..", "..", "samples", "prices.csv")

// flagDefaults returns the settings of a command line that names only some data.
func flagDefaults(data ...string) portfolio.Settings {
	var settings portfolio.Settings
	for _, row := range setting.All() {
		if row.Scope == setting.Modelling || row.Scope == setting.Inspecting {
			row.Reset(&settings)
		}
	}
	settings.Data = data
	return settings
}

// bench is a running server, with a database of its own.
type bench struct {
	*Server
	// page is the address that serve prints, and origin its scheme and host.
	page, origin string
	database     string
}

func start(tb testing.TB, settings portfolio.Settings) bench {
	tb.Helper()
	b := bench{database: filepath.Join(tb.TempDir(), "runs.db")}
	using := func(open func(context.Context, string) (*store.Store, error)) Database {
		return func(ctx context.Context, use func(*store.Store) error) error {
			db, err := open(ctx, b.database)
			if err != nil {
				return err
			}
			defer db.Close()
			return use(db)
		}
	}
	b.Server = New(Options{
		Base: job.Spec{Settings: settings}, Read: using(store.OpenExisting), Write: using(store.Open),
		Redact: func(text string) string { return text },
	})
	listener, page, err := b.Listen(0)
	check(tb, err)
	b.page, b.origin = page, "http://"+listener.Addr().String()
	stopped := make(chan error)
	go func() { stopped <- b.Serve(tb.Context(), listener) }()
	tb.Cleanup(func() {
		check(tb, <-stopped)
		check(tb, b.Close())
	})
	return b
}

// reply is a response that has been read.
type reply struct {
	status int
	header http.Header
	body   string
}

// call sends a request such as "POST /api/solve" with the token, after any changes to it.
func (b bench) call(tb testing.TB, route, body string, changes ...func(*http.Request)) reply {
	tb.Helper()
	method, path, _ := strings.Cut(route, " ")
	request, err := http.NewRequestWithContext(tb.Context(), method, b.origin+path, strings.NewReader(body))
	check(tb, err)
	request.Header.Set("Authorization", "Bearer "+b.token)
	for _, change := range changes {
		change(request)
	}
	response, err := http.DefaultClient.Do(request)
	check(tb, err)
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	check(tb, err)
	return reply{response.StatusCode, response.Header, string(text)}
}

// decode reads a reply that must have a status.
func decode[Document any](tb testing.TB, r reply, status int) Document {
	tb.Helper()
	if r.status != status {
		tb.Fatalf("status %d, want %d: %s", r.status, status, r.body)
	}
	var document Document
	check(tb, json.Unmarshal([]byte(r.body), &document))
	return document
}

// uploadText uploads a file, and returns its handle.
func (b bench) uploadText(tb testing.TB, name, text string) string {
	tb.Helper()
	response := b.call(tb, "POST /api/uploads?name="+url.QueryEscape(name), text)
	return decode[uploadReceipt](tb, response, http.StatusOK).Upload
}

// sweepDocument is the part of a sweep's JSON that the tests read.
type sweepDocument struct {
	RunID       *int64 `json:"run_id"`
	Command     string
	Settings    portfolio.Settings
	Warnings    []string
	Allocations []struct {
		Theta     float64
		WorstCase float64 `json:"worst_case"`
		Weights   map[string]float64
	}
}

func (b bench) solved(tb testing.TB, request string) sweepDocument {
	tb.Helper()
	return decode[sweepDocument](tb, b.call(tb, "POST /api/solve", request), http.StatusOK)
}

func writeFile(tb testing.TB, name, text string) string {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), name)
	check(tb, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func check(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}
