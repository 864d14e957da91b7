package kernel

import "sync"

// The blocked product copies its operands into narrow panels, so that a tile of
// the result can be summed in registers from contiguous memory.
const (
	// tilePanels is the number of panels across a tile, which is one panel high.
	tilePanels = 3
	// narrowWidth is the number of vectors in a panel on every path but AVX-512.
	narrowWidth = 4
	// maxTile is the number of values in the largest tile of any path.
	maxTile = 8 * 8 * tilePanels
	// blockDepth is how many terms are packed at once: a panel fits the L1 cache.
	blockDepth = 256
	// blockSide is the side of the square that one task computes: its panels
	// fit the L2 cache. It is a multiple of every path's tile.
	blockSide = 192
	// threadedWork is the number of multiplications from which threads pay.
	threadedWork = 1 << 23
	// packedRows is the size from which RowProducts gains by packing.
	packedRows = 40
)

// AddGram adds X'X to the lower triangle of the n × n matrix dst (stride n),
// where X has the given number of rows, of n values each (stride n). The upper
// triangle may be overwritten.
func AddGram(dst, x []float64, rows, n int) {
	columns := operand{data: x, across: 1, along: n}
	addProducts(dst, n, 1, columns, columns, n, rows)
}

// RowProducts sets the lower triangle of the m × m matrix dst (stride m) to
// that of A B', where A and B have m rows of n values each (stride n). The
// upper triangle may be overwritten.
func RowProducts(dst, a, b []float64, m, n int) {
	if m < packedRows {
		for i := range m {
			MulVec(dst[i*m:i*m+i+1], b, n, a[i*n:(i+1)*n])
		}
		return
	}
	clear(dst[:m*m])
	addProducts(dst, m, 1, operand{data: a, across: n, along: 1}, operand{data: b, across: n, along: 1}, m, n)
}

// product is one step of addProducts: depth terms of every sum, from term on.
type product struct {
	dst              []float64
	stride           int
	alpha            float64
	a, b             operand
	packedA, packedB []float64
	n, width         int
	term, depth      int
}

var panelPool = sync.Pool{New: func() any { return new([]float64) }}

// addProducts adds alpha times the dot product of vector i of a and vector j of
// b to dst[i*stride+j], for j ≤ i < n. The vectors have the given length.
// Threads share out entries, never the terms of a sum, so the result does not
// depend on their number.
func addProducts(dst []float64, stride int, alpha float64, a, b operand, n, length int) {
	if n == 0 || length == 0 {
		return
	}
	p := product{dst: dst, stride: stride, alpha: alpha, a: a, b: b, n: n, width: panelWidth()}
	buffer := panelPool.Get().(*[]float64)
	defer panelPool.Put(buffer)
	p.reserve(buffer, min(length, blockDepth))

	blocks := ceilDiv(n, blockSide)
	for ; p.term < length; p.term += blockDepth {
		p.depth = min(blockDepth, length-p.term)
		if n*n*p.depth/2 >= threadedWork {
			p.runThreaded(blocks)
			continue
		}
		for i := range blocks {
			p.pack(i)
		}
		for i := range blocks * blocks {
			p.addBlock(i/blocks, i%blocks)
		}
	}
}

// runThreaded takes p by value so that only this path moves it to the heap.
func (p product) runThreaded(blocks int) {
	parallel(blocks, p.pack)
	parallel(blocks*blocks, func(i int) { p.addBlock(i%blocks, i/blocks) })
}

// reserve finds room in buffer for the panels, which equal operands share.
func (p *product) reserve(buffer *[]float64, depth int) {
	tile := p.width * tilePanels
	size := ceilDiv(p.n, tile) * tile * depth
	total := 2 * size
	if p.a.same(p.b) {
		total = size
	}
	room := aligned(buffer, total)
	p.packedA, p.packedB = room[:size], room[total-size:]
}

// pack fills the panels of one block of vectors.
func (p *product) pack(block int) {
	first := block * blockSide
	count := min(blockSide, p.n-first)
	p.a.from(first, p.term).pack(p.packedA[first*p.depth:], count, p.depth, p.width)
	if !p.a.same(p.b) {
		p.b.from(first, p.term).pack(p.packedB[first*p.depth:], count, p.depth, p.width)
	}
}

// addBlock computes the tiles of one block that touch the lower triangle.
func (p *product) addBlock(row, column int) {
	rows, columns := p.width, p.width*tilePanels
	for i := row * blockSide; i < min((row+1)*blockSide, p.n); i += rows {
		a := p.packedA[i*p.depth : (i+rows)*p.depth]
		for j := column * blockSide; j < min((column+1)*blockSide, i+rows, p.n); j += columns {
			b := p.packedB[j*p.depth : (j+columns)*p.depth]
			corner := p.dst[i*p.stride+j:]
			if i+rows <= p.n && j+columns <= p.n {
				addTile(corner[:(rows-1)*p.stride+columns], p.stride, p.alpha, a, b, p.depth)
			} else {
				p.addEdge(corner, a, b, min(rows, p.n-i), min(columns, p.n-j))
			}
		}
	}
}

// addEdge adds the part of a tile that lies within the matrix.
func (p *product) addEdge(corner, a, b []float64, rows, columns int) {
	var tile [maxTile]float64
	stride := p.width * tilePanels
	addTile(tile[:], stride, p.alpha, a, b, p.depth)
	for i := range rows {
		Axpy(1, tile[i*stride:i*stride+columns], corner[i*p.stride:])
	}
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }
