package portfolio

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/robustport/robustport/gsipcore"
)

const (
	// spareFree is the least number of pieces, beyond those in use, that a working set holds.
	spareFree = 8
	// A solve starts from a duality gap of warmGap near the solution, and coldGap far from it.
	warmGap, coldGap = 2e-5, 0.1
	// A warm start that needs more iterations than this was too far from the solution.
	warmIterations = 60
)

// optimiser solves one objective after another over a region, each from the last
// one's solution.
//
// Most pieces of an optimum are at an end of their range. With selective set, it
// frees only a working set, prices the rest with the dual, and frees more until
// none would gain by moving.
type optimiser struct {
	region    *region
	selective bool

	x    []float64 // by piece
	free []bool
	dual *dual   // of the last solve; nil before the first
	unit float64 // the scale of that solve's objective

	program program
	outside []candidate
	work    Diagnostics
}

func newOptimiser(r *region, selective bool) *optimiser {
	s := &optimiser{region: r, selective: selective, x: make([]float64, len(r.pieces)), free: make([]bool, len(r.pieces))}
	s.restart()
	return s
}

// restart forgets the last solution, and frees every piece.
func (s *optimiser) restart() {
	equal := 1 / float64(len(s.region.base))
	s.region.fill(s.x, func(int) float64 { return equal })
	for k := range s.free {
		s.free[k] = true
	}
	s.dual = nil
}

// solve maximises o to within the tolerance, and leaves the solution in x and dual.
func (s *optimiser) solve(ctx context.Context, o *objective, tolerance float64) error {
	gap := clamp(o.shortfall, warmGap, coldGap)
	if s.selective && s.dual != nil {
		s.trim()
	}
	for {
		cold := s.dual == nil
		switch err := s.solveFree(ctx, o, tolerance, gap); {
		case err != nil && (cold || ctx.Err() != nil):
			return err
		case err != nil && gap < coldGap:
			gap = coldGap
		case err != nil:
			s.restart()
		case !s.selective || !s.grow(tolerance/10):
			return nil
		}
	}
}

// solveFree solves for the free pieces.
func (s *optimiser) solveFree(ctx context.Context, o *objective, tolerance, gap float64) error {
	p := &s.program
	p.set(s.region, o, s.x, s.free)
	settings := gsipcore.Settings{Tolerance: tolerance}
	if s.dual != nil {
		settings.InitialTau = math.Sqrt(max(gap, tolerance) / p.size())
		if gap < coldGap {
			settings.MaxIterations = warmIterations
		}
		settings.WarmStart = &gsipcore.Multipliers{}
		for _, price := range s.dual.multipliers {
			settings.WarmStart.Linear = append(settings.WarmStart.Linear, price*s.unit/o.scale)
		}
	}
	result, err := gsipcore.Solve(ctx, p.Problem, p.start, &settings)
	if result != nil {
		s.work.Solves++
		s.work.Stages += len(result.Stages)
		s.work.Iterations += result.Iterations
	}
	if err != nil {
		return err
	}
	s.work.Tau, s.work.WorkingSet = result.Stages[len(result.Stages)-1].Tau, len(p.on.Free)
	for v, k := range p.free {
		s.x[k] = result.X[v]
	}
	s.dual, s.unit = newDual(s.region, o, p, result.Multipliers.Linear), o.scale
	return nil
}

// candidate is a piece outside the working set, and the rate at which it would
// gain by moving.
type candidate struct {
	piece int
	gain  float64
}

// grow frees the pieces that would gain most, if any gains more than the tolerance.
func (s *optimiser) grow(tolerance float64) bool {
	outside, inside := s.candidates()
	gaining := 0
	for _, c := range outside {
		if c.gain > tolerance {
			gaining++
		}
	}
	if gaining == 0 {
		return false
	}
	s.admit(outside, min(gaining+spareFree, max(inside, 2*spareFree)))
	return true
}

// trim fixes the pieces that the last solve pressed against an end, but for those
// nearest to leaving it.
func (s *optimiser) trim() {
	for k := range s.region.pieces {
		p := &s.region.pieces[k]
		slope, end := p.slope(&s.dual.Piecewise), p.low
		if slope > 0 {
			end = p.high
		}
		if away := math.Abs(s.x[k] - end); s.free[k] && away < 1e-6 && away < 1e-3*math.Abs(slope) {
			s.x[k], s.free[k] = end, false
		}
	}
	outside, inside := s.candidates()
	s.admit(outside, spareFree+inside/4)
}

func (s *optimiser) candidates() (outside []candidate, inside int) {
	outside = slices.Grow(s.outside[:0], len(s.free))
	for k, free := range s.free {
		if free {
			inside++
			continue
		}
		p := &s.region.pieces[k]
		gain := p.slope(&s.dual.Piecewise)
		if s.x[k] == p.high {
			gain = -gain
		}
		outside = append(outside, candidate{k, gain})
	}
	s.outside = outside
	return outside, inside
}

// admit frees the best count of the candidates.
func (s *optimiser) admit(outside []candidate, count int) {
	best := make([]candidate, 0, count+1)
	for _, c := range outside {
		if len(best) == count && c.gain <= best[count-1].gain {
			continue
		}
		at, _ := slices.BinarySearchFunc(best, c, func(a, b candidate) int { return cmp.Compare(b.gain, a.gain) })
		best = slices.Insert(best, at, c)
		best = best[:min(len(best), count)]
	}
	for _, c := range best {
		s.free[c.piece] = true
	}
}
