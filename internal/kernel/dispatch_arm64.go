//go:build !purego

package kernel

// Every arm64 processor has NEON. Tests turn it off, to compare the paths.
var useNEON = true

func dot(x, y []float64) float64 {
	if useNEON {
		return dotNEON(x, y)
	}
	return dotPortable(x, y)
}

func axpy(alpha float64, x, y []float64) {
	if useNEON {
		axpyNEON(alpha, x, y)
	} else {
		axpyPortable(alpha, x, y)
	}
}

func mulVec(dst, a []float64, stride int, x []float64) {
	if useNEON {
		mulVecNEON(dst, a, stride, x)
	} else {
		mulVecPortable(dst, a, stride, x)
	}
}

func addRows(dst []float64, alpha float64, a []float64, stride int, x []float64) {
	if useNEON {
		addRowsNEON(dst, alpha, a, stride, x)
	} else {
		addRowsPortable(dst, alpha, a, stride, x)
	}
}

func addNarrowTile(c []float64, stride int, alpha float64, a, b []float64, depth, step, gap int) {
	if useNEON {
		addNarrowTileNEON(c, stride, alpha, a, b, depth, step, gap)
	} else {
		addNarrowTilePortable(c, stride, alpha, a, b, depth, step, gap)
	}
}

// The assembly checks no bounds: callers first slice each argument to the
// extent that is used. It needs depth, and the numbers of rows, above 0.

//go:noescape
func dotNEON(x, y []float64) float64

//go:noescape
func axpyNEON(alpha float64, x, y []float64)

//go:noescape
func mulVecNEON(dst, a []float64, stride int, x []float64)

//go:noescape
func addRowsNEON(dst []float64, alpha float64, a []float64, stride int, x []float64)

//go:noescape
func addNarrowTileNEON(c []float64, stride int, alpha float64, a, b []float64, depth, step, gap int)
