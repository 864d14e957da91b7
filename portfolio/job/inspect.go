package job

import (
	"context"
	"math"
	"slices"

	"github.com/robustport/robustport/internal/option"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/portfolio/warning"
	"github.com/robustport/robustport/uncertainty"
)

// Inspection says how the input was read, and what a solve would start from.
type Inspection struct {
	// Input has only its kind and hash if no estimate could be made.
	Input      portfolio.Input
	KindReason string
	Sources    []history.Source
	Assets     []InspectedAsset
	// Warnings are the texts of WarningDetails.
	Warnings       []string
	WarningDetails warning.List
}

// AllWarnings returns the warnings with their codes.
func (in *Inspection) AllWarnings() warning.List {
	return warning.Match(in.Warnings, in.WarningDetails)
}

// InspectedAsset describes one asset of the data.
type InspectedAsset struct {
	history.Summary
	// Mean and Sigma are over the horizon, and nil if the asset is not used.
	Mean, Sigma *float64
}

// Inspect reads and estimates without solving. If the data can be read but gives
// no estimate, it returns what it knows along with the error.
func (s *Session) Inspect(ctx context.Context, spec Spec) (*Inspection, error) {
	j, err := s.open(ctx, forInspect, spec)
	if err != nil {
		return nil, err
	}
	data := j.Data
	in := &Inspection{
		Input:      portfolio.Input{Kind: string(data.Kind), Hash: data.Hash},
		KindReason: data.KindReason, Sources: slices.Clone(data.Sources),
		WarningDetails: slices.Concat(j.warnings, data.AllWarnings()),
	}
	in.Warnings = in.WarningDetails.Texts()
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
	in.Input, in.Warnings, in.WarningDetails = run.Input, run.Warnings, run.WarningDetails
	index := indexOf(data.Assets)
	for i, name := range run.Assets {
		asset := &in.Assets[index[name]]
		asset.Mean, asset.Sigma = new(estimate.Mean[i]), new(math.Sqrt(estimate.Covariance.At(i, i)))
	}
	return in, nil
}

// prepareLightly forms no more of the covariance than each σ needs, and makes
// do with a horizon of one row where a solve would ask for one.
func (j *Job) prepareLightly(ctx context.Context) (*Problem, error) {
	returns, key, err := j.selectReturns(ctx)
	if err != nil {
		return nil, err
	}
	s := &j.Settings
	keepVariances := []uncertainty.Estimator{uncertainty.Shrunk, uncertainty.Sample, uncertainty.Factor}
	// These means draw on the correlations.
	correlated := j.shrinksMean() || s.Mean == option.MeanEquilibrium || s.Views != "" || j.column != ""
	if !correlated && slices.Contains(keepVariances, uncertainty.Estimator(s.Covariance)) {
		s.Covariance = string(uncertainty.Diagonal)
	}
	if returns == nil {
		return j.prepare(ctx, nil, key)
	}
	_, noHorizon := j.horizon(returns)
	if noHorizon == nil {
		return j.prepare(ctx, returns, key)
	}
	s.Horizon = 1
	warned := *returns // the session shares the original
	warned.Warn(warning.New(warning.HorizonUnknown, "%v (the means and σ here are for one row)", noHorizon))
	return j.Prepare(ctx, &warned)
}
