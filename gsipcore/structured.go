package gsipcore

import "github.com/robustport/robustport/internal/kernel"

// Structured is a function g(x, y), with its set Y(x), that solves its own
// smoothed inner problem. It may keep state between calls, so one value serves
// one solve at a time.
type Structured interface {
	// Size returns s, the number of functions v_l that describe Y(x).
	Size() int
	// Value returns g(x, y(x, τ)), or another smooth function of x that tends
	// to the inner maximum with τ. It must not keep x.
	Value(x []float64, tau float64) (float64, error)
	// Derivatives sets grad to the gradient of Value at the point of its last
	// call, and adds weight times the Hessian there to hess.
	Derivatives(grad []float64, hess *Hessian, weight float64) error
}

// Stepper is a [Structured] that carries its inner solution as a variable of
// Newton's method, and builds its Hessian from that. Such primal-dual steps stay
// long where the inner maximum has a kink.
type Stepper interface {
	// Step reports that x moved by alpha × dx from the point of the last call
	// to Derivatives; dx is the whole Newton step. It returns the size of the
	// change in the gradient that it had to forgo to keep y within Y(x).
	// For a constraint of a Convex problem, dx is divided by the factor by which
	// the step changed the constraint's multiplier.
	Step(dx []float64, alpha float64) (projectionError float64)
}

// Inspector is a [Structured] that can also solve its inner problem without
// smoothing. That gives a [Result] its Worst, Violation and FritzJohn.
type Inspector interface {
	// Worst is called once, after the solve. Where many y are worst, it should
	// choose one near y(x, tau).
	Worst(x []float64, tau float64) (Worst, error)
}

// Hessian gathers second derivatives as a diagonal, plus terms of rank one,
// plus a dense matrix. A Newton step costs O(n r²) with r terms of rank one, and
// O(n³) once there is a dense part.
type Hessian struct {
	n        int
	diagonal []float64
	outer    []outerProduct
	// The dense part is the sum of the shared matrices and, if hasOwn, of dense.
	hasDense, hasOwn bool
	dense            []float64 // lower triangle, stride n
	shared           []sharedMatrix
	sum              []float64
	arena            *arena // of the Newton system that it belongs to, or nil
}

type outerProduct struct {
	weight float64
	vector []float64
}

type sharedMatrix struct {
	weight float64
	values []float64
}

// AddDiagonal adds weight × diag(d).
func (h *Hessian) AddDiagonal(weight float64, d []float64) {
	kernel.Axpy(weight, d[:h.n], h.diagonal)
}

// AddIdentity adds weight × I.
func (h *Hessian) AddIdentity(weight float64) {
	for i := range h.diagonal {
		h.diagonal[i] += weight
	}
}

// AddOuter adds weight × uu'. The caller must leave u unchanged until its next
// call of Value.
func (h *Hessian) AddOuter(weight float64, u []float64) {
	if weight != 0 {
		h.outer = append(h.outer, outerProduct{weight, u[:h.n]})
	}
}

// AddDense adds weight × A, for a symmetric A stored by rows that are stride
// apart. Only its lower triangle is read.
func (h *Hessian) AddDense(weight float64, a []float64, stride int) {
	h.useDense()
	for i := range h.n {
		kernel.Axpy(weight, a[i*stride:i*stride+i+1], h.dense[i*h.n:])
	}
}

// AddShared is [Hessian.AddDense] without the copy, for rows without gaps. The caller
// must leave A unchanged until it is next asked for derivatives.
func (h *Hessian) AddShared(weight float64, a []float64) {
	if h.n == 0 {
		return
	}
	h.hasDense = true
	if last := len(h.shared) - 1; last >= 0 && &h.shared[last].values[0] == &a[0] {
		h.shared[last].weight += weight
	} else {
		h.shared = append(h.shared, sharedMatrix{weight, a[:h.n*h.n]})
	}
}

// useDense gathers the whole dense part in h.dense.
func (h *Hessian) useDense() {
	if h.dense == nil {
		h.dense = make([]float64, h.n*h.n)
	} else if !h.hasOwn {
		clear(h.dense)
	}
	for i := range h.n {
		h.addSharedRow(h.dense, i)
	}
	h.hasDense, h.hasOwn, h.shared = true, true, h.shared[:0]
}

func (h *Hessian) addSharedRow(dst []float64, i int) {
	first := i * h.n
	for _, m := range h.shared {
		kernel.Axpy(m.weight, m.values[first:first+i+1], dst[first:])
	}
}

// sumDense returns a matrix whose lower triangle is the dense part. The caller may
// change it, and has it until the next call.
func (h *Hessian) sumDense() []float64 {
	h.sum = h.arena.resized(h.sum, h.n*h.n)
	sum := h.sum
	for i := range h.n {
		if row := sum[i*h.n : i*h.n+i+1]; h.hasOwn {
			copy(row, h.dense[i*h.n:])
		} else {
			clear(row)
		}
		h.addSharedRow(sum, i)
	}
	return sum
}

func (h *Hessian) reset() {
	clear(h.diagonal)
	h.hasDense, h.hasOwn = false, false
	h.outer, h.shared = h.outer[:0], h.shared[:0]
}
