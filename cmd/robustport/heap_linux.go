package main

import (
	"runtime"
	"runtime/debug"
	"sync"

	"golang.org/x/sys/unix"
)

// These blocks are address space, and take no memory until they are written to.
const (
	hugeBytes    = 256 << 20
	ballastBytes = 32 << 20
)

// ballast counts as live heap, so that a short run ends before a collection is due.
var ballast []byte //nolint:unused // it only has to stay reachable

// prepareHeap asks Linux to back the heap with 2 MB pages, which many systems
// give only on request. A run touches most of its memory once, so with 4 kB pages
// much of its time goes to page faults, above all in a virtual machine.
//
// The Go runtime has no such setting. So this marks one large block, and frees
// it for later allocations to reuse.
var prepareHeap = sync.OnceFunc(func() {
	percent := debug.SetGCPercent(-1) // or the blocks would start a collection of their own
	ballast = make([]byte, ballastBytes)
	_ = unix.Madvise(make([]byte, hugeBytes), unix.MADV_HUGEPAGE) // if refused, the pages are ordinary
	runtime.GC()
	debug.SetGCPercent(percent)
})
