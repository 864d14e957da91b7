package estimate

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

// fromCorrelation gives every asset σ = 1, so that S is the correlation as accepted.
func fromCorrelation(c *mat.SymDense) (*Estimate, error) {
	ones := slices.Repeat([]float64{1}, c.SymmetricDim())
	return FromMoments(ones, ones, c)
}

// printedCorrelation is a singular correlation matrix, printed and read back.
func printedCorrelation(t *testing.T, rows, assets int, format string) *mat.SymDense {
	var exact mat.SymDense
	stat.CorrelationMatrix(&exact, simulatedReturns(rows, assets), nil)
	return symmetricOf(assets, func(i, j int) float64 {
		v, err := strconv.ParseFloat(fmt.Sprintf(format, exact.At(i, j)), 64)
		if err != nil {
			t.Fatal(err)
		}
		return v
	})
}

// contradictory has three assets that cannot be so correlated, among n.
func contradictory(n int, rho float64) *mat.SymDense {
	c := symmetricOf(n, func(i, j int) float64 { return float64(max(0, 1-i+j)) })
	c.SetSym(0, 1, rho)
	c.SetSym(0, 2, rho)
	c.SetSym(1, 2, -rho)
	return c
}

func TestFromMomentsCopiesItsInputAsItIs(t *testing.T) {
	for _, c := range []struct {
		correlation *mat.SymDense
		covariance  float64
	}{
		{nil, 0},
		{mat.NewSymDense(3, []float64{1, 0.5, 0, 0.5, 1, 0, 0, 0, 1}), 0.03},
		{mat.NewSymDense(3, []float64{1, -1, 0, -1, 1, 0, 0, 0, 1}), -0.06},
	} {
		mean, sigma := []float64{1.1, 1.2, 1}, []float64{0.2, 0.3, 0}
		got, err := FromMoments(mean, sigma, c.correlation)
		if err != nil {
			t.Fatal(err)
		}
		clear(mean)
		clear(sigma)
		if !slices.Equal(got.Mean, []float64{1.1, 1.2, 1}) || got.Repair != 0 {
			t.Errorf("means %v, repair %g", got.Mean, got.Repair)
		}
		want := mat.NewSymDense(3, []float64{0.04, c.covariance, 0, c.covariance, 0.09, 0, 0, 0, 0})
		checkCovariance(t, got.Covariance, 1, want)
	}
}

func TestRoundedCorrelationsBecomeSemidefinite(t *testing.T) {
	for _, shape := range [][2]int{{3, 6}, {10, 20}, {40, 100}} {
		units := map[string]float64{
			"%.2f": 1e-2, "%.3f": 1e-3, "%.4g": 1e-4, "%.6f": 1e-6, "%.10f": 1e-10, "%.17g": 1e-15,
		}
		for format, unit := range units {
			t.Run(fmt.Sprint(shape, format), func(t *testing.T) {
				given := printedCorrelation(t, shape[0], shape[1], format)
				got, err := fromCorrelation(given)
				if err != nil {
					t.Fatal(err)
				}
				accepted := symmetricOf(shape[1], got.Covariance.At)
				if values, _ := eigenOf(t, accepted); values[0] < -1e-13 {
					t.Errorf("the smallest eigenvalue is still %g", values[0])
				}
				checkRepair(t, got, given, 2*unit)
			})
		}
	}
}

func TestLargeRoundedCorrelationsBecomeDefinite(t *testing.T) {
	const n = maxClipped + 1
	given := printedCorrelation(t, 30, n, "%.4f")
	got, err := fromCorrelation(given)
	if err != nil {
		t.Fatal(err)
	}
	if !new(mat.Cholesky).Factorize(symmetricOf(n, got.Covariance.At)) {
		t.Error("the result is not positive definite")
	}
	checkRepair(t, got, given, 4e-3)

	_, err = fromCorrelation(printedCorrelation(t, 30, n, "%.2f"))
	checkRefusal(t, err, "more decimals")
}

func checkRepair(t *testing.T, got *Estimate, given *mat.SymDense, limit float64) {
	t.Helper()
	largest := 0.0
	for i := range given.SymmetricDim() {
		if got.Covariance.At(i, i) != 1 {
			t.Fatalf("variance %d became %g", i, got.Covariance.At(i, i))
		}
		for j := range i {
			largest = max(largest, math.Abs(got.Covariance.At(j, i)-given.At(j, i)))
		}
	}
	if got.Repair != largest || largest > limit {
		t.Errorf("changed by %g and reported %g, want at most %g", largest, got.Repair, limit)
	}
}

func TestFromMomentsRefusesBadCorrelations(t *testing.T) {
	pair := func(diagonal, other float64) *mat.SymDense {
		return mat.NewSymDense(2, []float64{1, other, other, diagonal})
	}
	for _, c := range []struct {
		correlation *mat.SymDense
		cause       string
	}{
		{pair(0.04, 0.01), "0.04 on its diagonal for asset 2"},
		{pair(math.NaN(), 0), "NaN on its diagonal"},
		{pair(1, -1.01), "-1.01 for assets 1 and 2"},
		{pair(1, math.NaN()), "NaN for assets 1 and 2"},
		{contradictory(3, 0.9), "eigenvalue -0.8"},
		{contradictory(3, 0.5004), "eigenvalue -0.0008"},
		{contradictory(200, 0.52), "eigenvalue -0.04"},
		{contradictory(maxClipped+1, 0.9), "contradict"},
	} {
		_, err := fromCorrelation(c.correlation)
		checkRefusal(t, err, c.cause)
		checkRefusal(t, err, "--correlation")
	}
}

func TestFromMomentsRefusesBadMoments(t *testing.T) {
	one := []float64{1}
	for _, c := range []struct {
		mean, sigma []float64
		correlation *mat.SymDense
		cause       string
	}{
		{nil, nil, nil, "no assets"},
		{one, nil, nil, "1 means and 0 sigmas"},
		{[]float64{math.NaN()}, one, nil, "mean of asset 1"},
		{one, []float64{-0.1}, nil, "negative"},
		{one, []float64{math.NaN()}, nil, "sigma of asset 1"},
		{one, []float64{1e200}, nil, "sigma of asset 1"},
		{one, one, contradictory(3, 0), "has 3 assets"},
	} {
		_, err := FromMoments(c.mean, c.sigma, c.correlation)
		checkRefusal(t, err, c.cause)
	}
}
