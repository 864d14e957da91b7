package estimate

import "math"

// mostOptimism bounds [Estimate.Optimism]. Its formula runs off to infinity as the
// free weights near the rows, where shrinkage and limits keep the true factor finite.
const mostOptimism = 2

// Optimism returns the factor by which the true risk of weights that were chosen to
// make w'Sw small exceeds sqrt(w'Sw), where so many of them were free to move.
//
// Such weights fit the noise in the correlations. With k free weights that sum to 1 and
// a sample covariance of T rows, their variance is about 1 - (k - 1) / T times the true
// least, and their true variance as far above it. So the ratio of the risks is
// 1 / (1 - (k - 1) / T). Shrinkage leaves the share 1 - δ of that noise. The factor is 1
// for a covariance that is given, or is not estimated pair by pair.
func (e *Estimate) Optimism(free int) float64 {
	return 1 / max(1-e.noise*float64(max(free-1, 0)), 1.0/mostOptimism)
}

// noise returns (1 - δ) / T for [Estimate.Optimism]. For weighted rows, T is the
// number of equal ones that would give as precise a mean.
func (o Options) noise(rows int, shrinkage float64) float64 {
	switch {
	case o.Given != nil || o.Estimator == Diagonal || o.Estimator == Factor:
		return 0
	case o.Estimator == EWMA:
		decay := math.Ln2 / o.HalfLife
		return math.Tanh(decay/2) / math.Tanh(decay*float64(rows)/2)
	}
	return (1 - shrinkage) / float64(rows)
}
