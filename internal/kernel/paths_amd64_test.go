//go:build !purego

package kernel

// paths lists the ways this machine can run the kernels, the portable one first.
func paths() []path {
	with := func(avx2, avx512 bool) func() func() {
		return func() func() {
			old2, old512 := useAVX2, useAVX512
			useAVX2, useAVX512 = avx2, avx512
			return func() { useAVX2, useAVX512 = old2, old512 }
		}
	}
	list := []path{{"portable", with(false, false)}}
	if useAVX2 {
		list = append(list, path{"avx2", with(true, false)})
	}
	if useAVX512 {
		list = append(list, path{"avx512", with(true, true)})
	}
	return list
}
