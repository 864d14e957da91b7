package report

import (
	"bytes"
	"context"
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	cdplog "github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/robustport/robustport/internal/needed"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/backtest"
)

// tab is a page in headless Chromium, and what it has done.
type tab struct {
	ctx                context.Context
	mu                 sync.Mutex
	requests, messages []string
}

func openTab(t *testing.T, page string) *tab {
	t.Helper()
	browser, err := exec.LookPath("chromium")
	if err != nil {
		needed.Missing(t, "install chromium (apt-get install chromium) to test the page in a browser")
	}
	path := filepath.Join(t.TempDir(), "report.html")
	check(t, os.WriteFile(path, []byte(page), 0o600))

	// The defaults turn off background networking, and the sandbox for root alone.
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(browser), chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true), chromedp.WindowSize(1100, 900))
	ctx, stopClock := context.WithTimeout(context.Background(), 3*time.Minute)
	t.Cleanup(stopClock)
	ctx, stopBrowser := chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(stopBrowser)
	b := &tab{}
	ctx, closeTab := chromedp.NewContext(ctx, chromedp.WithListener(b.listen))
	t.Cleanup(closeTab)
	b.ctx = ctx
	check(t, chromedp.Do(ctx, chromedp.Navigate((&url.URL{Scheme: "file", Path: path}).String())))
	return b
}

func (b *tab) listen(event any) {
	b.mu.Lock()
	defer b.mu.Unlock()
	switch e := event.(type) {
	case *network.EventRequestWillBeSent:
		if !strings.HasPrefix(e.Request.URL, "data:") {
			b.requests = append(b.requests, filepath.Base(e.Request.URL))
		}
	case *runtime.EventConsoleAPICalled:
		b.messages = append(b.messages, fmt.Sprint("console.", e.Type))
	case *runtime.EventExceptionThrown:
		b.messages = append(b.messages, e.ExceptionDetails.Text)
	case *cdplog.EventEntryAdded:
		b.messages = append(b.messages, e.Entry.Text)
	}
}

func (b *tab) seen() (requests, messages []string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return slices.Clone(b.requests), slices.Clone(b.messages)
}

// texts returns the text of the visible elements that match a selector.
func (b *tab) texts(t *testing.T, selector string) []string {
	t.Helper()
	return evaluate[[]string](t, b, fmt.Sprintf(
		"[...document.querySelectorAll(%q)].filter(e => e.checkVisibility()).map(e => e.textContent)", selector))
}

func evaluate[T any](t *testing.T, b *tab, expression string) T {
	t.Helper()
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[T](expression, chromedp.EvalAwaitPromise))
	check(t, err)
	return value
}

// markup is text that would break out of the page if it were not escaped.
var markup = []string{"<script>", "=cmd()", "</svg><img src=x>", `"><b id=bold>&amp;`}

func markupContent() Content {
	first := sweepOf(1, markup, 0.5, 2, 4)
	first.Warnings, first.Settings.Data, first.Settings.Limits = markup, markup, markup[2]
	first.Allocations[1].Binding = []portfolio.Binding{{Name: markup[2], Side: "max", Limit: 0.1, Price: 0.5}}
	second := sweepOf(2, numbered(432), 0.5, 2)
	second.Settings.Set, second.Settings.Anchor = "position", "equal"
	second = relativeTo(second, second.Allocations[0].Weights...)
	walk := backtestOf(3, 400, 1, 2)
	walk.Warnings = []string{"at the trade of 2022-01-03: possible unadjusted split: S0 -52% on 2021-12-31", "every trade looks ahead"}
	second.AsOf = start.AddDate(0, 1, 0)
	first.Portfolio, second.Portfolio = "</title><script>", "</title><script>"
	return Content{Runs: []*portfolio.Run{first, second}, Backtests: []*backtest.Result{walk, backtestOf(4, 40, 1)}}
}

func TestPageInBrowser(t *testing.T) {
	b := openTab(t, mustRender(t, markupContent()))

	t.Run("names stay text", func(t *testing.T) {
		for _, place := range []string{".legend bdi", "svg text", "thead th", ".panel tbody th", ".warnings li"} {
			shown := b.texts(t, "#section-0 "+place)
			for _, name := range markup {
				if !slices.Contains(shown, name) {
					t.Errorf("%s does not show %q", place, name)
				}
			}
		}
		if n := evaluate[int](t, b, `document.querySelectorAll("script, img, #bold").length`); n != 1 {
			t.Errorf("%d scripts, images and bold elements, want only the page's own script", n)
		}
	})

	t.Run("each selector shows one level of its own run", func(t *testing.T) {
		const figures = ".panel .tiles div:first-child dd, #section-2 .panel caption, #section-3 .panel caption"
		before := b.texts(t, figures)
		check(t, chromedp.Do(b.ctx, chromedp.SendKeys("#section-0 select", kb.ArrowDown), chromedp.SendKeys("#section-2 select", kb.ArrowDown)))
		after := b.texts(t, figures)
		// The first run's worst case is 13.61% × (1 - 2) at θ = 2, and 12.33% × (1 - 4) at θ = 4.
		if want := []string{"−13.61%", before[1], "θ=1, year by year", "θ=1, year by year"}; !slices.Equal(before, want) {
			t.Errorf("the page opens at %q, want %q", before, want)
		}
		if want := []string{"−37.00%", before[1], "θ=2, year by year", "θ=1, year by year"}; !slices.Equal(after, want) {
			t.Errorf("after choosing it shows %q, want %q", after, want)
		}
	})

	t.Run("a comparison opens with sentences, and its selector moves every run", func(t *testing.T) {
		const comparison = "section:first-of-type "
		if lead := b.texts(t, comparison+".summary + .lead p"); len(lead) != 3 || !strings.Contains(lead[0], "position instead of ellipsoid") ||
			!strings.Contains(lead[1], "κ (here 1)") || !strings.Contains(lead[2], "not comparable") {
			t.Errorf("it opens with %q", lead)
		}
		const heads = comparison + ".beside thead th"
		before := b.texts(t, heads)
		check(t, chromedp.Do(b.ctx, chromedp.SendKeys(comparison+"select", kb.ArrowUp)))
		wantRows(t, [][]string{before, b.texts(t, heads)}, "Asset|ellipsoid θ=2|position θ=2|Change", "Asset|ellipsoid θ=0.5|position θ=0.5|Change")
	})

	t.Run("a backtest opens with its finding, and a doubtful value comes last", func(t *testing.T) {
		var order []string
		for _, text := range b.texts(t, "#section-2 :is(.lead p, li:not(.legend li), figcaption, h3)") {
			order = append(order, strings.Join(strings.Fields(text + " . .")[:3], " "))
		}
		wantRows(t, [][]string{order[:5], order[len(order)-2:]},
			"The promise was|How often the|every trade looks|some values of|Wealth, starting from", "Data and settings|at the trade")
	})

	t.Run("charts are drawn", func(t *testing.T) {
		heights := evaluate[[]float64](t, b,
			`[...document.querySelectorAll("figure > svg > g")].filter(e => e.checkVisibility()).map(e => e.getBoundingClientRect().height)`)
		if len(heights) != 25 || slices.Min(heights) < 80 {
			t.Errorf("want 25 charts of a legible height, got %.0f", heights)
		}
	})

	t.Run("it fits on paper", func(t *testing.T) {
		const printableWidth = 688 // A4 less the margins, in pixels
		_, err := chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Media: "print"})
		check(t, err)
		check(t, chromedp.Do(b.ctx, chromedp.EmulateViewport(printableWidth, 1000)))
		if width := evaluate[int](t, b, "document.documentElement.scrollWidth"); width > printableWidth {
			t.Errorf("the printed page is %d pixels wide", width)
		}
		pdf, err := chromedp.Run(b.ctx, chromedp.PrintToPDF(chromedp.PDFPaper(chromedp.PaperA4)))
		check(t, err)
		if pages := bytes.Count(pdf, []byte("/Type /Page\n")); pages < 4 || pages > 20 {
			t.Errorf("four runs print on %d pages", pages)
		}
	})

	if requests, messages := b.seen(); !slices.Equal(requests, []string{"report.html"}) || len(messages) > 0 {
		t.Errorf("the page made the requests %q, and logged %q", requests, messages)
	}

	// This also shows that the check above can hear the console.
	t.Run("the policy blocks other scripts", func(t *testing.T) {
		ran := evaluate[bool](t, b, `new Promise(done => {
			document.addEventListener("securitypolicyviolation", () => setTimeout(done, 0, false));
			window.done = done;
			document.body.append(Object.assign(document.createElement("script"), {textContent: "done(true)"}));
		})`)
		if _, messages := b.seen(); ran || len(messages) == 0 {
			t.Errorf("an added script ran: %t, and the console says %q", ran, messages)
		}
	})
}
