package main

import (
	"runtime"
	"runtime/debug"
	"sync"

	"golang.org/x/sys/unix"
)

// hugeBytes is how much of the heap is offered huge pages. Like the ballast, it
// is address space, and takes no memory until it is written to.
const hugeBytes = 256 << 20

// ballast counts as live heap, so that a short run ends before a collection is
// due. It comes in pieces, as the runtime clears the whole of a block that starts
// in memory used before.
var ballast [32]*[1 << 20]byte

// filler takes the free pages below the marked block, which would be used first.
var filler [192]*[8 << 10]byte

func offerHugePages(block []byte) {
	_ = unix.Madvise(block, unix.MADV_HUGEPAGE) // if refused, the pages are ordinary
}

// prepareHeap asks Linux to back the heap with 2 MB pages, which many systems
// give only on request. A run touches most of its memory once, so with 4 kB pages
// much of its time goes to page faults, above all in a virtual machine.
//
// The Go runtime has no such setting. So this marks one large block, and frees
// it for later allocations to reuse.
var prepareHeap = sync.OnceFunc(func() {
	percent := debug.SetGCPercent(-1) // or the blocks would start a collection of their own
	for i := range ballast {
		ballast[i] = new([1 << 20]byte)
		offerHugePages(ballast[i][:]) // its end shares a huge page with the block's start
	}
	offerHugePages(make([]byte, hugeBytes))
	runtime.GC()
	for i := range filler {
		filler[i] = new([8 << 10]byte)
	}
	debug.SetGCPercent(percent)
})
