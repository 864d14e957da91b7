package kernel

import "unsafe"

// operand is a list of vectors, which are the rows or the columns of a matrix:
// term t of vector i is data[i*across+t*along]. One of the two steps is 1.
type operand struct {
	data          []float64
	across, along int
}

func (o operand) same(other operand) bool {
	return &o.data[0] == &other.data[0] && o.across == other.across && o.along == other.along
}

// from drops the vectors and the terms before the given ones.
func (o operand) from(vector, term int) operand {
	o.data = o.data[vector*o.across+term*o.along:]
	return o
}

// pack copies depth terms of count vectors to dst, as panels of width vectors
// interleaved term by term. Zeros fill the last tile.
func (o operand) pack(dst []float64, count, depth, width int) {
	tile := width * tilePanels
	clear(dst[count/width*width*depth : ceilDiv(count, tile)*tile*depth])
	i := 0
	for ; i+4 <= count; i += 4 {
		o.from(i, 0).packFour(dst[(i-i%width)*depth+i%width:], depth, width)
	}
	for ; i < count; i++ {
		lane := dst[(i-i%width)*depth+i%width:]
		for t := range depth {
			lane[t*width] = o.data[i*o.across+t*o.along]
		}
	}
}

// packFour copies the first four vectors to neighbouring lanes of a panel.
func (o operand) packFour(dst []float64, depth, width int) {
	if o.across == 1 {
		for t := range depth {
			*(*[4]float64)(dst[t*width:]) = [4]float64(o.data[t*o.along:])
		}
		return
	}
	v0, v1, v2, v3 := fourRows(o.data, o.across, depth)
	for t := range v0 {
		lanes := (*[4]float64)(dst[t*width:])
		lanes[0], lanes[1], lanes[2], lanes[3] = v0[t], v1[t], v2[t], v3[t]
	}
}

// aligned returns n values of buffer that start on a cache line, growing it if
// need be. A vector load that straddles two lines costs double.
func aligned(buffer *[]float64, n int) []float64 {
	const lineBytes, valueBytes = 64, 8
	if need := n + lineBytes/valueBytes; len(*buffer) < need {
		*buffer = make([]float64, need)
	}
	skip := -uintptr(unsafe.Pointer(&(*buffer)[0])) % lineBytes / valueBytes
	return (*buffer)[skip:][:n]
}
