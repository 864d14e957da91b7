package sheet

import (
	"cmp"
	"context"
	"runtime"
	"sync"
	"sync/atomic"
)

// CellsPerTask keeps a task long enough to outweigh its start, and short enough
// for the cores to finish together.
const CellsPerTask = 1 << 15

// InParallel runs work on consecutive ranges of 0 to n, each of the given size,
// on all cores. It returns the error of the first range that has one, so the
// outcome does not depend on timing.
func InParallel(ctx context.Context, n, size int, work func(from, to int) error) error {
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
