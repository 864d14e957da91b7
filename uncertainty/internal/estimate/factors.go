package estimate

import "github.com/robustport/robustport/internal/kernel"

// Factors is a covariance in the form diag(Specific) + Loadings Loadings'.
type Factors struct {
	Specific []float64
	// Loadings has a row of Count values for each asset.
	Loadings []float64
	Count    int
}

// FactorsOf returns the parts of a covariance that is not dense. The caller must not change them.
func FactorsOf(c *Covariance) *Factors { return &c.factors }

// Loading returns an asset's row of the loadings.
func (f *Factors) Loading(asset int) []float64 { return f.Loadings[asset*f.Count : (asset+1)*f.Count] }

// Exposures returns a portfolio's loading on each factor.
func (f *Factors) Exposures(weights []float64) []float64 {
	sum := make([]float64, f.Count)
	for i, weight := range weights {
		if weight != 0 && f.Count > 0 {
			kernel.Axpy(weight, f.Loading(i), sum)
		}
	}
	return sum
}

// AddLoadings adds to each asset its loadings times the given factor values.
func (f *Factors) AddLoadings(dst, values []float64) {
	if f.Count == 0 {
		return
	}
	for i := range dst {
		dst[i] += kernel.Dot(values, f.Loading(i))
	}
}
