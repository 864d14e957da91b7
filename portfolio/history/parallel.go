package history

import (
	"cmp"
	"context"
	"runtime"
	"sync"
	"sync/atomic"
)

// inParallel runs work on consecutive ranges of 0 to n, each of the given size,
// on all cores. It returns the error of the first range that has one, so the
// outcome does not depend on timing.
func inParallel(ctx context.Context, n, size int, work func(from, to int) error) error {
	errs := make([]error, (n+size-1)/size)
	var next atomic.Int64
	var failed atomic.Bool
	var workers sync.WaitGroup
	for range min(len(errs), runtime.GOMAXPROCS(0)) {
		workers.Go(func() {
			for !failed.Load() && ctx.Err() == nil {
				k := int(next.Add(1)) - 1
				if k >= len(errs) {
					return
				}
				if errs[k] = work(k*size, min(n, (k+1)*size)); errs[k] != nil {
					failed.Store(true)
				}
			}
		})
	}
	workers.Wait()
	return cmp.Or(ctx.Err(), cmp.Or(errs...))
}
