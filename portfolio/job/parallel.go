package job

import (
	"cmp"
	"context"
	"runtime"

	"golang.org/x/sync/errgroup"
)

// inParallel calls work for each number below n, on all cores. The error is that of the lowest number.
func inParallel(ctx context.Context, n int, work func(k int) error) error {
	errs := make([]error, n)
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for k := 0; k < n && ctx.Err() == nil; k++ {
		group.Go(func() error {
			errs[k] = work(k)
			return nil
		})
	}
	return cmp.Or(group.Wait(), ctx.Err(), cmp.Or(errs...))
}
