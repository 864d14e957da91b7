package kernel

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// parallel runs task for each of 0 to count-1 on all cores, and waits.
func parallel(count int, task func(int)) {
	var next atomic.Int64
	work := func() {
		for i := int(next.Add(1)) - 1; i < count; i = int(next.Add(1)) - 1 {
			task(i)
		}
	}
	var helpers sync.WaitGroup
	for range min(count, runtime.GOMAXPROCS(0)) - 1 {
		helpers.Go(work)
	}
	work()
	helpers.Wait()
}
