package kernel

import "math"

// dotShort is small enough to be inlined, which wins on a few terms.
func dotShort(x, y []float64) float64 {
	y = y[:len(x)]
	sum := 0.0
	for i, v := range x {
		sum += v * y[i]
	}
	return sum
}

func dotPortable(x, y []float64) float64 {
	var s0, s1, s2, s3 float64
	for ; len(x) >= 4 && len(y) >= 4; x, y = x[4:], y[4:] {
		s0 += x[0] * y[0]
		s1 += x[1] * y[1]
		s2 += x[2] * y[2]
		s3 += x[3] * y[3]
	}
	return (s0 + s1) + (s2 + s3) + dotShort(x, y)
}

func axpyPortable(alpha float64, x, y []float64) {
	y = y[:len(x)]
	for i, v := range x {
		y[i] += alpha * v
	}
}

func scalePortable(x []float64, alpha float64) {
	for i := range x {
		x[i] *= alpha
	}
}

func maxAbsPortable(x []float64) float64 {
	largest := 0.0
	for _, v := range x {
		if size := math.Abs(v); size > largest {
			largest = size
		}
	}
	return largest
}

func mulVecPortable(dst, a []float64, stride int, x []float64) {
	for i := range dst {
		dst[i] = dotPortable(x, a[i*stride:])
	}
}

func addRowsPortable(dst []float64, alpha float64, a []float64, stride int, x []float64) {
	for i, v := range x {
		axpyPortable(alpha*v, a[i*stride:i*stride+len(dst)], dst)
	}
}

// addNarrowTilePortable adds alpha times the product of one panel of a and
// tilePanels of b to c. A panel's terms are step values apart, and b's panels gap
// values. It sums 2 × 4 entries at a time, which fit any machine's registers.
func addNarrowTilePortable(c []float64, stride int, alpha float64, a, b []float64, depth, step, gap int) {
	const w = narrowWidth
	for panel := range tilePanels {
		right := b[panel*gap : panel*gap+(depth-1)*step+w]
		for i := 0; i < w; i += 2 {
			var s0, s1, s2, s3, t0, t1, t2, t3 float64
			for k := 0; k+w <= len(right); k += step {
				x, y := (*[2]float64)(a[k+i:k+i+2]), (*[w]float64)(right[k:k+w])
				s0, t0 = s0+x[0]*y[0], t0+x[1]*y[0]
				s1, t1 = s1+x[0]*y[1], t1+x[1]*y[1]
				s2, t2 = s2+x[0]*y[2], t2+x[1]*y[2]
				s3, t3 = s3+x[0]*y[3], t3+x[1]*y[3]
			}
			axpyPortable(alpha, []float64{s0, s1, s2, s3}, c[i*stride+panel*w:])
			axpyPortable(alpha, []float64{t0, t1, t2, t3}, c[(i+1)*stride+panel*w:])
		}
	}
}
