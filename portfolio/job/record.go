package job

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/robustport/robustport/internal/option"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/internal/version"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/backtest"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/portfolio/setting"
	"github.com/robustport/robustport/portfolio/warning"
	"github.com/robustport/robustport/uncertainty"
)

// weeksPerYear sets the least interval between the promises of a record.
const weeksPerYear = 52

// trailDates is how many dates of a cvar record start each from the last. More would
// save few cold starts, and leave the cores of a short record idle.
const trailDates = 24

// implyByBreachRate gives a history the estimate that a breach rate needs, where
// the settings leave it open.
func (j *Job) implyByBreachRate() {
	s := &j.Settings
	if len(s.BreachRate) == 0 || j.Data.Kind == history.Moments {
		return
	}
	s.Mean = cmp.Or(s.Mean, j.baseMean())
	if j.unsetUncertainty {
		s.Uncertainty = option.UncertainBoth
	}
	if s.Uncertainty != option.UncertainBoth && (j.sampleMean() || j.shrinksMean()) {
		j.warn(warning.SettingsAtOdds, "uncertainty is set to %s, so part of the risk is left for the record to find; "+
			"--breach-rate holds better with both", s.Uncertainty)
	}
}

// targets lays out the record behind the breach rates. It promises monthly, or
// once a horizon if that is shorter, but at most weekly.
func (j *Job) targets(files *sides, horizon, rowsPerYear int) *backtest.Targets {
	year := cmp.Or(rowsPerYear, horizon)
	targets := &backtest.Targets{
		Rates: j.Settings.BreachRate, Horizon: horizon, FirstWindow: max(windowYears*year, leastWindow),
		Every:     max(min(year/tradesPerYear, horizon), (year+weeksPerYear/2)/weeksPerYear, 1),
		Hindsight: j.undatedFiles(files) != nil, Progress: j.spec.Progress,
		FollowVolatility: j.followsVolatility(),
	}
	if j.set.Kind == uncertainty.CVaR {
		targets.Trail = trailDates
	}
	return targets
}

// followsVolatility reports whether a breach rate follows today's volatility. Any estimate
// of risk but the default is the user's own choice, and is taken at its word.
func (j *Job) followsVolatility() bool {
	s := &j.Settings
	hasOwnView := j.ownRisk() || s.Covariance != option.Covariances[0]
	return s.BreachRule != option.RuleSteady && !hasOwnView && j.Data.Kind != history.Moments
}

// backtestTargets are those of a walk, or nil without breach rates.
func (j *Job) backtestTargets(files *sides) (*backtest.Targets, error) {
	if len(j.Settings.BreachRate) == 0 || j.Data.Kind == history.Moments {
		return nil, nil //nolint:nilnil // nil is a plan without targets
	}
	returns, err := j.latestReturns()
	if err != nil {
		return nil, err
	}
	horizon, err := j.horizon(returns)
	return j.targets(files, horizon, returns.RowsPerYear), err
}

// undatedFiles lists the forecasts of return and of risk that an earlier date
// would see too soon.
func (j *Job) undatedFiles(files *sides) []string {
	var names []string
	if j.baseMean() == option.MeanEquilibrium { // an index's weights tell which assets have done well
		names = append(names, j.tableName("benchmark"))
	}
	if files.forecasts != nil && !files.forecasts.Dated {
		names = append(names, j.tableName("mean"))
	}
	names = append(names, j.tableName("views"), j.tableName("covariance"), j.tableName("factor-covariance"))
	return except(names, []string{""})
}

// records has a record for each breach rate, and what is to be said of them.
type records struct {
	records  []portfolio.Record
	warnings warning.List
}

// records returns those of the portfolio that a model leads to. It walks through the data
// up to the end of the problem's window. Accounts that differ only in what they hold and
// how they trade share the walk, unless that leads them to another kind of portfolio.
func (p *Problem) records(ctx context.Context, model portfolio.Model) (*records, error) {
	j := p.job
	key := fmt.Sprint(p.basis.key, j.Window, setting.Key(j.Settings, setting.Promising), p.sides.recordHash)
	positions := backtest.HeldBack(ctx, model)
	if positions == nil {
		return j.session.records.Get(ctx, key, func() (*records, error) { return p.makeRecords(ctx) })
	}
	return j.session.records.Get(ctx, fmt.Sprint(key, positions), func() (*records, error) {
		walked, warnings, err := backtest.RecordsOf(ctx, p.recordPlan(), [][]backtest.Position{positions})
		if err != nil {
			return nil, err
		}
		return &records{walked[0], slices.Concat(warnings, p.lookAheadWarnings(), j.verdictWarnings(walked[0]))}, nil
	})
}

// recordsOf returns the records of some given weights, by portfolio and then by breach rate.
// Each warning is given once, whichever portfolios it is of.
func (p *Problem) recordsOf(ctx context.Context, weights [][]float64) ([][]portfolio.Record, warning.List, error) {
	portfolios := make([][]backtest.Position, len(weights))
	for k := range weights {
		portfolios[k] = backtest.Positions(p.basis.assets, weights[k])
	}
	walked, warnings, err := backtest.RecordsOf(ctx, p.recordPlan(), portfolios)
	warnings = append(warnings, p.lookAheadWarnings()...)
	for _, records := range walked {
		for _, w := range p.job.verdictWarnings(records) {
			if !slices.Contains(warnings.Texts(), w.Text) {
				warnings = append(warnings, w)
			}
		}
	}
	return walked, warnings, err
}

// makeRecords makes those of the optimiser's weights.
func (p *Problem) makeRecords(ctx context.Context) (*records, error) {
	today, _, err := p.State(nil)
	if err != nil {
		return nil, err
	}
	walked, warnings, err := p.recordPlan().Records(ctx, today)
	if err != nil {
		return nil, err
	}
	return &records{walked, slices.Concat(warnings, p.lookAheadWarnings(), p.job.verdictWarnings(walked))}, nil
}

// recordPlan lays out the walk behind a record.
func (p *Problem) recordPlan() backtest.Plan {
	j := p.job
	targets := j.targets(p.sides, p.Input.Horizon, p.basis.rowsPerYear)
	// The last date only decides how many dates the record has.
	settings := j.Settings
	settings.To = ""
	targets.Store, targets.Key = j.spec.Trials, setting.Key(settings, setting.Promising)
	targets.Inputs = fmt.Sprintf("%q", []string{version.String(), p.sides.recordHash, p.basis.risk.hash})
	plan := backtest.Plan{Data: j.Data, Window: j.Window, Targets: targets}
	plan.Problem = func(ctx context.Context, returns *history.Returns) (backtest.Problem, error) {
		return j.trade(ctx, p.sides, p.basis.risk, returns)
	}
	// The analyst's files need cover no more than today's assets, so the record holds no others.
	if len(p.basis.leftOut) > 0 && (p.sides.forecasts != nil || p.basis.risk.hash != "") {
		plan.Data = onlyAssets(j.Data, p.basis.assets)
	}
	return plan
}

func (p *Problem) lookAheadWarnings() warning.List {
	undated := p.job.undatedFiles(p.sides)
	if undated == nil || p.job.Data.Kind == history.Moments {
		return nil
	}
	const format = "the record uses today's %s on every earlier date, so it looks ahead and may flatter the promise"
	return oneWarning(warning.LooksAhead, format, suggest.List(undated))
}

func onlyAssets(data *history.Data, assets []string) *history.Data {
	index := indexOf(data.Assets)
	rows, columns := make([]int, data.Rows()), make([]int, len(assets))
	for i := range rows {
		rows[i] = i
	}
	for k, asset := range assets {
		columns[k] = index[asset]
	}
	return data.Subset(rows, columns)
}

// verdictWarnings says plainly which breach rates the record does not support.
func (j *Job) verdictWarnings(records []portfolio.Record) warning.List {
	var warnings warning.List
	for _, r := range records {
		if text := backtest.Shortfall(r.Target, r.OutOfSample, r.Promises, r.Horizons); text != "" {
			const format = "--breach-rate %g was missed out of sample, " +
				"with θ chosen on each earlier date as it is now: %s"
			warnings = append(warnings, warning.New(warning.RateMissed, format, r.Target, text))
		}
		if r.Verdict == portfolio.Unmet {
			const format = "no θ meets a breach rate of %g with room for one more breach: " +
				"even the most cautious, which is used, was broken by %d of %d earlier promises"
			warnings = append(warnings, warning.New(warning.RateMissed, format, r.Target, r.Breaches, r.Promises))
		}
	}
	return slices.Concat(warnings, shortRecordWarnings(records), j.missingRecordWarnings(records))
}

func shortRecordWarnings(records []portfolio.Record) warning.List {
	var rates, needed []string
	horizons := 0
	for _, r := range records {
		if r.Verdict == portfolio.TooShort {
			rates = append(rates, fmt.Sprintf("%g", r.Target))
			needed = append(needed, fmt.Sprint(backtest.HorizonsToVouch(r.Target)))
			horizons = max(horizons, r.Horizons)
		}
	}
	if rates == nil {
		return nil
	}
	return oneWarning(warning.RecordShort, "the history is too short to vouch for a breach rate of %s: "+
		"its record has %s, and that takes %s; more history or a shorter --horizon gives more",
		suggest.List(rates), suggest.Count(horizons, "independent horizon"), suggest.List(needed))
}

func (j *Job) missingRecordWarnings(records []portfolio.Record) warning.List {
	var rates []string
	for _, r := range records {
		if r.Verdict == portfolio.NoRecord {
			rates = append(rates, fmt.Sprintf("%g", r.Target))
		}
	}
	if rates == nil {
		return nil
	}
	cause := "the history is too short to vouch for a breach rate of %s: " +
		"there is no record, as no earlier promise could be made and followed to the end of its horizon"
	if j.Data.Kind == history.Moments {
		cause = "a moments table has no history, and so no record to vouch for a breach rate of %s"
	}
	const effect = "; θ is from the normal distribution, which holds only if the estimate is right"
	return oneWarning(warning.RecordMissing, cause+effect, suggest.List(rates))
}
