package nightly

import (
	"cmp"
	"context"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/robustport/robustport/portfolio/job"
)

// concurrency keeps every core busy while some portfolios wait for the database.
func concurrency() int { return 2 * runtime.GOMAXPROCS(0) }

// shared lets portfolios read the same files once, and estimate once from the
// same window. It remembers only the last few, which is enough when jobs come
// in their [sharingOrder].
type shared struct {
	mu      sync.Mutex
	data    recent[timedData]
	markets recent[*market]
}

// share is a job's claim on its data and its market, which may not exist yet.
type share struct {
	data   *lazy[timedData]
	market *lazy[*market]
}

// claim returns a job's share. Nothing is shared between batches, so that a
// worker reads the files afresh for each night's jobs.
func (s *shared) claim(batch string, j *job.Job) share {
	s.mu.Lock()
	defer s.mu.Unlock()
	return share{s.data.claim(batch + j.DataKey()), s.markets.claim(batch + marketKey(j))}
}

// each calls work for every job, side by side.
func (s *shared) each(jobs []*job.Job, work func(i int, claimed share)) {
	var group errgroup.Group
	group.SetLimit(concurrency())
	for _, i := range sharingOrder(jobs) {
		claimed := s.claim("", jobs[i])
		group.Go(func() error {
			work(i, claimed)
			return nil
		})
	}
	_ = group.Wait()
}

func marketKey(j *job.Job) string { return j.BasisKey() + day(j.AsOf) }

// sharingOrder lists the jobs so that those that share data are neighbours, and
// among them those that share a market.
func sharingOrder(jobs []*job.Job) []int {
	order, keys := make([]int, len(jobs)), make([]string, len(jobs))
	for i, j := range jobs {
		order[i], keys[i] = i, marketKey(j)
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(keys[a], keys[b]) })
	return order
}

// recent holds the values that were claimed last, the newest at the end.
type recent[T any] []*lazy[T]

func (r *recent[T]) claim(key string) *lazy[T] {
	value := &lazy[T]{key: key}
	if i := slices.IndexFunc(*r, func(l *lazy[T]) bool { return l.key == key }); i >= 0 {
		value = (*r)[i]
		*r = slices.Delete(*r, i, i+1)
	} else if len(*r) >= concurrency() {
		*r = slices.Delete(*r, 0, 1)
	}
	*r = append(*r, value)
	return value
}

// lazy is computed by the first to ask. A failure is kept too, unless it came
// of being cancelled.
type lazy[T any] struct {
	key   string
	mu    sync.Mutex
	known bool
	value T
	err   error
}

func (l *lazy[T]) get(ctx context.Context, compute func() (T, error)) (T, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if !l.known {
		l.value, l.err = compute()
		l.known = l.err == nil || ctx.Err() == nil
	}
	return l.value, l.err
}
