package gsipcore

import "math"

const (
	// firstStep, relative to the variable, balances the truncation and rounding errors of a five-point rule.
	firstStep = 0x1p-10
	// A step that does not suit the function is divided by stepFactor up to maxShrinks times,
	// or multiplied by it up to maxGrowths times.
	stepFactor = 8
	maxShrinks = 20
	maxGrowths = 3
	// A step suits if the quartic's higher terms are at most resolution times its lower ones, which
	// leaves ten digits of the slope. Beside the second, the third may be as large as thirdResolution.
	resolution      = 1e-5
	thirdResolution = 3e-3
)

// The differences here choose their own step and side. Those of gonum's diff/fd
// have a fixed stencil, which crosses bounds and suits one scale.

// probe is the quartic through five values of a function along one axis.
type probe struct {
	// step is signed, so that z + step is a point where the function is defined.
	// So is z - step if the probe is central.
	step          float64
	central       bool
	ahead, behind float64 // the values at those points

	// The quartic's derivatives at z, each times that power of step.
	first, second, third, fourth float64
	magnitude                    float64
	// coarseSecond is the second derivative as a longer step saw it.
	coarseSecond float64
}

// allows reports whether z[i] may take the value v.
func (w *workspace) allows(i int, v float64) bool {
	if i >= w.n {
		return w.lowerY == nil || w.lowerY[i-w.n] <= v && v <= w.upperY[i-w.n]
	}
	lower, upper := w.problem.bounds(i)
	return lower <= v && v <= upper
}

func (w *workspace) isFixed(i int) bool {
	if i >= w.n {
		return false
	}
	lower, upper := w.problem.bounds(i)
	return lower == upper
}

// along returns the value at z + step e_i. It needs moved to equal z.
func (f *smooth) along(i int, step float64) float64 {
	f.moved[i] += step
	v := f.Func(f.moved)
	f.moved[i] = f.z[i]
	return v
}

// fit takes values at the multiples first to first + 4 of step.
func (f *smooth) fit(i int, step float64, first int) (p probe, ok bool) {
	if !f.allows(i, f.z[i]+float64(first)*step) || !f.allows(i, f.z[i]+float64(first+4)*step) {
		return p, false
	}
	var v [5]float64 // less the value at z
	for k := range v {
		value := f.value
		if first+k != 0 {
			value = f.along(i, float64(first+k)*step)
		}
		if !isFinite(value) {
			return p, false
		}
		v[k], p.magnitude = value-f.value, max(p.magnitude, math.Abs(value))
	}
	p.step, p.central, p.ahead, p.behind = step, first != 0, v[1-first], v[1]
	// These are the central differences at the middle one of the five points.
	p.fourth = v[0] + v[4] - 4*(v[1]+v[3]) + 6*v[2]
	p.third = (v[4]-v[0])/2 - (v[3] - v[1])
	p.second = v[1] + v[3] - 2*v[2] - p.fourth/12
	p.first = (v[3]-v[1])/2 - p.third/6
	if !p.central {
		// z is two steps before that point, so Taylor's series carries them back.
		p.first += -2*p.second + 2*p.third - 4*p.fourth/3
		p.second += -2*p.third + 2*p.fourth
	}
	p.magnitude = max(p.magnitude+math.Abs(p.first/step*f.z[i]), f.magnitude)
	return p, true
}

func (f *smooth) fitAnySide(i int, step float64) (probe, bool) {
	p, ok := f.fit(i, step, -2)
	if !ok {
		p, ok = f.fit(i, step, 0)
	}
	if !ok {
		p, ok = f.fit(i, -step, 0)
	}
	return p, ok
}

func (p probe) roughness() float64 { return math.Abs(p.third) + math.Abs(p.fourth) }

// resolved reports whether the step is short beside the function's own scale.
func (p probe) resolved() bool {
	first, second, noise := math.Abs(p.first), math.Abs(p.second), 64*epsilon*p.magnitude
	smallThird := math.Abs(p.third) <= resolution*first+thirdResolution*second+noise
	smallFourth := math.Abs(p.fourth) <= resolution*(first+second)+noise
	return smallThird && smallFourth
}

// lostInRounding reports whether the function changes too little to stand clear of its rounding.
func (p probe) lostInRounding() bool {
	change := math.Abs(p.first) + math.Abs(p.second)
	return change > 0 && change < resolution*p.magnitude
}

// firstProbe takes the usual step, which is a power of two so that it is added to
// z without rounding. The first derivative is NaN if no side is defined that far.
func (f *smooth) firstProbe(i int) probe {
	if f.isFixed(i) {
		return probe{}
	}
	_, exponent := math.Frexp(max(math.Abs(f.z[i]), f.typical[i]))
	step := math.Ldexp(firstStep, exponent-1)
	if p, ok := f.fitAnySide(i, step); ok {
		return p
	}
	return probe{step: step, first: math.NaN()}
}

// refine changes a first probe's step until it suits the function.
func (f *smooth) refine(i int, best probe) probe {
	step, found := math.Abs(best.step), !math.IsNaN(best.first)
	best.magnitude = max(best.magnitude, f.magnitude)
	if found && best.resolved() {
		return f.lengthen(i, best)
	}
	for range maxShrinks {
		step /= stepFactor
		if step < 2*epsilon*math.Abs(f.z[i]) {
			break
		}
		p, ok := f.fitAnySide(i, step)
		if !ok {
			continue
		}
		p.coarseSecond = best.coarseSecond
		if math.Abs(best.second) > 64*epsilon*best.magnitude {
			p.coarseSecond = best.second / (best.step * best.step)
		}
		nearlySmooth := found && best.roughness() < 1e-6*(math.Abs(best.first)+best.magnitude)
		switch {
		case nearlySmooth && p.roughness() > best.roughness()/4:
			// What does not fall with the step is noise in the function.
			best.magnitude = max(best.magnitude, best.roughness()/(8*epsilon))
			return best
		case p.resolved():
			return p
		default:
			best, found = p, true
		}
	}
	return best
}

func (f *smooth) lengthen(i int, p probe) probe {
	for k := 0; k < maxGrowths && p.lostInRounding(); k++ {
		longer, ok := f.fitAnySide(i, stepFactor*math.Abs(p.step))
		if !ok || !longer.resolved() {
			break
		}
		p = longer
	}
	return p
}

// differenceGradient first probes every axis, to learn how large the rounding is.
func (f *smooth) differenceGradient(from int) {
	copy(f.moved, f.z)
	f.magnitude = math.Abs(f.value)
	if from > 0 {
		f.magnitude += f.termsInX
	}
	terms := 0.0
	for k := range f.grad {
		p := f.firstProbe(from + k)
		f.probes[k] = p
		if p.roughness() < math.Abs(p.first)/10 {
			terms += math.Abs(p.first / p.step * f.z[from+k])
		}
	}
	f.magnitude += terms
	for k := range f.grad {
		p := f.refine(from+k, f.probes[k])
		f.probes[k], f.grad[k] = p, 0
		if p.step != 0 {
			f.grad[k] = p.first / p.step
		}
	}
}
