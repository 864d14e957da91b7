package job

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/option"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio/backtest"
	"github.com/robustport/robustport/portfolio/history"
)

const (
	// The default window is two years, but no fewer returns than leastWindow.
	windowYears = 2
	leastWindow = 36
	// tradesPerYear sets the default interval between trades.
	tradesPerYear = 12
)

// Backtest walks forward through a history, at the levels that [Sweep] would
// take. Each trade is estimated and stated by the same steps as a solve.
func Backtest(ctx context.Context, spec Spec) (*backtest.Result, error) {
	start := time.Now()
	j, err := open(ctx, backtest.Command, spec, nil)
	if err != nil {
		return nil, err
	}
	if err := j.fillSchedule(); err != nil {
		return nil, err
	}
	data := j.Data
	risk, err := j.readRiskModel(ctx, data.Assets)
	if err != nil {
		return nil, err
	}
	files, err := j.readSides(ctx, data.Assets, risk)
	if err != nil {
		return nil, err
	}
	readSeconds := time.Since(start).Seconds()

	targets, err := j.backtestTargets(files)
	if err != nil {
		return nil, err
	}
	warnings := j.backtestWarnings(files)
	result, err := backtest.Walk(ctx, backtest.Plan{
		Data: data, Window: j.Window, Every: j.Settings.Every, Levels: j.levels(), Targets: targets, Progress: spec.Progress,
		AnchorHoldings: j.Settings.Anchor == option.AnchorHoldings,
		Problem: func(ctx context.Context, returns *history.Returns) (backtest.Problem, error) {
			return j.trade(ctx, files, risk, returns)
		},
		Luck: func(ctx context.Context, last *history.Returns) (*float64, error) { return j.luck(ctx, risk, last) },
		Holdings: func(first *history.Returns) ([]float64, error) {
			position, err := files.position(&basis{assets: first.Assets, leftOut: except(data.Assets, first.Assets), lastPrices: first.LastPrices})
			warnings = append(warnings, position.Warnings...)
			return position.Weights, err
		},
	})
	if err != nil {
		return nil, err
	}
	for i, confidence := range j.Settings.Confidence {
		result.Strategies[i].Confidence = confidence
	}
	if !j.Settings.Relative {
		result.Warnings = append(result.Warnings, ruinousTrades(result)...)
	}
	timing, luck := result.Timing, result.Luck
	timing.ReadSeconds = readSeconds
	whole := Problem{job: j, sides: files, basis: &basis{assets: result.Assets, risk: risk, input: result.Input, warnings: data.Warnings}}
	result.Run = *whole.newRun(slices.Concat(warnings, result.Warnings))
	result.Timing, result.Luck = timing, luck
	return result, nil
}

// fillSchedule gives --window and --every their defaults, which follow the
// frequency of the data.
func (j *Job) fillSchedule() error {
	s := &j.Settings
	if s.Window > 0 && s.Every > 0 || j.Data.Kind == history.Moments {
		return nil
	}
	returns, err := j.latestReturns()
	if err != nil {
		return err
	}
	if returns.RowsPerYear == 0 {
		return fault.Inputf("the history is %s, so the length of a year is unknown; give --window, --every and --horizon, in rows", returns.Frequency)
	}
	s.Window = cmp.Or(s.Window, max(windowYears*returns.RowsPerYear, leastWindow))
	s.Every = cmp.Or(s.Every, max(returns.RowsPerYear/tradesPerYear, 1))
	j.Window.Last = s.Window
	return nil
}

// latestReturns returns just enough of them to tell the frequency.
func (j *Job) latestReturns() (*history.Returns, error) {
	window := j.Window
	window.Last = leastWindow
	returns, err := j.Data.Select(window)
	if err != nil || returns.RowsPerYear == 0 {
		// A listing of the last few rows leaves too few dates, but no walk would wait for it.
		window.DropAssets = true
		if older, olderErr := j.Data.Select(window); olderErr == nil {
			return older, nil
		}
	}
	return returns, err
}

// luck measures that of a window's sample mean, if ȳ comes from it.
func (j *Job) luck(ctx context.Context, risk *riskModel, returns *history.Returns) (*float64, error) {
	if !j.sampleMean() && j.Settings.Mean != option.MeanShrunk {
		return nil, nil //nolint:nilnil // nil is the luck of a forecast
	}
	b, err := j.estimate(ctx, returns, risk, true)
	if err != nil {
		return nil, err
	}
	return b.estimate.Luck, nil
}

// ruinousTrades counts the long-only trades that promised to lose more than everything.
func ruinousTrades(r *backtest.Result) []string {
	n := 0
	for _, s := range r.Strategies {
		for _, t := range s.Trades {
			if *t.Promised < -1 && !slices.ContainsFunc(t.Positions, func(p backtest.Position) bool { return p.Weight < 0 }) {
				n++
			}
		}
	}
	if n == 0 {
		return nil
	}
	return []string{"at " + suggest.Count(n, "trade") + " " + belowRuin}
}

// backtestWarnings names the settings under which the figures may mislead.
func (j *Job) backtestWarnings(files *sides) []string {
	var warnings []string
	if undated := j.undatedFiles(files); undated != nil {
		warnings = append(warnings, "every trade uses the forecasts of "+suggest.List(undated)+
			"; if they were made after the first trade, the backtest looks ahead and flatters them")
	}
	if j.Settings.Uncertainty == option.UncertainMean && len(j.Settings.BreachRate) == 0 {
		warnings = append(warnings, "with --uncertainty mean the worst case bounds the mean return, not the return itself, so breaches are to be expected")
	}
	return warnings
}

// trade states one trade.
func (j *Job) trade(ctx context.Context, files *sides, risk *riskModel, returns *history.Returns) (backtest.Problem, error) {
	b, err := j.estimate(ctx, returns, risk, false)
	if err != nil {
		return backtest.Problem{}, err
	}
	p := Problem{job: j, basis: b, sides: files, past: true}
	thetas, err := p.thetas()
	if err != nil {
		return backtest.Problem{}, err
	}
	model, warnings, err := p.Model(nil)
	warnings = append(warnings, b.notes...)
	problem := backtest.Problem{Model: model, Thetas: thetas, Horizon: b.input.Horizon, Warnings: warnings}
	if j.Settings.MaxSharpe {
		problem.RiskFree = &j.Settings.RiskFree
	}
	return problem, err
}
