package gsipcore

import (
	"math"

	"github.com/robustport/robustport/internal/kernel"
)

// curved is what the loop needs once rows can bend, or x and the functions have
// unknown scales. A confined problem of order 1, with linear rows and no plain
// function, does without it.
type curved struct {
	extent      []float64 // of each variable: the length that counts as 1
	leastExtent float64
	rowTerms    float64 // the weighted size of the rows' terms

	// The system's barrier and give, before it was shifted and stiffened.
	barrier, give []float64
	stiffness     []float64 // by row: ρ, where the core holds ρ J'J

	radius   float64 // the longest step aimed at, in extents
	capped   bool    // whether it shortened the last one
	halvings int     // of the last step

	idle     int     // steps in a row that went nowhere
	steps    int     // toward the present gap
	marked   float64 // the objective a few of those ago
	polishes int     // steps taken only to lower the Lagrangian's gradient
	escapes  int     // from saddle points
	stretch  float64 // before the last stiffening

	correction, rowChange []float64 // scratch, by variable and by row
}

func newCurved(start []float64, rows int) *curved {
	n := len(start)
	return &curved{
		extent: make([]float64, n), barrier: make([]float64, n), correction: make([]float64, n),
		radius: firstRadius, leastExtent: startingExtent(start),
		give: make([]float64, rows), stiffness: make([]float64, rows), rowChange: make([]float64, rows),
	}
}

// length measures a move in extents.
func (c *curved) length(dx []float64) float64 {
	longest := 0.0
	for i, extent := range c.extent {
		longest = max(longest, math.Abs(dx[i])/extent)
	}
	return longest
}

// slope measures a gradient: its largest change over the extent of one variable.
func (c *curved) slope(gradient []float64) float64 {
	largest := 0.0
	for i, extent := range c.extent {
		largest = max(largest, math.Abs(gradient[i])*extent)
	}
	return largest
}

// square is the squared Euclidean length of a move, in extents.
func (c *curved) square(dx []float64) float64 {
	sum := 0.0
	for i, extent := range c.extent {
		sum += dx[i] * dx[i] / (extent * extent)
	}
	return sum
}

// factoriseCurved factorises with the step's shift, measured in extents.
//
// The core must be positive definite, while H need only be so along the active
// rows. So part of each row's stiffness is moved into the core, which leaves the
// system's solution as it was.
func (s *solver) factoriseCurved() bool {
	c := s.curved
	if s.step.shift > 0 {
		return s.factoriseShift()
	}
	copy(c.barrier, s.system.barrier)
	copy(c.give, s.system.give)
	clear(c.stiffness)
	if s.problem.hasFunctions() {
		s.hessian.useDense()
	}
	if !s.hessian.hasDense || s.problem.Blocks != nil || len(s.rows) == 0 {
		return s.system.factorise(0)
	}
	largest := s.scale
	for i, extent := range c.extent {
		for j, v := range s.hessian.dense[i*len(c.extent):][:i+1] {
			largest = max(largest, math.Abs(v)*extent*c.extent[j])
		}
	}
	return s.factoriseStiffened(1e2*s.scale) || s.factoriseStiffened(1e5*min(largest, 1e4*s.scale))
}

func (s *solver) factoriseShift() bool {
	for i, extent := range s.curved.extent {
		s.system.barrier[i] = s.curved.barrier[i] + s.step.shift/(extent*extent)
	}
	return s.system.factorise(0)
}

// factoriseStiffened lets each row add at most the given curvature to the core.
func (s *solver) factoriseStiffened(curvature float64) bool {
	c := s.curved
	for i := range s.rows {
		r, give := &s.rows[i], c.give[i]
		if least := r.unit.slope * r.unit.slope / curvature; least > 0 {
			stiffness := 1 / (give + least)
			addSquare(s.hessian.dense, s.hessian.n, stiffness-c.stiffness[i], r.gradient)
			c.stiffness[i], s.system.give[i] = stiffness, give*(give+least)/least
		}
	}
	return s.system.factorise(0)
}

func (s *solver) solveCurved(a, b []float64) {
	c := s.curved
	for i := range s.rows {
		b[i] *= s.system.give[i] / c.give[i]
	}
	s.system.solve(a, b)
	for i := range s.rows {
		b[i] += c.stiffness[i] * kernel.Dot(s.rows[i].gradient, a)
	}
}
