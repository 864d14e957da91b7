package formula

import (
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
)

// The grammar of an expression, from the loosest binding to the tightest:
//
//	sum     = product { ("+" | "-") product }
//	product = signed { ("*" | "/") signed }
//	signed  = ("+" | "-") signed | atom [ "^" signed ]
//	atom    = number | name | function "(" sum ")" | "(" sum ")"

var operators = map[string]operation{"+": opAdd, "-": opSub, "*": opMul, "/": opDiv}

func (p *parser) sum() *node {
	n := p.product()
	for p.sees("+", "-") {
		op := operators[p.next().text]
		n = binary(op, n, p.product())
	}
	return n
}

func (p *parser) product() *node {
	n := p.signed()
	for p.sees("*", "/") {
		op := operators[p.next().text]
		n = binary(op, n, p.signed())
	}
	return n
}

func (p *parser) signed() *node {
	if p.depth > maxNesting {
		p.fail(p.peek(), "the formula is nested deeper than the limit of %d", maxNesting)
	}
	p.depth++
	defer func() { p.depth-- }()
	switch p.peek().text {
	case "+":
		p.next()
		return p.signed()
	case "-":
		p.next()
		return unary(opNeg, p.signed())
	}
	base := p.atom()
	if p.sees("**") {
		p.fail(p.peek(), "write a power with ^")
	}
	if !p.sees("^") {
		return base
	}
	p.next()
	return binary(opPow, base, p.signed())
}

func (p *parser) atom() *node {
	if p.sees("(") {
		return p.bracketed()
	}
	t := p.next()
	if op, ok := functions[t.text]; ok {
		return unary(op, p.bracketed())
	}
	if n := p.lookUp(t.text); n != nil {
		return n
	}
	switch {
	case t.kind == numberToken:
		value, err := strconv.ParseFloat(t.text, 64)
		if err != nil {
			p.fail(t, "%v is too large a number", t)
		}
		return number(value)
	case t.kind != nameToken || slices.Contains(keywords, t.text):
		p.fail(t, "expected a number, a name or \"(\", but found %v", t)
	case p.sees("("):
		known := slices.Sorted(maps.Keys(functions))
		p.fail(t, "unknown function %v; there are %s", t, strings.Join(known, ", "))
	default:
		p.fail(t, "unknown name %v; declare it with var on an earlier line, or after for", t)
	}
	return number(0)
}

func (p *parser) bracketed() *node {
	p.expect("(")
	n := p.sum()
	p.expect(")")
	return n
}

// lookUp returns the formula that a name stands for, or nil.
func (p *parser) lookUp(name string) *node {
	if name == "pi" {
		return number(math.Pi)
	}
	if i := slices.IndexFunc(p.program.variables, func(v variable) bool { return v.name == name }); i >= 0 {
		return &node{op: opX, index: i}
	}
	if p.set != nil && slices.Contains(p.set.names, name) {
		return &node{op: opY, index: slices.Index(p.set.names, name)}
	}
	return nil
}
