package gsipcore

import (
	"context"
	"math"

	"github.com/robustport/robustport/internal/kernel"
)

// primalDual is an iterate of the interior-point loop in x, with the operations
// from which each [method] builds its steps.
//
// Every bound, and every row's slack and excess, is a pair of a positive slack
// and its positive dual, whose product the barrier holds near mu. Slacks are
// kept apart from x because they get too small to survive a subtraction.
type primalDual struct {
	problem   *Problem
	settings  Settings
	size      int // the largest s
	rows      []row
	objective Structured // the plain part of the objective, or nil
	bounds    []bound    // the first pairs
	fixed     []int      // variables whose bounds meet

	tau         float64
	gap         float64   // the duality gap aimed at
	relativeGap float64   // gap, in the objective's unit
	mu          float64   // gap, divided among the pairs
	unit        unit      // of the objective
	scale       float64   // the size of the objective's gradient
	at, trial   point     // the iterate, and the line search's candidate for the next
	dual        []float64 // by pair

	gradient    []float64 // of the objective
	sumGradient []float64 // scratch, by block
	hessian     Hessian
	system      system
	linear      linearSolver // system, or a method's own form of it
	step        step
	meritWeight float64 // on the rows' residuals, in the line search

	strict        bool // whether the rows now carry their margins
	penaltyRaises int
	lastPenalty   float64 // paid before the last of those
}

// bound is sign × (x[variable] - limit) ≥ 0.
type bound struct {
	variable    int
	sign, limit float64
}

// point is an x, its slacks, and the functions' values there.
type point struct {
	x, sums   []float64
	slack     []float64
	rows      []float64
	objective float64
}

// usualBorder is the most vectors of a [system]'s border that a first solve makes room for.
const usualBorder = 8

func newPrimalDual(ctx context.Context, p *Problem, start []float64, settings Settings) *primalDual {
	n, blocks := len(start), len(start)
	if p.Blocks != nil {
		blocks = len(p.Blocks)
	}
	s := &primalDual{problem: p, settings: settings, rows: buildRows(ctx, p, n), unit: unit{size: 1}}
	s.collectBounds(n)
	if p.Minimax != nil {
		s.size = p.Minimax.Size()
	}
	for i := range s.rows {
		s.rows[i].pair, s.rows[i].unit.size = len(s.bounds)+2*i, 1
		if term := s.rows[i].term; term != nil {
			s.size = max(s.size, term.Size())
		}
	}
	pairs, rows := len(s.bounds)+2*len(s.rows), len(s.rows)
	room := newArena(6*(n+pairs) + 4*blocks + 2*n*min(rows+2, usualBorder))
	for _, pt := range []*point{&s.at, &s.trial} {
		*pt = point{x: room.zeros(n), slack: room.zeros(pairs), rows: room.zeros(rows)}
		pt.sums = s.sumsFor(pt.x)
	}
	copy(s.at.x, start)
	s.dual = room.zeros(pairs)
	s.gradient, s.sumGradient = room.zeros(n), room.zeros(blocks)
	s.hessian = Hessian{n: blocks, arena: room, diagonal: room.zeros(blocks)}
	s.step = newStep(room, n, rows, pairs)
	s.step.correction, s.step.rowChange = room.zeros(n), room.zeros(rows)
	s.step.sums = s.sumsFor(s.step.x)
	s.system, s.linear = newSystem(p.Blocks, n, &s.hessian, s.rows), &s.system
	if p.Objective.Func != nil {
		s.objective = finiteTerm{newWorkspace(p, n, 0).newSmooth(p.Objective, "Objective")}
	}
	return s
}

func (s *primalDual) collectBounds(n int) {
	s.bounds = make([]bound, 0, n)
	for i := range n {
		lower, upper := s.problem.bounds(i)
		if lower == upper {
			s.fixed = append(s.fixed, i)
			continue
		}
		if lower > -math.MaxFloat64 {
			s.bounds = append(s.bounds, bound{i, 1, lower})
		}
		if upper < math.MaxFloat64 {
			s.bounds = append(s.bounds, bound{i, -1, upper})
		}
	}
}

// sumsFor returns room for the block sums of x, which is x itself without blocks.
func (s *primalDual) sumsFor(x []float64) []float64 {
	if s.problem.Blocks == nil {
		return x
	}
	return make([]float64, len(s.problem.Blocks))
}

// setGap aims at a duality gap, given in the objective's unit.
func (s *primalDual) setGap(relativeGap float64) {
	s.relativeGap = relativeGap
	s.gap = relativeGap * s.unit.size
	s.mu = s.gap / float64(max(len(s.dual), 1))
}

// evaluate solves the inner problems at pt.x, and fills in the values.
func (s *primalDual) evaluate(pt *point) error {
	sumBlocks(s.problem.Blocks, pt.sums, pt.x)
	pt.objective = kernel.Dot(s.problem.Cost, pt.x)
	for _, term := range [...]Structured{s.problem.Minimax, s.objective} {
		if term == nil {
			continue
		}
		value, err := term.Value(pt.sums, s.tauFor(s.unit))
		if err != nil {
			return err
		}
		pt.objective += value
	}
	for i := range s.rows {
		r := &s.rows[i]
		if r.term == nil {
			pt.rows[i] = kernel.Dot(r.gradient, pt.x) - r.limit
			continue
		}
		value, err := r.term.Value(pt.sums, s.tauFor(r.unit))
		if err != nil {
			return err
		}
		pt.rows[i] = value + kernel.Dot(r.offset, pt.x) - r.limit
	}
	if !finite(pt.rows) || !isFinite(pt.objective) {
		return NotANumber
	}
	return nil
}

// differentiate finds the gradients, and the Lagrangian's Hessian, at the point
// last evaluated.
func (s *primalDual) differentiate() error {
	s.hessian.reset()
	if term := s.problem.Minimax; term == nil {
		clear(s.gradient)
	} else if err := s.differentiateTerm(term, s.gradient, 1); err != nil {
		return err
	}
	kernel.Axpy(1, s.problem.Cost, s.gradient)
	if s.objective != nil {
		if err := s.objective.Derivatives(s.sumGradient, &s.hessian, 1); err != nil {
			return err
		}
		kernel.Axpy(1, s.sumGradient, s.gradient)
	}
	for i := range s.rows {
		if r := &s.rows[i]; r.term != nil {
			if err := s.differentiateTerm(r.term, r.gradient, r.multiplier); err != nil {
				return err
			}
			kernel.Axpy(1, r.offset, r.gradient)
		}
	}
	return nil
}

func (s *primalDual) differentiateTerm(term Structured, grad []float64, weight float64) error {
	if err := term.Derivatives(s.sumGradient, &s.hessian, weight); err != nil {
		return err
	}
	if !finite(s.sumGradient) {
		return NotANumber
	}
	scatterBlocks(s.problem.Blocks, grad, s.sumGradient)
	return nil
}

// residual is how far row i is from its elastic equation at pt.
func (s *primalDual) residual(pt *point, i int) float64 {
	pair := s.rows[i].pair
	return pt.rows[i] + pt.slack[pair] - pt.slack[pair+1]
}

// weight converts row i's units to the objective's.
func (s *primalDual) weight(i int) float64 { return s.unit.size / s.rows[i].unit.size }

// violation is the weighted sum of the rows' residuals at pt.
func (s *primalDual) violation(pt *point) float64 {
	sum := 0.0
	for i := range s.rows {
		sum += s.weight(i) * math.Abs(s.residual(pt, i))
	}
	return sum
}
