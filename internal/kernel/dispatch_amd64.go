//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

// The instruction sets in use. GODEBUG=cpu.avx512f=off or cpu.avx2=off turns one off.
var (
	useAVX2   = cpu.X86.HasAVX2 && cpu.X86.HasFMA
	useAVX512 = useAVX2 && cpu.X86.HasAVX512F
)

func dot(x, y []float64) float64 {
	if useAVX2 {
		return dotAVX2(x, y)
	}
	return dotPortable(x, y)
}

func mulVec(dst, a []float64, stride int, x []float64) {
	if useAVX2 {
		mulVecAVX2(dst, a, stride, x)
	} else {
		mulVecPortable(dst, a, stride, x)
	}
}

func addRows(dst []float64, alpha float64, a []float64, stride int, x []float64) {
	if useAVX2 {
		addRowsAVX2(dst, alpha, a, stride, x)
	} else {
		addRowsPortable(dst, alpha, a, stride, x)
	}
}

// panelWidth is the number of values in a vector register.
func panelWidth() int {
	switch {
	case useAVX512:
		return 8
	case useAVX2:
		return 4
	default:
		return portableWidth
	}
}

func addTile(c []float64, stride int, alpha float64, a, b []float64, depth int) {
	switch {
	case useAVX512:
		addTileAVX512(c, stride, alpha, a, b, depth)
	case useAVX2:
		addTileAVX2(c, stride, alpha, a, b, depth)
	default:
		addTilePortable(c, stride, alpha, a, b, depth)
	}
}

// The assembly checks no bounds: callers first slice each argument to the
// extent that is used. It needs depth, and the numbers of rows, above 0.

//go:noescape
func dotAVX2(x, y []float64) float64

//go:noescape
func mulVecAVX2(dst, a []float64, stride int, x []float64)

//go:noescape
func addRowsAVX2(dst []float64, alpha float64, a []float64, stride int, x []float64)

//go:noescape
func addTileAVX2(c []float64, stride int, alpha float64, a, b []float64, depth int)

//go:noescape
func addTileAVX512(c []float64, stride int, alpha float64, a, b []float64, depth int)
