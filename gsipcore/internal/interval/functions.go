package interval

// series encloses f⁽ᵏ⁾(z) / k!, the Taylor coefficient of order k, for every z in an interval.
type series func(k int, z Interval) Interval

// compose returns the model of f(a), whose range is within plain. With c the constant term of a,
//
//	f(a) = Σ f⁽ᵏ⁾(c) (a - c)^k / k! + f⁽ⁿ⁾(z) (a - c)^n / n!
//
// for k < n and some z between c and a. The last term is the remainder.
func (a Model) compose(f series, plain Interval) Model {
	centre, n := Point(a.coefficients[0]), a.basis.degree+1
	between := Interval{min(a.Range.Lo, centre.Lo), max(a.Range.Hi, centre.Hi)}
	remainder := f(n, between).mul(a.Range.sub(centre).powInt(n)).Magnitude()
	if !(remainder < (plain.Hi-plain.Lo)/2) {
		return a.flattened(plain)
	}
	offset := a.Add(a.basis.Constant(centre.neg()))
	sum := a.basis.Constant(f(n-1, centre))
	for k := n - 2; k >= 0; k-- {
		sum = sum.Mul(offset).Add(a.basis.Constant(f(k, centre)))
	}
	sum.radius += remainder
	sum.attribute(remainder, a.Variation())
	return sum.finished(plain)
}

// overFactorial encloses a / k!.
func (a Interval) overFactorial(k int) Interval {
	factorial := 1.0
	for i := 2; i <= k; i++ {
		factorial *= float64(i)
	}
	return a.mul(Point(factorial).reciprocal())
}

// Exp returns the model of exp(a).
func (a Model) Exp() Model {
	return a.compose(func(k int, z Interval) Interval { return z.exp().overFactorial(k) }, a.Range.exp())
}

// Sin returns the model of sin(a).
func (a Model) Sin() Model { return a.sine(0) }

// Cos returns the model of cos(a).
func (a Model) Cos() Model { return a.sine(1) }

func (a Model) sine(quarters int) Model {
	f := func(k int, z Interval) Interval { return z.sine(quarters + k).overFactorial(k) }
	return a.compose(f, a.Range.sine(quarters))
}

// Log returns the model of ln(a), whose Taylor coefficients are -(-1/z)^k / k.
func (a Model) Log() Model {
	f := func(k int, z Interval) Interval {
		switch {
		case !(z.Lo > 0):
			return entire
		case k == 0:
			return z.log()
		}
		return z.reciprocal().neg().powInt(k).mul(Point(float64(-k)).reciprocal())
	}
	return a.compose(f, a.Range.log())
}

// Reciprocal returns the model of 1/a, whose Taylor coefficients are -(-1/z)^(k+1).
func (a Model) Reciprocal() Model {
	f := func(k int, z Interval) Interval { return z.reciprocal().neg().powInt(k + 1).neg() }
	return a.compose(f, a.Range.reciprocal())
}

// Sqrt returns the model of the square root of a, whose Taylor coefficients are (1/2 choose k) √z / z^k.
func (a Model) Sqrt() Model {
	f := func(k int, z Interval) Interval {
		if !(z.Lo > 0) {
			return entire
		}
		coefficient := z.sqrt().mul(z.reciprocal().powInt(k))
		for i := range k {
			coefficient = coefficient.mul(Point(0.5 - float64(i)))
		}
		return coefficient.overFactorial(k)
	}
	return a.compose(f, a.Range.sqrt())
}

// Pow returns the model of a^b = exp(b ln a), for a ≥ 0.
func (a Model) Pow(b Model) Model { return b.Mul(a.Log()).Exp() }

// PowInt returns the model of a^n.
func (a Model) PowInt(n int) Model {
	switch {
	case n < 0:
		return a.PowInt(-n).Reciprocal()
	case n == 0:
		return a.basis.Constant(Point(1))
	case n == 1:
		return a
	case n%2 == 1:
		return a.times(a.PowInt(n - 1)).finished(a.Range.powInt(n))
	}
	root := a.PowInt(n / 2)
	return root.times(root).finished(root.Range.powInt(2))
}

// Abs returns the model of |a|.
func (a Model) Abs() Model {
	switch {
	case a.Range.Lo >= 0:
		return a
	case a.Range.Hi <= 0:
		return a.Neg()
	}
	return a.flattened(a.Range.abs())
}
