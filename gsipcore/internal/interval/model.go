package interval

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

const (
	// unitRoundoff is twice the relative error of one operation.
	unitRoundoff = 0x1p-52
	// inflation covers the rounding in the sums of positive numbers that give a radius, and underflow their underflow.
	inflation = 1 + 0x1p-40
	underflow = 0x1p-500
	// maxShare stands for an infinite radius among a model's shares, which must stay comparable.
	maxShare = 1e100
)

// Model is a Taylor model of a function f on a box. With the box mapped to t in [-1, 1]^m,
//
//	|f - polynomial(t)| ≤ radius,  and  f is in Range.
//
// Models are values: no operation changes its operands.
type Model struct {
	Range Interval

	basis        *Basis
	coefficients []float64 // by monomial
	radius       float64
	// shares estimates, for each variable, the part of the radius that is due to its width. The
	// rest is rounding. It guides the choice of where to split a box, and no bound depends on it.
	shares []float64
}

func (b *Basis) zero() Model {
	memory := make([]float64, len(b.terms)+b.dimension)
	return Model{basis: b, coefficients: memory[:len(b.terms)], shares: memory[len(b.terms):]}
}

// Constant returns the model of a number that is known to lie in an interval.
func (b *Basis) Constant(value Interval) Model {
	m := b.zero()
	m.Range = value
	m.coefficients[0], m.radius = value.centre()
	return m
}

// Variable returns the model of variable i, on a box whose side i is given.
func (b *Basis) Variable(i int, side Interval) Model {
	m := b.zero()
	m.Range = side
	m.coefficients[0], m.coefficients[1+i] = side.centre()
	return m
}

// Slopes returns the coefficients of t_0, t_1, …: the gradient at the box's centre, times the half widths.
func (a Model) Slopes() []float64 { return a.coefficients[1 : 1+a.basis.dimension] }

// Nonlinearity returns, for each variable, the part of the model's range that it causes beyond its slope.
// That is the overestimate which splitting the box across this variable would reduce.
func (a Model) Nonlinearity() []float64 {
	parts := append([]float64(nil), a.shares...)
	for k := 1 + a.basis.dimension; k < len(a.coefficients); k++ {
		factors := a.basis.terms[k].factors
		for _, i := range factors {
			parts[i] += math.Abs(a.coefficients[k]) / float64(len(factors))
		}
	}
	return parts
}

// Variation returns, for each variable, the whole part of the model's range that it causes.
func (a Model) Variation() []float64 {
	parts := a.Nonlinearity()
	for i, slope := range a.Slopes() {
		parts[i] += math.Abs(slope)
	}
	return parts
}

// WithinRounding reports whether some parts of the range are small beside the model's rounding errors.
func (a Model) WithinRounding(parts []float64) bool {
	return floats.Sum(parts) <= min(a.radius, maxShare)/4
}

// attribute adds an error to the shares, in proportion to some weights.
func (a Model) attribute(amount float64, weights []float64) {
	if total := floats.Sum(weights); total > 0 && total <= math.MaxFloat64 {
		for i, weight := range weights {
			a.shares[i] += min(amount, maxShare) * (weight / total)
		}
	}
}

// norm bounds the polynomial's absolute value.
func (a Model) norm() float64 { return floats.Norm(a.coefficients, 1) }

// finished completes a model from its polynomial and radius, and from the range that intervals give.
// If the polynomial says less than that range, it is dropped.
func (a Model) finished(plain Interval) Model {
	a.radius = a.radius*inflation + underflow
	below, above := a.radius, a.radius
	for k, c := range a.coefficients[1:] {
		if a.basis.terms[1+k].even {
			below, above = below+max(-c, 0), above+max(c, 0)
		} else {
			below, above = below+math.Abs(c), above+math.Abs(c)
		}
	}
	if !(below+above+math.Abs(a.coefficients[0]) < maxShare) {
		return a.flattened(plain)
	}
	a.Range = plain.intersect(Point(a.coefficients[0]).add(Interval{-below * inflation, above * inflation}))
	if !(a.radius <= plain.Hi-plain.Lo) {
		return a.flattened(a.Range)
	}
	return a
}

// flattened returns a model with no polynomial, for a function of a that has the given range.
func (a Model) flattened(bounds Interval) Model {
	m := a.basis.Constant(bounds)
	m.attribute(m.radius, a.Variation())
	return m
}

// Neg returns the model of -a.
func (a Model) Neg() Model {
	m := a.basis.zero()
	floats.ScaleTo(m.coefficients, -1, a.coefficients)
	copy(m.shares, a.shares)
	m.Range, m.radius = a.Range.neg(), a.radius
	return m
}

// Add returns the model of a + b.
func (a Model) Add(b Model) Model {
	m := a.basis.zero()
	floats.AddTo(m.coefficients, a.coefficients, b.coefficients)
	floats.AddTo(m.shares, a.shares, b.shares)
	m.radius = a.radius + b.radius + unitRoundoff*m.norm()
	return m.finished(a.Range.add(b.Range))
}

// Mul returns the model of a × b.
func (a Model) Mul(b Model) Model { return a.times(b).finished(a.Range.mul(b.Range)) }

// times returns the unfinished product. Terms beyond the basis's degree go into the radius.
func (a Model) times(b Model) Model {
	m := a.basis.zero()
	tails := make([]float64, len(b.coefficients)+1) // tails[j] is Σ |b_k| for k ≥ j
	for j := len(b.coefficients) - 1; j >= 0; j-- {
		tails[j] = tails[j+1] + math.Abs(b.coefficients[j])
	}
	truncated, summands := 0.0, 0.0
	for i, left := range a.coefficients {
		if left == 0 {
			continue
		}
		places := a.basis.terms[i].times
		for j, k := range places {
			m.coefficients[k] += left * b.coefficients[j]
		}
		truncated += math.Abs(left) * tails[len(places)]
		summands++
	}
	normA, normB := a.norm(), tails[0]
	rounding := summands * unitRoundoff * normA * normB
	m.radius = truncated + rounding + a.radius*normB + b.radius*normA + a.radius*b.radius

	sizeA, sizeB := min(normA+a.radius, maxShare), min(normB+b.radius, maxShare)
	for i := range m.shares {
		m.shares[i] = min(a.shares[i]*sizeB+b.shares[i]*sizeA, maxShare)
	}
	if truncated > 0 {
		m.attribute(truncated/2, a.Variation())
		m.attribute(truncated/2, b.Variation())
	}
	return m
}
