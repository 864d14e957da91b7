package nightly

import (
	"context"
	"slices"

	"github.com/robustport/robustport/cmd/robustport/internal/outcome"
	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/portfolio/job"
	"github.com/robustport/robustport/portfolio/warning"
	"github.com/robustport/robustport/store"
)

// task is one portfolio's night on its way to the database.
type task struct {
	spec job.Spec
	// inputs is nil if they could not be read.
	inputs *inputs
	// result has yet to be saved if it is new. It was made in view of timeline.
	result   *outcome.Result
	timeline store.Timeline
}

func (r *Runner) newTask(spec job.Spec, result *outcome.Result) *task {
	if r.Store != nil {
		spec.Trials = trialStore{r}
	}
	return &task{spec: spec, result: result}
}

func (t *task) fail(err error) { *t.result = outcome.Failure(t.spec.Portfolio, t.spec.AsOf, err) }

// Rebalance does one portfolio's night. Unless pin is empty, its files and settings must
// have that [Pin].
func (r *Runner) Rebalance(ctx context.Context, spec job.Spec, cache *Cache, pin string) outcome.Result {
	t := r.newTask(spec, new(outcome.Result))
	if t.read(ctx, cache, pin) {
		r.work(ctx, t, nil)
	}
	r.save(ctx, t)
	r.rememberFills(ctx, t)
	return *t.result
}

// read reads a task's inputs, and reports whether it could.
func (t *task) read(ctx context.Context, cache *Cache, pin string) bool {
	in, err := contain(func() (*inputs, error) {
		in, err := readInputs(ctx, cache, t.spec)
		if err != nil {
			return nil, err
		}
		return in, in.checkPin(ctx, pin)
	})
	t.inputs = in
	if err != nil {
		t.fail(err)
	}
	return err == nil
}

// work finds a task's result, and waits out an outage of the database. The past may be nil.
func (r *Runner) work(ctx context.Context, t *task, readAhead *store.Past) {
	attempt := func() (outcome.Result, error) {
		p, err := r.recall(ctx, t.inputs, readAhead)
		if err != nil {
			return outcome.Result{}, err
		}
		t.timeline = p.line
		return r.decide(ctx, t.inputs, p)
	}
	err := r.Retry(ctx, func() (err error) {
		*t.result, err = contain(attempt)
		return err
	})
	if err != nil {
		t.fail(err)
	}
}

// save stores the new results of some tasks together.
func (r *Runner) save(ctx context.Context, tasks ...*task) {
	tasks = slices.DeleteFunc(slices.Clone(tasks), func(t *task) bool { return !t.result.IsNew() })
	if len(tasks) == 0 {
		return
	}
	drafts := make([]store.Draft, len(tasks))
	for i, t := range tasks {
		drafts[i] = store.Draft{Rebalance: t.result.Rebalance, Timeline: t.timeline, Outcomes: t.inputs.outcomes}
	}
	var saved []bool
	err := r.Retry(ctx, func() (err error) {
		saved, err = contain(func() ([]bool, error) { return r.Store.SaveRebalances(ctx, drafts) })
		return err
	})
	for i, t := range tasks {
		switch {
		case err != nil && len(tasks) > 1:
			r.save(ctx, t) // so that a result that the database refuses stops no other
		case err != nil:
			t.fail(err)
		case !saved[i]:
			r.redo(ctx, t)
		}
	}
}

// redo does a task again whose portfolio got a run meanwhile: another process's, or its own
// if the answer to a save was lost. Each conflict means that a run was stored, so they come to an end.
func (r *Runner) redo(ctx context.Context, t *task) {
	notes := t.result.Notes
	r.work(ctx, t, nil)
	if t.result.Status == outcome.Unchanged {
		t.result.Notes = notes // this process may yet be the one to deliver the orders
	}
	r.save(ctx, t)
}

// decide finds the night's result. One that is new has yet to be saved.
func (r *Runner) decide(ctx context.Context, in *inputs, p past) (outcome.Result, error) {
	result := outcome.Result{Portfolio: in.portfolio, AsOf: in.asOf, Status: outcome.Unchanged, Rebalance: p.current}
	if p.current != nil && (r.prefersStored || in.rerunsUnquoted(ctx, p.current, p.line.Previous)) {
		return result, nil
	}
	n, err := r.begin(ctx, in, p)
	if err != nil {
		return outcome.Result{}, err
	}
	if p.current != nil && n.fingerprint.matches(p.current.Fingerprint) {
		return result, r.relink(ctx, p)
	}
	result.Status, result.Notes, err = r.statusOfNew(n, p.current)
	if err != nil {
		return outcome.Result{}, err
	}
	result.Rebalance, err = n.solve(ctx)
	if err != nil {
		return outcome.Result{}, err
	}
	result.Notes = slices.Concat(result.Notes, p.notes(in))
	return result, r.followUp(ctx, n, p.promises, result.Rebalance.Run)
}

// statusOfNew says what becomes of a new result. Only --force lets it replace the
// current run of its date, which may be nil.
func (r *Runner) statusOfNew(n *night, current *store.Rebalance) (outcome.Status, warning.List, error) {
	switch {
	case current == nil && r.stores():
		return outcome.Stored, nil, nil
	case current == nil:
		return outcome.NotStored, nil, nil
	}
	clash := warning.New(warning.OtherInputs,
		"run %d already rebalanced it on %s, with other %s; --force supersedes that run and its orders",
		current.Run.ID, day(n.asOf), n.fingerprint.changes(current.Fingerprint))
	switch {
	case r.DryRun:
		return outcome.NotStored, warning.List{clash}, nil
	case r.Force:
		return outcome.Replaced, nil, nil
	}
	return outcome.Failed, nil, fault.Inputf("%s", clash.Text)
}

// relink mends the chain at an unchanged run, if the night before it was corrected to
// the same holdings.
func (r *Runner) relink(ctx context.Context, p past) error {
	carriedFrom, previous := p.current.PreviousID, p.line.Previous
	if carriedFrom == 0 || previous == 0 || carriedFrom == previous || r.DryRun {
		return nil
	}
	if err := r.Store.Relink(ctx, p.current.Run.ID, previous); err != nil {
		return err
	}
	p.current.PreviousID = previous
	return nil
}
