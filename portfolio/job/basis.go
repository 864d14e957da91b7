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
	"github.com/robustport/robustport/internal/suggest"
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
	// risk is the analyst's own, over these assets or more.
	risk *riskModel
	// rowsPerYear is 0 if the dates do not tell.
	rowsPerYear int
	// lastPrices are nil unless the data are prices.
	lastPrices []float64
	input      portfolio.Input
	// warnings covers the reading of the data as well as the window.
	warnings []string
	// notes are the warnings about the estimate itself.
	notes   []string
	seconds float64
}

// basisKey is equal for jobs whose basis is the same.
type basisKey struct {
	data     *history.Data
	returns  *history.Returns
	settings string
}

func newBasisKey(j *Job, returns *history.Returns) basisKey {
	s := j.Settings
	return basisKey{j.Data, returns, fmt.Sprintf("%q %+v", []string{s.Correlation, s.Exposures, s.FactorCovariance, s.Covariance, j.column}, j.estimateOptions(s.Horizon, 0))}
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

// newBasis reads the risk model for a window, and estimates.
func (j *Job) newBasis(ctx context.Context, returns *history.Returns) (*basis, error) {
	assets, start := j.Data.Assets, time.Now()
	if returns != nil {
		assets = returns.Assets
	}
	risk, err := j.readRiskModel(ctx, assets)
	if err != nil {
		return nil, err
	}
	risk.seconds = time.Since(start).Seconds()
	if returns == nil {
		return j.momentsBasis(ctx, risk)
	}
	return j.estimate(ctx, returns, risk, true)
}

// estimateOptions says how the settings estimate.
func (j *Job) estimateOptions(horizon, rowsPerYear int) uncertainty.Options {
	s := j.Settings
	o := uncertainty.Options{
		Horizon: float64(horizon), RowsPerYear: float64(rowsPerYear), HalfLife: s.HalfLife, Factors: s.Factors,
		OfMean: s.Uncertainty == option.UncertainMean, Both: s.Uncertainty == option.UncertainBoth,
		ShrinkMean: s.Mean == option.MeanShrunk, MeasureLuck: j.sampleMean(),
	}
	if o.Persistent = o.ShrinkMean || len(s.BreachRate) > 0; !j.ownRisk() {
		o.Estimator = uncertainty.Estimator(s.Covariance)
	}
	return o
}

// estimate makes a basis from any returns selected from the data. Luck is
// measured only for a basis that is shown.
func (j *Job) estimate(ctx context.Context, returns *history.Returns, risk *riskModel, shown bool) (*basis, error) {
	horizon, err := j.horizon(returns)
	if err != nil {
		return nil, err
	}
	options, start := j.estimateOptions(horizon, returns.RowsPerYear), time.Now()
	options.Given, options.MeasureLuck = risk.covarianceOf(returns.Assets), options.MeasureLuck && shown
	if options.Benchmark, err = j.columnAmong(returns.Assets); err != nil {
		return nil, err
	}
	estimate, err := uncertainty.FromReturns(ctx, returns.Values, options)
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
		risk: risk, rowsPerYear: returns.RowsPerYear, seconds: time.Since(start).Seconds(),
		warnings: slices.Concat(j.Data.Warnings, returns.Warnings),
		notes:    slices.Concat(scaleWarnings(options.Given, returns, horizon), smoothingWarnings(estimate, returns.Assets)),
	}, nil
}

// smoothingWarnings names the assets whose risk is more than their rows show.
func smoothingWarnings(e *uncertainty.Estimate, assets []string) []string {
	var names []string
	for _, i := range e.Smoothed {
		names = append(names, assets[i])
	}
	if names == nil {
		return nil
	}
	return []string{"returns that follow their last, as smoothed prices do, hide risk over the horizon, so it is raised for: " + suggest.List(names)}
}

func (j *Job) momentsBasis(ctx context.Context, risk *riskModel) (*basis, error) {
	data := j.Data
	b := &basis{assets: data.Assets, risk: risk, warnings: data.Warnings, input: portfolio.Input{Kind: string(data.Kind), Percent: data.InPercent, Hash: data.Hash}}
	if risk.covariance != nil {
		if data.Sigma != nil {
			b.warnings = append(slices.Clip(b.warnings), "the sigmas of "+j.Settings.Data[0]+" are ignored, as the covariance is given")
		}
		b.estimate = &uncertainty.Estimate{Mean: data.Mean, Covariance: risk.covariance}
		return b, nil
	}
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
	b.warnings = slices.Concat(b.warnings, repairWarnings(path, estimate.Repair))
	if risky := len(slices.DeleteFunc(slices.Clone(data.Sigma), func(sigma float64) bool { return sigma == 0 })); path == "" && risky > 1 {
		b.warnings = append(b.warnings, "the moments table has no correlations, so none are assumed; "+
			"if the assets move together the risk is understated, so give --correlation or --covariance FILE")
	}
	b.estimate, b.seconds = estimate, time.Since(start).Seconds()
	return b, nil
}

func repairWarnings(path string, repair float64) []string {
	if repair <= noticeableRepair {
		return nil
	}
	return []string{fmt.Sprintf("%s: rounding left the matrix not quite positive semidefinite; correlations were moved by up to %.2g", path, repair)}
}
