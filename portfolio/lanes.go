package portfolio

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/robustport/robustport/portfolio/internal/limit"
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
	order    []int // by rising θ; a level's place in it is its rank
	progress func(done int)

	mu    sync.Mutex
	found []Allocation
	done  int // the ranks below it are solved
	// failedRank is that of the lowest level that has failed, or the number of levels.
	failedRank  int
	failure     error
	failedSweep *sweep
}

func newLevels(thetas []float64, progress func(done int)) *levels {
	l := &levels{thetas: thetas, progress: progress, found: make([]Allocation, len(thetas)), failedRank: len(thetas)}
	l.order = limit.Every(len(thetas))
	slices.SortStableFunc(l.order, func(a, b int) int { return cmp.Compare(thetas[a], thetas[b]) })
	return l
}

func (l *levels) theta(rank int) float64 { return l.thetas[l.order[rank]] }

func (l *levels) solve(ctx context.Context, s *sweep) ([]Allocation, error) {
	next := 0
	for l.wanted(next) && (!s.heavy() || len(l.order)-next < leastForked) {
		l.solveLevel(ctx, s, next)
		next++
	}
	if l.wanted(next) {
		var other sync.WaitGroup
		twin := s.fork()
		other.Go(func() { l.solveLane(ctx, twin, next+1) })
		l.solveLane(ctx, s, next)
		other.Wait()
	}
	if l.failure != nil {
		return nil, l.failedSweep.diagnose(ctx, l.theta(l.failedRank), slices.Max(l.thetas), l.failure)
	}
	return l.found, nil
}

// solveLane solves every other level, from the given rank up.
func (l *levels) solveLane(ctx context.Context, s *sweep, first int) {
	for rank := first; l.wanted(rank); rank += 2 {
		l.solveLevel(ctx, s, rank)
	}
}

// wanted reports whether there is a level of some rank, with no failure below it.
func (l *levels) wanted(rank int) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return rank < l.failedRank
}

func (l *levels) solveLevel(ctx context.Context, s *sweep, rank int) {
	a, err := s.level(ctx, l.theta(rank))

	l.mu.Lock()
	defer l.mu.Unlock()
	if err != nil {
		if rank < l.failedRank {
			l.failedRank, l.failure, l.failedSweep = rank, err, s
		}
		return
	}
	l.found[l.order[rank]] = a
	for l.done < len(l.order) && l.found[l.order[l.done]].Weights != nil {
		l.done++
		if l.progress != nil {
			l.progress(l.done)
		}
	}
}

// heavy reports whether levels are worth a second lane. A search for discrete limits
// already uses every core.
func (s *sweep) heavy() bool {
	if s.last == nil || s.counts != nil || s.model.Search.Serial || s.model.Search.Trail != nil {
		return false
	}
	return s.last.Diagnostics.Iterations*s.last.Diagnostics.WorkingSet >= heavyWork
}

// fork returns a sweep that goes on from the same level, and shares nothing that changes.
func (s *sweep) fork() *sweep {
	twin := newSweep(s.model, s.limits)
	twin.optimiser.resume(twin.region, s.optimiser.save())
	twin.last, twin.lastButOne = s.last, s.lastButOne
	twin.unpriced = s.unpriced
	return twin
}
