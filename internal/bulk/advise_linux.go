package bulk

import "golang.org/x/sys/unix"

const canAdvise = true

func adviseHuge(start, end uintptr) {
	// If the kernel refuses, the pages are ordinary ones.
	_, _, _ = unix.Syscall(unix.SYS_MADVISE, start, end-start, unix.MADV_HUGEPAGE)
}
