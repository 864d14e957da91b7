package main

import (
	"context"
	"fmt"
	"io"
	"math"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"

	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/job"
)

const (
	// progressDelay keeps the bar from flashing up for work that ends at once.
	progressDelay = 300 * time.Millisecond
	// unknownSteps asks for a spinner in place of a bar.
	unknownSteps = -1
)

// progress is a bar on standard error, shown only on a terminal and only once
// the work has taken a while. Its methods are safe for concurrent use.
type progress struct {
	mu          sync.Mutex
	done, total int
	stopped     bool
	label       string
	// out and bar are nil until it is shown.
	out io.Writer
	bar *progressbar.ProgressBar
}

// startProgress begins a bar of total steps, or a spinner for unknownSteps, in place of
// any other. It ends with stop, or as soon as a note or a result is printed.
func (a *app) startProgress(label string, total int) *progress {
	p := &progress{label: label, total: total}
	a.progress.Swap(p).stop()
	if isTerminal(a.stderr) {
		time.AfterFunc(progressDelay, func() { p.show(a.stderr) })
	}
	return p
}

// afterProgress writes once the progress has left the line.
type afterProgress struct {
	app *app
	out io.Writer
}

func (w afterProgress) Write(text []byte) (int, error) {
	w.app.progress.Load().stop()
	return w.out.Write(text)
}

// runJob does a job under a spinner, which becomes a bar once the job tells of several steps.
// On Ctrl-C it returns at once and leaves the job to end with the process, as a job writes
// nothing, and may be in the middle of a factorisation that takes seconds.
func runJob[Result any](
	ctx context.Context, a *app, label string, spec job.Spec, do func(context.Context, job.Spec) (*Result, error),
) (*Result, error) {
	bar := a.startProgress(label, unknownSteps)
	defer bar.stop()
	spec.Progress = func(done, total int) {
		if done == 0 && total > 1 {
			bar.restart(total)
		}
		bar.set(done)
	}
	spec.Searching = func(state portfolio.SearchState) { bar.describe(searchLabel(state)) }

	var result *Result
	finished := make(chan error, 1)
	go func() {
		var err error
		result, err = do(ctx, spec)
		finished <- err
	}()
	select {
	case err := <-finished:
		return result, err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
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
	p.label = label
	if p.bar != nil && !p.stopped {
		p.bar.Describe(label)
	}
}

// restart begins again, with a number of steps.
func (p *progress) restart(total int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.done, p.total = 0, total
	if p.bar != nil && !p.stopped {
		_ = p.bar.Finish()
		p.draw()
	}
}

func (p *progress) show(out io.Writer) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if !p.stopped {
		p.out = out
		p.draw()
	}
}

// draw starts a new bar. The caller holds the lock.
func (p *progress) draw() {
	// A spinner turns only once it has been drawn.
	style := progressbar.OptionSetRenderBlankState(true)
	if p.total != unknownSteps {
		style = progressbar.OptionShowCount()
	}
	p.bar = progressbar.NewOptions(p.total, style,
		progressbar.OptionSetWriter(p.out),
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

// stop removes the bar, if there is one.
func (p *progress) stop() {
	if p == nil {
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.bar != nil && !p.stopped {
		_ = p.bar.Finish()
	}
	p.stopped = true
}
