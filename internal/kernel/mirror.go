package kernel

// Mirror copies the lower triangle of the n × n matrix a (stride n) to the upper.
func Mirror(a []float64, n int) {
	for j := 0; j < n; j += narrowWidth {
		columnsToRows(a, n, j)
	}
}

// columnsToRows copies four columns of the lower triangle, from column j on, to
// the rows of the upper. The last group may have fewer.
func columnsToRows(a []float64, n, j int) {
	end := min(j+narrowWidth, n)
	for i := j + 1; i < end; i++ {
		for k := j; k < i; k++ {
			a[k*n+i] = a[i*n+k]
		}
	}
	if end == n {
		return
	}
	r0, r1, r2, r3 := fourRows(a[j*n+end:], n, n-end)
	for i, at := 0, end*n+j; i < len(r0); i, at = i+1, at+n {
		v := a[at : at+4 : at+4]
		r0[i], r1[i], r2[i], r3[i] = v[0], v[1], v[2], v[3]
	}
}

// rowsToColumns is the reverse of columnsToRows.
func rowsToColumns(a []float64, n, j int) {
	end := min(j+narrowWidth, n)
	for i := j + 1; i < end; i++ {
		for k := j; k < i; k++ {
			a[i*n+k] = a[k*n+i]
		}
	}
	if end == n {
		return
	}
	r0, r1, r2, r3 := fourRows(a[j*n+end:], n, n-end)
	for i, at := 0, end*n+j; i < len(r0); i, at = i+1, at+n {
		v := a[at : at+4 : at+4]
		v[0], v[1], v[2], v[3] = r0[i], r1[i], r2[i], r3[i]
	}
}

// fourRows returns the first length values of a matrix's first four rows.
func fourRows(a []float64, stride, length int) (r0, r1, r2, r3 []float64) {
	return a[:length], a[stride:][:length], a[2*stride:][:length], a[3*stride:][:length]
}
