package uncertainty

import (
	"math"
	"strings"
	"testing"

	"github.com/robustport/robustport/internal/fault"
)

// chiSquaredTail is P(χ² > x) for even degrees of freedom, as a Poisson sum.
func chiSquaredTail(x float64, freedom int) float64 {
	sum := 0.0
	for k := range freedom / 2 {
		logFactorial, _ := math.Lgamma(float64(k + 1))
		sum += math.Exp(float64(k)*math.Log(x/2) - x/2 - logFactorial)
	}
	return sum
}

func TestConfidenceTheta(t *testing.T) {
	for _, p := range []float64{1e-300, 0.001, 0.3, 0.5, 0.95, 1 - 1e-15} {
		for _, assets := range []int{1, 2, 20, 432, 100_000} {
			theta, err := ConfidenceTheta(p, assets)
			if err != nil {
				t.Fatal(err)
			}
			tail := math.Erfc(theta / math.Sqrt2)
			if assets > 1 {
				tail = chiSquaredTail(theta*theta, assets)
			}
			if !(math.Abs(tail/(1-p)-1) < 1e-8) {
				t.Errorf("θ(%g, %d) = %g leaves a tail of %g", p, assets, theta, tail)
			}
		}
	}
	for _, p := range []float64{0, 1, 95, -0.5, math.NaN()} {
		_, err := ConfidenceTheta(p, 5)
		checkRefusal(t, err, "--confidence")
	}
	_, err := ConfidenceTheta(0.95, 0)
	checkRefusal(t, err, "one asset")
}

func checkRefusal(t *testing.T, err error, cause string) {
	t.Helper()
	if !fault.IsInput(err) || !strings.Contains(err.Error(), cause) {
		t.Errorf("got %v, want an input error with %q", err, cause)
	}
}
