package uncertainty

import (
	"math"

	"github.com/robustport/robustport/gsipcore"
	"github.com/robustport/robustport/internal/fault"
)

// Kind names the shape of an uncertainty set.
type Kind string

// The shapes. The zero value means Ellipsoid.
const (
	Ellipsoid Kind = "ellipsoid"
	Position  Kind = "position"
	Box       Kind = "box"
	Budget    Kind = "budget"
)

// Set describes the family of sets Y(w) around an estimate, one for each θ.
type Set struct {
	Kind Kind
	// Kappa and Anchor are for Position: the radius is θ (1 + Kappa ‖w - Anchor‖²).
	// A nil Anchor means equal weights.
	Kappa  float64
	Anchor []float64
	// Gamma is for Budget: how many assets may take their worst return at once.
	Gamma float64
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
}

// Loss is a smoothed loss as a function of the z of a [Subspace]. It serves one solve.
type Loss interface {
	gsipcore.Structured
	// Tangent sets slope, for every asset, and returns an intercept, so that
	// intercept + slope·w touches the loss where the solve ended. If the loss is
	// convex, no portfolio has a loss below that plane, however the solve went.
	Tangent(slope []float64) (intercept float64)
}

// Beyond these, a set is too extreme for floating point.
const leastGamma, largestKappa = 1e-6, 1e6

// Validate reports whether the set is well formed for so many assets.
func (s Set) Validate(assets int) error {
	switch s.Kind {
	case "", Ellipsoid, Box:
		return nil
	case Budget:
		if !(s.Gamma == 0 || s.Gamma >= leastGamma && !math.IsInf(s.Gamma, 1)) {
			return fault.Inputf("gamma must be 0, or a finite number from %g, not %g", leastGamma, s.Gamma)
		}
		return nil
	case Position:
		if s.Anchor != nil && len(s.Anchor) != assets {
			return fault.Inputf("the anchor has %d weights for %d assets", len(s.Anchor), assets)
		}
		for _, v := range s.Anchor {
			if math.IsNaN(v) || math.IsInf(v, 0) {
				return fault.Inputf("the anchor's weights must be finite")
			}
		}
		if !(s.Kappa >= 0 && s.Kappa <= largestKappa) {
			return fault.Inputf("kappa must be between 0 and %g, not %g", largestKappa, s.Kappa)
		}
		return nil
	}
	return fault.Inputf("unknown set %q: use ellipsoid, position, box or budget", s.Kind)
}

// Convex reports whether the loss is convex in the weights.
func (s Set) Convex() bool { return s.Kind != Position || s.Kappa == 0 }

// OnMagnitudes reports whether the loss depends on the weights' sizes alone. Its
// [Loss] then takes |w| for w throughout: in the subspace, and in the tangent.
func (s Set) OnMagnitudes() bool { return s.Kind == Box || s.Kind == Budget }

// Worst solves the inner problem at w exactly.
func (s Set) Worst(e *Estimate, w []float64, theta float64) Outcome {
	if s.OnMagnitudes() {
		return s.worstInBudget(e, w, theta)
	}
	return s.worstInEllipsoid(e, w, theta)
}

// Loss returns the smoothed loss on a subspace.
func (s Set) Loss(c *Covariance, theta float64, on Subspace) Loss {
	if s.OnMagnitudes() {
		return newBudgetLoss(c, theta, s.budget(c.n), on)
	}
	return newEllipsoidLoss(c, theta, s.stretch(on), on)
}
