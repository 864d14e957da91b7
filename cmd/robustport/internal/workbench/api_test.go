package workbench

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"net/http"
	"net/http/httptest"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/robustport/robustport/cmd/robustport/internal/schema"
	"github.com/robustport/robustport/portfolio/job"
)

// twoAssets has equal means and variances of 0.01 and 0.04, so the least risk is at weights of 0.8 and 0.2.
const twoAssets = "asset,mean,sigma\nAAA,0.1,0.1\nBBB,0.1,0.2\n"

// wantWeight checks the weight of the first of the two assets.
func wantWeight(t *testing.T, document sweepDocument, want float64) {
	t.Helper()
	const asset = "AAA"
	if got := document.Allocations[0].Weights[asset]; math.Abs(got-want) > 1e-6 {
		t.Errorf("%s has the weight %g, want %g", asset, got, want)
	}
}

func TestRequestOverridesTheFlagsForItselfAlone(t *testing.T) {
	settings := flagDefaults(writeFile(t, "moments.csv", twoAssets))
	settings.MaxWeight = new(0.7)
	b := start(t, settings)
	wantWeight(t, b.solved(t, `{"theta": 1, "max-weight": null}`), 0.8)
	wantWeight(t, b.solved(t, `{"theta": 1, "limits": [{"name": "AAA", "max": 0.6}]}`), 0.6)
	wantWeight(t, b.solved(t, `{"theta": 1}`), 0.7)
	if sweep := b.solved(t, ""); len(sweep.Allocations) != 13 || sweep.RunID != nil {
		t.Errorf("an empty request gives %d levels, as run %v", len(sweep.Allocations), sweep.RunID)
	}
	if _, err := os.Stat(b.database); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("solving made a database: %v", err)
	}
}

func TestErrorsHaveTheirStatusAndCause(t *testing.T) {
	path := writeFile(t, "moments.csv", twoAssets)
	b := start(t, flagDefaults(path))
	for _, c := range []struct {
		request     string
		status      int
		code, cause string
	}{
		{`{"max-weight": 0.3}`, 422, "infeasible", "max-weight 0.3"},
		{`{"max-wieght": 0.3}`, 400, "input", "max-weight"},
		{`{"theta": "high"}`, 400, "input", "theta"},
		{`[1]`, 400, "input", "JSON object"},
		{`{"limits": [{"name": "CCC", "max": 0.1}]}`, 400, "input", "CCC"},
		{fmt.Sprintf(`{"data": %q}`, path), 400, "input", "cannot name a file"},
		{fmt.Sprintf(`{"data": ["upload:0/a.csv", %q]}`, path), 400, "input", "cannot name a file"},
		{fmt.Sprintf(`{"limits": %q}`, "upload:../"+path), 400, "unknown-upload", "upload the file again"},
		{`{"db": "other.db"}`, 400, "input", "no such key"},
		{`{"data": null}`, 400, "input", "no data"},
		{`{"portfolio": "` + strings.Repeat("a", mostRequestBytes) + `"}`, 413, "too-large", "32 MB"},
	} {
		got := decode[failure](t, b.call(t, "POST /api/solve", c.request), c.status)
		if got.Code != c.code || !strings.Contains(got.Error, c.cause) {
			t.Errorf("%.60s gives %s: %s", c.request, got.Code, got.Error)
		}
	}
}

func TestInfeasibleMandateNamesItsLimits(t *testing.T) {
	b := start(t, flagDefaults(writeFile(t, "moments.csv", twoAssets)))
	const request = `{"max-weight": 0.6, "limits": [{"name": "BBB", "max": 0.1}]}`
	got := decode[failure](t, b.call(t, "POST /api/solve", request), 422)
	if want := []string{"BBB", "max-weight"}; !slices.Equal(got.Limits, want) || len(got.Clash) != 2 {
		t.Errorf("the clash %q names %q, want %q", got.Clash, got.Limits, want)
	}
}

func TestEvaluateTakesWordsTablesAndUploads(t *testing.T) {
	path := writeFile(t, "moments.csv", twoAssets)
	b := start(t, flagDefaults(path))
	type evaluation struct {
		Portfolios []struct {
			Name        string
			Allocations []struct{ Risk float64 }
		}
	}
	upload := b.uploadText(t, "mine.csv", "asset,weight\nBBB,1\n")
	request := fmt.Sprintf(`{"theta": 1, "weights": ["equal", "safe=inverse-volatility", %q,
		{"name": "a=b", "weights": [{"asset": "AAA", "weight": 1}]}]}`, upload)
	var got []string
	for _, p := range decode[evaluation](t, b.call(t, "POST /api/evaluate", request), 200).Portfolios {
		got = append(got, fmt.Sprintf("%s %.4f", p.Name, p.Allocations[0].Risk))
	}
	if want := []string{"equal 0.1118", "safe 0.0943", "mine.csv 0.2000", "a=b 0.1000"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	if page := b.call(t, "POST /api/evaluate?format=html", request); !strings.Contains(page.body, ">mine.csv</th>") {
		t.Errorf("the page lacks a portfolio: %.200s", page.body)
	}
	if book := b.call(t, "POST /api/evaluate?format=xlsx", request); !strings.HasPrefix(book.body, "PK") {
		t.Errorf("the workbook is %.200s", book.body)
	}
	for _, request := range []string{
		fmt.Sprintf(`{"weights": %q}`, path),
		fmt.Sprintf(`{"weights": [%q]}`, "mine="+path),
		fmt.Sprintf(`{"weights": [{"name": "mine", "weights": %q}]}`, path),
	} {
		refused := decode[failure](t, b.call(t, "POST /api/evaluate", request), 400)
		if !strings.Contains(refused.Error, "cannot name a file") {
			t.Errorf("%s gives: %s", request, refused.Error)
		}
	}
}

func TestGuards(t *testing.T) {
	b := start(t, flagDefaults(writeFile(t, "moments.csv", twoAssets)))
	header := func(name, value string) func(*http.Request) {
		return func(r *http.Request) { r.Header.Set(name, value) }
	}
	host := func(name string) func(*http.Request) { return func(r *http.Request) { r.Host = name } }
	noToken := header("Authorization", "")
	for name, c := range map[string]struct {
		route  string
		change func(*http.Request)
		want   int
	}{
		"no token":                 {"POST /api/solve", noToken, 401},
		"a wrong token":            {"POST /api/solve", header("Authorization", "Bearer "+b.token[1:]), 401},
		"a token in the address":   {"POST /api/solve?token=" + b.token, noToken, 401},
		"the page without a token": {"GET /", noToken, 401},
		"the page":                 {"GET /?token=" + b.token, noToken, 200},
		"a foreign host":           {"POST /api/solve", host("example.test"), 403},
		"a host that looks local":  {"POST /api/solve", host("localhost.example.test"), 403},
		"the end of a tunnel":      {"POST /api/solve", host("localhost:1"), 200},
		"a foreign origin":         {"POST /api/solve", header("Origin", "http://example.test"), 403},
		"another port's page":      {"POST /api/solve", header("Origin", "http://127.0.0.1:1"), 403},
		"its own origin":           {"POST /api/solve", header("Origin", b.origin), 200},
	} {
		got := b.call(t, c.route, "", c.change)
		if got.status != c.want || !strings.Contains(got.header.Get("Content-Security-Policy"), "default-src 'none'") {
			t.Errorf("%s: status %d, want %d, with the headers %v", name, got.status, c.want, got.header)
		}
	}
}

func TestRequestsBeyondTheLimitAreTurnedAway(t *testing.T) {
	s := New(Options{})
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	wait := s.inTurn(func(_ http.ResponseWriter, r *http.Request) error {
		<-r.Context().Done()
		return r.Context().Err()
	})
	ended := make(chan error)
	for range mostWaiting + 1 {
		go func() { ended <- wait(nil, httptest.NewRequestWithContext(ctx, http.MethodPost, "/", nil)) }()
	}
	if first := classify(<-ended); first.status != http.StatusTooManyRequests {
		t.Errorf("the one too many gets %d: %s", first.status, first.text)
	}
	cancel()
	for range mostWaiting {
		if err := <-ended; !errors.Is(err, context.Canceled) {
			t.Errorf("a request that was given up ends with %v", err)
		}
	}
	if held := len(s.turns.admitted) + len(s.turns.working); held != 0 {
		t.Errorf("%d places are still held", held)
	}
}

func TestDataComesInlineOrAsAnUpload(t *testing.T) {
	b := start(t, flagDefaults())
	const inline = `[["asset", "mean", "sigma"], ["AAA", 0.1, 0.1], ["BBB", 0.1, 0.2]]`
	wantWeight(t, b.solved(t, `{"theta": 1, "data": `+inline+`}`), 0.8)

	data, limits := b.uploadText(t, "my moments.csv", twoAssets), b.uploadText(t, "caps.csv", "name,max\nAAA,0.55\n")
	if want := fmt.Sprintf("upload:%x/my moments.csv", sha256.Sum256([]byte(twoAssets))); data != want {
		t.Errorf("the handle is %s, want %s", data, want)
	}
	sweep := b.solved(t, fmt.Sprintf(`{"theta": 1, "data": [%q], "limits": %q}`, data, limits))
	wantWeight(t, sweep, 0.55)
	if s := sweep.Settings; !slices.Equal(s.Data, []string{"my moments.csv"}) || s.Limits != "caps.csv" {
		t.Errorf("the run names its files %q and %q", s.Data, s.Limits)
	}

	faulty := b.uploadText(t, "faulty.csv", "asset,mean,sigma\nAAA,0.1,x\n")
	failed := decode[failure](t, b.call(t, "POST /api/solve", fmt.Sprintf(`{"data": %q}`, faulty)), 400)
	if !strings.HasPrefix(failed.Error, "faulty.csv:2") {
		t.Errorf("a fault in an upload reads: %s", failed.Error)
	}
	for _, name := range []string{"", "..", "../a.csv", "a/b.csv", "."} {
		decode[failure](t, b.call(t, "POST /api/uploads?name="+name, twoAssets), 400)
	}
	check(t, b.Close())
	if _, err := os.Stat(b.uploads.folder); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("the uploads outlive the server: %v", err)
	}
}

func TestUploadsUsedLongestAgoAreRemoved(t *testing.T) {
	b := start(t, flagDefaults())
	used, idle := b.uploadText(t, "used.csv", "1234"), b.uploadText(t, "idle.csv", "5678")
	idlePath, err := b.uploads.path(idle)
	check(t, err)
	_, err = b.uploads.path(used)
	check(t, err)
	b.uploads.trim(2, 7)
	_, idleErr := os.Stat(idlePath)
	if _, err := b.uploads.path(used); err != nil || !errors.Is(idleErr, fs.ErrNotExist) {
		t.Errorf("the one in use: %v; the idle one: %v", err, idleErr)
	}
}

func TestResultIsKeptForOtherFormatsAndForStoring(t *testing.T) {
	b := start(t, flagDefaults(samplePrices))
	first := b.call(t, "POST /api/solve", `{"theta": [2, 1]}`)
	sweep := decode[sweepDocument](t, first, 200)
	kept := "/api/results/" + first.header.Get(resultHeader)
	starts := map[string]string{"csv": "run_id,", "html": "<!DOCTYPE", "xlsx": "PK", "table": "Not stored", "json": "{"}
	for format, start := range starts {
		got := b.call(t, "GET "+kept+"?format="+format, "")
		if got.status != 200 || !strings.HasPrefix(got.body, start) {
			t.Errorf("%s: status %d: %.80q", format, got.status, got.body)
		}
	}

	level := decode[sweepDocument](t, b.call(t, "GET "+kept+"?level=1", ""), 200)
	theta := sweep.Allocations[1].Theta
	if level.Command != "solve" || !slices.Equal(level.Settings.Theta, []float64{theta}) ||
		level.Allocations[0].WorstCase != sweep.Allocations[1].WorstCase {
		t.Errorf("the level at θ = %g alone is %+v", theta, level)
	}
	decode[failure](t, b.call(t, "GET "+kept+"?level=2", ""), 400)

	key := decode[schema.RunKey](t, b.call(t, "POST "+kept+"/store?level=1&portfolio=trial", ""), 200)
	page := b.call(t, fmt.Sprintf("GET /api/runs/%d?format=html", *key.RunID), "")
	if !strings.Contains(page.body, "Run 1: allocation") || !strings.Contains(page.body, "report: trial") {
		t.Errorf("the stored run's page is %.300s", page.body)
	}
	if again := b.call(t, "GET "+kept, ""); again.body != first.body {
		t.Error("storing a result changed it")
	}

	for range mostResults {
		b.results.add(result{})
	}
	decode[failure](t, b.call(t, "GET "+kept, ""), 404)
}

func TestOtherJobs(t *testing.T) {
	b := start(t, flagDefaults(samplePrices))
	one := decode[sweepDocument](t, b.call(t, "POST /api/solve-one", ""), 200)
	if len(one.Allocations) != 1 || one.Allocations[0].Theta != 1.5 {
		t.Errorf("one level by default is %+v", one.Allocations)
	}
	type walk struct {
		Every      int
		Strategies []struct{ Theta float64 }
		Rivals     []struct{ Name string }
	}
	const request = `{"theta": [1, 2], "every": 252, "weights": "risk-parity"}`
	backtest := decode[walk](t, b.call(t, "POST /api/backtest", request), 200)
	if backtest.Every != 252 || len(backtest.Strategies) != 2 || len(backtest.Rivals) != 1 {
		t.Errorf("the backtest is %+v", backtest)
	}
	if read := decode[schema.Inspection](t, b.call(t, "POST /api/inspect", ""), 200); len(read.Assets) != 12 {
		t.Errorf("the inspection has %d assets", len(read.Assets))
	}
}

func TestCheckRefusesABadFileButNotAFlagThatMayApplyLater(t *testing.T) {
	settings := flagDefaults(samplePrices)
	settings.CostBps = 10 // It needs holdings, which a request may bring.
	check(t, New(Options{Base: job.Spec{Settings: settings, Strict: []string{"cost-bps"}}}).Check(t.Context()))
	settings.Limits = writeFile(t, "limits.csv", "name,max\nNOBODY,0.1\n")
	if err := New(Options{Base: job.Spec{Settings: settings}}).Check(t.Context()); !errors.Is(err, job.ErrInput) {
		t.Errorf("a limit on no asset gives %v", err)
	}
}

// Held as they are, the weights of an answer must be marked on that answer, whatever the breach rate implied.
func TestMarksAreValuedAsTheAnswerIs(t *testing.T) {
	b := start(t, flagDefaults(samplePrices))
	const level = `"breach-rate": 0.2, "horizon": 21`
	best := b.solved(t, "{"+level+"}").Allocations[0]
	holdings := "asset,weight\n"
	for asset, weight := range best.Weights {
		holdings += fmt.Sprintln(asset + "," + schema.Exact(weight))
	}
	request := fmt.Sprintf(`{%s, "holdings": %q}`, level, b.uploadText(t, "held.csv", holdings))
	found, _ := b.results.use(b.call(t, "POST /api/solve", request).header.Get(resultHeader))
	marks, err := b.marks(t.Context(), []byte(request), found.run)
	if err != nil || len(marks) != 1 || math.Abs(marks[0].WorstCase-best.WorstCase) > 1e-9 {
		t.Errorf("the marks are %+v, %v; want one with a worst case of %g", marks, err, best.WorstCase)
	}
}

func TestRequestsAtOnceGetTheirOwnAnswers(t *testing.T) {
	b := start(t, flagDefaults())
	for k := range 16 {
		t.Run(fmt.Sprint(k), func(t *testing.T) {
			t.Parallel()
			limit := float64(51+k) / 100
			data := b.uploadText(t, "moments.csv", twoAssets)
			settings := fmt.Sprintf(`{"data": %q, "theta": [1, 2], "max-weight": %g}`, data, limit)
			wantWeight(t, b.solved(t, settings), limit)
			page := decode[answer](t, b.call(t, "POST /api/page/answer", `{"settings": `+settings+"}"), 200)
			if want := fmt.Sprintf("Each weight ≤ %d%%", 51+k); !strings.Contains(page.HTML, want) {
				t.Errorf("the page lacks %q", want)
			}
		})
	}
}

func TestProgressIsKeptWhileTheWorkLasts(t *testing.T) {
	b := start(t, flagDefaults())
	var spec job.Spec
	forget := b.progress.follow("mine", &spec)
	spec.Progress(3, 13)
	during := decode[progress](t, b.call(t, "GET /api/progress/mine", ""), 200)
	forget()
	after := decode[progress](t, b.call(t, "GET /api/progress/mine", ""), 200)
	if during != (progress{Done: 3, Total: 13}) || after != (progress{}) {
		t.Errorf("during the work it is %+v, and afterwards %+v", during, after)
	}
}
