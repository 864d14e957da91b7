// Package bulk allocates the few large slices that hold a job's data.
//
// Such a slice is filled once, and with pages of 4 KiB the faults can cost more
// than the filling, above all in a virtual machine. Many Linux systems give pages
// of 2 MiB only on request, which Go never makes. Small slices, and so small
// jobs, are left as they are.
package bulk

import "unsafe"

// hugePage is the size of a huge page where ordinary ones have 4 KiB.
const hugePage = 2 << 20

// Make is make([]T, n), on huge pages if it is large enough to fill a quarter of one.
func Make[T any](n int) []T {
	s := make([]T, n)
	if size := uintptr(n) * unsafe.Sizeof(s[0]); size >= hugePage/4 {
		advise(uintptr(unsafe.Pointer(&s[0])), size)
	}
	return s
}

// advise rounds a range outward, to neighbours that the advice does not harm.
func advise(start, size uintptr) {
	adviseHuge(start&^(hugePage-1), (start+size+hugePage-1)&^(hugePage-1))
}
