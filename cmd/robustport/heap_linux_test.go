package main

import (
	"runtime"
	"runtime/debug"
	"testing"
)

func TestPrepareHeapFreesItsBlockAndLeavesTheCollectorOn(t *testing.T) {
	const percent = 73
	defer debug.SetGCPercent(debug.SetGCPercent(percent))
	prepareHeap()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	if stats.HeapAlloc >= hugeBytes || stats.HeapSys < hugeBytes {
		t.Errorf("%d of the heap's %d bytes are in use, want the block reserved and free", stats.HeapAlloc, stats.HeapSys)
	}
	if got := debug.SetGCPercent(percent); got != percent {
		t.Errorf("the collector's target is %d, want %d", got, percent)
	}
}
