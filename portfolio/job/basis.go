package job

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/option"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/portfolio/setting"
	"github.com/robustport/robustport/portfolio/warning"
	"github.com/robustport/robustport/uncertainty"
)

// noticeableRepair is the least change to a correlation that deserves a warning.
const noticeableRepair = 1e-6

// universe is the assets of one window.
type universe struct {
	assets []string
	// leftOut names the assets of the data that the window lacks.
	leftOut []string
	// lastPrices are nil unless the data are prices.
	lastPrices []float64
	// last is the date of the last return, and zero without dates.
	last time.Time
}

func universeOf(returns *history.Returns) universe {
	u := universe{assets: returns.Assets, leftOut: returns.LeftOut, lastPrices: returns.LastPrices}
	if n := len(returns.Dates); n > 0 {
		u.last = returns.Dates[n-1]
	}
	return u
}

// basis is the estimate for one window of the data. It is never changed, so
// jobs may share it.
type basis struct {
	universe
	// key is equal for bases that are the same. It is empty for one that is not cached.
	key string
	// returns is nil for a moments table.
	returns *history.Returns
	// estimate is the data's own; [Problem.State] puts in the forecasts of --mean.
	estimate *uncertainty.Estimate
	// risk is the analyst's own, over these assets or more.
	risk *riskModel
	// rowsPerYear is 0 if the dates do not tell.
	rowsPerYear int
	input       portfolio.Input
	// warnings covers the reading of the data as well as the window.
	warnings warning.List
	// notes are the warnings about the estimate itself.
	notes warning.List
}

// selectReturns returns the job's window of a history, with a key to its contents.
// A moments table has no returns.
func (j *Job) selectReturns(ctx context.Context) (returns *history.Returns, key string, err error) {
	if j.Data.Kind == history.Moments {
		return nil, "", nil
	}
	dataKey, err := j.dataKey(ctx)
	if err != nil {
		return nil, "", err
	}
	key = fmt.Sprint(dataKey, j.Window)
	returns, err = j.session.returns.Get(ctx, key, func() (*history.Returns, error) { return j.Data.Select(j.Window) })
	return returns, key, err
}

// checkRows refuses a handful of returns, if dropped dates took most of the window.
func (j *Job) checkRows(returns *history.Returns) error {
	const handful = 30
	if returns == nil || j.purpose.onlyDescribes {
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
	gaps, dropped := returns.AllWarnings().Find(warning.RowsDroppedForGaps)
	if !dropped || have >= handful || 2*(have+1) >= min(span, cmp.Or(j.Window.Last, span)) {
		return nil
	}
	const format = "only %d returns are left to estimate from: %s; or, if so few are meant, give --window %[1]d"
	return fault.Inputf(format, have, gaps.Text)
}

// horizon is H for these returns: the setting, or else a year.
func (j *Job) horizon(returns *history.Returns) (int, error) {
	horizon := cmp.Or(j.Settings.Horizon, returns.RowsPerYear)
	if horizon == 0 {
		const format = "the history is %s, so the length of a year is unknown; give --horizon, in rows"
		return 0, fault.Inputf(format, returns.Frequency)
	}
	return horizon, nil
}

// basisFor returns the basis of some returns, from the session if it has one for the same
// returns, settings and risk files. Only time that this job spent goes into timing.
func (j *Job) basisFor(
	ctx context.Context, returns *history.Returns, returnsKey string, timing *portfolio.Timing,
) (*basis, error) {
	dataKey, err := j.dataKey(ctx)
	if err != nil {
		return nil, err
	}
	// The options have what later stages ask of the estimator, such as a shrunk mean.
	key := fmt.Sprintf("%s %s %s %q %+v",
		dataKey, returnsKey, setting.Key(j.Settings, setting.Estimating), j.column, j.estimateOptions(0, 0))
	riskFiles := except(setting.Files(j.Settings, setting.Estimating), setting.Files(j.Settings, setting.Reading))
	return fromFiles(ctx, j, &j.session.bases, key, riskFiles, func() (*basis, error) {
		b, err := j.newBasis(ctx, returns, timing)
		if err == nil {
			b.key = key + b.input.Hash + b.risk.hash
		}
		return b, err
	})
}

// newBasis reads the risk model for a window, and estimates.
func (j *Job) newBasis(ctx context.Context, returns *history.Returns, timing *portfolio.Timing) (*basis, error) {
	assets, start := j.Data.Assets, time.Now()
	if returns != nil {
		assets = returns.Assets
	}
	risk, err := j.readRiskModel(ctx, assets)
	if err != nil {
		return nil, err
	}
	timing.ReadSeconds += time.Since(start).Seconds()
	start = time.Now()
	defer func() { timing.EstimateSeconds = time.Since(start).Seconds() }()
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
		ShrinkMean: j.shrinksMean(), TemperMean: j.baseMean() == option.MeanTempered, MeasureLuck: j.sampleMean(),
	}
	if o.TemperMean {
		o.RiskFree = s.RiskFree
	}
	o.Persistent = o.ShrinkMean || len(s.BreachRate) > 0
	if !j.ownRisk() {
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
	options := j.estimateOptions(horizon, returns.RowsPerYear)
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
	scale := scaleWarnings(options.Given, returns, horizon)
	return &basis{
		universe: universeOf(returns),
		returns:  returns, estimate: estimate, risk: risk, rowsPerYear: returns.RowsPerYear, input: input,
		warnings: slices.Concat(j.Data.AllWarnings(), returns.AllWarnings()),
		notes:    slices.Concat(scale, smoothingWarnings(estimate, returns.Assets)),
	}, nil
}

// smoothingWarnings names the assets whose risk is more than their rows show.
func smoothingWarnings(e *uncertainty.Estimate, assets []string) warning.List {
	var names []string
	for _, i := range e.Smoothed {
		names = append(names, assets[i])
	}
	return warnOf(names, warning.SmoothedReturns,
		"returns that follow their last, as smoothed prices do, hide risk over the horizon, so it is raised for")
}

// momentsBasis takes the means of a moments table as they are, with its σ or the analyst's covariance.
func (j *Job) momentsBasis(ctx context.Context, risk *riskModel) (*basis, error) {
	data := j.Data
	b := &basis{
		universe: universe{assets: data.Assets}, risk: risk, warnings: data.AllWarnings(),
		input: portfolio.Input{Kind: string(data.Kind), Percent: data.InPercent, Hash: data.Hash},
	}
	if risk.covariance == nil {
		return b, j.correlateMoments(ctx, b)
	}
	if data.Sigma != nil {
		const format = "the sigmas of %s are ignored, as the covariance is given"
		b.warnings = append(b.warnings, warning.New(warning.SettingIgnored, format, j.dataName()))
	}
	b.estimate = &uncertainty.Estimate{Mean: data.Mean, Covariance: risk.covariance}
	return b, nil
}

// correlateMoments gives a basis the estimate of a moments table and of --correlation.
func (j *Job) correlateMoments(ctx context.Context, b *basis) error {
	data, table := j.Data, j.tableName("correlation")
	var correlation *mat.SymDense
	read := func(ctx context.Context, in input) (source history.Source, err error) {
		correlation, source, err = history.ReadCorrelation(ctx, in.name, data.Assets, in.options)
		return source, err
	}
	sources, err := j.readTables(ctx, tableReader{"correlation", read})
	if err != nil {
		return err
	}
	for _, source := range sources {
		b.input.Hash = chainHash(data.Hash, "correlation", source.Hash)
		b.warnings = append(b.warnings, source.AllWarnings()...)
	}
	if b.estimate, err = uncertainty.FromMoments(data.Mean, data.Sigma, correlation); err != nil {
		return fmt.Errorf("%s: %w", cmp.Or(table, j.dataName()), err)
	}
	b.warnings = append(b.warnings, repairWarnings(table, b.estimate.Repair)...)
	risky := floats.Count(func(sigma float64) bool { return sigma != 0 }, data.Sigma)
	if correlation == nil && risky > 1 {
		b.warnings = append(b.warnings, warning.New(warning.CorrelationsAssumed,
			"the moments table has no correlations, so none are assumed; "+
				"if the assets move together the risk is understated, so give --correlation or --covariance FILE"))
	}
	return nil
}

func repairWarnings(table string, repair float64) warning.List {
	if repair <= noticeableRepair {
		return nil
	}
	const format = "%s: rounding left the matrix not quite positive semidefinite; correlations were moved by up to %.2g"
	return oneWarning(warning.CorrelationsRepaired, format, table, repair)
}
