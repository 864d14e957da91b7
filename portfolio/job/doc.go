// Package job leads from files and [portfolio.Settings] to a result, as the
// robustport command does: [Solve], [Sweep], [Backtest] and [Inspect] each take
// a [Spec]. A setting left at its zero value has the command's default, except
// that Kappa is taken as given: the Settings of a stored run always state the same
// problem again. The position set with a Kappa of 0 comes with a warning.
//
// An error that matches neither [ErrInput] nor [ErrInfeasible] is a failure of
// the solver, or that of the context.
//
// [Open] is for a program that chooses the window and the holdings itself, as the
// nightly rebalance does.
package job
