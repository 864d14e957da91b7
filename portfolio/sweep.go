package portfolio

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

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
	rules, err := rulesOf(m.Mandate, m.Assets)
	if err != nil {
		return nil, err
	}
	s := newSweep(m, rules)
	if s.region == nil {
		return nil, diagnose(ctx, rules, s.held, cmp.Or(ctx.Err(), errors.New("the mandate allows no weights")))
	}
	// Each level starts from the one below it.
	order := make([]int, len(thetas))
	for k := range order {
		order[k] = k
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(thetas[a], thetas[b]) })
	allocations := make([]Allocation, len(thetas))
	for done, k := range order {
		if allocations[k], err = s.level(ctx, thetas[k]); err != nil {
			if err = fmt.Errorf("solving for theta %g: %w", thetas[k], err); done == 0 {
				err = diagnose(ctx, rules, s.held, err)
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
	rules     []rule
	held      []float64
	region    *region
	optimiser *optimiser

	// fall is how far each return falls, per unit of θ, when the weights are equal.
	fall         []float64
	largestSigma float64
	last         *Allocation // the level solved before
}

func newSweep(m Model, rules []rule) *sweep {
	n := len(m.Assets)
	s := &sweep{model: m, rules: rules, held: m.Mandate.Holdings}
	if s.held == nil {
		s.held = make([]float64, n)
	}
	if s.region = newRegion(rules, s.held, m.Set.OnMagnitudes(), m.Mandate.CostBps > 0); s.region == nil {
		return s
	}
	// Where a Newton step costs O(N), so does pricing, and a working set gains nothing.
	linearSteps := m.Set.OnMagnitudes() || m.Estimate.Covariance.IsDiagonal()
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
	o := objective{centre: (lowest + highest) / 2, onMagnitudes: m.Set.OnMagnitudes(), gain: make([]float64, len(m.Assets))}
	o.scale = cmp.Or(max((highest-lowest)/2, theta*slices.Max(s.fall), theta*s.largestSigma/100, m.Mandate.CostRate()), 1)
	for i, mean := range m.Estimate.Mean {
		o.gain[i] = (mean - o.centre) / o.scale
	}
	o.tradeCost = m.Mandate.CostRate() / o.scale
	scaledTheta := theta / o.scale
	o.loss = func(on uncertainty.Subspace) uncertainty.Loss {
		return m.Set.Loss(m.Estimate.Covariance, scaledTheta, on)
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
	if s.model.Set.OnMagnitudes() {
		order = 0.3
	}
	return coldGap * change * order * distance(s.last.Weights, nil)
}

// guess picks the first working set: the vertex that is best under the returns
// that are worst for equal weights.
func (s *sweep) guess(ctx context.Context, o objective, theta float64) error {
	o.gain, o.loss = slices.Clone(o.gain), nil
	for i, fall := range s.fall {
		o.gain[i] -= theta * fall / o.scale
	}
	return s.optimiser.solve(ctx, &o, 1e-8)
}
