package job

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/robustport/robustport/internal/option"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/backtest"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/portfolio/setting"
)

// weeksPerYear sets the least interval between the promises of a record.
const weeksPerYear = 52

// implyByBreachRate gives a history the estimate that a breach rate needs, where
// the settings leave it open.
func (j *Job) implyByBreachRate() {
	s := &j.Settings
	if len(s.BreachRate) == 0 || j.Data.Kind == history.Moments {
		return
	}
	if s.Mean = cmp.Or(s.Mean, option.MeanShrunk); j.unsetUncertainty {
		s.Uncertainty = option.UncertainBoth
	}
	if s.Uncertainty != option.UncertainBoth && (j.sampleMean() || s.Mean == option.MeanShrunk) {
		j.warnings = append(j.warnings, fmt.Sprintf(
			"uncertainty is set to %s, so part of the risk is left for the record to find; --breach-rate holds better with both", s.Uncertainty))
	}
}

// targets lays out the record behind the breach rates. It promises monthly, or
// once a horizon if that is shorter, but at most weekly.
func (j *Job) targets(files *sides, horizon, rowsPerYear int) *backtest.Targets {
	year := cmp.Or(rowsPerYear, horizon)
	return &backtest.Targets{
		Rates: j.Settings.BreachRate, Horizon: horizon, FirstWindow: max(windowYears*year, leastWindow),
		Every:     max(min(year/tradesPerYear, horizon), (year+weeksPerYear/2)/weeksPerYear, 1),
		Hindsight: j.undatedFiles(files) != nil, Progress: j.spec.Progress,
	}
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
	s := j.Settings
	paths := []string{s.Views, pathOf(s.Covariance, option.Covariances), s.FactorCovariance}
	if files.forecasts != nil && !files.forecasts.Dated {
		paths = slices.Insert(paths, 0, s.Mean)
	}
	if s.Mean == option.MeanEquilibrium { // an index's weights tell which assets have done well
		paths = slices.Insert(paths, 0, j.benchmarkPath())
	}
	return except(paths, []string{""})
}

// records has a record for each breach rate, and what is to be said of them.
type records struct {
	records  []portfolio.Record
	warnings []string
}

// recordKey is equal for problems whose records are the same.
type recordKey struct {
	basis    *basis
	window   history.Window
	settings string
}

// records walks through the data up to the end of the problem's window. Accounts
// that differ only in what they hold and how they trade share the walk.
func (p *Problem) records(ctx context.Context) (*records, error) {
	j, settings := p.job, setting.Key(p.job.Settings, setting.Promising)
	return j.cache.records.Get(ctx, recordKey{p.basis, j.Window, settings}, func() (*records, error) { return p.makeRecords(ctx) })
}

func (p *Problem) makeRecords(ctx context.Context) (*records, error) {
	j := p.job
	plan := backtest.Plan{Data: j.Data, Window: j.Window, Targets: j.targets(p.sides, p.Input.Horizon, p.basis.rowsPerYear)}
	plan.Problem = func(ctx context.Context, returns *history.Returns) (backtest.Problem, error) {
		return j.trade(ctx, p.sides, p.basis.risk, returns)
	}
	// The analyst's files need cover no more than today's assets, so the record holds no others.
	if len(p.basis.leftOut) > 0 && (p.sides.forecasts != nil || p.basis.risk.hash != "") {
		plan.Data = onlyAssets(j.Data, p.basis.assets)
	}
	today, _, err := p.Model(nil)
	if err != nil {
		return nil, err
	}
	made := new(records)
	if made.records, made.warnings, err = backtest.Records(ctx, plan, today); err != nil {
		return nil, err
	}
	if undated := j.undatedFiles(p.sides); undated != nil && j.Data.Kind != history.Moments {
		made.warnings = append(made.warnings, fmt.Sprintf(
			"the record uses today's %s on every earlier date, so it looks ahead and may flatter the promise", suggest.List(undated)))
	}
	made.warnings = append(made.warnings, j.verdictWarnings(made.records)...)
	return made, nil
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
func (j *Job) verdictWarnings(records []portfolio.Record) (warnings []string) {
	var none, short, needed []string
	horizons := 0
	for _, r := range records {
		rate := fmt.Sprintf("%g", r.Target)
		if text := backtest.Shortfall(r.Target, r.OutOfSample, r.Promises, r.Horizons); text != "" {
			warnings = append(warnings, fmt.Sprintf("--breach-rate %s was missed out of sample, with θ chosen on each earlier date as it is now: %s", rate, text))
		}
		switch r.Verdict {
		case portfolio.NoRecord:
			none = append(none, rate)
		case portfolio.TooShort:
			short, needed, horizons = append(short, rate), append(needed, fmt.Sprint(backtest.HorizonsToVouch(r.Target))), max(horizons, r.Horizons)
		case portfolio.Unmet:
			warnings = append(warnings, fmt.Sprintf("no θ meets a breach rate of %s with room for one more breach: even the most cautious, which is used, was broken by %d of %d earlier promises",
				rate, r.Breaches, r.Promises))
		case portfolio.Met, portfolio.Hindsight: // the files that were seen too early have their own warning
		}
	}
	if short != nil {
		warnings = append(warnings, fmt.Sprintf("the history is too short to vouch for a breach rate of %s: its record has %s, and that takes %s; "+
			"more history or a shorter --horizon gives more", suggest.List(short), suggest.Count(horizons, "independent horizon"), suggest.List(needed)))
	}
	if none != nil {
		cause := "the history is too short to vouch for a breach rate of %s: there is no record, as no earlier promise could be made and followed to the end of its horizon"
		if j.Data.Kind == history.Moments {
			cause = "a moments table has no history, and so no record to vouch for a breach rate of %s"
		}
		warnings = append(warnings, fmt.Sprintf(cause, suggest.List(none))+"; θ is from the normal distribution, which holds only if the estimate is right")
	}
	return warnings
}
