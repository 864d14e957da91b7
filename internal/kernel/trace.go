package kernel

// traceBlock is the number of columns of L⁻¹ that are found together, and so stay in the cache.
const traceBlock = 32

// InverseTrace returns the trace of (LL')⁻¹, with the n × n matrix l from [Cholesky].
// That is the sum of the squares of L⁻¹.
func InverseTrace(l []float64, n int) float64 {
	sum, block := 0.0, make([]float64, n*min(traceBlock, n))
	for first := 0; first < n; first += traceBlock {
		width := min(traceBlock, n-first)
		columns := block[:(n-first)*width] // from the row first on, as they are 0 above it
		clear(columns)
		for i := range n - first {
			row, left := columns[i*width:(i+1)*width], l[(first+i)*n+first:]
			if i < width {
				row[i] = 1
			}
			if i > 0 {
				AddRows(row, -1, columns[:i*width], width, left[:i])
			}
			Scale(row, 1/left[i])
		}
		sum += Dot(columns, columns)
	}
	return sum
}
