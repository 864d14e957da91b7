// Package job turns [portfolio.Settings] into a solved [portfolio.Run].
//
// [Job.Run] does it all. Its steps can also be called one by one, so that many
// portfolios share data and estimates, or one portfolio is solved on many windows:
//
//	New             check the settings
//	ReadData        read the data (share it by DataKey)
//	Accept          check the settings against the kind of data
//	Basis           select the window and estimate (share it by BasisKey)
//	ReadSides       read the mandate's files, the anchor and the forecasts
//	Sides.Position  value the holdings
//	Model           state the problem for the basis's assets
//	Solve           solve it at each θ
//
// Only Accept changes a Job; the later steps may run side by side.
package job

import (
	"context"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/history"
)

// The commands that a job treats in a way of their own.
const (
	Solve     = "solve"
	Sweep     = "sweep"
	Inspect   = "inspect"
	Rebalance = "rebalance"
	Backtest  = "backtest"
)

// Words and defaults of settings.
const (
	DefaultPortfolio = "default"
	DefaultTheta     = "1.5"
	DefaultThetas    = "0:3:0.25"
	DefaultKappa     = 1.0

	AnchorEqual    = "equal"
	AnchorHoldings = "holdings"

	MissingDropDates  = "drop-dates"
	MissingDropAssets = "drop-assets"

	UncertainReturns = "returns"
	UncertainMean    = "mean"
)

// Spec is what the user asked for.
type Spec struct {
	Command   string
	Portfolio string
	// AsOf labels the run. Zero means the last date used, or today without dates.
	AsOf     time.Time
	Settings portfolio.Settings
	// Typed names the flags on the command line. One of them that does not apply
	// is an error. Any other setting may come from a config file shared with other
	// commands, so if it does not apply it is dropped with a warning.
	Typed []string
	// Stdin is read for the path "-".
	Stdin io.Reader
}

// Job is a Spec whose settings are valid, complete, and all in effect.
type Job struct {
	Spec
	// Warnings names the settings that were dropped.
	Warnings []string
}

// New checks a spec, and fills in the defaults of its settings.
func New(spec Spec) (*Job, error) {
	j := &Job{Spec: spec}
	j.fillDefaults()
	if err := j.dropUnused(j.unusedByModel()); err != nil {
		return nil, err
	}
	if err := j.validate(); err != nil {
		return nil, fault.Input(err)
	}
	return j, nil
}

// Read is [Job.ReadData] followed by [Job.Accept].
func (j *Job) Read(ctx context.Context) (*history.Data, error) {
	data, err := j.ReadData(ctx)
	if err != nil {
		return nil, err
	}
	return data, j.Accept(data)
}

// ReadData reads the job's data, with no check that is particular to this job.
func (j *Job) ReadData(ctx context.Context) (*history.Data, error) {
	return history.Read(ctx, j.Settings.Data, j.readOptions())
}

func (j *Job) readOptions() history.Options {
	s := j.Settings
	return history.Options{
		Input: history.Kind(s.Input), Encoding: s.Encoding, Sheet: s.Sheet,
		DateOrder: s.DateOrder, Decimal: s.Decimal, Stdin: j.Stdin,
	}
}

// Accept checks the settings against the kind of data.
func (j *Job) Accept(data *history.Data) error {
	if err := j.dropUnused(j.unusedByData(data.Kind)); err != nil {
		return err
	}
	return fault.Input(j.validateEstimator())
}

// DataKey is equal for jobs whose ReadData gives the same data.
func (j *Job) DataKey() string {
	s := j.Settings
	return fmt.Sprintf("%q", slices.Concat([]string{s.Input, s.Encoding, s.Sheet, s.DateOrder, s.Decimal}, s.Data))
}

// BasisKey is equal for jobs whose Basis is the same.
func (j *Job) BasisKey() string {
	s := j.Settings
	return fmt.Sprintf("%s %q %d %d %d %g", j.DataKey(),
		[]string{s.Missing, s.From, s.To, s.Covariance, s.Correlation, s.Uncertainty}, s.Window, s.Horizon, s.Factors, s.HalfLife)
}

// Run reads, estimates and solves. If progress is not nil, it is called with
// the number of levels done. If only the solving fails, the run is returned with
// the error and without allocations, as its warnings may hold the cause.
func (j *Job) Run(ctx context.Context, progress func(done int)) (*portfolio.Run, error) {
	start := time.Now()
	data, err := j.Read(ctx)
	if err != nil {
		return nil, err
	}
	basis, err := j.Basis(ctx, data)
	if err != nil {
		return nil, err
	}
	sides, err := j.ReadSides(ctx, data, basis.Assets)
	if err != nil {
		return nil, err
	}
	readSeconds := time.Since(start).Seconds() - basis.EstimateSeconds
	position, err := sides.Position(basis)
	if err != nil {
		return nil, err
	}
	model, warnings, err := j.Model(basis, sides, position.Weights)
	if err != nil {
		return nil, err
	}
	run := j.NewRun(basis, sides, slices.Concat(position.Warnings, warnings))
	run.Timing.ReadSeconds = readSeconds
	return run, j.Solve(ctx, run, model, progress)
}
