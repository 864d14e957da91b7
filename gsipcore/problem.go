package gsipcore

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/robustport/robustport/internal/kernel"
)

const (
	// ordinarySize is the largest coefficient, and its reciprocal the smallest, that needs no scaling.
	ordinarySize = 1e4
	// moderateSize is the largest x that needs no scaling.
	moderateSize = 1e5
	// maxBoxDimension limits y, since a grid has at least the box's 2^m corners.
	maxBoxDimension = 16
)

// Problem is a program to minimise. Every part is optional; the objective is
// the sum of the parts given.
type Problem struct {
	Objective Function
	// Cost adds Cost·x to the objective.
	Cost []float64
	// Minimax adds the maximum of g(x, y) over Y(x) to the objective. It is the
	// constraint g(x, y) ≤ t with t minimised, and t eliminated.
	Minimax Structured

	SemiInfinite []SemiInfinite
	// Inequalities are the constraints c(x) ≤ 0, and Equalities c(x) = 0.
	Inequalities, Equalities []Function
	// Structured holds constraints g(x, y) ≤ 0 that solve their own inner problems.
	Structured []Structured
	Linear     []Linear
	// Lower and Upper bound x. Either may be nil, or hold infinities.
	Lower, Upper []float64

	// Blocks, if not nil, divides x into consecutive runs of these lengths.
	// Cost, Linear and the bounds apply to x as usual, but every other part is a
	// function of the runs' sums. A piecewise-linear term can so be stated with
	// one variable for each piece, without enlarging the Newton system.
	// Blocks go with Minimax and Structured, not with plain functions.
	Blocks []int
	// Offsets, if not nil, adds Offsets[j]·x to Structured[j], which must be no
	// [Inspector]. Like Cost, it applies to x and not to the runs' sums.
	Offsets [][]float64

	// Convex declares that each of Structured is convex in x, and that x and every
	// function are of order 1. Solve then skips its scaling and step limits, and
	// Infeasible is final. It has no effect on a problem with plain functions.
	Convex bool

	exchanged []Structured // the rows that stand for the boxed sets in one round
}

// Linear is the constraint Min ≤ Coefficients·x ≤ Max. An infinite side is open.
type Linear struct {
	Coefficients []float64
	Min, Max     float64
}

// bounds returns the range of variable i.
func (p *Problem) bounds(i int) (lower, upper float64) {
	lower, upper = math.Inf(-1), math.Inf(1)
	if p.Lower != nil {
		lower = p.Lower[i]
	}
	if p.Upper != nil {
		upper = p.Upper[i]
	}
	return lower, upper
}

// project moves x into its bounds.
func (p *Problem) project(x []float64) {
	for i, v := range x {
		lower, upper := p.bounds(i)
		x[i] = min(max(v, lower), upper)
	}
}

func (p *Problem) validate(start []float64) error {
	n := len(start)
	return cmp.Or(
		p.validateVariables(start), p.validateLinear(n), p.validateOffsets(n), p.validateFunctions(),
		p.validateBlocks(n))
}

func (p *Problem) validateVariables(start []float64) error {
	n := len(start)
	for _, v := range [][]float64{p.Cost, p.Lower, p.Upper} {
		if v != nil && len(v) != n {
			return fmt.Errorf("gsipcore: Cost, Lower and Upper must have the start's length %d, not %d", n, len(v))
		}
	}
	if !finite(start) || !finite(p.Cost) {
		return errors.New("gsipcore: the start and Cost must be finite")
	}
	for i := range n {
		lower, upper := p.bounds(i)
		if !isRange(lower, upper) {
			return fmt.Errorf("gsipcore: variable %d has the empty range [%g, %g]", i, lower, upper)
		}
	}
	return nil
}

func (p *Problem) validateLinear(n int) error {
	for i, c := range p.Linear {
		if len(c.Coefficients) != n || !finite(c.Coefficients) || !isRange(c.Min, c.Max) {
			return fmt.Errorf("gsipcore: linear constraint %d needs %d finite coefficients and Min ≤ Max", i, n)
		}
	}
	return nil
}

func (p *Problem) validateOffsets(n int) error {
	for j, offset := range p.Offsets {
		if len(p.Offsets) != len(p.Structured) || len(offset) != n || !finite(offset) {
			return fmt.Errorf("gsipcore: each of Structured needs %d finite Offsets", n)
		}
		if _, ok := p.Structured[j].(Inspector); ok {
			return errors.New("gsipcore: an Inspector cannot have Offsets")
		}
	}
	return nil
}

func (p *Problem) validateFunctions() error {
	if f := p.Objective; f.Func == nil && (f.Grad != nil || f.Hess != nil) {
		return errors.New("gsipcore: Objective has derivatives but no Func")
	}
	missing := func(f Function) bool { return f.Func == nil }
	if slices.ContainsFunc(p.Inequalities, missing) || slices.ContainsFunc(p.Equalities, missing) {
		return errors.New("gsipcore: every one of Inequalities and Equalities needs a Func")
	}
	if slices.Contains(p.Structured, nil) {
		return errors.New("gsipcore: Structured holds a nil")
	}
	for i, c := range p.SemiInfinite {
		if err := c.validate(); err != nil {
			return fmt.Errorf("gsipcore: SemiInfinite[%d] %w", i, err)
		}
	}
	return nil
}

func (c SemiInfinite) hasBox() bool { return c.Lower != nil || c.Upper != nil }

func (c SemiInfinite) validate() error {
	switch m := len(c.Lower); {
	case len(c.G) == 0 || len(c.V) == 0 && !c.hasBox():
		return errors.New("needs at least one G, and a V or a box")
	case slices.ContainsFunc(slices.Concat(c.G, c.V), func(f Joint) bool { return f.Func == nil }):
		return errors.New("needs a Func in every G and V")
	case !c.hasBox() && len(c.Start) == 0 || !finite(c.Start):
		return errors.New("needs a finite Start, which gives the length of y")
	case c.hasBox() && (m == 0 || len(c.Upper) != m || len(c.Start) != 0 && len(c.Start) != m):
		return errors.New("needs Lower, Upper and any Start to have the length of y")
	case c.Bound != nil && !c.hasBox():
		return errors.New("has a Bound but no box")
	case m > maxBoxDimension:
		return fmt.Errorf("has a box of %d dimensions, and at most %d can be searched", m, maxBoxDimension)
	}
	for i, lower := range c.Lower {
		if upper := c.Upper[i]; !(lower < upper && isFinite(upper-lower)) {
			return fmt.Errorf("needs a finite box with Lower < Upper, not [%g, %g] for y[%d]", lower, upper, i)
		}
	}
	return nil
}

// hasFunctions reports whether some part of p is a plain function.
func (p *Problem) hasFunctions() bool {
	return p.Objective.Func != nil || len(p.SemiInfinite)+len(p.Inequalities)+len(p.Equalities) > 0
}

func (p *Problem) validateBlocks(n int) error {
	if p.hasFunctions() && n == 0 {
		return errors.New("gsipcore: the start is empty")
	}
	if p.hasFunctions() && p.Blocks != nil {
		return errors.New("gsipcore: Blocks cannot be used with plain functions")
	}
	covered := 0
	for _, length := range p.Blocks {
		if length < 1 {
			return errors.New("gsipcore: a block is empty")
		}
		covered += length
	}
	if p.Blocks != nil && covered != n {
		return fmt.Errorf("gsipcore: the blocks cover %d of %d variables", covered, n)
	}
	return nil
}

// needsSafeguards reports whether p may have constraints that are not convex, or
// be far from order 1.
func (p *Problem) needsSafeguards() bool {
	if p.hasFunctions() {
		return true
	}
	if p.Convex {
		return false
	}
	tiny := func(size float64) bool { return size != 0 && size < 1/ordinarySize }
	badlyScaled := func(c Linear) bool {
		size := kernel.MaxAbs(c.Coefficients)
		return tiny(size) || size > ordinarySize
	}
	tinyObjective := p.Minimax == nil && tiny(kernel.MaxAbs(p.Cost))
	return len(p.Structured) > 0 || !p.confined() || slices.ContainsFunc(p.Linear, badlyScaled) || tinyObjective
}

// confined reports whether x is plainly held to a moderate size: by its bounds,
// or by lower bounds and one row such as Σ x = 1.
func (p *Problem) confined() bool {
	if p.Lower == nil || kernel.MaxAbs(p.Lower) > moderateSize {
		return false
	}
	confines := func(c Linear) bool {
		for i := range p.Lower {
			_, upper := p.bounds(i)
			freeOfRow := c.Coefficients == nil || c.Coefficients[i]*moderateSize <= max(c.Max, 1)
			if upper > moderateSize && freeOfRow {
				return false
			}
		}
		return true
	}
	return confines(Linear{}) || slices.ContainsFunc(p.Linear, confines)
}

func isRange(lower, upper float64) bool {
	return lower <= upper && lower < math.Inf(1) && upper > math.Inf(-1)
}

func finite(values []float64) bool {
	for _, v := range values {
		if v-v != 0 { // NaN for an infinity too, and quicker than two tests
			return false
		}
	}
	return true
}
