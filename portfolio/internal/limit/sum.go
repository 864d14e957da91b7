package limit

import "math"

// adder adds with Neumaier's compensation, so that 100,000 weights add up as exactly as 10.
type adder struct{ total, lost float64 }

func (a *adder) add(v float64) {
	if v == 0 { // as most weights are
		return
	}
	next := a.total + v
	if math.Abs(a.total) >= math.Abs(v) {
		a.lost += a.total - next + v
	} else {
		a.lost += v - next + a.total
	}
	a.total = next
}

func (a *adder) sum() float64 {
	if math.IsInf(a.total, 0) {
		return a.total
	}
	return a.total + a.lost
}

// Sum adds values without losing digits.
func Sum(values []float64) float64 {
	var a adder
	for _, v := range values {
		a.add(v)
	}
	return a.sum()
}
