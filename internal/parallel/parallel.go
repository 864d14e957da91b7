// Package parallel shares numbered tasks among all cores, with an error that does not depend on timing.
package parallel

import (
	"cmp"
	"context"
	"runtime"
	"sync"
	"sync/atomic"
)

// Each runs work for each number below n, as [Ranges] does.
func Each(ctx context.Context, n int, work func(k int) error) error {
	return Ranges(ctx, n, 1, func(k, _ int) error { return work(k) })
}

// Ranges runs work on consecutive ranges of 0 to n, each of the given size,
// on all cores. It returns the error of the first range that has one, so the
// outcome does not depend on timing.
func Ranges(ctx context.Context, n, size int, work func(from, to int) error) error {
	errs := make([]error, (n+size-1)/size)
	var next atomic.Int64
	var failed atomic.Bool
	worker := func() {
		for !failed.Load() && ctx.Err() == nil {
			k := int(next.Add(1)) - 1
			if k >= len(errs) {
				return
			}
			errs[k] = work(k*size, min(n, (k+1)*size))
			if errs[k] != nil {
				failed.Store(true)
			}
		}
	}
	var workers sync.WaitGroup
	for range min(len(errs), runtime.GOMAXPROCS(0)) {
		workers.Go(worker)
	}
	workers.Wait()
	return cmp.Or(ctx.Err(), cmp.Or(errs...))
}
