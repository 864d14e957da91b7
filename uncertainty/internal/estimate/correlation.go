package estimate

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/kernel"
)

const (
	// correlationSlack is how far an entry may pass ±1, or the diagonal miss 1.
	correlationSlack = 1e-6
	// maxRepair is the most that a repair may change a correlation.
	maxRepair = 0.05
	// maxClipped is the largest size at which all eigenvectors come in seconds.
	maxClipped = 1000
)

// semidefinite returns the lower triangle (stride n) of a positive semidefinite
// correlation matrix that equals c up to rounding, and the largest change made.
// rounding gives the most by which an entry may be off, and name heads the errors.
func semidefinite(name string, c *mat.SymDense, rounding func() float64) ([]float64, float64, error) {
	n := c.SymmetricDim()
	lower := make([]float64, n*n)
	var err error
	// A singular matrix needs this much to outweigh the factorisation's own error.
	arithmetic := 8 * float64(n) * 0x1p-52
	switch {
	case definiteWith(lower, c, arithmetic):
		loadCorrelation(lower, c, 0)
		return lower, 0, nil
	case n <= maxClipped:
		err = clipEigenvalues(name, lower, c, rounding())
	default:
		err = shrinkToDefinite(name, lower, c, rounding(), arithmetic)
	}
	if err != nil {
		return nil, 0, err
	}
	repair := 0.0
	for i := range n {
		for j := range i {
			repair = max(repair, math.Abs(lower[i*n+j]-c.At(i, j)))
		}
	}
	if repair > maxRepair {
		return nil, 0, fault.Inputf("%s is not positive semidefinite, "+
			"and repairing it would change a correlation by %.2g: give it with more decimals", name, repair)
	}
	return lower, repair, nil
}

func validateCorrelation(c *mat.SymDense) error {
	n := c.SymmetricDim()
	if n > MaxDenseAssets {
		return fault.Inputf("%d assets are too many for --correlation (the limit is %d): "+
			"use a history with --covariance factor", n, MaxDenseAssets)
	}
	for i := range n {
		if v := c.At(i, i); !(math.Abs(v-1) <= correlationSlack) {
			return fault.Inputf("--correlation has %g on its diagonal for asset %d, not 1: is it a covariance matrix?",
				v, i+1)
		}
		for j := i + 1; j < n; j++ {
			if v := c.At(i, j); !(math.Abs(v) <= 1+correlationSlack) {
				return fault.Inputf("--correlation has %g for assets %d and %d, which is not between -1 and 1",
					v, i+1, j+1)
			}
		}
	}
	return nil
}

// loadCorrelation sets lower to (C + shift I) / (1 + shift), whose diagonal is 1.
func loadCorrelation(lower []float64, c *mat.SymDense, shift float64) {
	n := c.SymmetricDim()
	for i := range n {
		for j := range i {
			lower[i*n+j] = c.At(i, j) / (1 + shift)
		}
		lower[i*n+i] = 1
	}
}

// definiteWith reports whether every eigenvalue of c is above -shift.
func definiteWith(scratch []float64, c *mat.SymDense, shift float64) bool {
	loadCorrelation(scratch, c, shift)
	return kernel.Cholesky(scratch, c.SymmetricDim())
}

// roundingError returns half a unit of the last decimal to which c was printed,
// taken to be from the second to the sixth. Entries below 0.1 have no say if
// there are others, because printing significant digits gives them more decimals.
func roundingError(c *mat.SymDense) float64 {
	const coarsest, finest = 1e2, 1e6
	var large, small float64
	for i := range c.SymmetricDim() {
		for j := range i {
			v, power := math.Abs(c.At(j, i)), coarsest
			for power < finest && math.Abs(v*power-math.Round(v*power)) > 1e-9 {
				power *= 10
			}
			if v >= 0.1 {
				large = max(large, power)
			} else {
				small = max(small, power)
			}
		}
	}
	if large > 0 {
		return 0.5 / large
	}
	return 0.5 / max(small, coarsest)
}

// roundingReach returns how far independent errors up to the given size move an
// eigenvalue of an n × n matrix. The semicircle law puts that near 1.15 √n times
// the size, and 3 √n leaves a wide margin.
func roundingReach(size float64, n int) float64 { return 3 * math.Sqrt(float64(n)) * size }

// clipEigenvalues sets lower to c with its negative eigenvalues raised to 0 and
// its diagonal scaled back to 1. The result is a product B'B, and so is
// positive semidefinite whatever the error in the eigenvectors.
func clipEigenvalues(name string, lower []float64, c *mat.SymDense, rounding float64) error {
	n := c.SymmetricDim()
	var eigen mat.EigenSym
	if !eigen.Factorize(c, true) {
		return errors.New("the eigenvalues of the correlation matrix did not converge")
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	values := eigen.Values(nil)
	roots := make([]float64, n)
	for k, value := range values {
		// Rounding changes v'Cv by at most its size times ‖v‖₁², which exposes a
		// few contradictory entries even in a large matrix.
		spread := mat.Norm(vectors.ColView(k), 1)
		if -value > min(rounding*spread*spread, roundingReach(rounding, n)) {
			return fault.Inputf("%s is not positive semidefinite: its eigenvalue %.3g is more than rounding explains, "+
				"so some of its correlations contradict each other", name, value)
		}
		roots[k] = math.Sqrt(max(value, 0))
	}
	for i := range n {
		row := vectors.RawRowView(i)
		floats.Mul(row, roots)
		floats.Scale(1/floats.Norm(row, 2), row)
	}
	rows := vectors.RawMatrix().Data
	kernel.RowProducts(lower, rows, rows, n, n)
	for i := range n {
		lower[i*n+i] = 1
	}
	return nil
}

// shrinkToDefinite sets lower to c shrunk toward the identity, by at most twice
// what makes it positive definite. A shift of tooSmall is known not to.
func shrinkToDefinite(name string, lower []float64, c *mat.SymDense, rounding, tooSmall float64) error {
	enough := roundingReach(rounding, c.SymmetricDim())
	if !definiteWith(lower, c, enough) {
		return fault.Inputf("%s is not positive semidefinite: it has an eigenvalue below %.3g, "+
			"more than rounding explains, so some of its correlations contradict each other", name, -enough)
	}
	for enough > 2*tooSmall {
		if middle := math.Sqrt(enough * tooSmall); definiteWith(lower, c, middle) {
			enough = middle
		} else {
			tooSmall = middle
		}
	}
	loadCorrelation(lower, c, enough)
	return nil
}
