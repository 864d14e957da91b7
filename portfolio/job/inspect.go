package job

import (
	"context"
	"math"
	"slices"

	"github.com/robustport/robustport/internal/option"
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
func Inspect(ctx context.Context, spec Spec) (*Inspection, error) {
	j, err := open(ctx, inspectCommand, spec, nil)
	if err != nil {
		return nil, err
	}
	data := j.Data
	in := &Inspection{
		Input:      portfolio.Input{Kind: string(data.Kind), Hash: data.Hash},
		KindReason: data.KindReason, Sources: data.Sources, Warnings: slices.Concat(j.warnings, data.Warnings),
	}
	for _, summary := range data.Summaries() {
		in.Assets = append(in.Assets, InspectedAsset{Summary: summary})
	}
	p, err := j.prepareLightly(ctx)
	if err != nil {
		return in, err
	}
	estimate, warnings, err := p.forecast()
	if err != nil {
		return in, err
	}
	run := p.newRun(warnings)
	in.Input, in.Warnings = run.Input, run.Warnings
	index := indexOf(data.Assets)
	for i, name := range run.Assets {
		asset := &in.Assets[index[name]]
		asset.Mean, asset.Sigma = &estimate.Mean[i], new(math.Sqrt(estimate.Covariance.At(i, i)))
	}
	return in, nil
}

// prepareLightly forms no more of the covariance than each σ needs, and makes
// do with a horizon of one row where a solve would ask for one.
func (j *Job) prepareLightly(ctx context.Context) (*Problem, error) {
	returns, err := j.selectReturns()
	if err != nil {
		return nil, err
	}
	keepVariances := []uncertainty.Estimator{uncertainty.Shrunk, uncertainty.Sample, uncertainty.Factor}
	// These means draw on the correlations.
	correlated := j.Settings.Mean == option.MeanShrunk || j.Settings.Mean == option.MeanEquilibrium || j.Settings.Views != "" || j.column != ""
	if !correlated && slices.Contains(keepVariances, uncertainty.Estimator(j.Settings.Covariance)) {
		j.Settings.Covariance = string(uncertainty.Diagonal)
	}
	if returns == nil {
		return j.Prepare(ctx, nil)
	}
	if _, err := j.horizon(returns); err != nil {
		j.Settings.Horizon = 1
		returns.Warnings = append(returns.Warnings, err.Error()+" (the means and σ here are for one row)")
	}
	return j.Prepare(ctx, returns)
}
