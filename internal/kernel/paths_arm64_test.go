//go:build !purego

package kernel

// paths lists the ways this machine can run the kernels, the portable one first.
func paths() []path {
	with := func(neon bool) func() func() {
		return func() func() {
			old := useNEON
			useNEON = neon
			return func() { useNEON = old }
		}
	}
	return []path{{"portable", with(false)}, {"neon", with(true)}}
}
