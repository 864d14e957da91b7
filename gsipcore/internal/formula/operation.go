package formula

import (
	"math"

	"github.com/robustport/robustport/gsipcore/internal/interval"
)

// apply returns the operation's value. A function of one operand ignores b.
func (op operation) apply(a, b float64) float64 {
	switch op {
	case opAdd:
		return a + b
	case opSub:
		return a - b
	case opMul:
		return a * b
	case opDiv:
		return a / b
	case opPow:
		return realPower(a, b)
	case opPowInt:
		return integerPower(a, int(b))
	case opNeg:
		return -a
	case opSqrt:
		return math.Sqrt(a)
	case opExp:
		return math.Exp(a)
	case opLog:
		return math.Log(a)
	case opSin:
		return math.Sin(a)
	case opCos:
		return math.Cos(a)
	case opTan:
		return math.Tan(a)
	}
	return math.Abs(a)
}

// realPower is undefined for every negative base, even where a varying exponent happens to be whole.
func realPower(a, b float64) float64 {
	if a < 0 {
		return math.NaN()
	}
	return math.Pow(a, b)
}

// integerPower is several times as quick as math.Pow.
func integerPower(a float64, n int) float64 {
	if n < 0 {
		return 1 / integerPower(a, -n)
	}
	power := 1.0
	for ; n > 0; n /= 2 {
		if n%2 == 1 {
			power *= a
		}
		a *= a
	}
	return power
}

// partials are an operation's first and second derivatives in its operands a and b.
type partials struct{ a, b, aa, ab, bb float64 }

// differentiate returns the derivatives at operands whose result is value.
func (op operation) differentiate(a, b, value float64) partials {
	switch op {
	case opAdd:
		return partials{a: 1, b: 1}
	case opSub:
		return partials{a: 1, b: -1}
	case opMul:
		return partials{a: b, b: a, ab: 1}
	case opDiv:
		return partials{a: 1 / b, b: -value / b, ab: -1 / (b * b), bb: 2 * value / (b * b)}
	case opPow:
		lower, log := math.Pow(a, b-1), math.Log(a)
		return partials{
			a: chain(b, lower), aa: chain(b*(b-1), math.Pow(a, b-2)),
			b: chain(value, log), bb: chain(value, log*log), ab: chain(lower, 1+b*log),
		}
	case opPowInt:
		return partials{a: chain(b, integerPower(a, int(b)-1)), aa: chain(b*(b-1), integerPower(a, int(b)-2))}
	case opNeg:
		return partials{a: -1}
	case opSqrt:
		return partials{a: 0.5 / value, aa: -0.25 / (a * value)}
	case opExp:
		return partials{a: value, aa: value}
	case opLog:
		return partials{a: 1 / a, aa: -1 / (a * a)}
	case opSin:
		return partials{a: math.Cos(a), aa: -value}
	case opCos:
		return partials{a: -math.Sin(a), aa: -value}
	case opTan:
		return partials{a: 1 + value*value, aa: 2 * value * (1 + value*value)}
	}
	return partials{a: math.Copysign(1, a)}
}

// chain multiplies two factors of the chain rule. Zero times an infinite slope is zero, so
// that sqrt(x*y) has the derivative 0 in x at y = 0.
func chain(a, b float64) float64 {
	if a == 0 || b == 0 {
		return 0
	}
	return a * b
}

// enclose returns the Taylor model of the operation's result.
func (op operation) enclose(a, b interval.Model) interval.Model {
	switch op {
	case opAdd:
		return a.Add(b)
	case opSub:
		return a.Add(b.Neg())
	case opMul:
		return a.Mul(b)
	case opDiv:
		return a.Mul(b.Reciprocal())
	case opPow:
		return a.Pow(b)
	case opPowInt:
		return a.PowInt(int(b.Range.Lo))
	case opNeg:
		return a.Neg()
	case opSqrt:
		return a.Sqrt()
	case opExp:
		return a.Exp()
	case opLog:
		return a.Log()
	case opSin:
		return a.Sin()
	case opCos:
		return a.Cos()
	case opTan:
		return a.Sin().Mul(a.Cos().Reciprocal())
	}
	return a.Abs()
}
