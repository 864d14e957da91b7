package portfolio

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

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
	if err := m.validate(thetas...); err != nil {
		return nil, err
	}
	limits, err := limit.Compile(m.Mandate, m.Assets)
	if err = cmp.Or(err, limit.Provable(limits)); err != nil {
		return nil, err
	}
	s := newSweep(m, limits)
	if s.region == nil {
		return nil, diagnose(ctx, limits, s.held, cmp.Or(ctx.Err(), errors.New("the mandate allows no weights")))
	}
	// Each level starts from the one below it.
	order := limit.Every(len(thetas))
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(thetas[a], thetas[b]) })
	allocations := make([]Allocation, len(thetas))
	for done, k := range order {
		if allocations[k], err = s.level(ctx, thetas[k]); err != nil {
			if err = fmt.Errorf("solving for theta %g: %w", thetas[k], err); done == 0 {
				err = diagnose(ctx, limits, s.held, err)
			}
			return nil, err
		}
		if progress != nil {
			progress(done + 1)
		}
	}
	return allocations, nil
}

// sweep is what the levels of one model share.
type sweep struct {
	model     Model
	family    uncertainty.Family
	limits    []limit.Limit
	held      []float64
	region    *region
	optimiser *optimiser

	// fall is how far each return falls, per unit of θ, when the weights are equal.
	fall         []float64
	largestSigma float64
	last         *Allocation // the level solved before
}

func newSweep(m Model, limits []limit.Limit) *sweep {
	n := len(m.Assets)
	s := &sweep{model: m, limits: limits, held: limit.Held(m.Mandate, n)}
	s.family, _ = m.Set.Kind.Family() // the model is valid
	if s.region = newRegion(limits, s.held, m.Mandate.CostBps > 0); s.region == nil {
		return s
	}
	// Where a Newton step costs O(N), so does pricing, and a working set gains nothing.
	linearSteps := m.Set.OnMagnitudes() || m.Estimate.Covariance.IsDiagonal() && !s.family.NeedsHistory
	s.optimiser = newOptimiser(s.region, !linearSteps && len(s.region.pieces) > fewPieces)
	s.fall = m.Set.Worst(m.Estimate, slices.Repeat([]float64{1 / float64(n)}, n), 1).Returns
	for i, mean := range m.Estimate.Mean {
		s.fall[i] = mean - s.fall[i]
		s.largestSigma = max(s.largestSigma, m.Estimate.Covariance.At(i, i))
	}
	s.largestSigma = math.Sqrt(s.largestSigma)
	return s
}

// objective returns the worst case at θ, centred and scaled so that neither the
// units of the returns nor their level matter.
func (s *sweep) objective(theta float64) objective {
	m := &s.model
	lowest, highest := slices.Min(m.Estimate.Mean), slices.Max(m.Estimate.Mean)
	o := objective{centre: (lowest + highest) / 2}
	o.scale = cmp.Or(max((highest-lowest)/2, theta*slices.Max(s.fall), theta*s.largestSigma/100, m.Mandate.CostRate()), 1)
	o.Weight = make([]float64, len(m.Assets))
	for i, mean := range m.Estimate.Mean {
		o.Weight[i] = (mean - o.centre) / o.scale
	}
	if rate := m.Mandate.CostRate(); rate > 0 {
		o.Trade, o.Held = slices.Repeat([]float64{-rate / o.scale}, len(m.Assets)), s.held
	}
	o.loss = func(on uncertainty.Subspace) uncertainty.Loss {
		return m.Set.Smoothed(m.Estimate, theta/o.scale, on)
	}
	return o
}

// shortfall guesses how far the last level's solution falls short at θ. That is of
// second order in the change of θ, but sooner where the optimum is a vertex.
func (s *sweep) shortfall(theta float64) float64 {
	if s.last == nil {
		return coldGap / 3
	}
	change := (theta - s.last.Theta) / max(theta, math.SmallestNonzeroFloat64)
	order := change
	if s.family.Polyhedral {
		order = 0.3
	}
	return coldGap * change * order * distance(s.last.Weights, nil)
}

// guess picks the first working set: the vertex that is best under the returns
// that are worst for equal weights.
func (s *sweep) guess(ctx context.Context, o objective, theta float64) error {
	o.Weight, o.loss = slices.Clone(o.Weight), nil
	for i, fall := range s.fall {
		o.Weight[i] -= theta * fall / o.scale
	}
	return s.optimiser.solve(ctx, &o, 1e-8)
}
