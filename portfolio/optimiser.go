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
	outside []candidate // room for [optimiser.candidates]
	work    Diagnostics
}

// errEmpty reports a proof that no weights meet the limits.
var errEmpty = errors.New("the mandate allows no weights")

func newOptimiser(r *region, selective bool) *optimiser {
	s := &optimiser{region: r, selective: selective}
	s.x = make([]float64, len(r.pieces))
	s.free = make([]bool, len(r.pieces))
	s.restart()
	return s
}

// restart forgets the last solution, and frees every piece that can move.
func (s *optimiser) restart() {
	invested := (s.region.budget.Min + s.region.budget.Max) / 2
	equal := invested / float64(s.region.assets())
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
		result, err := s.solveFree(ctx, o, tolerance, gap)
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if err == nil {
			s.adopt(o, result)
			freed := s.freeForGain(o, tolerance)
			if freed == 0 {
				return nil
			}
			continue
		}
		violation := s.violation(result)
		if violation != nil && violation.bound() < -finestTolerance {
			return errEmpty
		}
		freed := s.freeForFeasibility(violation, err)
		switch {
		case freed > 0:
		case cold:
			return s.salvage(o, result, err)
		case gap >= coldGap:
			s.restart()
		}
		gap = coldGap
	}
}

// freeForGain frees the pieces that would improve a solution, and returns their number.
func (s *optimiser) freeForGain(o *objective, tolerance float64) int {
	if !s.selective || o.cutoff != nil && o.bound(s.dual) <= *o.cutoff {
		return 0
	}
	return s.grow(s.dual, tolerance/10)
}

// freeForFeasibility does so for those that would lessen the violation at which a solve failed.
func (s *optimiser) freeForFeasibility(violation *dual, failure error) int {
	if violation == nil || !errors.Is(failure, gsipcore.Infeasible) {
		return 0
	}
	return s.grow(violation, 0)
}

// solveFree solves for the free pieces.
func (s *optimiser) solveFree(ctx context.Context, o *objective, tolerance, gap float64) (*gsipcore.Result, error) {
	p := &s.program
	p.set(s.region, o, s.x, s.free)
	result, err := gsipcore.Solve(ctx, p.Problem, p.start, s.settings(o, tolerance, gap))
	if result != nil {
		s.work.add(Diagnostics{Solves: 1, Stages: len(result.Stages), Iterations: result.Iterations})
	}
	return result, err
}

// rowMultipliers lists those of a result in the order of the region's rows.
func rowMultipliers(result *gsipcore.Result) []float64 {
	return slices.Concat(result.Multipliers.Linear, result.Multipliers.Structured)
}

// adopt makes the engine's result the solution.
func (s *optimiser) adopt(o *objective, result *gsipcore.Result) {
	p := &s.program
	s.work.Tau = result.Stages[len(result.Stages)-1].Tau
	s.work.WorkingSet = len(p.on.Free)
	for v, k := range p.free {
		s.x[k] = result.X[v]
	}
	s.dual = newDual(s.region, o, p, rowMultipliers(result))
	s.prices = rowMultipliers(result)
	kernel.Scale(s.prices, o.scale)
}

// violation returns the dual that prices what the rows are broken by where a solve failed, or nil.
func (s *optimiser) violation(result *gsipcore.Result) *dual {
	if result == nil || result.Iterations <= 1 {
		return nil
	}
	multipliers := rowMultipliers(result)
	largest := kernel.MaxAbs(multipliers)
	if largest == 0 || !isFinite(largest) {
		return nil
	}
	kernel.Scale(multipliers, 1/largest)
	return newDual(s.region, nil, &s.program, multipliers)
}

// salvage adopts a solve that ran out of iterations, as one can while it drifts among equally good
// solutions. Its bound will show what it is worth. Any other failure is returned.
func (s *optimiser) salvage(o *objective, result *gsipcore.Result, failure error) error {
	if !errors.Is(failure, gsipcore.IterationLimit) || len(result.Stages) == 0 {
		return failure
	}
	s.adopt(o, result)
	return nil
}

// settings start the program's solve from the last prices, if there are any, at the given duality gap.
func (s *optimiser) settings(o *objective, tolerance, gap float64) *gsipcore.Settings {
	settings := &gsipcore.Settings{Tolerance: tolerance}
	if s.prices == nil {
		return settings
	}
	settings.InitialTau = math.Sqrt(max(gap, tolerance) / s.program.size())
	if gap < coldGap {
		settings.MaxIterations = warmIterations
	}
	warm := make([]float64, len(s.region.rows))
	copy(warm, s.prices)
	kernel.Scale(warm, 1/o.scale)
	linear := len(s.program.Linear)
	settings.WarmStart = &gsipcore.Multipliers{Linear: warm[:linear], Structured: warm[linear:]}
	return settings
}

// snapshot is a solution to begin from: the pieces that are free or not 0, and the prices.
type snapshot struct {
	pieces []savedPiece
	prices []float64
}

type savedPiece struct {
	index int32
	free  bool
	x     float64
}

// save trims the working set, and returns the solution.
func (s *optimiser) save() *snapshot {
	s.trim()
	room := min(len(s.x), len(s.program.free)+2*spareFree)
	saved := &snapshot{prices: s.prices, pieces: make([]savedPiece, 0, room)}
	for k, x := range s.x {
		if x != 0 || s.free[k] {
			saved.pieces = append(saved.pieces, savedPiece{index: int32(k), free: s.free[k], x: x})
		}
	}
	return saved
}

// resume takes up a saved solution in a region with the same pieces.
func (s *optimiser) resume(r *region, from *snapshot) {
	s.region, s.prices, s.dual = r, from.prices, nil
	clear(s.x)
	clear(s.free)
	for _, p := range from.pieces {
		s.x[p.index], s.free[p.index] = p.x, p.free
	}
	for k := range r.pieces {
		p := &r.pieces[k]
		// A fixed piece must be at an end of its range, and this region's ends may be others.
		atEnd := s.x[k] == p.low || s.x[k] == p.high
		s.free[k] = p.low < p.high && (s.free[k] || !atEnd || !s.selective)
		s.x[k] = clamp(s.x[k], p.low, p.high)
	}
}

// weights returns those of the last solution.
func (s *optimiser) weights() []float64 { return s.region.weights(s.x) }
