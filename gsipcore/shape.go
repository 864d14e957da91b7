package gsipcore

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/robustport/robustport/internal/kernel"
)

// distanceToEdge returns, within a factor of two, how far Y(x) extends from an interior
// point along a direction, up to about limit. It leaves y there.
func (in *inner) distanceToEdge(from, direction []float64, limit float64) float64 {
	length := 1.0
	for ; length < limit; length *= 2 {
		floats.AddScaledTo(in.y, from, 2*length, direction)
		if !in.inside() {
			break
		}
	}
	for ; ; length /= 2 {
		floats.AddScaledTo(in.y, from, length, direction)
		if in.inside() || length == 0 {
			break
		}
	}
	if slices.Equal(in.y, from) {
		return 0
	}
	return length
}

// shape holds the scales of an inner problem, as last measured.
type shape struct {
	centre      []float64 // the analytic centre of Y(x)
	width       []float64 // of Y(x) through it, along each axis
	centreSlack []float64 // -v there
	gRange      float64   // how much g varies along those chords
}

// measure returns the length of dy in widths.
func (s *shape) measure(dy []float64) float64 {
	length := 0.0
	for i, width := range s.width {
		length = max(length, math.Abs(dy[i])/width)
	}
	return length
}

// measureSet finds the shape of Y(x), or that it is empty or unbounded.
func (in *inner) measureSet() error {
	if err := in.findInterior(); err != nil {
		return err
	}
	b := newBarrier(in, towardCentre, in.y)
	if err := b.maximise(1); err != nil {
		return err
	}
	copy(in.y, b.at.u)
	if err := in.expandAll(0); err != nil {
		return err
	}
	found := shape{centre: b.at.u, centreSlack: b.at.slack, width: make([]float64, in.m)}
	middle, axis := in.g.value, make([]float64, in.m)
	for i := range axis {
		for _, sign := range []float64{1, -1} {
			axis[i] = sign
			found.width[i] += in.distanceToEdge(found.centre, axis, b.limit)
			if err := in.g.evaluate(); err == nil {
				found.gRange = max(found.gRange, math.Abs(in.g.value-middle))
			}
		}
		axis[i] = 0
	}
	if slices.Max(found.width) >= b.limit || in.containsLine(b) {
		return fmt.Errorf("%w in %s", UnboundedSet, in.name)
	}
	if slices.Min(found.width) == 0 {
		return fmt.Errorf("%w: in %s it has no interior", EmptySet, in.name)
	}
	in.shape = found
	copy(in.typical[in.n:], found.width)
	return nil
}

// containsLine looks for a line in Y(x) along the barrier's flattest direction.
func (in *inner) containsLine(b *barrier) bool {
	if margin := 1e-10 * kernel.MaxAbs(b.hessian); exceeds(b.hessian, in.m, margin) {
		return false
	}
	direction := leastEigenvector(b.hessian, in.m)
	// Errors in the direction carry it out of a cylinder in the end.
	far := b.limit / 1e4
	return in.distanceToEdge(b.at.u, direction, far) >= far
}

// findInterior moves y to a Slater point: the last centre or the user's start, if one of them will do.
func (in *inner) findInterior() error {
	useGuess := true
	if in.shape.centre != nil {
		copy(in.y, in.shape.centre)
		if in.inside() {
			return nil
		}
		useGuess = in.evaluateSet() != nil
	}
	if useGuess {
		copy(in.y, in.guess)
		if in.inside() {
			return nil
		}
	}
	return in.minimiseLargestV()
}

// minimiseLargestV minimises η subject to v_l ≤ η, from the present y, until η is negative.
func (in *inner) minimiseLargestV() error {
	if err := in.expandSet(in.n); err != nil {
		return err
	}
	b := newBarrier(in, towardInterior, append(slices.Clone(in.y), 0))
	worst := 0.0
	for l, v := range in.v {
		b.unit[l] = cmp.Or(kernel.MaxAbs(v.grad)+math.Abs(v.value)/(1+kernel.MaxAbs(in.y)), 1)
		worst = max(worst, v.value/b.unit[l])
	}
	mu := max(worst, 1e-3*(1+kernel.MaxAbs(in.y)))
	b.at.u[in.m] = worst + mu
	for floor := mu * epsilon * epsilon; mu > floor; mu /= 10 {
		if err := b.maximise(mu); err != nil {
			return err
		}
		copy(in.y, b.at.u)
		if in.inside() {
			return nil
		}
		// At the maximiser, η is within s μ of its least value.
		if b.at.u[in.m] > 1e3*float64(len(in.v))*mu+1e-12*kernel.MaxAbs(in.y) {
			return in.emptyOrNotConvex("no y satisfies every V")
		}
	}
	return in.emptyOrNotConvex("it has no interior")
}

// exceeds reports whether every eigenvalue of a symmetric matrix is above a bound.
func exceeds(a []float64, n int, bound float64) bool {
	a = slices.Clone(a)
	for i := range n {
		a[i*n+i] -= bound
	}
	return kernel.Cholesky(a, n)
}

// leastEigenvector returns the direction of a symmetric matrix's least eigenvalue,
// or zero if there is none.
func leastEigenvector(a []float64, n int) []float64 {
	var eigen mat.EigenSym
	factorised := finite(a) && eigen.Factorize(mat.NewSymDense(n, a), true)
	if !factorised {
		return make([]float64, n)
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	return mat.Col(nil, 0, &vectors)
}
