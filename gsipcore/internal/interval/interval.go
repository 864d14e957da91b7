// Package interval bounds the values of a formula over a box, with every rounding error counted.
//
// An [Interval] is the plain kind of bound. It overestimates where a variable occurs twice, as in y - y.
// A [Model] keeps track of such dependence with a polynomial, and is far tighter on a small box.
//
// Both enclose the values at the points where the formula is defined, and ignore the other points.
package interval

import "math"

// libraryError bounds the relative error of math.Exp, Log, Sin and Cos, which is about one unit in the last place.
const libraryError = 0x1p-49

// Interval is the real numbers from Lo to Hi. Both are NaN if it is empty.
type Interval struct{ Lo, Hi float64 }

var (
	empty  = Interval{math.NaN(), math.NaN()}
	entire = Interval{math.Inf(-1), math.Inf(1)}
)

// Point returns the interval that holds only v.
func Point(v float64) Interval { return Interval{v, v} }

// Around returns an interval that holds every real number that rounds to v.
func Around(v float64) Interval { return Interval{down(v), up(v)} }

func down(v float64) float64 { return math.Nextafter(v, math.Inf(-1)) }

func up(v float64) float64 { return math.Nextafter(v, math.Inf(1)) }

// IsEmpty reports whether a holds no number.
func (a Interval) IsEmpty() bool { return !(a.Lo <= a.Hi) }

// Magnitude is the largest absolute value in a.
func (a Interval) Magnitude() float64 { return max(-a.Lo, a.Hi) }

// centre returns a point of a, and a distance from it that covers a. The distance is +∞ if a is unbounded or empty.
func (a Interval) centre() (middle, radius float64) {
	if !(a.Magnitude() <= math.MaxFloat64) {
		return 0, math.Inf(1)
	}
	middle = min(max(a.Lo/2+a.Hi/2, a.Lo), a.Hi)
	return middle, a.sub(Point(middle)).Magnitude()
}

func (a Interval) intersect(b Interval) Interval { return Interval{max(a.Lo, b.Lo), min(a.Hi, b.Hi)} }

func (a Interval) neg() Interval { return Interval{-a.Hi, -a.Lo} }

func (a Interval) add(b Interval) Interval {
	sum := Interval{a.Lo + b.Lo, a.Hi + b.Hi}
	// A sum that rounds to zero is exact. Keeping it so keeps 1 - y within the domain of sqrt at y = 1.
	if sum.Lo != 0 {
		sum.Lo = down(sum.Lo)
	}
	if sum.Hi != 0 {
		sum.Hi = up(sum.Hi)
	}
	return sum
}

func (a Interval) sub(b Interval) Interval { return a.add(b.neg()) }

func (a Interval) mul(b Interval) Interval {
	if a.IsEmpty() || b.IsEmpty() {
		return empty
	}
	p, q, r, s := product(a.Lo, b.Lo), product(a.Lo, b.Hi), product(a.Hi, b.Lo), product(a.Hi, b.Hi)
	return Interval{min(p.Lo, q.Lo, r.Lo, s.Lo), max(p.Hi, q.Hi, r.Hi, s.Hi)}
}

// product encloses a × b. An infinite end stands for large finite numbers, so its product with 0 is 0.
func product(a, b float64) Interval {
	if a == 0 || b == 0 {
		return Point(0)
	}
	return Around(a * b)
}

func (a Interval) reciprocal() Interval {
	switch {
	case a.IsEmpty() || a == Point(0):
		return empty
	case a.Lo == 0:
		return Interval{down(1 / a.Hi), math.Inf(1)}
	case a.Hi == 0:
		return Interval{math.Inf(-1), up(1 / a.Lo)}
	case a.Lo < 0 && a.Hi > 0:
		return entire
	}
	return Interval{down(1 / a.Hi), up(1 / a.Lo)}
}

func (a Interval) abs() Interval { return Interval{max(a.Lo, -a.Hi, 0), a.Magnitude()} }

// powInt encloses a^n for n ≥ 0. The power is monotonic in a if n is odd, and in |a| if it is even.
func (a Interval) powInt(n int) Interval {
	if n%2 == 0 {
		a = a.abs()
	}
	power := Interval{pointPower(a.Lo, n).Lo, pointPower(a.Hi, n).Hi}
	if a.Lo >= 0 {
		power.Lo = max(power.Lo, 0)
	}
	return power
}

func pointPower(v float64, n int) Interval {
	power := Point(1)
	for square := Point(v); n > 0; n /= 2 {
		if n%2 == 1 {
			power = power.mul(square)
		}
		square = square.mul(square)
	}
	return power
}

func (a Interval) sqrt() Interval {
	if !(a.Hi >= 0) {
		return empty
	}
	return Interval{max(down(math.Sqrt(max(a.Lo, 0))), 0), up(math.Sqrt(a.Hi))}
}

func (a Interval) exp() Interval {
	bounds := widened(math.Exp(a.Lo), math.Exp(a.Hi))
	// math.Exp may overflow a little before the largest float.
	return Interval{min(max(bounds.Lo, 0), math.MaxFloat64/4), bounds.Hi}
}

func (a Interval) log() Interval {
	if !(a.Hi >= 0) {
		return empty
	}
	// math.Log is not accurate for subnormal numbers on every machine.
	const leastNormal = 0x1p-1022
	if a.Lo < leastNormal {
		a.Lo = 0
	}
	return widened(math.Log(a.Lo), math.Log(max(a.Hi, leastNormal)))
}

// widened returns the interval between two results of the math library, with their errors.
func widened(lo, hi float64) Interval {
	return Interval{
		down(min(lo*(1-libraryError), lo*(1+libraryError))),
		up(max(hi*(1-libraryError), hi*(1+libraryError))),
	}
}

// sine encloses sin(a + quarters × π/2), which is also the derivative of sin of that order.
func (a Interval) sine(quarters int) Interval {
	whole := Interval{-1, 1}
	if a.IsEmpty() {
		return empty
	}
	if a.Hi-a.Lo >= 2*math.Pi || a.Magnitude() > 1e8 {
		return whole
	}
	at := math.Sin
	if quarters%2 == 1 {
		at = math.Cos
	}
	first, last := at(a.Lo), at(a.Hi)
	bounds := Interval{min(first, last) - libraryError, max(first, last) + libraryError}
	if quarters%4 >= 2 {
		bounds = bounds.neg()
	}
	// The extremes lie at odd numbers of quarter turns. The margin exceeds the rounding of the division.
	const margin = 1e-7
	from := int(math.Ceil(a.Lo/(math.Pi/2)-margin)) + quarters
	to := int(math.Floor(a.Hi/(math.Pi/2)+margin)) + quarters
	for turn := from; turn <= to; turn++ {
		switch turn & 3 {
		case 1:
			bounds.Hi = 1
		case 3:
			bounds.Lo = -1
		}
	}
	return bounds.intersect(whole)
}
