package bulk

import (
	"runtime/debug"
	"sync"
	"unsafe"
)

const (
	// An input of leastInput bytes or more makes a job that fills several huge pages.
	leastInput = 256 << 10
	// expected is address space, and takes no memory until it is written to.
	expected = 32 << 20
)

// Expect tells of an input of some bytes. A job on many assets also allocates
// hundreds of slices that are too small for [Make]. So for the first large input,
// this marks a block and drops it, and the allocator uses it after the next collection.
func Expect(input int64) {
	if canAdvise && input >= leastInput {
		markFreeBlock()
	}
}

var markFreeBlock = sync.OnceFunc(func() {
	// A collection that began before the block was dropped would spare it.
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	advise(uintptr(unsafe.Pointer(new([expected]byte))), expected)
})
