package gsipcore

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/robustport/robustport/internal/kernel"
)

// mixedAsymmetry is the relative disagreement between a forward and a backward mixed
// difference beyond which third-order terms have spoiled them.
const mixedAsymmetry = 1e-2

// hessianFromValues builds on the probes of differenceGradient. It drops entries
// that are within rounding, which would outweigh the barrier's curvature on a
// flat face of Y(x).
func (f *smooth) hessianFromValues(from int) {
	k := len(f.grad)
	probes, magnitude := f.probes[:k], f.magnitude
	for _, p := range probes {
		magnitude = max(magnitude, p.magnitude)
	}
	noise := 16 * epsilon * magnitude
	if f.looksLinear(from, k, noise) {
		return
	}
	// A function that is linear in x, as in any fit by a linear model, needs no differences between two x.
	linear := 0
	if from == 0 && f.n < k && f.looksLinear(0, f.n, noise) {
		linear = f.n
	}
	f.hess = resized(f.hess, k*k)
	clear(f.hess)
	for i := linear; i < k; i++ {
		f.differenceRow(from, i, noise)
	}
	kernel.Mirror(f.hess, k)
	f.dropFalseCurvature(noise, 1)
}

// differenceRow fills row i of the Hessian's lower triangle.
func (f *smooth) differenceRow(from, i int, noise float64) {
	k, p := len(f.grad), f.probes[i]
	for j, q := range f.probes[:i+1] {
		change := p.second
		if j < i && p.step != 0 && q.step != 0 {
			change = f.mixedDifference(from+i, from+j, p, q, noise)
		}
		if p.step*q.step != 0 && math.Abs(change) > noise && isFinite(change) {
			f.hess[i*k+j] = change / (p.step * q.step)
		} else if j == i {
			f.hess[i*k+i] = p.coarseSecond
		}
	}
}

// dropFalseCurvature removes the curvature in y that is within the Hessian's error,
// which is the given share of the probes'. A function of a·y alone then stays
// exactly flat across a, where the barrier's own curvature is only τ².
func (f *smooth) dropFalseCurvature(noise, share float64) {
	k := len(f.grad)
	coupled := f.coupledY()
	m, truncation := len(coupled), 0.0
	block := make([]float64, m*m) // in units of the steps
	each := func(visit func(entry, inBlock *float64, steps float64)) {
		for a, i := range coupled {
			for b, j := range coupled {
				visit(&f.hess[i*k+j], &block[a*m+b], f.probes[i].step*f.probes[j].step)
			}
		}
	}
	each(func(entry, inBlock *float64, steps float64) { *inBlock = *entry * steps })
	for _, i := range coupled {
		truncation = max(truncation, math.Abs(f.probes[i].fourth))
	}
	floor := share * float64(m) * (truncation + noise) / 2
	negated := floats.ScaleTo(make([]float64, m*m), -1, block)
	var eigen mat.EigenSym
	if kernel.MaxAbs(block) <= 1e3*floor || exceeds(block, m, floor) || exceeds(negated, m, floor) || !finite(block) {
		return
	}
	factorised := eigen.Factorize(mat.NewSymDense(m, block), true)
	if !factorised {
		return
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	clear(block)
	for c, value := range eigen.Values(nil) {
		if math.Abs(value) > floor {
			addSquare(block, m, value, mat.Col(nil, c, &vectors))
		}
	}
	each(func(entry, inBlock *float64, steps float64) { *entry = *inBlock / steps })
}

// coupledY returns the Hessian's indices of the y that have a mixed derivative with another y.
func (f *smooth) coupledY() (indices []int) {
	k := len(f.grad)
	first := k - (len(f.z) - f.n)
	for i := first; i < k; i++ {
		if row := f.hess[i*k : (i+1)*k]; kernel.MaxAbs(row[first:i]) > 0 || kernel.MaxAbs(row[i+1:]) > 0 {
			indices = append(indices, i)
		}
	}
	return indices
}

// mixedDifference returns ∂²f/∂z_i∂z_j times the steps of the two probes.
func (f *smooth) mixedDifference(i, j int, p, q probe, noise float64) float64 {
	defer func() { f.moved[i] = f.z[i] }()
	f.moved[i] = f.z[i] + p.step
	forward := f.along(j, q.step) - f.value - p.ahead - q.ahead
	if !p.central || !q.central {
		return forward
	}
	f.moved[i] = f.z[i] - p.step
	backward := f.along(j, -q.step) - f.value - p.behind - q.behind
	size := math.Abs(p.second) + math.Abs(q.second) + math.Abs(forward)
	switch {
	case !isFinite(forward):
		return backward
	case !isFinite(backward):
		return forward
	case math.Abs(forward-backward) > mixedAsymmetry*size+stepFactor*stepFactor*noise:
		// The steps suit each axis but not the plane, as for (y/x)² at y = 0. Four
		// nearer corners cancel the term in x²y².
		sum := 0.0
		for _, sign := range []float64{1, -1} {
			f.moved[i] = f.z[i] + sign*p.step/stepFactor
			sum += sign * (f.along(j, q.step/stepFactor) - f.along(j, -q.step/stepFactor))
		}
		return sum * stepFactor * stepFactor / 4
	}
	return (forward + backward) / 2
}

// looksLinear reports whether f is linear in count variables, starting at z[from]. It tests
// each axis and one oblique direction, which spares a linear function count² values.
func (f *smooth) looksLinear(from, count int, noise float64) bool {
	defer copy(f.moved, f.z)
	predicted := 0.0
	for k, p := range f.probes[:count] {
		if math.Abs(p.second) > noise || p.coarseSecond != 0 {
			return false
		}
		f.moved[from+k] += oblique(k) * p.step
		predicted += oblique(k) * p.first
	}
	return math.Abs(f.Func(f.moved)-f.value-predicted) <= noise
}

// oblique returns entry k, between 1/2 and 1, of a direction with no symmetry.
func oblique(k int) float64 {
	_, fraction := math.Modf(float64((k+1)*(k+1)) * math.Phi)
	return (1 + fraction) / 2
}

func (f *smooth) hessianFromGradients(from int) {
	if f.gradientIsConstant(from) {
		return
	}
	k := len(f.grad)
	f.hess = resized(f.hess, k*k)
	clear(f.hess)
	for i := range k {
		p := f.refine(from+i, f.firstProbe(from+i))
		f.probes[i] = p
		if p.step == 0 {
			continue
		}
		step, behind := p.step/stepFactor, f.whole
		f.moved[from+i] = f.z[from+i] + step
		f.gradientAt(f.ahead, f.moved)
		if p.central {
			f.moved[from+i] = f.z[from+i] - step
			f.gradientAt(f.behind, f.moved)
			step, behind = 2*step, f.behind
		}
		f.moved[from+i] = f.z[from+i]
		for j := range k {
			half := (f.ahead[from+j] - behind[from+j]) / (2 * step)
			f.hess[i*k+j] += half
			f.hess[j*k+i] += half
		}
	}
	f.dropFalseCurvature(16*epsilon*f.magnitude, 1.0/stepFactor)
}

// moveObliquely sets moved to a point near z, and reports false if the bounds leave no room.
func (f *smooth) moveObliquely(from int) bool {
	copy(f.moved, f.z)
	for i := from; i < len(f.z); i++ {
		step := oblique(i) * firstStep * max(math.Abs(f.z[i]), f.typical[i])
		switch {
		case f.allows(i, f.z[i]+step):
			f.moved[i] += step
		case f.allows(i, f.z[i]-step):
			f.moved[i] -= step
		case !f.isFixed(i):
			return false
		}
	}
	return true
}

// stillLinear tests, with one call, whether the slope last found holds at z too.
func (f *smooth) stillLinear() bool {
	linear := len(f.slope) > 0 && f.slopeHolds()
	if !linear {
		f.slope = f.slope[:0]
	}
	return linear
}

// slopeHolds reports whether the slope predicts the value at a point near z, to within rounding.
func (f *smooth) slopeHolds() bool {
	hasRoom := f.moveObliquely(0)
	if !hasRoom {
		return false
	}
	unexplained := f.Func(f.moved) - f.value
	for i, slope := range f.slope {
		unexplained -= slope * (f.moved[i] - f.z[i])
	}
	return math.Abs(unexplained) <= 16*epsilon*(math.Abs(f.value)+absDot(f.slope, f.moved))
}

func (f *smooth) gradientIsConstant(from int) bool {
	defer copy(f.moved, f.z)
	hasRoom := f.moveObliquely(from)
	if !hasRoom {
		return false
	}
	f.gradientAt(f.ahead, f.moved)
	for k, v := range f.grad {
		if f.ahead[from+k] != v {
			return false
		}
	}
	return true
}
