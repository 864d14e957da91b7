package main

import (
	"fmt"
	"io"
	"math"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/job"
)

const (
	// progressDelay keeps the bar from flashing up for work that ends at once.
	progressDelay = 300 * time.Millisecond
	// unknownSteps asks for a spinner in place of a bar.
	unknownSteps = -1
)

// terminalWidth returns the width of the terminal behind w, or 0 if there is none.
func terminalWidth(w io.Writer) int {
	file, ok := w.(*os.File)
	if !ok {
		return 0
	}
	width, _, _ := term.GetSize(int(file.Fd())) // 0 on an error
	return width
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

// progress is a bar on standard error, shown only on a terminal and only once
// the work has taken a while. Its methods are safe for concurrent use.
type progress struct {
	mu      sync.Mutex
	done    int
	stopped bool
	label   string
	bar     *progressbar.ProgressBar
}

// startProgress begins a bar of total steps, or a spinner for unknownSteps.
// Call stop before printing anything else.
func (a *app) startProgress(label string, total int) *progress {
	p := &progress{label: label}
	if isTerminal(a.stderr) {
		time.AfterFunc(progressDelay, func() { p.show(a.stderr, total) })
	}
	return p
}

// followJob shows a spinner, and then a bar once the job tells of several steps.
func (a *app) followJob(spec *job.Spec, label string) (stop func()) {
	bar := a.startProgress(label, unknownSteps)
	spec.Progress = func(done, total int) {
		if done == 0 && total > 1 {
			bar.stop()
			bar = a.startProgress(label, total)
		}
		bar.set(done)
	}
	spec.Searching = func(state portfolio.SearchState) { bar.describe(searchLabel(state)) }
	return func() { bar.stop() }
}

// searchLabel says how a search under a limit on holdings stands.
func searchLabel(s portfolio.SearchState) string {
	if math.IsInf(s.Best, -1) {
		return fmt.Sprintf("θ=%.3g: no weights yet", s.Theta)
	}
	return fmt.Sprintf("θ=%.3g: best %.5f, gap %.1e", s.Theta, s.Best, max(s.Bound-s.Best, 0))
}

// describe replaces the label.
func (p *progress) describe(label string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.label = label; p.bar != nil && !p.stopped {
		p.bar.Describe(label)
	}
}

func (p *progress) show(w io.Writer, total int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.stopped {
		return
	}
	// A spinner turns only once it has been drawn.
	style := progressbar.OptionSetRenderBlankState(true)
	if total != unknownSteps {
		style = progressbar.OptionShowCount()
	}
	p.bar = progressbar.NewOptions(total, style,
		progressbar.OptionSetWriter(w),
		progressbar.OptionSetDescription(p.label),
		progressbar.OptionSetWidth(30),
		progressbar.OptionThrottle(100*time.Millisecond),
		progressbar.OptionClearOnFinish(),
	)
	_ = p.bar.Set(p.done) // a bar that cannot be drawn must not stop the work
}

// set records how many steps are done.
func (p *progress) set(done int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.done = max(p.done, done)
	if p.bar != nil && !p.stopped {
		_ = p.bar.Set(p.done)
	}
}

// stop removes the bar.
func (p *progress) stop() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.bar != nil && !p.stopped {
		_ = p.bar.Finish()
	}
	p.stopped = true
}
