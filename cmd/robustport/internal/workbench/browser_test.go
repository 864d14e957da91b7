package workbench

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/robustport/robustport/cmd/robustport/internal/browsertest"
	"github.com/robustport/robustport/cmd/robustport/internal/view"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/rebalance"
	"github.com/robustport/robustport/portfolio/warning"
	"github.com/robustport/robustport/store"
)

// patience is how long a step may take on a busy machine.
const patience = 30 * time.Second

// analyst works the page of a server in a browser.
type analyst struct {
	*browsertest.Tab
	server bench
}

func (a analyst) do(t *testing.T, actions ...chromedp.Action[chromedp.Void]) {
	t.Helper()
	ctx, cancel := context.WithTimeout(a.Context, patience)
	defer cancel()
	check(t, chromedp.Do(ctx, actions...))
}

// until waits for a condition of JavaScript to hold.
func (a analyst) until(t *testing.T, condition string) {
	t.Helper()
	poll := chromedp.Poll[bool]("Boolean("+condition+")",
		chromedp.WithPollingInterval(20*time.Millisecond), chromedp.WithPollingTimeout(patience))
	if _, err := chromedp.Run(a.Context, poll); err != nil {
		t.Fatalf("%s: %v; the page says %q", condition, err, a.Texts(t, "#problem, #toast"))
	}
}

// settle waits for the answer to the controls as they stand.
func (a analyst) settle(t *testing.T) {
	t.Helper()
	a.until(t, `document.querySelector("#result").ariaBusy === "false"`)
}

// enter types over what a field holds, leaves it, and waits for the answer.
func (a analyst) enter(t *testing.T, field, text string) {
	t.Helper()
	a.run(t, fmt.Sprintf("find(%q).select()", field))
	a.press(t, field, kb.Backspace+text+kb.Tab)
	a.settle(t)
}

// drag moves a setting's slider to a value, and waits for the answer.
func (a analyst) drag(t *testing.T, name string, value float64) {
	t.Helper()
	const move = `Object.assign(find("[data-name=%s] [type=range]"), {value: %g}).dispatchEvent(new Event("input"))`
	a.run(t, fmt.Sprintf(move, name, value))
	a.settle(t)
}

func (a analyst) press(t *testing.T, selector, keys string) {
	t.Helper()
	a.do(t, chromedp.SendKeys(chromedp.CSS(selector), keys))
}

func (a analyst) click(t *testing.T, selector string) {
	t.Helper()
	a.do(t, chromedp.Click(chromedp.CSS(selector)))
}

func (a analyst) run(t *testing.T, statements string) {
	t.Helper()
	browsertest.Evaluate[bool](t, a.Tab, "(async () => {"+statements+"; return true})()")
}

func (a analyst) wantTexts(t *testing.T, selector string, want ...string) {
	t.Helper()
	if got := a.Texts(t, selector); !slices.EqualFunc(got, want, strings.Contains) {
		t.Errorf("%s shows %q, want %q", selector, got, want)
	}
}

const worstCaseTile = "#answer .tiles div:first-child dd"

// wantAnswerTo checks that the page shows the worst case that the JSON interface gives for the sample.
func (a analyst) wantAnswerTo(t *testing.T, settings string) {
	t.Helper()
	files := a.server.call(t, "POST /api/page/sample", "")
	request := decode[map[string]json.RawMessage](t, files, 200)
	check(t, json.Unmarshal([]byte(settings), &request))
	body, err := json.Marshal(request)
	check(t, err)
	want := view.Percent(a.server.solved(t, string(body)).Allocations[0].WorstCase)
	if got := a.Texts(t, worstCaseTile); !slices.Equal(got, []string{strings.Replace(want, "-", "−", 1)}) {
		t.Errorf("for %s the page shows %q, want %s", settings, got, want)
	}
}

func TestWorkbenchInBrowser(t *testing.T) {
	server := start(t, flagDefaults())
	a := analyst{browsertest.Open(t, server.page), server}
	for _, step := range []struct {
		name string
		test func(*testing.T, analyst)
	}{
		{"the sample opens with a frontier and its marks", trySample},
		{"a level is picked and a slider moved by keyboard", pickAndSlide},
		{"limits and views are edited in place", editTables},
		{"an infeasible mandate keeps the old picture and marks the clash", meetClash},
		{"a pinned answer is compared, and a reload keeps everything", pinAndReload},
		{"an answer is downloaded and saved", downloadAndSave},
		{"a late answer is dropped, and slow work shows progress", overtakeSlowAnswer},
		{"last night lists exceptions first, and opens orders", browseNight},
		{"a dropped file is read, and its names stay text", dropFile},
		{"it fits a narrow window", narrowWindow},
	} {
		if !t.Run(step.name, func(t *testing.T) { step.test(t, a) }) {
			return // Each step starts from the one before.
		}
	}
	requests, messages := a.Seen()
	isOwn := func(address string) bool {
		return strings.HasPrefix(strings.TrimPrefix(address, "blob:"), server.origin)
	}
	isRefusal := func(message string) bool { return strings.Contains(message, "status of 4") }
	requests, messages = slices.DeleteFunc(requests, isOwn), slices.DeleteFunc(messages, isRefusal)
	if len(requests)+len(messages) > 0 {
		t.Errorf("the page asked for %q, and logged %q", requests, messages)
	}
}

func trySample(t *testing.T, a analyst) {
	a.click(t, "#sample")
	a.settle(t)
	a.wantAnswerTo(t, `{"theta": 1.5}`)
	a.wantTexts(t, "#answer figcaption", "The frontier", "Allocation across", "Weight", "Share of the worst-case loss")
	a.wantTexts(t, "#answer figure:has(.spots) .legend li", "Holdings now", "Benchmark")
	if spots := len(a.Texts(t, ".spots button")); spots != 13 {
		t.Errorf("the frontier has %d levels to pick", spots)
	}
}

func pickAndSlide(t *testing.T, a analyst) {
	a.press(t, ".spots [data-level='4']", kb.Enter)
	a.settle(t)
	a.wantAnswerTo(t, `{"theta": 1}`)
	if level := browsertest.Evaluate[string](t, a.Tab, "document.activeElement.dataset.level"); level != "4" {
		t.Errorf("after the redraw the focus is on level %q", level)
	}
	colours := browsertest.Evaluate[map[string]string](t, a.Tab, legendColours)
	a.press(t, "[data-name=theta] [type=range]", kb.ArrowRight+kb.ArrowRight)
	a.drag(t, "max-weight", 0.14)
	a.wantAnswerTo(t, `{"theta": 1.1, "max-weight": 0.14}`)
	for asset, now := range browsertest.Evaluate[map[string]string](t, a.Tab, legendColours) {
		if before, shown := colours[asset]; shown && before != now {
			t.Errorf("%s changed its colour from %s to %s", asset, before, now)
		}
	}
}

const legendColours = `Object.fromEntries(
	findAll("#answer .card:nth-child(3) .legend li").map(key => [key.textContent, find("path", key).style.fill]))`

// editedSettings is how the controls stand after editTables.
const editedSettings = `{"theta": 1.1, "max-weight": 0.14, "views": [{"view": "TOYSX", "return": 0.45}], "limits": [
	{"name": "Equities", "min": 0.4, "max": 0.85}, {"name": "Technology", "max": 0.02}, {"name": "Energy", "max": 0.15},
	{"name": "BONDX", "min": 0.1, "max": 0.4}]}`

func editTables(t *testing.T, a analyst) {
	a.enter(t, "[data-table=limits] tr:nth-child(2) td:nth-child(3) input", "2")
	a.click(t, "[data-table=limits] tr:nth-child(5) .remove")
	a.click(t, "[data-table=views] > button")
	a.do(t, chromedp.KeyEvent("TOYSX"+kb.Tab))
	a.wantTexts(t, "[data-table] .note", "not used until it has a name and a return")
	a.do(t, chromedp.KeyEvent("45"))
	a.settle(t)
	a.wantTexts(t, "[data-table] .note")
	a.wantAnswerTo(t, editedSettings)

	// What is no number leaves the cap in force, and gives way to it again.
	a.run(t, `find("[name=max-weight]").select()`)
	a.do(t, chromedp.KeyEvent("-"+kb.Tab))
	a.settle(t)
	a.wantAnswerTo(t, editedSettings)
	if shown := browsertest.Evaluate[string](t, a.Tab, `find("[name=max-weight]").value`); shown != "14" {
		t.Errorf("after a slip the cap shows %q", shown)
	}

	// A decimal comma is a decimal point.
	a.run(t, `find("[name=max-weight]").select()`)
	a.do(t, chromedp.KeyEvent("14,0"+kb.Tab))
	a.settle(t)
	a.wantAnswerTo(t, editedSettings)
}

func meetClash(t *testing.T, a analyst) {
	a.enter(t, "[name=max-volatility]", "50")
	before := a.Texts(t, worstCaseTile)
	a.drag(t, "max-weight", 0.02)
	a.wantTexts(t, worstCaseTile, before...)
	a.wantTexts(t, "#old", "This picture is old")
	a.wantTexts(t, "#problem", "max-weight 0.02")
	a.wantTexts(t, ".slider:has([aria-invalid]) label", "Cap on each weight")
	a.wantTexts(t, "#actions button:enabled")

	a.enter(t, "[name=max-weight]", "14")
	a.enter(t, "[name=max-volatility]", "")
	a.wantTexts(t, "#old, #problem, [aria-invalid]")
}

func pinAndReload(t *testing.T, a analyst) {
	a.click(t, "#pin")
	a.enter(t, "[name=max-weight]", "30")
	const difference = "differs from the pinned one in its cap on each weight (30% instead of 14%)."
	a.wantTexts(t, "#answer .lead", difference)
	before := a.Texts(t, worstCaseTile)
	a.do(t, chromedp.Reload())
	a.settle(t)
	a.wantTexts(t, worstCaseTile, before...)
	a.wantTexts(t, "#answer .lead", difference)
	a.click(t, "#unpin")
	a.enter(t, "[name=max-weight]", "14")
	a.wantTexts(t, "#answer .lead")
	a.wantAnswerTo(t, editedSettings)
}

func downloadAndSave(t *testing.T, a analyst) {
	// A download is a click on a link to a blob, which is caught here before the browser saves it.
	a.run(t, `window.blobs = []; URL.createObjectURL = blob => { blobs.push(blob); return "#" };
		HTMLAnchorElement.prototype.click = () => {}`)
	for k, format := range []string{"csv", "xlsx", "html"} {
		a.click(t, "[data-download="+format+"]")
		a.until(t, fmt.Sprint("blobs.length > ", k))
	}
	files := browsertest.Evaluate[[]string](t, a.Tab, "Promise.all(blobs.map(blob => blob.text()))")
	if strings.Count(files[0], ",1.1,optimal,") != 12 || strings.Count(files[0], "\n") != 13 ||
		!strings.HasPrefix(files[1], "PK") || !strings.Contains(files[2], "The frontier") {
		t.Errorf("the downloads start %.200q", files)
	}

	shown := a.Texts(t, worstCaseTile)
	a.click(t, "[data-opens=save]")
	a.press(t, "#portfolio", "trial"+kb.Enter)
	a.until(t, `find("#toast").textContent.includes("Saved as run 1, under trial")`)
	a.click(t, "[data-tab=runs]")
	a.click(t, "#fragment tbody button")
	a.until(t, `find("#fragment .tiles")`)
	a.wantTexts(t, "#fragment .tiles div:first-child dd", shown...)
	a.click(t, "[data-tab=explore]")
}

func overtakeSlowAnswer(t *testing.T, a analyst) {
	// The next answer is held back, as by a network that cannot be told to stop.
	a.run(t, `const realFetch = fetch;
		window.fetch = async (path, options) => {
			if (!path.endsWith("page/answer")) return realFetch(path, options);
			window.fetch = realFetch;
			const late = await (await realFetch(path, {...options, signal: null})).json();
			window.heldSignal = options.signal;
			await new Promise(release => { window.release = release });
			return {ok: true, json: async () => late};
		}`)
	a.press(t, "[data-name=theta] [type=range]", kb.End)
	a.until(t, `window.release && find("#progress").checkVisibility()`)
	a.enter(t, "[name=theta]", "1.1")
	a.run(t, "release(); await new Promise(done => setTimeout(done))")
	a.wantAnswerTo(t, editedSettings)
	a.wantTexts(t, "#progress")
	if !browsertest.Evaluate[bool](t, a.Tab, "heldSignal.aborted") {
		t.Error("the older request was not cancelled")
	}
}

// storeNight stores a rebalance with one order.
func storeNight(ctx context.Context, db *store.Store, name string, day int, warnings ...warning.Warning) error {
	asOf := time.Date(2025, 12, day, 0, 0, 0, 0, time.UTC)
	run := &portfolio.Run{
		Command: rebalance.Command, Portfolio: name, AsOf: asOf, Settings: flagDefaults("prices.csv"),
		Input: portfolio.Input{Kind: "prices"}, Assets: []string{"AAA"}, Mean: []float64{0.1},
		Allocations: []portfolio.Allocation{{
			Status: portfolio.Optimal, Weights: []float64{1},
			Valuation: portfolio.Valuation{WorstCaseReturns: []float64{0}},
		}},
	}
	run.Warn(warnings...)
	plan := rebalance.Plan{Weights: []float64{1}, Orders: []rebalance.Order{{Asset: "AAA", WeightAfter: 1}}}
	seen, err := db.Timeline(ctx, name, asOf)
	if err != nil {
		return err
	}
	return db.SaveRebalance(ctx, &rebalance.Record{Run: run, Plan: plan, PricedOn: asOf}, seen)
}

func browseNight(t *testing.T, a analyst) {
	check(t, a.server.options.Write(t.Context(), func(db *store.Store) error {
		check(t, storeNight(t.Context(), db, "calm", 31))
		check(t, storeNight(t.Context(), db, "tardy", 30))
		return storeNight(t.Context(), db, "doubtful", 31, warning.New(warning.StalePrice, "AAA stands still"))
	}))
	a.click(t, "[data-tab=night]")
	a.until(t, `find("#fragment tbody button")`)
	a.wantTexts(t, "#fragment tbody th", "tardy", "doubtful", "calm")
	a.wantTexts(t, "#fragment .warnings li", "tardy: nothing is stored for 2025-12-31", "doubtful: AAA stands still")
	a.click(t, "#fragment tbody tr:last-child button")
	a.until(t, `find("#fragment .tiles")`)
	a.wantTexts(t, "#fragment section > .scroll tbody tr", "AAAbuy")
}

func dropFile(t *testing.T, a analyst) {
	const markup = "<img src=x id=bad>"
	a.run(t, fmt.Sprintf(`const dataTransfer = new DataTransfer();
		dataTransfer.items.add(new File([%q], "<b id=bad>.csv"));
		document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}))`,
		strings.Replace(twoAssets, "BBB", markup, 1)))
	a.until(t, `find("#subject").textContent.includes("Moments table") && find("#explore").checkVisibility()`)
	a.settle(t)
	a.wantTexts(t, "#answer .totalled tbody th", "AAA", markup, "Portfolio")
	// The least risk is 0.2 / sqrt(5).
	a.wantTexts(t, worstCaseTile, view.Fixed(1.5*0.2/math.Sqrt(5)-0.1, 4))
	a.click(t, "[data-tab=data]")
	a.until(t, `find("#fragment table") && find("#fragment").textContent.includes("Read as moments")`)
	a.wantTexts(t, "#fragment tbody th", "AAA", markup)
	if browsertest.Evaluate[bool](t, a.Tab, `find("#bad") !== null`) {
		t.Error("a name became an element")
	}
	a.click(t, "[data-tab=explore]")
}

func narrowWindow(t *testing.T, a analyst) {
	const phone = 375
	a.do(t, chromedp.EmulateViewport(phone, 700))
	if width := browsertest.Evaluate[int](t, a.Tab, "document.documentElement.scrollWidth"); width > phone {
		t.Errorf("the page is %d pixels wide", width)
	}
}
