package warning

// Codes of warnings about the settings.
const (
	FileWinsOverWord     Code = "file-wins-over-word"   // a file bears the name of a setting's word, and is read
	SettingIgnored       Code = "setting-ignored"       // a setting or a file has no effect beside the others
	SettingsAtOdds       Code = "settings-at-odds"      // settings that apply, but defeat each other's purpose
	LooksLikePercent     Code = "looks-like-percent"    // a limit or a forecast may have been meant as a percentage
	UnitsDiffer          Code = "units-differ"          // two inputs seem to be in different units
	AsOfBeforeData       Code = "as-of-before-data"     // the run uses returns later than its date
	HorizonUnknown       Code = "horizon-unknown"       // the dates do not tell the length of a year
	ThinTail             Code = "thin-tail"             // a cvar set rests on a few rows
	CorrelationsAssumed  Code = "correlations-assumed"  // a moments table is taken as uncorrelated
	CorrelationsRepaired Code = "correlations-repaired" // a matrix was made positive semidefinite
	SmoothedReturns      Code = "smoothed-returns"      // the assets' risk is raised above what their rows show
)

// Codes of warnings about side files.
const (
	NotInData      Code = "not-in-data"     // a file names assets that the data lack
	InNoGroup      Code = "in-no-group"     // the assets escape every group's limit
	GroupMistyped  Code = "group-mistyped"  // a group without a limit is named almost as one with a limit
	LeftOut        Code = "left-out"        // what a file says of assets that the window lacks does not apply
	LimitsWaived   Code = "limits-waived"   // limits that require a position in assets that lack data
	LimitsYield    Code = "limits-yield"    // restricted assets are held beyond their own limits
	WeightsSum     Code = "weights-sum"     // given weights do not sum to 1
	BenchmarkHeld  Code = "benchmark-held"  // the benchmark's column is held, and has a target of 0
	MeanFallback   Code = "mean-fallback"   // the assets have no forecast, and take --mean-fallback
	StaleForecasts Code = "stale-forecasts" // the assets' forecasts are older than a horizon
)

// Codes of warnings about the answer.
const (
	Unproven        Code = "unproven"         // better weights are not ruled out
	LimitApproached Code = "limit-approached" // a limit of an infeasible mandate is still broken
	BelowRuin       Code = "below-ruin"       // a long-only worst case is below -100%
	LooksAhead      Code = "looks-ahead"      // earlier dates use what was known only later
	RateMissed      Code = "rate-missed"      // the record breaks a breach rate
	RecordShort     Code = "record-short"     // the record is too short to vouch for a breach rate
	RecordMissing   Code = "record-missing"   // there is no record behind a breach rate
)

// Codes of warnings about evaluating and stress tests.
const (
	Riskless         Code = "riskless"           // a rule that goes by risk leaves out the assets, or leans on them
	ScenarioSkipped  Code = "scenario-skipped"   // a period is later than the data used, or not covered by them
	ScenarioInferred Code = "scenario-inferred"  // the assets lack part of a period, and follow the others in it
	NoBestInMandate  Code = "no-best-in-mandate" // there is no best portfolio to measure the others against
)
