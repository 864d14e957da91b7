package portfolio

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/robustport/robustport/gsipcore"
	"github.com/robustport/robustport/internal/kernel"
)

const (
	// A solve starts from a duality gap of warmGap near the solution, and coldGap far from it.
	warmGap, coldGap = 5e-7, 0.1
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
	// prices are the last solve's multipliers, times its objective's scale; nil before the first.
	prices []float64
	// dual is that of the last solve, until the working set has been trimmed by it.
	dual *dual

	program program
	outside []candidate
	work    Diagnostics
}

// errEmpty reports a proof that no weights meet the limits.
var errEmpty = errors.New("the mandate allows no weights")

func newOptimiser(r *region, selective bool) *optimiser {
	s := &optimiser{region: r, selective: selective, x: make([]float64, len(r.pieces)), free: make([]bool, len(r.pieces))}
	s.restart()
	return s
}

// restart forgets the last solution, and frees every piece that can move.
func (s *optimiser) restart() {
	equal := 1 / float64(len(s.region.base))
	s.region.fill(s.x, func(int) float64 { return equal })
	for k, p := range s.region.pieces {
		s.free[k] = p.low < p.high
	}
	s.prices, s.dual = nil, nil
}

// solve maximises o to within the tolerance, and leaves the solution in x and dual.
func (s *optimiser) solve(ctx context.Context, o *objective, tolerance float64) error {
	gap := clamp(o.shortfall, warmGap, coldGap)
	s.trim()
	for {
		cold := s.prices == nil
		excess, err := s.solveFree(ctx, o, tolerance, gap)
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case err == nil:
			if !s.selective || o.cutoff != nil && o.bound(s.dual) <= *o.cutoff || !s.grow(s.dual, tolerance/10) {
				return nil
			}
		case excess != nil && excess.bound() < -finestTolerance:
			return errEmpty
		case errors.Is(err, gsipcore.Infeasible) && excess != nil && s.grow(excess, 0):
			gap = coldGap
		case cold:
			return err
		case gap < coldGap:
			gap = coldGap
		default:
			s.restart()
		}
	}
}

// solveFree solves for the free pieces. If that fails, the multipliers may still
// price what the rows are broken by, and it returns that dual.
func (s *optimiser) solveFree(ctx context.Context, o *objective, tolerance, gap float64) (excess *dual, err error) {
	p := &s.program
	p.set(s.region, o, s.x, s.free)
	settings := gsipcore.Settings{Tolerance: tolerance}
	if s.prices != nil {
		settings.InitialTau = math.Sqrt(max(gap, tolerance) / p.size())
		if gap < coldGap {
			settings.MaxIterations = warmIterations
		}
		warm := make([]float64, len(s.region.rows))
		copy(warm, s.prices)
		kernel.Scale(warm, 1/o.scale)
		settings.WarmStart = &gsipcore.Multipliers{Linear: warm[:len(p.Linear)], Structured: warm[len(p.Linear):]}
	}
	result, err := gsipcore.Solve(ctx, p.Problem, p.start, &settings)
	if result == nil {
		return nil, err
	}
	s.work.add(Diagnostics{Solves: 1, Stages: len(result.Stages), Iterations: result.Iterations})
	multipliers := append(result.Multipliers.Linear, result.Multipliers.Structured...) //nolint:gocritic // the result is not used again
	if err != nil {
		if largest := kernel.MaxAbs(multipliers); result.Iterations > 1 && largest > 0 && isFinite(largest) {
			kernel.Scale(multipliers, 1/largest)
			excess = newDual(s.region, nil, p, multipliers)
		}
		return excess, err
	}
	s.work.Tau, s.work.WorkingSet = result.Stages[len(result.Stages)-1].Tau, len(p.on.Free)
	for v, k := range p.free {
		s.x[k] = result.X[v]
	}
	s.dual, s.prices = newDual(s.region, o, p, multipliers), slices.Clone(multipliers)
	kernel.Scale(s.prices, o.scale)
	return nil, nil
}

// start is a solution to begin from: the pieces that are free or not 0, and the prices.
type start struct {
	pieces []startPiece
	prices []float64
}

type startPiece struct {
	index int32
	free  bool
	x     float64
}

// snapshot trims the working set, and saves it.
func (s *optimiser) snapshot() *start {
	s.trim()
	saved := &start{prices: s.prices, pieces: make([]startPiece, 0, min(len(s.x), len(s.program.free)+2*spareFree))}
	for k, x := range s.x {
		if x != 0 || s.free[k] {
			saved.pieces = append(saved.pieces, startPiece{int32(k), s.free[k], x})
		}
	}
	return saved
}

// resume takes up a saved solution in a region with the same pieces.
func (s *optimiser) resume(r *region, from *start) {
	s.region, s.prices, s.dual = r, from.prices, nil
	clear(s.x)
	clear(s.free)
	for _, p := range from.pieces {
		s.x[p.index], s.free[p.index] = p.x, p.free
	}
	for k := range r.pieces {
		p := &r.pieces[k]
		atEnd := s.x[k] == p.low || s.x[k] == p.high
		s.x[k], s.free[k] = clamp(s.x[k], p.low, p.high), p.low < p.high && (s.free[k] || !atEnd || !s.selective)
	}
}

// weights returns those of the last solution.
func (s *optimiser) weights() []float64 { return s.region.weights(s.x) }
