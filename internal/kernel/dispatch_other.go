//go:build !amd64 || purego

package kernel

func dot(x, y []float64) float64 { return dotPortable(x, y) }

func mulVec(dst, a []float64, stride int, x []float64) { mulVecPortable(dst, a, stride, x) }

func addRows(dst []float64, alpha float64, a []float64, stride int, x []float64) {
	addRowsPortable(dst, alpha, a, stride, x)
}

func panelWidth() int { return portableWidth }

func addTile(c []float64, stride int, alpha float64, a, b []float64, depth int) {
	addTilePortable(c, stride, alpha, a, b, depth)
}
