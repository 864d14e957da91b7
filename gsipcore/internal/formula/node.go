package formula

import (
	"math"

	"github.com/robustport/robustport/gsipcore/internal/interval"
)

// maxPieces is the most smooth constraints into which one formula with abs is split.
const maxPieces = 16

type operation uint8

const (
	opNumber operation = iota
	opX
	opY
	opAdd
	opSub
	opMul
	opDiv
	opPow    // of a base that is not negative
	opPowInt // of any base, to a constant whole number
	opNeg
	opSqrt
	opExp
	opLog
	opSin
	opCos
	opTan
	opAbs
)

var functions = map[string]operation{
	"sqrt": opSqrt, "exp": opExp, "log": opLog, "sin": opSin, "cos": opCos, "tan": opTan, "abs": opAbs,
}

// node is a formula, as a tree.
type node struct {
	op       operation
	a, b     *node // the operands; both are a for a function of one
	index    int   // of an x or a y
	constant bool  // whether it holds no variable
	value    float64
	exact    interval.Interval // holds the real number that an opNumber stands for
}

// number returns a constant. Unless it is a small whole number, it may have been rounded when it was read.
func number(value float64) *node {
	n := &node{op: opNumber, constant: true, value: value, exact: interval.Around(value)}
	if isSmallInteger(value) {
		n.exact = interval.Point(value)
	}
	return n
}

func isSmallInteger(v float64) bool { return v == math.Trunc(v) && math.Abs(v) <= 1<<30 }

func unary(op operation, a *node) *node { return binary(op, a, a) }

func binary(op operation, a, b *node) *node {
	if op == opPow && b.constant && isSmallInteger(b.value) {
		op, b = opPowInt, number(b.value)
	}
	n := &node{op: op, a: a, b: b, constant: a.constant && b.constant}
	if n.constant {
		n.value = op.apply(a.value, b.value)
	}
	return n
}

// smoothPieces returns formulas whose largest, or else whose least, equals n. It uses |u| = max(u, -u)
// to remove each abs that it can, since Newton's method needs two derivatives.
func smoothPieces(n *node, largest bool) []*node {
	var left, right []*node
	switch {
	case n.op == opAbs && largest:
		pieces := append(smoothPieces(n.a, true), smoothPieces(unary(opNeg, n.a), true)...)
		if len(pieces) > maxPieces {
			return []*node{n}
		}
		return pieces
	case n.op == opAdd || n.op == opSub:
		left, right = smoothPieces(n.a, largest), smoothPieces(n.b, largest == (n.op == opAdd))
	case n.op == opNeg:
		left, right = smoothPieces(n.a, !largest), []*node{nil}
	case n.op == opMul && n.a.constant:
		left, right = []*node{n.a}, smoothPieces(n.b, largest == (n.a.value > 0))
	case (n.op == opMul || n.op == opDiv) && n.b.constant:
		left, right = smoothPieces(n.a, largest == (n.b.value > 0)), []*node{n.b}
	}
	if count := len(left) * len(right); count <= 1 || count > maxPieces {
		return []*node{n}
	}
	return combinations(n.op, left, right)
}

// combinations applies an operation to every pair of operands. A nil right operand makes it unary.
func combinations(op operation, left, right []*node) (results []*node) {
	for _, a := range left {
		for _, b := range right {
			if b == nil {
				b = a
			}
			results = append(results, binary(op, a, b))
		}
	}
	return results
}
