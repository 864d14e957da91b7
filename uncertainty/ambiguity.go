package uncertainty

import (
	"math"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/kernel"
	"github.com/robustport/robustport/uncertainty/internal/estimate"
)

// largestAmbiguity is far beyond any sensible distance, and keeps squares from overflow.
const largestAmbiguity = 1e6

func (s Set) validateAmbiguity(f Family) error {
	if !(s.Ambiguity >= 0 && s.Ambiguity <= largestAmbiguity) {
		return fault.Inputf("ambiguity must be between 0 and %g, not %g", largestAmbiguity, s.Ambiguity)
	}
	if s.Ambiguity > 0 && f.Kind != Ellipsoid && f.Kind != CVaR {
		return fault.Inputf("ambiguity applies only to the ellipsoid and cvar sets, not to %s", f.Kind)
	}
	return nil
}

// AmbiguityRadius returns the radius of the ball that ambiguity adds to the set at θ. Weights
// then lose a further ‖w‖₂ times that.
//
// A distribution within the Wasserstein distance R can move a portfolio's mean and its standard
// deviation by R ‖w‖₂ together, which costs most when they move in the ratio 1 to θ. For CVaR, the
// return is a mix of the mean and the tail's mean, which a move of the tail alone lowers most.
func (s Set) AmbiguityRadius(theta float64) float64 {
	if s.Ambiguity == 0 {
		return 0
	}
	if s.Kind == CVaR {
		return s.Ambiguity * (1 - theta + theta/s.Tail)
	}
	return s.Ambiguity * math.Hypot(1, theta)
}

// addBall moves a worst case on to the worst of a ball around it.
func (o *Outcome) addBall(w []float64, radius float64) {
	length := math.Sqrt(kernel.Dot(w, w))
	if length > 0 {
		o.Loss += radius * length
		kernel.Axpy(-radius/length, w, o.Returns)
	}
}

// ballLoss is radius × ‖w‖₂, smoothed.
func ballLoss(radius float64, on Subspace) Loss {
	return newEllipsoidLoss(estimate.Identity(len(on.Base)), radius, on)
}
