package job

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/option"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/portfolio/setting"
	"github.com/robustport/robustport/portfolio/warning"
)

// sides holds a job's side files, whose names have been checked against the data.
// A field is nil without its file.
type sides struct {
	// holdings returns them with their cash converted at the rates of a date.
	holdings          func(date time.Time) (*history.Holdings, error)
	holdingsName      string
	cash              option.Cash // that the mandate allows
	groups            []portfolio.Group
	splitGroups       []history.SharedGroup
	limits            []portfolio.Limit
	forecasts         *history.Forecasts
	views             []history.View
	scenarios         []history.Scenario
	benchmark, anchor map[string]float64
	// viewsGroups says that a view names a group.
	viewsGroups bool
	// groupsSource is set once the groups are read, which the views may ask for early.
	groupsSource *history.Source
	// factors names those of the risk model, which limits may name too.
	factors []string

	// hash is a SHA-256 of the files, or empty if there are none. recordHash covers those that
	// a record depends on, and modelHash those that a night's fingerprint takes by their bytes.
	hash, recordHash, modelHash string
	warnings                    warning.List
}

// sideReader fills sides.
type sideReader struct {
	*sides
	job *Job
	// known are the assets of the data, and wanted those that models will be built for.
	known, wanted []string
}

// readSides reads the side files. The file of forecasts must cover wanted.
func (j *Job) readSides(ctx context.Context, wanted []string, risk *riskModel) (*sides, error) {
	files := &sides{cash: j.cash, factors: risk.factorNames()}
	r := sideReader{sides: files, job: j, known: j.Data.Assets, wanted: wanted}
	// The order is part of the stored hashes, and limits may name what the files before them define.
	for _, reader := range []tableReader{
		{"mean", r.readForecasts},
		{"benchmark", r.readBenchmark},
		{"views", r.readViews},
		{"anchor", r.readAnchor},
		{"holdings", r.readHoldings},
		{"groups", r.readGroups},
		{"stress", r.readScenarios},
		{"limits", r.readLimits},
		{"costs", j.readCosts},
	} {
		sources, err := j.readTables(ctx, reader)
		if err != nil {
			return nil, err
		}
		for _, source := range sources {
			r.credit(rowOf(reader.setting), source)
		}
	}
	for _, source := range j.valuation.instruments {
		r.credit(rowOf("instruments"), source)
	}
	for _, source := range j.valuation.rates {
		r.credit(rowOf("fx"), source)
	}
	if groups := j.tableName("groups"); groups != "" && j.Settings.Limits == "" && !r.viewsGroups {
		r.warn(warning.SettingIgnored, "the groups of %s restrict nothing without --limits", groups)
	}
	return r.sides, nil
}

// credit takes in the hash and the warnings of a file that was read.
func (r sideReader) credit(row setting.Row, source history.Source) {
	r.hash = chainHash(r.hash, row.Name, source.Hash)
	fees := row.Name == "costs" && r.job.hasFrictions() // a record pays those
	if row.Stage <= setting.Promising || fees {
		r.recordHash = chainHash(r.recordHash, row.Name, source.Hash)
	}
	// Under views or a fallback, forecasts reach ȳ only through arithmetic, whose last bit may differ between machines.
	s := &r.job.Settings
	blended := row.Name == "mean" && (s.Views != "" || s.MeanFallback != "")
	if row.Hash == setting.HashAsGiven || fees || blended {
		r.modelHash = chainHash(r.modelHash, row.Name, source.Hash)
	}
	r.warnings = append(r.warnings, source.AllWarnings()...)
}

func (r sideReader) warn(code warning.Code, format string, args ...any) {
	r.warnings = append(r.warnings, warning.New(code, format, args...))
}

func (r sideReader) readAnchor(ctx context.Context, in input) (history.Source, error) {
	weights, source, err := history.ReadWeights(ctx, in.name, r.known, in.options)
	if err != nil {
		return source, err
	}
	r.anchor = byName(r.known, weights)
	return source, r.checkPortfolio(in.name, "anchor", weights)
}

// checkPortfolio judges the sum of the weights that a table gives to the anchor or the benchmark.
func (r sideReader) checkPortfolio(table, role string, weights []float64) error {
	sum := floats.Sum(weights)
	if math.Abs(sum-1) > roundedSum {
		const format = "%s: the %s's weights sum to %.4g rather than 1, and are used as they are"
		r.warn(warning.WeightsSum, format, table, role, sum)
	}
	return checkWeightSum(table, sum, option.Cash{})
}

func (r sideReader) readHoldings(ctx context.Context, in input) (history.Source, error) {
	source, err := r.job.readHoldings(ctx, in)
	statement, account := r.job.statement, r.job.valuation.account
	r.holdings = func(date time.Time) (*history.Holdings, error) { return statement.Holdings(account, date) }
	r.holdingsName = in.name
	return source, err
}

// readGroups accepts a classification that covers more assets than the data, but
// no misspelt asset, which would escape its groups' limits.
func (r sideReader) readGroups(ctx context.Context, in input) (history.Source, error) {
	if r.groupsSource != nil {
		return *r.groupsSource, nil
	}
	all, source, err := history.ReadClassification(ctx, in.name, r.known, in.options)
	if err != nil {
		return source, err
	}
	r.groups, r.splitGroups, r.groupsSource = all.Groups, all.Shares, &source
	s := &r.job.Settings
	if err := cmp.Or(r.refuseSplitGroups("--no-sell", s.NoSell), r.refuseSplitGroups("--no-buy", s.NoBuy)); err != nil {
		return source, err
	}
	var members []string
	for _, group := range all.Groups {
		members = append(members, group.Assets...)
	}
	for _, group := range all.Shares {
		members = append(members, slices.Sorted(maps.Keys(group.Shares))...)
	}
	ignored, err := checkStrangers(in.name, members, r.known)
	if ignored != nil {
		omitted := r.job.buyable(except(r.known, members))
		outside := warnOf(omitted, warning.InNoGroup, in.name+": in no group, and so outside every group limit")
		r.warnings = slices.Concat(r.warnings, ignored, outside)
	}
	return source, err
}

// refuseSplitGroups refuses a name that is of a group with shares of assets, where only whole assets have a meaning.
func (r sideReader) refuseSplitGroups(where string, names []string) error {
	for _, group := range r.splitGroups {
		if slices.Contains(names, group.Name) && !slices.Contains(r.known, group.Name) {
			const format = "%s: the group %q holds only shares of its assets, so only --limits can name it; " +
				"name the assets, or a group that holds them in full"
			return fault.Inputf(format, where, group.Name)
		}
	}
	return nil
}

func (s *sides) splitGroupNames() (names []string) {
	for _, group := range s.splitGroups {
		names = append(names, group.Name)
	}
	return names
}

// splitGroupsFor states each group that holds shares of assets as a factor, to which those are the exposures.
func (s *sides) splitGroupsFor(assets []string) (factors []portfolio.Factor) {
	for _, group := range s.splitGroups {
		factor := portfolio.Factor{Name: group.Name, Exposures: make([]float64, len(assets))}
		for i, asset := range assets {
			factor.Exposures[i] = group.Shares[asset]
		}
		factors = append(factors, factor)
	}
	return factors
}

func (r sideReader) readLimits(ctx context.Context, in input) (history.Source, error) {
	var groups, limited []string
	for _, group := range r.groups {
		groups = append(groups, group.Name)
	}
	weighed := slices.Concat(r.known, groups, r.splitGroupNames())
	exposed := slices.Concat(r.factors, r.scenarioNames())
	limits, source, err := history.ReadFactorLimits(ctx, in.name, weighed, exposed, in.options)
	if err != nil {
		return source, err
	}
	for _, limit := range limits {
		if limit.Name == r.job.column && limit.Min != nil && *limit.Min > 0 {
			const format = "%s: the limit on %s requires a position in it, " +
				"but it is the benchmark, and cannot be bought"
			return source, fault.Inputf(format, in.name, limit.Name)
		}
		limited = append(limited, limit.Name)
	}
	known := slices.Concat(weighed, exposed)
	if strangers := except(limited, known); strangers != nil {
		hint := suggest.Hint(strangers[0], known)
		if hint == "" && r.groupsSource == nil {
			hint = "; groups are defined by --groups, and factors by --exposures; scenarios come from --stress"
		}
		return source, fault.Inputf("%s: %q is neither an asset of the data nor a group%s", in.name, strangers[0], hint)
	}
	r.limits = limits
	if err := r.job.noteLeastPositions(limits); err != nil {
		return source, err
	}
	unlimited := except(groups, limited)
	r.warnOfSlips(except(groups, unlimited))
	return source, r.checkScenarioLimits(in.name, slices.Concat(weighed, r.factors))
}

// warnOfSlips finds the groups without a limit whose names look like that of one
// with a limit, which their assets would escape.
func (r sideReader) warnOfSlips(limited []string) {
	for _, group := range r.groups {
		if slices.Contains(limited, group.Name) {
			continue
		}
		i := slices.IndexFunc(limited, func(name string) bool { return suggest.Slip(name, group.Name) })
		if i >= 0 {
			const format = "the group %q (%s) is not under the limit on %q; is its name mistyped?"
			slip := warning.New(warning.GroupMistyped, format, group.Name, suggest.List(group.Assets), limited[i])
			r.warnings = append(r.warnings, slip.About(group.Assets...))
		}
	}
}
