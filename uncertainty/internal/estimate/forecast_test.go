package estimate

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func TestViewsMatchTheBayesianPosterior(t *testing.T) {
	prior := mustEstimate(t, simulatedReturns(100, 4), optionsFor(Factor))
	views := []Opinion{{"A - B", []float64{1, -1, 0, 0}, 0.03, 0.5}, {"B", []float64{0, 1, 0, 0}, 0.25, 0.8}}
	got, err := prior.WithViews(views)
	if err != nil {
		t.Fatal(err)
	}
	// In its other form, the posterior solves (S⁻¹ + P'Ω⁻¹P) μ = S⁻¹ȳ + P'Ω⁻¹q.
	s := symmetricOf(4, prior.Covariance.At)
	var precision mat.Dense
	var right, want mat.VecDense
	if err := precision.Inverse(s); err != nil {
		t.Fatal(err)
	}
	right.MulVec(&precision, mat.NewVecDense(4, prior.Mean))
	for _, v := range views {
		p := mat.NewVecDense(4, v.Weights)
		omega := mat.Inner(p, s, p) * (1 - v.Confidence) / v.Confidence
		precision.RankOne(&precision, 1/omega, p, p)
		right.AddScaledVec(&right, v.Return/omega, p)
	}
	solveErr := want.SolveVec(&precision, &right)
	if solveErr != nil || !floats.EqualApprox(got.Mean, want.RawVector().Data, 1e-10) {
		t.Errorf("ȳ = %v, want %v (%v)", got.Mean, want.RawVector().Data, err)
	}
}

func TestCertainViewsHoldOrClash(t *testing.T) {
	prior := mustEstimate(t, withCash(simulatedReturns(100, 3)), optionsFor(Shrunk))
	var risky []int
	cash := 0
	for i, sigma := range Sigmas(prior.Covariance) {
		if sigma > 0 {
			risky = append(risky, i)
		} else {
			cash = i
		}
	}
	on := func(name string, long, short int) Opinion {
		v := Opinion{name, make([]float64, len(prior.Mean)), 0.07, 1}
		if v.Weights[long] = 1; short >= 0 {
			v.Weights[short] = -1
		}
		return v
	}
	a, b := on("A", risky[0], -1), on("B", risky[1], -1)
	got, err := prior.WithViews([]Opinion{a, b})
	if err != nil || math.Abs(got.Mean[risky[0]]-0.07)+math.Abs(got.Mean[risky[1]]-0.07) > 1e-12 {
		t.Errorf("got %v and %v, want both views met", got, err)
	}
	_, err = prior.WithViews([]Opinion{a, b, on("A - B", risky[0], risky[1]), on("C", risky[2], -1)})
	checkRefusal(t, err, "the view A - B is already settled")
	_, err = prior.WithViews([]Opinion{on("CASH", cash, -1)})
	checkRefusal(t, err, "the view CASH has no risk")
}

func TestFactorCovarianceMatchesItsProduct(t *testing.T) {
	// The third factor is the sum of the others, so F is singular.
	f := mat.NewSymDense(3, []float64{0.04, 0.01, 0.05, 0.01, 0.09, 0.10, 0.05, 0.10, 0.15})
	factors, _, err := NewCovariance(f, []string{"a", "b", "c"})
	if err != nil {
		t.Fatal(err)
	}
	b, specific := simulatedReturns(5, 3), []float64{0.1, 0, 0.2, 0.3, 0.1}
	b.Scale(50, b)
	got, err := NewFactorCovariance(b, factors, specific)
	if err != nil || got.dense != nil {
		t.Fatal("the covariance is dense, or ", err)
	}
	want := symmetricOf(5, func(i, j int) float64 { return mat.Inner(b.RowView(i), f, b.RowView(j)) })
	for i, sigma := range specific {
		want.SetSym(i, i, want.At(i, i)+sigma*sigma)
	}
	checkCovariance(t, got, 1, want)
	order := []int{4, 1}
	reordered := symmetricOf(2, func(i, j int) float64 { return want.At(order[i], order[j]) })
	checkCovariance(t, got.Subset(order), 1, reordered)
}

func TestNewCovarianceRepairsOnlyRounding(t *testing.T) {
	singular := mustEstimate(t, simulatedReturns(6, 12), optionsFor(Sample)).Covariance
	rounded := symmetricOf(12, func(i, j int) float64 { return math.Round(singular.At(i, j)*1e4) / 1e4 })
	got, repair, err := NewCovariance(rounded, make([]string, 12))
	if err != nil || repair == 0 || repair > 0.01 {
		t.Fatalf("the repair is %g: %v", repair, err)
	}
	if values, _ := eigenOf(t, symmetricOf(12, got.At)); floats.Min(values) < -1e-14 {
		t.Errorf("the repaired matrix has the eigenvalue %g", floats.Min(values))
	}
	names := []string{"A", "B", "C"}
	for cause, values := range map[string][]float64{
		"is more than rounding explains":   {0.04, 0.03, 0.03, 0.03, 0.04, -0.03, 0.03, -0.03, 0.04},
		"the covariance of A and C is 0.5": {0.04, 0, 0.5, 0, 0.04, 0, 0.5, 0, 0.04},
		"the covariance of A and B is":     {0, 0.01, 0, 0.01, 0.04, 0, 0, 0, 0.04},
		"the variance of B is -1":          {1, 0, 0, 0, -1, 0, 0, 0, 1},
	} {
		_, _, err := NewCovariance(mat.NewSymDense(3, values), names)
		checkRefusal(t, err, cause)
	}
}
