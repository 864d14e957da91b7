package portfolio

import "slices"

const (
	// roughGap is the gap, in the scaled objective, that a solve on a [Trail] aims for. It
	// leaves the worst case within about a thousandth of a standard deviation of the best.
	roughGap = 1e-3
	// trailShortfall is about how far one date's solution falls short on the next.
	trailShortfall = 1e-3
)

// Trail leads through a series of models that differ little, such as those of successive
// dates, where nearly the best weights will do. Each level starts from the last model's
// solution and working set at that θ, and stops at a rough gap. Its worst case is still
// exact and its bound true, but its status is usually [Local] and its limits have no prices.
//
// The zero value is ready for use. A trail serves one sweep at a time, and makes it serial.
type Trail struct {
	assets    []string
	solutions map[float64]trailSolution
}

type trailSolution struct {
	*snapshot
	pieces int
}

// trail returns the model's, unless a search for the level must branch.
func (s *sweep) trail(theta float64) *Trail {
	if s.counts != nil || s.nonconvex(theta) || s.goal != nil || s.finest {
		return nil
	}
	return s.model.Search.Trail
}

// resume moves a sweep's optimiser to the last solution at θ, and reports whether there is one that fits.
func (t *Trail) resume(s *sweep, theta float64) bool {
	if t == nil || !slices.Equal(t.assets, s.model.Assets) {
		return false
	}
	last, found := t.solutions[theta]
	if !found || last.pieces != len(s.region.pieces) {
		return false
	}
	s.optimiser.resume(s.region, last.snapshot)
	return true
}

// keep notes the solution that a sweep has just found.
func (t *Trail) keep(s *sweep, theta float64) {
	if t == nil {
		return
	}
	if !slices.Equal(t.assets, s.model.Assets) {
		t.assets, t.solutions = s.model.Assets, map[float64]trailSolution{}
	}
	t.solutions[theta] = trailSolution{s.optimiser.save(), len(s.region.pieces)}
}
