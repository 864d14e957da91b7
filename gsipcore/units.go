package gsipcore

import (
	"cmp"
	"math"

	"github.com/robustport/robustport/internal/kernel"
)

// unit is what counts as 1 for a function when it is compared with τ², the gap
// or the tolerance. It is exactly 1 for a function of ordinary size.
type unit struct {
	size    float64
	terms   float64 // the size of the function's terms at x, which sets its rounding
	slope   float64 // its change over the typical size of one variable
	largest float64 // of the slopes and terms seen so far
}

func (u *unit) observe(value float64, gradient, x []float64, s *safeguarded) {
	u.terms, u.slope = math.Abs(value)+absDot(gradient, x), s.slope(gradient)
	u.largest = max(u.largest, u.slope, u.terms)
}

// choose updates the size if it is out by more than the factor drift, and reports whether it was.
// A small function's unit is ten times the largest that it has been. A large one's is a share of
// its terms, which falls with the gap.
func (u *unit) choose(relativeGap, drift float64) bool {
	share := min(max(math.Sqrt(relativeGap)/3, finestShare), 0.1)
	size := max(min(1, cmp.Or(10*u.largest, 1)), share*u.terms)
	if size <= u.size*drift && u.size <= size*drift {
		return false
	}
	u.size = size
	return true
}

// tauFor returns the τ of a function. A fixed schedule's is taken as it stands.
func (s *primalDual) tauFor(u unit) float64 {
	if s.settings.TauRatio != 0 {
		return s.tau
	}
	return s.tau * math.Sqrt(u.size)
}

// typicalSizeOf is the length that the start suggests counts as 1.
func typicalSizeOf(start []float64) float64 {
	size := cmp.Or(kernel.MaxAbs(start), 1)
	return max(min(size, 1), size*leastRelativeSize)
}

// raiseLeastTypicalX raises the least typical size if the functions, at the point last
// differentiated, vary over a longer distance than the start's size.
func (s *safeguarded) raiseLeastTypicalX() {
	consider := func(value float64, gradient []float64) {
		if value != 0 {
			s.leastTypicalX = max(s.leastTypicalX, min(math.Abs(value)/kernel.MaxAbs(gradient)/10, 1))
		}
	}
	consider(s.at.objective, s.gradient)
	for i := range s.rows {
		consider(s.rows[i].violation(s.at.rows[i]), s.rows[i].gradient)
	}
}

// rescale measures the variables and functions at the point last differentiated.
// If that changes a unit, it differentiates again.
func (s *safeguarded) rescale(drift float64) error {
	x := s.at.x
	// A variable that happens to be near zero takes its typical size from the others.
	size := kernel.MaxAbs(x)
	for i, v := range x {
		s.typicalX[i] = max(math.Abs(v), s.leastTypicalX, size*leastRelativeSize)
	}
	s.unit.observe(s.at.objective, s.gradient, x, s)
	for i := range s.rows {
		s.rows[i].unit.observe(s.at.rows[i], s.rows[i].gradient, x, s)
	}
	changed := s.chooseUnits(drift)
	s.scale, s.rowTerms = max(s.unit.slope, min(s.unit.size, 1)), 0
	for i := range s.rows {
		r := &s.rows[i]
		s.rowTerms += s.weight(i) * r.unit.terms
		if needed := firstPenalty * s.multiplierEstimate(i); r.penalty > 0 && r.penalty < needed/penaltyGrowth {
			s.raisePenalty(r, needed-r.penalty)
		}
	}
	if !changed {
		return nil
	}
	return s.expand()
}

// chooseUnits suits the units, and what depends on them, to the present duality gap.
func (s *safeguarded) chooseUnits(drift float64) (changed bool) {
	changed = s.unit.choose(s.relativeGap, drift)
	s.setGap(s.relativeGap)
	for i := range s.rows {
		rowChanged := s.rows[i].unit.choose(s.relativeGap, drift)
		changed = changed || rowChanged
	}
	s.setMargins()
	return changed
}

// multiplierEstimate is the multiplier at which row i would balance the objective.
func (s *safeguarded) multiplierEstimate(i int) float64 {
	return s.scale / cmp.Or(max(s.rows[i].unit.slope, math.Abs(s.at.rows[i])/10), 1)
}

// length measures a move relative to typicalX.
func (s *safeguarded) length(dx []float64) float64 {
	longest := 0.0
	for i, typical := range s.typicalX {
		longest = max(longest, math.Abs(dx[i])/typical)
	}
	return longest
}

// slope measures a gradient: its largest change over the typical size of one variable.
func (s *safeguarded) slope(gradient []float64) float64 {
	largest := 0.0
	for i, typical := range s.typicalX {
		largest = max(largest, math.Abs(gradient[i])*typical)
	}
	return largest
}

// square is the squared Euclidean length of a move, relative to typicalX.
func (s *safeguarded) square(dx []float64) float64 {
	sum := 0.0
	for i, typical := range s.typicalX {
		sum += dx[i] * dx[i] / (typical * typical)
	}
	return sum
}
