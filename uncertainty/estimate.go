package uncertainty

// Estimate is the expected return ȳ and the covariance S, both over the horizon.
type Estimate struct {
	Mean       []float64
	Covariance *Covariance
	// Shrinkage is the intensity δ of the shrunk and Ledoit-Wolf estimates.
	Shrinkage float64
}

// Estimator names a way to estimate the covariance.
type Estimator string

// The estimators. The zero value means Shrunk.
const (
	Shrunk     Estimator = "shrunk"
	Sample     Estimator = "sample"
	Diagonal   Estimator = "diagonal"
	LedoitWolf Estimator = "ledoit-wolf"
	EWMA       Estimator = "ewma"
	Factor     Estimator = "factor"
)

// Options says how [FromReturns] estimates.
type Options struct {
	Estimator Estimator
	// Horizon is H, in rows.
	Horizon float64
	// OfMean scales S to the error of the estimated mean, H² × covariance / T.
	OfMean bool
	// HalfLife, in rows, is for EWMA.
	HalfLife float64
	// Factors is the number of principal components, for Factor.
	Factors int
}
