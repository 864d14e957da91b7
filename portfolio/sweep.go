package portfolio

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/internal/fault"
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
	// widestSlopeRatio is the most by which the steepest slope of a loss may exceed the objective's unit.
	widestSlopeRatio = 100
)

// Sweep returns the best allocation at each θ, in the order given. If progress
// is not nil, it is called with the number of levels done, counted from the lowest θ.
// A mandate that no portfolio meets gives an [*InfeasibleError], unless it is to be approached.
//
// Sweeps may run side by side, on the same model too.
func (m Model) Sweep(ctx context.Context, thetas []float64, progress func(done int)) ([]Allocation, error) {
	limits, err := m.compile(thetas...)
	if err != nil {
		return nil, err
	}
	found, err := newLevels(thetas, progress).solve(ctx, newSweep(m, limits))
	if m.Mandate.Approach && errors.Is(err, fault.ErrInfeasible) {
		return m.sweepNearest(ctx, limits, thetas, progress)
	}
	return found, err
}

// compile checks the model, and lists its limits.
func (m Model) compile(thetas ...float64) ([]limit.Limit, error) {
	if err := m.validate(thetas...); err != nil {
		return nil, err
	}
	limits, err := limit.Compile(&m.Mandate, m.Assets, m.market(0))
	if err != nil {
		return nil, err
	}
	return limits, limit.Provable(limits)
}

// sweep is what the levels of one model share.
type sweep struct {
	model  Model
	family uncertainty.Family
	limits []limit.Limit
	// worstCase is the objective, or else what the floor limits, and loss is its set's term.
	// Each level sets the θ of the loss and the unit of the worst case.
	worstCase *limit.Measure
	loss      *limit.Curve
	floored   bool
	// returnLevel has been taken from each return of the worst case, and so from the price of the budget.
	returnLevel float64
	// goal, unless nil, is a concave measure to maximise in place of the model's objective.
	goal *limit.Measure

	region    *region // nil if it is plainly empty
	counts    *counts // nil without discrete limits
	optimiser *optimiser

	// firstFeasible ends a search at the first weights that meet the limits.
	firstFeasible bool
	// goodEnough, unless nil, ends a search under discrete limits at the first weights that score more.
	goodEnough *float64
	// finest solves as closely as rounding allows, rather than as a proof needs.
	finest bool
	// rough is set for a level on a [Trail].
	rough bool
	// unpriced leaves out the prices of the limits.
	unpriced bool

	// downside is how far each return falls, per unit of θ, when the weights are equal.
	downside []float64
	// steepest is the largest slope of the worst case, apart from the loss.
	steepest     float64
	largestSigma float64

	last, lastButOne *Allocation // the levels solved before
}

func newSweep(m Model, limits []limit.Limit) *sweep { return newSweepToward(nil, m, limits) }

// newSweepToward returns a sweep that maximises a goal, unless that is nil. With a goal, θ matters
// only to a floor, and must otherwise be 0.
func newSweepToward(goal *limit.Measure, m Model, limits []limit.Limit) *sweep {
	s := &sweep{model: m, limits: slices.Clone(limits), goal: goal, unpriced: goal != nil}
	s.family, _ = m.Set.Kind.Family() // the model is valid
	s.stateWorstCase()

	kinks := s.worstCase.KinkPoints()
	if goal != nil {
		kinks = goal.KinkPoints()
	}
	s.region = newRegion(s.limits, &m.Mandate, len(m.Assets), kinks)
	if s.region == nil {
		return s
	}
	s.counts = newCounts(s.limits, s.region)
	s.optimiser = newOptimiser(s.region, s.needsWorkingSet())
	s.measureCurvedTerms()
	return s
}

// stateWorstCase gives the sweep, and its floor, a measure of their own, since levels change it.
func (s *sweep) stateWorstCase() {
	worst := limit.WorstCase(&s.model.Mandate, s.model.market(0))
	s.worstCase, s.loss = worst, worst.Curve()
	if k := slices.IndexFunc(s.limits, limit.Limit.IsFloor); k >= 0 {
		s.limits[k].Measure, s.floored = worst, true
	}
	// If the weights have a fixed sum, the level of the returns can move into the constant.
	if budget := limit.Budget(s.limits); budget.Min == budget.Max {
		s.returnLevel = (slices.Min(worst.Weight) + slices.Max(worst.Weight)) / 2
		floats.AddConst(-s.returnLevel, worst.Weight)
		worst.Constant += s.returnLevel * budget.Max
	}
	s.steepest = worst.Steepest()
}

// needsWorkingSet is false where a Newton step costs O(N), since pricing costs as much.
func (s *sweep) needsWorkingSet() bool {
	diagonal := s.model.Estimate.Covariance.IsDiagonal()
	linearSteps := diagonal && !s.family.Polyhedral
	if s.model.Set.Kind == uncertainty.Box {
		linearSteps = diagonal || !s.region.curved()
	}
	return (!linearSteps || s.counts != nil) && len(s.region.pieces) > fewPieces
}

// measureCurvedTerms finds how steep those of the worst case are, which gives them their scale.
func (s *sweep) measureCurvedTerms() {
	estimate, set := s.model.Estimate, s.model.Set
	n := len(estimate.Mean)
	set.Ambiguity = 0 // which is not in proportion to θ
	equal := slices.Repeat([]float64{1 / float64(n)}, n)
	worst := set.Worst(estimate, equal, 1).Returns
	s.downside = floats.SubTo(worst, estimate.Mean, worst)
	variance := 0.0
	for i := range n {
		variance = max(variance, estimate.Covariance.At(i, i))
	}
	s.largestSigma = math.Sqrt(variance)
	for _, term := range s.worstCase.Curved {
		if term != s.loss {
			_, slope := term.Gradient(equal)
			s.steepest = max(s.steepest, kernel.MaxAbs(slope)/widestSlopeRatio)
		}
	}
}

// objective moves the worst case to θ, and returns what to maximise, scaled so that
// the units of the returns do not matter.
func (s *sweep) objective(theta float64) objective {
	s.loss.Theta = theta
	s.worstCase.Unit = s.unit(theta)
	if s.goal != nil {
		return newObjective(s.goal)
	}
	o := newObjective(s.worstCase)
	if s.floored { // the objective is then the expected return of w, and not of w - b
		o.dropUncertainty()
		o.centre += kernel.Dot(s.loss.Centre, s.model.Estimate.Mean)
	}
	return o
}

// unit returns the typical slope of the worst case at θ.
func (s *sweep) unit(theta float64) float64 {
	ball := s.model.Set.AmbiguityRadius(theta)
	atEqualWeights := theta*slices.Max(s.downside) + ball/math.Sqrt(float64(len(s.downside)))
	atOneAsset := theta*s.largestSigma + ball
	return cmp.Or(max(s.steepest, atEqualWeights, atOneAsset/widestSlopeRatio), 1)
}

// evaluate values some weights, and scores them by the objective, in true units.
func (s *sweep) evaluate(w []float64, theta float64) (a Allocation, score float64) {
	a = Allocation{Theta: theta, Weights: w, Valuation: s.model.value(w, theta)}
	switch {
	case s.goal != nil:
		return a, s.goal.Value(w)
	case s.floored:
		return a, a.Expected - a.Cost
	}
	return a, a.WorstCase
}
