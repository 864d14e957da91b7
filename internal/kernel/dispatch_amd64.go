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

func axpy(alpha float64, x, y []float64) {
	if useAVX2 {
		axpyAVX2(alpha, x, y)
	} else {
		axpyPortable(alpha, x, y)
	}
}

// shortVector is the length below which a scalar loop costs less than a call.
const shortVector = 8

func scale(x []float64, alpha float64) {
	if useAVX2 && len(x) >= shortVector {
		scaleAVX2(x, alpha)
	} else {
		scalePortable(x, alpha)
	}
}

func maxAbs(x []float64) float64 {
	if useAVX2 && len(x) >= shortVector {
		return maxAbsAVX2(x)
	}
	return maxAbsPortable(x)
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

// panelWidth is the number of vectors in a panel of addTile.
func panelWidth() int {
	if useAVX512 {
		return 8
	}
	return narrowWidth
}

func addTile(c []float64, stride int, alpha float64, a, b []float64, depth int) {
	if useAVX512 {
		addTileAVX512(c, stride, alpha, a, b, depth)
	} else {
		addNarrowTile(c, stride, alpha, a, b, depth, narrowWidth, narrowWidth*depth)
	}
}

func addNarrowTile(c []float64, stride int, alpha float64, a, b []float64, depth, step, gap int) {
	if useAVX2 {
		addNarrowTileAVX2(c, stride, alpha, a, b, depth, step, gap)
	} else {
		addNarrowTilePortable(c, stride, alpha, a, b, depth, step, gap)
	}
}

// The assembly checks no bounds: callers first slice each argument to the
// extent that is used. It needs depth, and the numbers of rows, above 0.

//go:noescape
func dotAVX2(x, y []float64) float64

//go:noescape
func axpyAVX2(alpha float64, x, y []float64)

//go:noescape
func scaleAVX2(x []float64, alpha float64)

//go:noescape
func maxAbsAVX2(x []float64) float64

//go:noescape
func mulVecAVX2(dst, a []float64, stride int, x []float64)

//go:noescape
func addRowsAVX2(dst []float64, alpha float64, a []float64, stride int, x []float64)

//go:noescape
func addNarrowTileAVX2(c []float64, stride int, alpha float64, a, b []float64, depth, step, gap int)

//go:noescape
func addTileAVX512(c []float64, stride int, alpha float64, a, b []float64, depth int)
