//go:build !(amd64 || arm64) || purego

package kernel

func dot(x, y []float64) float64 { return dotPortable(x, y) }

func axpy(alpha float64, x, y []float64) { axpyPortable(alpha, x, y) }

func mulVec(dst, a []float64, stride int, x []float64) { mulVecPortable(dst, a, stride, x) }

func addRows(dst []float64, alpha float64, a []float64, stride int, x []float64) {
	addRowsPortable(dst, alpha, a, stride, x)
}

func addNarrowTile(c []float64, stride int, alpha float64, a, b []float64, depth, step, gap int) {
	addNarrowTilePortable(c, stride, alpha, a, b, depth, step, gap)
}
