package report

import (
	"bytes"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/robustport/robustport/cmd/robustport/internal/browsertest"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/backtest"
	"github.com/robustport/robustport/portfolio/warning"
)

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
	walk.Warn(
		warning.New(warning.PossibleSplit, "at the trade of 2022-01-03: S0 halves on 2021-12-31"),
		warning.New(warning.Other, "every trade looks ahead"),
	)
	second.AsOf = start.AddDate(0, 1, 0)
	first.Portfolio, second.Portfolio = "</title><script>", "</title><script>"
	return Content{Runs: []*portfolio.Run{first, second}, Backtests: []*backtest.Result{walk, backtestOf(4, 40, 1)}}
}

func TestPageInBrowser(t *testing.T) {
	path := filepath.Join(t.TempDir(), "report.html")
	check(t, os.WriteFile(path, []byte(mustRender(t, markupContent())), 0o600))
	address := (&url.URL{Scheme: "file", Path: path}).String()
	b := browsertest.Open(t, address)
	step := func(name string, test func(*testing.T, *browsertest.Tab)) {
		t.Run(name, func(t *testing.T) { test(t, b) })
	}
	step("names stay text", namesStayText)
	step("each menu shows one level of its own run", menusChooseLevels)
	step("a comparison opens with sentences, and its menu moves every run", comparisonOpensWithSentences)
	step("a backtest opens with its finding, and a doubtful value comes last", backtestOpensWithFinding)
	step("charts are drawn", chartsAreDrawn)
	step("it fits on paper", pageFitsOnPaper)
	if requests, messages := b.Seen(); !slices.Equal(requests, []string{address}) || len(messages) > 0 {
		t.Errorf("the page made the requests %q, and logged %q", requests, messages)
	}
	// This also shows that the check above can hear the console.
	step("the policy blocks other scripts", policyBlocksScripts)
}

func namesStayText(t *testing.T, b *browsertest.Tab) {
	for _, place := range []string{".legend bdi", "svg text", "thead th", ".panel tbody th", ".warnings li"} {
		shown := b.Texts(t, "#section-0 "+place)
		for _, name := range markup {
			if !slices.Contains(shown, name) {
				t.Errorf("%s does not show %q", place, name)
			}
		}
	}
	if n := browsertest.Evaluate[int](t, b, `document.querySelectorAll("script, img, #bold").length`); n != 1 {
		t.Errorf("%d scripts, images and bold elements, want only the page's own script", n)
	}
}

func menusChooseLevels(t *testing.T, b *browsertest.Tab) {
	const figures = ".panel .tiles div:first-child dd, #section-2 .panel caption, #section-3 .panel caption"
	before := b.Texts(t, figures)
	check(t, chromedp.Do(b.Context,
		chromedp.SendKeys("#section-0 select", kb.ArrowDown), chromedp.SendKeys("#section-2 select", kb.ArrowDown)))
	// The first run's worst case is 13.61% × (1 - 2) at θ = 2, and 12.33% × (1 - 4) at θ = 4.
	wantRows(t, [][]string{before, b.Texts(t, figures)},
		"−13.61%|"+before[1]+"|θ=1, year by year|θ=1, year by year",
		"−37.00%|"+before[1]+"|θ=2, year by year|θ=1, year by year")
}

func comparisonOpensWithSentences(t *testing.T, b *browsertest.Tab) {
	const comparison = "section:first-of-type "
	lead := b.Texts(t, comparison+".summary + .lead p")
	phrases := []string{"position instead of ellipsoid", "κ (here 1)", "not comparable"}
	if !slices.EqualFunc(lead, phrases, strings.Contains) {
		t.Errorf("it opens with %q", lead)
	}
	const heads = comparison + ".beside thead th"
	before := b.Texts(t, heads)
	check(t, chromedp.Do(b.Context, chromedp.SendKeys(comparison+"select", kb.ArrowUp)))
	wantRows(t, [][]string{before, b.Texts(t, heads)},
		"Asset|ellipsoid θ=2|position θ=2|Change", "Asset|ellipsoid θ=0.5|position θ=0.5|Change")
}

func backtestOpensWithFinding(t *testing.T, b *browsertest.Tab) {
	var order []string
	for _, text := range b.Texts(t, "#section-2 :is(.lead p, li:not(.legend li), figcaption, h3)") {
		order = append(order, strings.Join(strings.Fields(text + " . .")[:3], " "))
	}
	wantRows(t, [][]string{order[:5], order[len(order)-2:]},
		"The promise was|How often the|every trade looks|some values of|Wealth, starting from",
		"Data and settings|at the trade")
}

func chartsAreDrawn(t *testing.T, b *browsertest.Tab) {
	heights := browsertest.Evaluate[[]float64](t, b, `[...document.querySelectorAll("figure > svg > g")]
		.filter(e => e.checkVisibility()).map(e => e.getBoundingClientRect().height)`)
	if len(heights) != 27 || slices.Min(heights) < 80 {
		t.Errorf("want 27 charts of a legible height, got %.0f", heights)
	}
}

func pageFitsOnPaper(t *testing.T, b *browsertest.Tab) {
	const printableWidth = 688 // A4 less the margins, in pixels
	_, err := chromedp.Call(b.Context, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Media: "print"})
	check(t, err)
	check(t, chromedp.Do(b.Context, chromedp.EmulateViewport(printableWidth, 1000)))
	if width := browsertest.Evaluate[int](t, b, "document.documentElement.scrollWidth"); width > printableWidth {
		t.Errorf("the printed page is %d pixels wide", width)
	}
	pdf, err := chromedp.Run(b.Context, chromedp.PrintToPDF(chromedp.PDFPaper(chromedp.PaperA4)))
	check(t, err)
	if pages := bytes.Count(pdf, []byte("/Type /Page\n")); pages < 4 || pages > 20 {
		t.Errorf("four runs print on %d pages", pages)
	}
}

func policyBlocksScripts(t *testing.T, b *browsertest.Tab) {
	ran := browsertest.Evaluate[bool](t, b, `new Promise(done => {
		document.addEventListener("securitypolicyviolation", () => setTimeout(done, 0, false));
		window.done = done;
		document.body.append(Object.assign(document.createElement("script"), {textContent: "done(true)"}));
	})`)
	if _, messages := b.Seen(); ran || len(messages) == 0 {
		t.Errorf("an added script ran: %t, and the console says %q", ran, messages)
	}
}
