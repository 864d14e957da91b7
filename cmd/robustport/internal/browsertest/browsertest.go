// Package browsertest opens pages in headless Chromium, for tests.
package browsertest

import (
	"context"
	"fmt"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	cdplog "github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"

	"github.com/robustport/robustport/internal/needed"
)

// Tab is a page in a browser of its own, and what the page has done.
type Tab struct {
	// Context is for chromedp's calls.
	Context context.Context

	mu                 sync.Mutex
	requests, messages []string
}

// Open starts a browser at an address, and ends it with the test. Without Chromium the test is skipped.
func Open(t *testing.T, address string) *Tab {
	t.Helper()
	browser, err := exec.LookPath("chromium")
	if err != nil {
		needed.Missing(t, "install chromium (apt-get install chromium) to test the page in a browser")
	}
	// The defaults turn off background networking, and the sandbox for root alone.
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(browser),
		chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true),
		chromedp.Flag("disable-component-update", true),
		chromedp.WindowSize(1280, 900),
	)
	ctx, stopClock := context.WithTimeout(context.Background(), 5*time.Minute)
	t.Cleanup(stopClock)
	ctx, stopBrowser := chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(stopBrowser)
	tab := &Tab{}
	ctx, closeTab := chromedp.NewContext(ctx, chromedp.WithListener(tab.listen))
	t.Cleanup(closeTab)
	tab.Context = ctx
	if err := chromedp.Do(ctx, chromedp.Navigate(address)); err != nil {
		t.Fatal(err)
	}
	return tab
}

func (b *Tab) listen(event any) {
	b.mu.Lock()
	defer b.mu.Unlock()
	switch e := event.(type) {
	case *network.EventRequestWillBeSent:
		if !strings.HasPrefix(e.Request.URL, "data:") {
			b.requests = append(b.requests, e.Request.URL)
		}
	case *runtime.EventConsoleAPICalled:
		b.messages = append(b.messages, fmt.Sprint("console.", e.Type))
	case *runtime.EventExceptionThrown:
		message := e.ExceptionDetails.Text
		if exception := e.ExceptionDetails.Exception; exception != nil {
			message += " " + exception.Description
		}
		b.messages = append(b.messages, message)
	case *cdplog.EventEntryAdded:
		b.messages = append(b.messages, e.Entry.Text)
	}
}

// Seen returns the addresses that the page has asked for, and what the console has said.
func (b *Tab) Seen() (requests, messages []string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return slices.Clone(b.requests), slices.Clone(b.messages)
}

// Texts returns the text of the visible elements that match a selector.
func (b *Tab) Texts(t *testing.T, selector string) []string {
	t.Helper()
	const script = "[...document.querySelectorAll(%q)].filter(e => e.checkVisibility()).map(e => e.textContent)"
	return Evaluate[[]string](t, b, fmt.Sprintf(script, selector))
}

// Evaluate returns the value of an expression of JavaScript, or that of its promise.
func Evaluate[T any](t *testing.T, b *Tab, expression string) T {
	t.Helper()
	value, err := chromedp.Run(b.Context, chromedp.Evaluate[T](expression, chromedp.EvalAwaitPromise))
	if err != nil {
		t.Fatal(err)
	}
	return value
}
