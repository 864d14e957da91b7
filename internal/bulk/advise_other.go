//go:build !linux

package bulk

const canAdvise = false

func adviseHuge(_, _ uintptr) {}
