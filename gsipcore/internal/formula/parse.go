package formula

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// The limits on a program.
const (
	// MaxSize is the most bytes of text.
	MaxSize      = 256 << 10
	maxVariables = 200
	maxDimension = 16 // of one y
	maxNesting   = 100
)

var keywords = []string{"var", "in", "start", "minimize", "maximize", "require", "for", "where", "pi", "inf"}

// parser reads one line at a time. After a fault it sees only the end of the line, so every rule ends soon.
type parser struct {
	program Program
	line    int
	tokens  []token // what is left of the line
	depth   int     // of nesting
	set     *set    // whose y are in scope, or nil
	err     *SyntaxError
}

// Parse reads a program. Its error is a [*SyntaxError].
func Parse(text string) (*Program, error) {
	if len(text) > MaxSize {
		return nil, &SyntaxError{1, 1, fmt.Sprintf("the text is longer than the limit of %d KiB", MaxSize>>10)}
	}
	text = strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(strings.TrimPrefix(text, "\ufeff"))
	var p parser
	for line := range strings.Lines(text) {
		p.line++
		p.tokens, p.set = scan(strings.TrimSuffix(line, "\n")), nil
		p.statement()
		if p.err != nil {
			return nil, p.err
		}
	}
	switch {
	case len(p.program.variables) == 0:
		return nil, &SyntaxError{max(p.line, 1), 1, "there is no variable; declare one with var"}
	case p.program.objective == nil:
		return nil, &SyntaxError{p.line, 1, "there is no objective; give one with minimize or maximize"}
	}
	return &p.program, nil
}

func (p *parser) peek() token {
	if p.err != nil {
		return token{}
	}
	return p.tokens[0]
}

func (p *parser) next() token {
	t := p.peek()
	if t.kind != endOfLine {
		p.tokens = p.tokens[1:]
	}
	return t
}

// sees reports whether the next token is one of these.
func (p *parser) sees(texts ...string) bool { return slices.Contains(texts, p.peek().text) }

func (p *parser) expect(text string) {
	t := p.next()
	if t.text != text {
		p.fail(t, "expected %q, but found %v", text, t)
	}
}

// fail records the first fault.
func (p *parser) fail(at token, format string, arguments ...any) {
	if p.err == nil {
		p.err = &SyntaxError{p.line, at.column, fmt.Sprintf(format, arguments...)}
	}
}

// list reads one or more items, with commas between them.
func (p *parser) list(item func()) {
	item()
	for p.sees(",") {
		p.next()
		item()
	}
}

func (p *parser) statement() {
	first := p.next()
	switch first.text {
	case "":
	case "var":
		p.declaration()
	case "minimize", "maximize", "minimise", "maximise":
		if p.program.objective != nil {
			p.fail(first, "there is an objective already")
		}
		p.program.objective, p.program.maximise = p.sum(), strings.HasPrefix(first.text, "max")
	case "require":
		p.requirement()
	default:
		p.fail(first, "a statement starts with var, minimize, maximize or require, not %v", first)
	}
	if rest := p.peek(); rest.kind != endOfLine {
		p.fail(rest, "expected an operator or the end of the line, but found %v", rest)
	}
}

// declaration reads: name [in range] [start constant].
func (p *parser) declaration() {
	if len(p.program.variables) == maxVariables {
		p.fail(p.peek(), "there are more variables than the limit of %d", maxVariables)
	}
	v := variable{name: p.newName(), lower: math.Inf(-1), upper: math.Inf(1)}
	if p.sees("in") {
		v.lower, v.upper = p.bounds()
	}
	if p.sees("start") {
		p.next()
		v.start = p.constant()
	}
	v.start = min(max(v.start, v.lower), v.upper)
	p.program.variables = append(p.program.variables, v)
}

func (p *parser) newName() string {
	t := p.next()
	_, isFunction := functions[t.text]
	switch {
	case t.kind != nameToken:
		p.fail(t, "expected a name, but found %v", t)
	case isFunction || slices.Contains(keywords, t.text):
		p.fail(t, "%v is a reserved word", t)
	case p.lookUp(t.text) != nil:
		p.fail(t, "%v is declared already", t)
	}
	return t.text
}

// bounds reads: in [lower, upper].
func (p *parser) bounds() (lower, upper float64) {
	p.expect("in")
	bracket := p.peek()
	p.expect("[")
	lower = p.bound()
	p.expect(",")
	upper = p.bound()
	p.expect("]")
	if lower > upper || math.IsInf(lower, 1) || math.IsInf(upper, -1) {
		p.fail(bracket, "the range [%g, %g] is empty", lower, upper)
	}
	return lower, upper
}

// bound reads a constant, inf or -inf.
func (p *parser) bound() float64 {
	sign := 1
	if p.sees("-") && p.tokens[1].text == "inf" {
		p.next()
		sign = -1
	}
	if !p.sees("inf") {
		return p.constant()
	}
	p.next()
	return math.Inf(sign)
}

func (p *parser) constant() float64 {
	first := p.peek()
	n := p.sum()
	switch {
	case !n.constant && p.set != nil:
		p.fail(first, "the ends of a range must be constant; state what varies after where")
	case !n.constant:
		p.fail(first, "a bound or a start must be constant; state what varies with require")
	case finiteOrZero(n.value) != n.value:
		p.fail(first, "this is %g, and must be a finite number", n.value)
	}
	return n.value
}

// requirement reads: comparisons [for ranges [where comparisons]].
func (p *parser) requirement() {
	at := slices.IndexFunc(p.tokens, func(t token) bool { return t.text == "for" })
	if at < 0 {
		p.finiteRequirement()
		return
	}
	// The ranges come first, since they declare the names that the comparisons use.
	comparisons := p.tokens
	p.set, p.tokens = &set{line: p.line}, p.tokens[at+1:]
	p.list(p.boxSide)
	afterRanges := p.tokens

	p.tokens = comparisons
	inequalities, equalities := p.comparisons()
	p.expect("for")
	p.set.g = inequalities
	for _, formula := range equalities {
		p.set.g = append(p.set.g, formula, unary(opNeg, formula))
	}

	p.tokens = afterRanges
	if p.sees("where") {
		where := p.next()
		p.set.v, equalities = p.comparisons()
		if len(equalities) > 0 {
			p.fail(where, "an equation after where leaves the set no interior; state the curve by a parameter")
		}
	}
	p.program.sets = append(p.program.sets, *p.set)
}

func (p *parser) finiteRequirement() {
	inequalities, equalities := p.comparisons()
	for _, formula := range inequalities {
		p.program.inequalities = append(p.program.inequalities, constraint{formula, p.line})
	}
	for _, formula := range equalities {
		p.program.equalities = append(p.program.equalities, constraint{formula, p.line})
	}
}

// boxSide reads: name in range.
func (p *parser) boxSide() {
	first := p.peek()
	name := p.newName()
	lower, upper := p.bounds()
	switch {
	case len(p.set.names) == maxDimension:
		p.fail(first, "there are more ranges than the limit of %d", maxDimension)
	case lower == upper || math.IsInf(upper-lower, 0):
		p.fail(first, "the range of %v must be finite, and more than a point", first)
	}
	p.set.names = append(p.set.names, name)
	p.set.lower, p.set.upper = append(p.set.lower, lower), append(p.set.upper, upper)
}

// comparisons reads a list of chains such as a <= b <= c. It returns the
// formulas that must be at most 0, and those that must be 0.
func (p *parser) comparisons() (inequalities, equalities []*node) {
	relations := []string{"<=", ">=", "=", "==", "≤", "≥"}
	p.list(func() {
		left := p.sum()
		if !p.sees(relations...) {
			p.fail(p.peek(), "expected an operator, <=, >= or =, but found %v", p.peek())
		}
		for p.sees(relations...) {
			relation := p.next()
			right := p.sum()
			switch relation.text {
			case "<=", "≤":
				inequalities = append(inequalities, smoothPieces(binary(opSub, left, right), true)...)
			case ">=", "≥":
				inequalities = append(inequalities, smoothPieces(binary(opSub, right, left), true)...)
			default:
				equalities = append(equalities, binary(opSub, left, right))
			}
			left = right
		}
	})
	return inequalities, equalities
}
