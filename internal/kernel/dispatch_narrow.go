//go:build !amd64 || purego

package kernel

// Only amd64 has other ways to do these.

func scale(x []float64, alpha float64) { scalePortable(x, alpha) }

func maxAbs(x []float64) float64 { return maxAbsPortable(x) }

func panelWidth() int { return narrowWidth }

func addTile(c []float64, stride int, alpha float64, a, b []float64, depth int) {
	addNarrowTile(c, stride, alpha, a, b, depth, narrowWidth, narrowWidth*depth)
}
