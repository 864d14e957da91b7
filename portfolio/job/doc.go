// Package job leads from inputs and [portfolio.Settings] to a result, as the robustport
// command does. A [Spec] says what to work on, and a [Session] answers any number of them,
// from any number of goroutines, reading and estimating only what has changed.
//
// Every table can be a file, a Go value in [Inputs], or JSON written in place of its path.
// [Spec.Override] applies a request of config keys that cannot reach the file system.
//
// A setting left at its zero value has the command's default, except that Kappa is taken as
// given: the Settings of a stored run always state the same problem again. The position set
// with a Kappa of 0 comes with a warning.
//
// An error that matches neither [ErrInput] nor [ErrInfeasible] is a failure of
// the solver, or that of the context.
//
// A request goes through these steps, of which the session caches the first three and the
// record behind a breach rate:
//
//	open      check the settings, and read the data     job.go, validate.go
//	select    take the window of returns                basis.go
//	estimate  ȳ and S, or the analyst's risk model      basis.go, riskmodel.go
//	prepare   read the side files into a [Problem]      problem.go, sides.go
//	state     build a [portfolio.Model] from holdings   model.go, forecast.go, set.go
//	solve     at each risk level                        solve.go, record.go
//	explain   loss shares, drawdowns and stress tests   explain.go, stress.go
//
// [Session.Open] stops after the first, for a program that chooses the window and the
// holdings itself, as the nightly rebalance does.
package job
