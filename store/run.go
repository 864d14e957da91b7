package store

import "github.com/robustport/robustport/portfolio"

// runRecord has the columns of the table runs that are read back.
func runRecord(run *portfolio.Run) record {
	return record{
		{"command", &run.Command},
		{"portfolio", &run.Portfolio},
		{"as_of", dayColumn{&run.AsOf}},
		{"version", &run.Version},
		{"settings", asJSON(&run.Settings)},
		{"input", asJSON(&run.Input)},
		{"warnings", asJSON(&run.Warnings)},
		{"warning_details", asList(&run.WarningDetails)},
		{"timing", asJSON(&run.Timing)},
		{"assets", asJSON(&run.Assets)},
		{"mean", vectorColumn{&run.Mean}},
		{"sigma", vectorColumn{&run.Sigma}},
		{"mandate", orNull(&run.Mandate)},
		{"luck", &run.Luck},
	}
}

// levelRecord has the columns of the table levels, without its key.
func levelRecord(a *portfolio.Allocation) record {
	return record{
		{"theta", &a.Theta},
		{"status", &a.Status},
		{"worst_case", &a.WorstCase},
		{"upper_bound", &a.UpperBound},
		{"expected", &a.Expected},
		{"risk", &a.Risk},
		{"radius", &a.Radius},
		{"cost", &a.Cost},
		{"binding", asJSON(&a.Binding)},
		{"diagnostics", asJSON(&a.Diagnostics)},
		{"weights", vectorColumn{&a.Weights}},
		{"worst_case_returns", vectorColumn{&a.WorstCaseReturns}},
		{"volatility", &a.Volatility},
		{"record", orNull(&a.Record)},
		{"tracking_error", &a.TrackingError},
		{"active_expected", &a.ActiveExpected},
		{"active_risk", &a.ActiveRisk},
		{"totals", asList(&a.Totals)},
		{"cash", &a.Cash},
		{"broken", asList(&a.Broken)},
		{"loss_shares", asList(&a.LossShares)},
		{"max_drawdown", &a.MaxDrawdown},
		{"stress", asList(&a.Stress)},
		{"entry_returns", asList(&a.EntryReturns)},
	}
}
