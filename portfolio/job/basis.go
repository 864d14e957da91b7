package job

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/uncertainty"
)

// noticeableRepair is the least change to a correlation that deserves a warning.
const noticeableRepair = 1e-6

// Basis is the estimate for one window of the data. It is never changed, so
// jobs may share it.
type Basis struct {
	Assets []string
	// LeftOut names the assets of the data that the window lacks.
	LeftOut []string
	// Estimate is the data's own; [Job.Model] puts in the forecasts of --mean.
	Estimate *uncertainty.Estimate
	// LastPrices are those of the last date used; nil unless the data are prices.
	LastPrices []float64
	// Input has the hash of the data and the correlation, but of no other side file.
	Input portfolio.Input
	// Warnings covers the reading of the data as well as the window.
	Warnings        []string
	EstimateSeconds float64
}

// Window is the part of a history that the settings ask for.
func (j *Job) Window() (history.Window, error) {
	s := j.Settings
	from, fromErr := ParseDate("from", s.From)
	to, toErr := ParseDate("to", s.To)
	if err := cmp.Or(fromErr, toErr); err != nil {
		return history.Window{}, err
	}
	return history.Window{From: from, To: to, Last: s.Window, DropAssets: s.Missing == MissingDropAssets}, nil
}

// ParseDate reads the date of a flag. An empty one is the zero time.
func ParseDate(flag, text string) (time.Time, error) {
	if text == "" {
		return time.Time{}, nil
	}
	date, err := time.Parse(time.DateOnly, text)
	if err != nil {
		return time.Time{}, fault.Inputf("--%s: %q is not a date written as YYYY-MM-DD", flag, text)
	}
	return date, nil
}

// Basis selects the job's window of the data, and estimates from it.
func (j *Job) Basis(ctx context.Context, data *history.Data) (*Basis, error) {
	if data.Kind == history.Moments {
		return j.momentsBasis(ctx, data)
	}
	returns, err := j.Select(data)
	if err != nil {
		return nil, err
	}
	return j.Estimate(ctx, data, returns)
}

// Select returns the job's window of a history.
func (j *Job) Select(data *history.Data) (*history.Returns, error) {
	window, err := j.Window()
	if err != nil {
		return nil, err
	}
	return data.Select(window)
}

// Horizon is H for these returns: the setting, or else a year.
func (j *Job) Horizon(returns *history.Returns) (int, error) {
	horizon := cmp.Or(j.Settings.Horizon, returns.RowsPerYear)
	if horizon == 0 {
		return 0, fault.Inputf("the history is %s, so the length of a year is unknown; give --horizon, in rows", returns.Frequency)
	}
	return horizon, nil
}

// Estimate makes a basis from any returns selected from data.
func (j *Job) Estimate(ctx context.Context, data *history.Data, returns *history.Returns) (*Basis, error) {
	horizon, err := j.Horizon(returns)
	if err != nil {
		return nil, err
	}
	s, start := j.Settings, time.Now()
	estimate, err := uncertainty.FromReturns(ctx, returns.Values, uncertainty.Options{
		Estimator: uncertainty.Estimator(s.Covariance), Horizon: float64(horizon),
		OfMean: s.Uncertainty == UncertainMean, HalfLife: s.HalfLife, Factors: s.Factors,
	})
	if err != nil {
		return nil, err
	}
	return &Basis{
		Assets: returns.Assets, LeftOut: returns.LeftOut, Estimate: estimate, LastPrices: returns.LastPrices,
		Input:           describe(data, returns, horizon),
		Warnings:        slices.Concat(data.Warnings, returns.Warnings),
		EstimateSeconds: time.Since(start).Seconds(),
	}, nil
}

func describe(data *history.Data, returns *history.Returns, horizon int) portfolio.Input {
	rows, _ := returns.Values.Dims()
	in := portfolio.Input{Kind: string(data.Kind), Observations: rows, Horizon: horizon, Hash: data.Hash}
	if returns.Dates != nil {
		in.Frequency, in.First, in.Last = returns.Frequency, returns.Dates[0], returns.Dates[rows-1]
	}
	return in
}

func (j *Job) momentsBasis(ctx context.Context, data *history.Data) (*Basis, error) {
	b := &Basis{
		Assets: data.Assets, Warnings: data.Warnings,
		Input: portfolio.Input{Kind: string(data.Kind), Hash: data.Hash},
	}
	var correlation *mat.SymDense
	path := j.Settings.Correlation
	if path != "" {
		matrix, source, err := history.ReadCorrelation(ctx, path, data.Assets, j.readOptions())
		if err != nil {
			return nil, err
		}
		correlation = matrix
		b.Input.Hash = chainHash(data.Hash, "correlation", source.Hash)
		b.Warnings = slices.Concat(b.Warnings, source.Warnings)
	}
	start := time.Now()
	estimate, err := uncertainty.FromMoments(data.Mean, data.Sigma, correlation)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", cmp.Or(path, j.Settings.Data[0]), err)
	}
	if estimate.Repair > noticeableRepair {
		b.Warnings = append(b.Warnings, fmt.Sprintf(
			"%s: rounding left the matrix not quite positive semidefinite; correlations were moved by up to %.2g", path, estimate.Repair))
	}
	b.Estimate, b.EstimateSeconds = estimate, time.Since(start).Seconds()
	return b, nil
}
