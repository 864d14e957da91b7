package job

import (
	"context"
	"math"
	"slices"

	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/uncertainty"
)

// Inspection says how the input was read, and what a solve would start from.
type Inspection struct {
	// Input has only its kind and hash if no estimate could be made.
	Input      portfolio.Input
	KindReason string
	Sources    []history.Source
	Assets     []InspectedAsset
	Warnings   []string
}

// InspectedAsset describes one asset of the data.
type InspectedAsset struct {
	history.Summary
	// Mean and Sigma are over the horizon, and nil if the asset is not used.
	Mean, Sigma *float64
}

// Inspect reads and estimates without solving. If the data can be read but gives
// no estimate, it returns what it knows along with the error.
func (j *Job) Inspect(ctx context.Context) (*Inspection, error) {
	data, err := j.Read(ctx)
	if err != nil {
		return nil, err
	}
	in := &Inspection{
		Input:      portfolio.Input{Kind: string(data.Kind), Hash: data.Hash},
		KindReason: data.KindReason, Sources: data.Sources, Warnings: slices.Concat(j.Warnings, data.Warnings),
	}
	for _, summary := range data.Summaries() {
		in.Assets = append(in.Assets, InspectedAsset{Summary: summary})
	}
	basis, err := j.inspectedBasis(ctx, data)
	if err != nil {
		return in, err
	}
	sides, err := j.ReadSides(ctx, data, basis.Assets)
	if err != nil {
		return in, err
	}
	estimate, err := sides.forecast(basis)
	if err != nil {
		return in, err
	}
	run := j.NewRun(basis, sides, nil)
	in.Input, in.Warnings = run.Input, run.Warnings
	index := indexOf(data.Assets)
	for i, name := range basis.Assets {
		asset := &in.Assets[index[name]]
		asset.Mean, asset.Sigma = &estimate.Mean[i], new(math.Sqrt(estimate.Covariance.At(i, i)))
	}
	return in, nil
}

// inspectedBasis forms no more of the covariance than each σ needs, and makes
// do with a horizon of one row where a solve would ask for one.
func (j *Job) inspectedBasis(ctx context.Context, data *history.Data) (*Basis, error) {
	if data.Kind == history.Moments {
		return j.Basis(ctx, data)
	}
	returns, err := j.Select(data)
	if err != nil {
		return nil, err
	}
	light := *j
	keepVariances := []uncertainty.Estimator{uncertainty.Shrunk, uncertainty.Sample, uncertainty.Factor}
	if slices.Contains(keepVariances, uncertainty.Estimator(j.Settings.Covariance)) {
		light.Settings.Covariance = string(uncertainty.Diagonal)
	}
	if _, err := j.Horizon(returns); err != nil {
		light.Settings.Horizon = 1
		returns.Warnings = append(returns.Warnings, err.Error()+" (the means and σ here are for one row)")
	}
	return light.Estimate(ctx, data, returns)
}
