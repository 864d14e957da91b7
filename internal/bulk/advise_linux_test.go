package bulk

import (
	"fmt"
	"os"
	"runtime"
	"strings"
	"testing"
	"unsafe"
)

// advised reports whether the kernel has the mapping at p marked for huge pages.
func advised(t *testing.T, p *float64) bool {
	maps, err := os.ReadFile("/proc/self/smaps")
	if err != nil {
		t.Fatal(err)
	}
	address, within := uintptr(unsafe.Pointer(p)), false
	for line := range strings.Lines(string(maps)) {
		var start, end uintptr
		if _, err := fmt.Sscanf(line, "%x-%x", &start, &end); err == nil {
			within = start <= address && address < end
		} else if within && strings.HasPrefix(line, "VmFlags:") {
			return strings.Contains(line, " hg")
		}
	}
	t.Fatalf("no mapping holds %x", address)
	return false
}

func needHugePages(t *testing.T) {
	if _, err := os.Stat("/sys/kernel/mm/transparent_hugepage"); err != nil {
		t.Skip("the kernel has no huge pages")
	}
}

func TestALargeSliceIsAdvisedFromEndToEnd(t *testing.T) {
	needHugePages(t)
	const n = 1_000_001
	if s := Make[float64](n); len(s) != n || !advised(t, &s[0]) || !advised(t, &s[n-1]) {
		t.Errorf("%d values, which are not all marked for huge pages", len(s))
	}
}

func TestOnlyALargeInputPutsMiddlingSlicesOnHugePages(t *testing.T) {
	needHugePages(t)
	var kept [][]float64
	// lastIsAdvised allocates 16 MB more in small slices.
	lastIsAdvised := func() bool {
		runtime.GC()
		for range 200 {
			kept = append(kept, make([]float64, 10_000))
		}
		return advised(t, &kept[len(kept)-1][0])
	}
	if Expect(leastInput - 1); lastIsAdvised() {
		t.Error("a small input marked the heap")
	}
	if Expect(leastInput); !lastIsAdvised() {
		t.Error("the marked block was not used")
	}
}
