package portfolio

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/internal/kernel"
	"github.com/robustport/robustport/portfolio/internal/limit"
	"github.com/robustport/robustport/uncertainty"
)

const (
	// An allocation is optimal if its bound is within these of its worst case.
	fixedGap    = 1e-8
	positionGap = 1e-6

	// The engine's tolerance on the scaled objective lies between these.
	usualTolerance  = 1e-10
	finestTolerance = 1e-13
	// stationaryGap is the largest scaled gap of a stationary point.
	stationaryGap = 1e-8

	// fewPieces is the size up to which a working set saves nothing.
	fewPieces = 40
)

// Sweep returns the best allocation at each θ, in the order given. If progress
// is not nil, it is called with the number of levels done. A mandate that no
// portfolio meets gives an [*InfeasibleError].
//
// Sweeps may run side by side, on the same model too.
func (m Model) Sweep(ctx context.Context, thetas []float64, progress func(done int)) ([]Allocation, error) {
	limits, err := m.compile(thetas...)
	if err != nil {
		return nil, err
	}
	s := newSweep(m, limits)
	// Each level starts from the one below it.
	order := limit.Every(len(thetas))
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(thetas[a], thetas[b]) })
	allocations := make([]Allocation, len(thetas))
	for done, k := range order {
		if allocations[k], err = s.level(ctx, thetas[k]); err != nil {
			return nil, s.diagnose(ctx, thetas[k], err)
		}
		if progress != nil {
			progress(done + 1)
		}
	}
	return allocations, nil
}

// compile checks the model, and lists its limits.
func (m Model) compile(thetas ...float64) ([]limit.Limit, error) {
	if err := m.validate(thetas...); err != nil {
		return nil, err
	}
	limits, err := limit.Compile(&m.Mandate, m.Assets, m.market(0))
	return limits, cmp.Or(err, limit.Provable(limits))
}

// sweep is what the levels of one model share.
type sweep struct {
	model  Model
	family uncertainty.Family
	limits []limit.Limit
	// worstCase is the objective, or else what the floor limits. Each level sets its θ and unit.
	worstCase *limit.Measure
	floored   bool
	region    *region // nil if it is plainly empty
	counts    *counts // nil without discrete limits
	optimiser *optimiser
	// anyWill ends a search at the first weights that meet the limits.
	anyWill bool

	// fall is how far each return falls, per unit of θ, when the weights are equal.
	fall                []float64
	slope, largestSigma float64     // the worst case's steepest, apart from the loss; the largest σ
	last                *Allocation // the level solved before
}

func newSweep(m Model, limits []limit.Limit) *sweep {
	n := len(m.Assets)
	s := &sweep{model: m, limits: limits, worstCase: limit.WorstCase(&m.Mandate, m.market(0))}
	s.family, _ = m.Set.Kind.Family() // the model is valid
	for _, l := range limits {
		if isFloor(l) {
			s.worstCase, s.floored = l.Measure, true
		}
	}
	// The weights sum to 1, so the level of the returns can move into the constant.
	w := s.worstCase
	centre := (slices.Min(w.Weight) + slices.Max(w.Weight)) / 2
	floats.AddConst(-centre, w.Weight)
	w.Constant, s.slope = w.Constant+centre, max(kernel.MaxAbs(w.Weight), kernel.MaxAbs(w.Trade))
	if s.region = newRegion(limits, &m.Mandate, n); s.region == nil {
		return s
	}
	s.counts = newCounts(limits, s.region)
	// Where a Newton step costs O(N), so does pricing, and a working set gains nothing.
	diagonal := m.Estimate.Covariance.IsDiagonal()
	linearSteps := m.Set.OnMagnitudes() && (diagonal || !s.region.curved()) || diagonal && !s.family.NeedsHistory
	s.optimiser = newOptimiser(s.region, (!linearSteps || s.counts != nil) && len(s.region.pieces) > fewPieces)
	s.fall = m.Set.Worst(m.Estimate, slices.Repeat([]float64{1 / float64(n)}, n), 1).Returns
	for i, mean := range m.Estimate.Mean {
		s.fall[i] = mean - s.fall[i]
		s.largestSigma = max(s.largestSigma, m.Estimate.Covariance.At(i, i))
	}
	s.largestSigma = math.Sqrt(s.largestSigma)
	return s
}

// objective moves the worst case to θ, and returns what to maximise, scaled so that
// the units of the returns do not matter.
func (s *sweep) objective(theta float64) objective {
	w := s.worstCase
	w.Curve.Theta, w.Unit = theta, cmp.Or(max(s.slope, theta*slices.Max(s.fall), theta*s.largestSigma/100), 1)
	o := objective{centre: w.Constant, scale: w.Unit, curve: w.Curve, smooth: exactly}
	if o.Add(1/o.scale, &w.Piecewise); s.floored {
		o.curve, o.centre = nil, o.centre+kernel.Dot(w.Curve.Centre, s.model.Estimate.Mean)
	}
	return o
}

// score is the objective, in true units.
func (s *sweep) score(v Valuation) float64 {
	if s.floored {
		return v.Expected - v.Cost
	}
	return v.WorstCase
}

// shortfall guesses how far the last level's solution falls short at θ. That is of
// second order in the change of θ, but sooner where the optimum is a vertex.
func (s *sweep) shortfall(theta float64) float64 {
	if s.last == nil {
		return coldGap / 3
	}
	change := math.Abs(theta-s.last.Theta) / max(theta, s.last.Theta, math.SmallestNonzeroFloat64)
	order := change
	if s.family.Polyhedral || s.floored {
		order = 0.3
	}
	return coldGap * change * order * gross(s.last.Weights)
}

// guess picks the first working set: the vertex that is best under the returns
// that are worst for equal weights, whatever the limits with curves.
func (s *sweep) guess(ctx context.Context, o objective, theta float64) error {
	o.Weight, o.curve = slices.Clone(o.Weight), nil
	kernel.Axpy(-theta/o.scale, s.fall, o.Weight)
	flat := *s.region
	flat.rows = slices.DeleteFunc(slices.Clone(flat.rows), hasCurve)
	s.optimiser.region = &flat
	err := s.optimiser.solve(ctx, &o, 1e-8)
	s.optimiser.region = s.region
	return err
}
