package job

import (
	"context"
	"fmt"
	"runtime/debug"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/uncertainty"
)

// Thetas returns the risk levels. Those of --confidence depend on the number of assets.
func (j *Job) Thetas(assets int) ([]float64, error) {
	thetas := slices.Clone(j.Settings.Theta)
	for _, p := range j.Settings.Confidence {
		theta, err := uncertainty.ConfidenceTheta(p, assets)
		if err != nil {
			return nil, err
		}
		thetas = append(thetas, theta)
	}
	return thetas, nil
}

// NewRun describes a run that is not solved yet. Its warnings are those of the
// job, the basis and the side files, and then the ones given.
func (j *Job) NewRun(b *Basis, sides *Sides, warnings []string) *portfolio.Run {
	run := &portfolio.Run{
		Command: j.Command, Portfolio: j.Portfolio, AsOf: j.AsOf, Version: Version(),
		Settings: j.Settings, Input: b.Input, Assets: b.Assets,
		Warnings: slices.Concat(j.Warnings, b.Warnings, sides.Warnings, warnings),
		Timing:   portfolio.Timing{EstimateSeconds: b.EstimateSeconds},
	}
	if sides.Hash != "" {
		run.Input.Hash = chainHash(b.Input.Hash, "sides", sides.Hash)
	}
	switch last := b.Input.Last; {
	case j.AsOf.IsZero() && last.IsZero():
		run.AsOf = Today()
	case j.AsOf.IsZero():
		run.AsOf = last
	case j.AsOf.Before(last):
		run.Warnings = append(run.Warnings, fmt.Sprintf("--as-of %s only labels the run, which uses returns up to %s; --to cuts the data",
			j.AsOf.Format(time.DateOnly), last.Format(time.DateOnly)))
	}
	return run
}

// Solve solves a model at the job's levels, and records the answers in run.
func (j *Job) Solve(ctx context.Context, run *portfolio.Run, model portfolio.Model, progress func(done int)) error {
	start := time.Now()
	thetas, err := j.Thetas(len(model.Assets))
	if err != nil {
		return err
	}
	allocations, err := model.Sweep(ctx, thetas, progress)
	if err != nil {
		return err
	}
	run.Timing.SolveSeconds = time.Since(start).Seconds()
	var unproven []string
	for _, a := range allocations {
		if a.Status != portfolio.Optimal {
			unproven = append(unproven, strconv.FormatFloat(a.Theta, 'g', 6, 64))
		}
	}
	if unproven != nil {
		run.Warnings = append(run.Warnings, fmt.Sprintf(
			"at θ = %s the status is %s: the worst case is exact, but better weights are not ruled out", suggest.List(unproven), portfolio.Local))
	}
	run.Mean, run.Allocations = model.Estimate.Mean, allocations
	return nil
}

// Today returns the local date, at midnight UTC like every date of a run.
func Today() time.Time {
	year, month, day := time.Now().Date()
	return time.Date(year, month, day, 0, 0, 0, 0, time.UTC)
}

// Version returns the program's version, as the Go toolchain stamped it.
func Version() string { return version() }

var version = sync.OnceValue(func() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
})
