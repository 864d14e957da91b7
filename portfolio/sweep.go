package portfolio

import (
	"cmp"
	"context"
	"errors"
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
// is not nil, it is called with the number of levels done, counted from the lowest θ.
// A mandate that no
// portfolio meets gives an [*InfeasibleError].
//
// Sweeps may run side by side, on the same model too.
func (m Model) Sweep(ctx context.Context, thetas []float64, progress func(done int)) ([]Allocation, error) {
	limits, err := m.compile(thetas...)
	if err != nil {
		return nil, err
	}
	l := &levels{thetas: thetas, order: limit.Every(len(thetas)), found: make([]Allocation, len(thetas)), progress: progress}
	slices.SortStableFunc(l.order, func(a, b int) int { return cmp.Compare(thetas[a], thetas[b]) })
	if err := l.solve(ctx, newSweep(m, limits)); err != nil {
		return nil, err
	}
	return l.found, nil
}

// compile checks the model, and lists its limits.
func (m Model) compile(thetas ...float64) ([]limit.Limit, error) {
	if err := m.validate(thetas...); err != nil {
		return nil, err
	}
	md := &m.Mandate
	if md.HasCash() || md.Impact != nil || md.BorrowBps != nil || md.NoSell != nil || md.NoBuy != nil || md.Approach ||
		m.Set.CovarianceError != 0 || m.Set.Ambiguity != 0 {
		return nil, errors.New("cash, restrictions, frictions and doubt about the estimate cannot be solved for")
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
	// enough, unless nil, ends a search under discrete limits at the first weights that score more.
	enough *float64
	// finest solves as closely as rounding allows, rather than as a proof needs.
	finest bool

	// fall is how far each return falls, per unit of θ, when the weights are equal.
	fall                []float64
	slope, largestSigma float64     // the worst case's steepest, apart from the loss; the largest σ
	last, lastButOne    *Allocation // the levels solved before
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
	linearSteps := m.Set.Kind == uncertainty.Box && (diagonal || !s.region.curved()) || diagonal && !s.family.Polyhedral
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
