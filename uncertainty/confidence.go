package uncertainty

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/robustport/robustport/internal/fault"
)

// ConfidenceTheta returns the θ whose ellipsoid holds normally distributed
// returns with probability p: the root of the p-quantile of χ² with one degree
// of freedom to an asset.
func ConfidenceTheta(p float64, assets int) (float64, error) {
	if !(p > 0 && p < 1) {
		return 0, fault.Inputf("--confidence must lie strictly between 0 and 1, such as 0.95, not %g", p)
	}
	if assets < 1 {
		return 0, fault.Inputf("--confidence needs at least one asset")
	}
	// Bisection, since gonum's Quantile panics on very small p. Each tail is
	// read from its own side, where it keeps its precision. The norm of a normal
	// vector is within 10 of √N with a probability that rounds to 1.
	chi := distuv.ChiSquared{K: float64(assets)}
	low, high := 0.0, math.Sqrt(chi.K)+10
	for theta := high / 2; low < theta && theta < high; theta = (low + high) / 2 {
		if x := theta * theta; p < 0.5 && chi.CDF(x) < p || p >= 0.5 && chi.Survival(x) > 1-p {
			low = theta
		} else {
			high = theta
		}
	}
	return high, nil
}
