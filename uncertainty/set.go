package uncertainty

import (
	"cmp"
	"slices"

	"github.com/robustport/robustport/gsipcore"
	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/uncertainty/internal/estimate"
)

// Set describes the family of sets Y(w) around an estimate, one for each θ. Its
// methods panic on an unknown Kind, or an estimate that does not fit, which
// [Set.Fits] reports as errors.
type Set struct {
	Kind Kind
	// Kappa and Anchor are for Position: the radius is θ (1 + Kappa ‖w - Anchor‖²).
	// A nil Anchor means equal weights.
	Kappa  float64
	Anchor []float64
	// Gamma is for Budget: how many assets may take their worst return at once.
	Gamma float64
	// Tail is for CVaR: the share α of the scenarios whose mean loss counts.
	Tail float64

	// CovarianceError is for Ellipsoid: each S_ij may be off by this share ρ of σ_i σ_j.
	CovarianceError float64
	// Ambiguity is for Ellipsoid and CVaR: the distribution may be off by this Wasserstein distance.
	Ambiguity float64
}

// Outcome is the worst that a set holds for some weights.
type Outcome struct {
	// Returns is a y in the set with the least y·w.
	Returns []float64
	// Loss is (ȳ - Returns)·w.
	Loss float64
	// Risk is sqrt(w'Sw), and Radius is θ or Θ(w).
	Risk, Radius float64
}

// Subspace is the portfolios Base + z, where z is zero outside the assets Free,
// which are in rising order. A [Loss] keeps both slices.
type Subspace struct {
	Free []int
	Base []float64
	// Signed lets a loss that is [Set.OnMagnitudes] take weights of either sign.
	Signed bool
}

// Loss is a smoothed loss as a function of the z of a [Subspace]. It serves one solve.
type Loss interface {
	gsipcore.Structured
	// Tangent sets slope, for every asset, and returns an intercept, so that
	// intercept + slope·w touches the loss where the solve ended. If the loss is
	// convex, no portfolio has a loss below that plane, however the solve went.
	Tangent(slope []float64) (intercept float64)
}

// Kinked is a [Loss] with a kink wherever one weight is 0, as that of a set with a CovarianceError.
// A plane has to choose a side of each kink, and so proves less than a function that shares them.
type Kinked interface {
	// KinkedTangent is Tangent for the function intercept + slope·w + size·|w|. It adds to size.
	KinkedTangent(slope, size []float64) (intercept float64)
}

// Validate reports whether the set is well formed for so many assets.
func (s Set) Validate(assets int) error {
	f, err := s.Kind.Family()
	if err != nil {
		return err
	}
	return cmp.Or(f.shape.validate(s, assets), s.validateCovarianceError(f), s.validateAmbiguity(f))
}

// Fits is [Set.Validate], and also reports whether the set can be built around e.
func (s Set) Fits(e *Estimate) error {
	if f, _ := s.Kind.Family(); f.NeedsHistory && estimate.ScenariosOf(e) == nil {
		return fault.Inputf("the %s set needs a history of prices or returns, not only their moments", s.Kind)
	}
	return s.Validate(len(e.Mean))
}

func (s Set) shape() shape {
	f, err := s.Kind.Family()
	if err != nil {
		panic(err)
	}
	return f.shape
}

// Convex reports whether the loss is convex in the weights.
func (s Set) Convex() bool { return s.shape().convex(s) }

// OnMagnitudes reports whether the loss depends on the weights' sizes alone. Unless
// the subspace is Signed, its [Loss] then takes |w| for w throughout: in the
// subspace, and in the tangent.
func (s Set) OnMagnitudes() bool {
	_, ok := s.shape().(budget)
	return ok
}

// Worst solves the inner problem at w exactly.
func (s Set) Worst(e *Estimate, w []float64, theta float64) Outcome {
	worst := s.shape().worst(s, e, w, theta)
	if s.Ambiguity > 0 {
		worst.addBall(w, s.AmbiguityRadius(theta))
	}
	return worst
}

// Smoothed returns the smoothed loss on a subspace.
func (s Set) Smoothed(e *Estimate, theta float64, on Subspace) Loss {
	return s.SmoothedIn(1, e, theta, on)
}

// SmoothedIn is [Set.Smoothed] for the loss divided by a unit. Under ambiguity that is not the loss at θ / unit.
func (s Set) SmoothedIn(unit float64, e *Estimate, theta float64, on Subspace) Loss {
	loss := s.shape().loss(s, e, theta/unit, on)
	if s.Ambiguity > 0 {
		return Sum(loss, ballLoss(s.AmbiguityRadius(theta)/unit, on))
	}
	return loss
}

// Loss is [Set.Smoothed] for a set that needs no more of the estimate than S.
func (s Set) Loss(c *Covariance, theta float64, on Subspace) Loss {
	return s.Smoothed(&Estimate{Covariance: c}, theta, on)
}

// resized returns a slice of n values, in the old one's memory if that is large enough.
func resized(values []float64, n int) []float64 { return slices.Grow(values[:0], n)[:n] }
