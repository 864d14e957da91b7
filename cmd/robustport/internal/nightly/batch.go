package nightly

import (
	"context"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/robustport/robustport/cmd/robustport/internal/outcome"
	"github.com/robustport/robustport/portfolio/job"
	"github.com/robustport/robustport/portfolio/rebalance"
	"github.com/robustport/robustport/store"
)

// A night of many portfolios would spend most of its time on round trips and commits. So the
// pasts of a batch are read together while the batch before it is solved, and results are
// saved together while the next are solved.
const (
	batchSize = 64
	// longestWait is how long a result waits for others to be saved with.
	longestWait = 200 * time.Millisecond
)

// rebalanceAll is [Runner.Rebalance] for many portfolios.
func (r *Runner) rebalanceAll(ctx context.Context, jobs []job.Spec, cache *Cache) []outcome.Result {
	results := make([]outcome.Result, len(jobs))
	solved := make(chan *task, batchSize)
	var saver sync.WaitGroup
	saver.Go(func() { r.saveAll(ctx, solved) })

	var solvers errgroup.Group
	solvers.SetLimit(Concurrency())
	for b := range r.readAhead(ctx, jobs) {
		for _, i := range b.jobs {
			solvers.Go(func() error {
				t := r.newTask(jobs[i], &results[i])
				if t.read(ctx, cache, "") {
					r.work(ctx, t, b.pasts[t.spec.Portfolio])
				}
				solved <- t
				return nil
			})
		}
	}
	_ = solvers.Wait()
	close(solved)
	saver.Wait()
	return results
}

// batch has the indices of some jobs of one date, and their portfolios' pasts.
type batch struct {
	jobs  []int
	pasts map[string]*store.Past
}

// readAhead sends the jobs in their sharing order, and stays one batch ahead of its receiver.
func (r *Runner) readAhead(ctx context.Context, jobs []job.Spec) <-chan batch {
	batches := make(chan batch)
	go func() {
		defer close(batches)
		for order := SharingOrder(jobs); len(order) > 0; {
			asOf := jobs[order[0]].AsOf
			var names []string
			for _, i := range order {
				if len(names) == batchSize || !jobs[i].AsOf.Equal(asOf) {
					break
				}
				names = append(names, jobs[i].Portfolio)
			}
			batches <- batch{order[:len(names)], r.recallAll(ctx, asOf, names)}
			order = order[len(names):]
		}
	}()
	return batches
}

// recallAll returns nil if it fails. Each portfolio then asks for itself, and meets
// the error only if that is its own.
func (r *Runner) recallAll(ctx context.Context, asOf time.Time, names []string) (pasts map[string]*store.Past) {
	if r.Store == nil {
		return nil
	}
	_ = r.Retry(ctx, func() (err error) {
		pasts, err = contain(func() (map[string]*store.Past, error) { return r.Store.Recall(ctx, asOf, names...) })
		return err
	})
	return pasts
}

// saveAll saves and reports tasks in batches, until the channel is closed.
func (r *Runner) saveAll(ctx context.Context, solved <-chan *task) {
	var last *store.Rebalance
	for first := range solved {
		tasks := fillBatch(first, solved)
		r.save(ctx, tasks...)
		for _, t := range tasks {
			r.rememberFills(ctx, t)
			r.Report(*t.result)
			if record := t.result.Rebalance; record != nil {
				last = slim(record, last)
				t.result.Rebalance = last
			}
		}
	}
}

// fillBatch adds the tasks that come soon after a first.
func fillBatch(first *task, solved <-chan *task) []*task {
	tasks := []*task{first}
	timeout := time.After(longestWait)
	for len(tasks) < batchSize {
		select {
		case t, open := <-solved:
			if !open {
				return tasks
			}
			tasks = append(tasks, t)
		case <-timeout:
			return tasks
		}
	}
	return tasks
}

// slim returns a record that is only to be printed, in less memory: without what the next
// night's checks need, and with the vectors of another record where they are equal. Thousands
// are kept until the night ends.
func slim(record, other *store.Rebalance) *store.Rebalance {
	slimmed, run := *record, *record.Run
	slimmed.Run, slimmed.Quotes = &run, nil
	if record.Seen != nil {
		slimmed.Seen = &rebalance.Seen{Replaced: record.Seen.Replaced}
	}
	run.Allocations = slices.Clone(run.Allocations)
	target := &run.Allocations[0]
	// A night prints where the loss comes from only under a relative mandate, and can work
	// that out from the worst-case returns.
	target.LossShares = nil
	if !run.Settings.Relative {
		target.WorstCaseReturns = nil
	}
	slimmed.Plan.Orders = slices.Clone(record.Plan.Orders) // without the room that appending left
	share(&slimmed.Plan.Weights, target.Weights)
	if other == nil {
		return &slimmed
	}
	share(&run.Assets, other.Run.Assets)
	share(&run.Mean, other.Run.Mean)
	share(&run.Sigma, other.Run.Sigma)
	share(&run.Benchmark, other.Run.Benchmark)
	if account := record.Plan.Account; account != nil && other.Plan.Account != nil {
		slimmed.Plan.Account = new(*account)
		share(&slimmed.Plan.Account.Prices, other.Plan.Account.Prices)
	}
	return &slimmed
}

func share[T comparable](own *[]T, other []T) {
	if slices.Equal(*own, other) {
		*own = other
	}
}
