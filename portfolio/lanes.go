package portfolio

import (
	"context"
	"sync"
)

const (
	// A sweep forks once so many levels are left, and the last one took so much work: its
	// Newton steps times the size of its working set.
	leastForked, heavyWork = 4, 400
)

// levels hands out the levels of a sweep, each of which starts from one below it.
//
// Heavy ones go alternately to two lanes. Which lane a level goes to depends only on
// the problem, and so the answers do not depend on the number of cores.
type levels struct {
	thetas   []float64
	order    []int // by rising θ
	progress func(done int)

	mu    sync.Mutex
	found []Allocation
	done  int // of order, without a gap
	// The first to fail, by its place in order.
	failed   int
	failure  error
	failedIn *sweep
}

func (l *levels) solve(ctx context.Context, s *sweep) error {
	l.failed = len(l.order)
	next := 0
	for next < l.failed && (!s.heavy() || len(l.order)-next < leastForked) {
		l.take(ctx, s, next)
		next++
	}
	if next < l.failed {
		var other sync.WaitGroup
		lane := func(s *sweep, k int) {
			for l.take(ctx, s, k) {
				k += 2
			}
		}
		twin := s.fork()
		other.Go(func() { lane(twin, next+1) })
		lane(s, next)
		other.Wait()
	}
	if l.failure != nil {
		return l.failedIn.diagnose(ctx, l.thetas[l.order[l.failed]], l.failure)
	}
	return nil
}

// take solves the k-th lowest level, unless a lower one has failed, and reports whether it did.
func (l *levels) take(ctx context.Context, s *sweep, k int) bool {
	l.mu.Lock()
	wanted := k < l.failed
	l.mu.Unlock()
	if !wanted {
		return false
	}
	a, err := s.level(ctx, l.thetas[l.order[k]])

	l.mu.Lock()
	defer l.mu.Unlock()
	if err != nil {
		if k < l.failed {
			l.failed, l.failure, l.failedIn = k, err, s
		}
		return false
	}
	l.found[l.order[k]] = a
	for l.done < len(l.order) && l.found[l.order[l.done]].Weights != nil {
		if l.done++; l.progress != nil {
			l.progress(l.done)
		}
	}
	return true
}

// heavy reports whether levels are worth a second lane. A search for discrete limits
// already uses every core.
func (s *sweep) heavy() bool {
	return s.last != nil && s.counts == nil && !s.model.Search.Serial && s.last.Diagnostics.Iterations*s.last.Diagnostics.WorkingSet >= heavyWork
}

// fork returns a sweep that goes on from the same level, and shares nothing that changes.
func (s *sweep) fork() *sweep {
	limits, _ := s.model.compile() // as before
	twin := newSweep(s.model, limits)
	twin.optimiser.resume(twin.region, s.optimiser.snapshot())
	twin.last, twin.lastButOne = s.last, s.lastButOne
	return twin
}
