package portfolio

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/internal/kernel"
	"github.com/robustport/robustport/portfolio/internal/subset"
)

// budgetPenalty is the weight of the squared change in Σw in the quadratic model, over the largest variance.
const budgetPenalty = 1000

// swapByModel searches a quadratic model of the objective for better assets to hold, and solves the
// true problem with those. It reports whether that gave the best weights so far.
func (s *search) swapByModel() bool {
	if !isPlainEllipsoid(s.loss) || s.floored || s.goal != nil || s.timed.Err() != nil {
		return false
	}
	var held []int
	for i, weight := range s.best.Weights {
		if weight != 0 {
			held = append(held, i)
		}
	}
	if len(held) < s.counts.most {
		return false
	}
	weights := s.quadraticModel().Improve(s.timed, held)
	if weights == nil {
		return false
	}
	// This one small solve may pass the time limit, or all that the model's search found would be lost.
	return s.solveWithHoldings(context.WithoutCancel(s.timed), s.bestNode, weights)
}

// quadraticModel models the Lagrangian around the best weights w, whose risk is r. Since
// sqrt(q) ≤ (q/r + r) / 2, a move d gains at least
//
//	slope·d - θ/(2r) d'Sd
//
// as long as no kink is passed. The slopes hold the prices of the limits, which so need no place
// of their own. The budget is kept by a penalty ρ (Σd)². With A = S + ρ11' and c = Aw + (r/θ) slope,
// the gain is in proportion to 2 c·v - v'Av, plus a constant, for the new weights v = w + d.
func (s *search) quadraticModel() subset.Problem {
	w, covariance := s.best.Weights, s.loss.Estimate.Covariance
	rho := budgetPenalty * s.largestSigma * s.largestSigma
	multiply := func(v []float64) []float64 {
		product := make([]float64, len(v))
		covariance.MulVec(product, v)
		return product
	}
	active := s.loss.Shift(w)
	risk := math.Sqrt(max(kernel.Dot(active, multiply(active)), 0))

	linear := multiply(w)
	floats.AddConst(rho*floats.Sum(w), linear)
	variables := make([]subset.Variable, len(w))
	for i := range variables {
		variables[i] = subset.Variable{
			Linear:   linear[i] + risk/s.theta*s.objective.scale*s.entrySlope(i),
			Diagonal: covariance.At(i, i) + rho,
			Long:     s.counts.upper[i] > 0,
			Short:    s.counts.lower[i] < 0,
			Kept:     s.counts.forced[i] != undecided,
		}
	}
	row := func(i int) []float64 {
		unit := make([]float64, len(w))
		unit[i] = 1
		product := multiply(unit)
		floats.AddConst(rho, product)
		return product
	}
	return subset.Problem{Variables: variables, Row: row, Most: s.counts.most}
}

// entrySlope is the slope of the best portfolio's scaled Lagrangian in an asset, on the side where it
// would enter. It is 0 for a holding, where any slope is the price of a bound or a kink that stops it.
func (s *search) entrySlope(i int) float64 {
	if s.best.Weights[i] != 0 {
		return 0
	}
	above, below := s.best.dual.SlopeAbove(i, 0), s.best.dual.SlopeBelow(i, 0)
	if s.counts.lower[i] < 0 && -below > above {
		return below
	}
	return above
}
