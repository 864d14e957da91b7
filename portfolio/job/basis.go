package job

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/option"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/uncertainty"
)

// noticeableRepair is the least change to a correlation that deserves a warning.
const noticeableRepair = 1e-6

// basis is the estimate for one window of the data. It is never changed, so
// jobs may share it.
type basis struct {
	assets []string
	// leftOut names the assets of the data that the window lacks.
	leftOut []string
	// estimate is the data's own; [Problem.Model] puts in the forecasts of --mean.
	estimate *uncertainty.Estimate
	// lastPrices are nil unless the data are prices.
	lastPrices []float64
	input      portfolio.Input
	// warnings covers the reading of the data as well as the window.
	warnings []string
	seconds  float64
}

// basisKey is equal for jobs whose basis is the same.
type basisKey struct {
	data     *history.Data
	returns  *history.Returns
	settings string
}

func newBasisKey(j *Job, returns *history.Returns) basisKey {
	s := j.Settings
	return basisKey{j.Data, returns, fmt.Sprintf("%q %d %d %g", []string{s.Covariance, s.Correlation, s.Uncertainty}, s.Horizon, s.Factors, s.HalfLife)}
}

// selectReturns returns the job's window of a history.
func (j *Job) selectReturns() (*history.Returns, error) {
	if j.Data.Kind == history.Moments {
		return nil, nil //nolint:nilnil // a moments table has no returns
	}
	return j.Data.Select(j.Window)
}

// checkRows refuses a handful of returns, if dropped dates took most of the window.
func (j *Job) checkRows(returns *history.Returns) error {
	const handful = 30
	if returns == nil || j.command == inspectCommand {
		return nil
	}
	have, _ := returns.Values.Dims()
	span := j.Data.Rows()
	if to := j.Window.To; !to.IsZero() {
		span = j.Data.RowsThrough(to)
	}
	if from := j.Window.From; !from.IsZero() {
		span -= j.Data.RowsThrough(from.AddDate(0, 0, -1))
	}
	gaps := slices.IndexFunc(returns.Warnings, func(w string) bool { return strings.Contains(w, "dropped for gaps") })
	if gaps < 0 || have >= handful || 2*(have+1) >= min(span, cmp.Or(j.Window.Last, span)) {
		return nil
	}
	return fault.Inputf("only %d returns are left to estimate from: %s; or, if so few are meant, give --window %[1]d", have, returns.Warnings[gaps])
}

// horizon is H for these returns: the setting, or else a year.
func (j *Job) horizon(returns *history.Returns) (int, error) {
	horizon := cmp.Or(j.Settings.Horizon, returns.RowsPerYear)
	if horizon == 0 {
		return 0, fault.Inputf("the history is %s, so the length of a year is unknown; give --horizon, in rows", returns.Frequency)
	}
	return horizon, nil
}

// estimate makes a basis from any returns selected from the data.
func (j *Job) estimate(ctx context.Context, returns *history.Returns) (*basis, error) {
	if returns == nil {
		return j.momentsBasis(ctx)
	}
	horizon, err := j.horizon(returns)
	if err != nil {
		return nil, err
	}
	s, start := j.Settings, time.Now()
	estimate, err := uncertainty.FromReturns(ctx, returns.Values, uncertainty.Options{
		Estimator: uncertainty.Estimator(s.Covariance), Horizon: float64(horizon),
		OfMean: s.Uncertainty == option.UncertainMean, HalfLife: s.HalfLife, Factors: s.Factors,
	})
	if err != nil {
		return nil, err
	}
	rows, _ := returns.Values.Dims()
	input := portfolio.Input{Kind: string(j.Data.Kind), Observations: rows, Horizon: horizon, Hash: j.Data.Hash}
	if returns.Dates != nil {
		input.Frequency, input.First, input.Last = returns.Frequency, returns.Dates[0], returns.Dates[rows-1]
	}
	return &basis{
		assets: returns.Assets, leftOut: returns.LeftOut, estimate: estimate, lastPrices: returns.LastPrices, input: input,
		warnings: slices.Concat(j.Data.Warnings, returns.Warnings), seconds: time.Since(start).Seconds(),
	}, nil
}

func (j *Job) momentsBasis(ctx context.Context) (*basis, error) {
	data := j.Data
	b := &basis{assets: data.Assets, warnings: data.Warnings, input: portfolio.Input{Kind: string(data.Kind), Hash: data.Hash}}
	var correlation *mat.SymDense
	path := j.Settings.Correlation
	if path != "" {
		matrix, source, err := history.ReadCorrelation(ctx, path, data.Assets, j.readOptions())
		if err != nil {
			return nil, err
		}
		correlation = matrix
		b.input.Hash = chainHash(data.Hash, "correlation", source.Hash)
		b.warnings = slices.Concat(b.warnings, source.Warnings)
	}
	start := time.Now()
	estimate, err := uncertainty.FromMoments(data.Mean, data.Sigma, correlation)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", cmp.Or(path, j.Settings.Data[0]), err)
	}
	if estimate.Repair > noticeableRepair {
		b.warnings = append(b.warnings, fmt.Sprintf(
			"%s: rounding left the matrix not quite positive semidefinite; correlations were moved by up to %.2g", path, estimate.Repair))
	}
	b.estimate, b.seconds = estimate, time.Since(start).Seconds()
	return b, nil
}
