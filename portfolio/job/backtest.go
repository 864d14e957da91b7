package job

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/option"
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
	files, err := j.readSides(ctx, data.Assets)
	if err != nil {
		return nil, err
	}
	readSeconds := time.Since(start).Seconds()

	warnings := j.backtestWarnings()
	result, err := backtest.Walk(ctx, backtest.Plan{
		Data: data, Window: j.Window, Every: j.Settings.Every, Levels: j.levels(), Progress: spec.Progress,
		AnchorHoldings: j.Settings.Anchor == option.AnchorHoldings,
		Problem: func(ctx context.Context, returns *history.Returns) (backtest.Problem, error) {
			return j.trade(ctx, files, returns)
		},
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
	timing := result.Timing
	timing.ReadSeconds = readSeconds
	whole := Problem{job: j, sides: files, basis: &basis{assets: result.Assets, input: result.Input, warnings: data.Warnings}}
	result.Run = *whole.newRun(slices.Concat(warnings, result.Warnings))
	result.Timing = timing
	return result, nil
}

// fillSchedule gives --window and --every their defaults, which follow the
// frequency of the data.
func (j *Job) fillSchedule() error {
	s := &j.Settings
	if s.Window > 0 && s.Every > 0 || j.Data.Kind == history.Moments {
		return nil
	}
	window := j.Window
	window.Last = leastWindow
	returns, err := j.Data.Select(window)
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

// backtestWarnings names the settings under which the figures may mislead.
func (j *Job) backtestWarnings() []string {
	var warnings []string
	if j.Settings.Mean != "" {
		warnings = append(warnings, "every trade uses the forecasts of "+j.Settings.Mean+
			"; if they were made after the first trade, the backtest looks ahead and flatters them")
	}
	if j.Settings.Uncertainty == option.UncertainMean {
		warnings = append(warnings, "with --uncertainty mean the worst case bounds the mean return, not the return itself, so breaches are to be expected")
	}
	return warnings
}

// trade states one trade.
func (j *Job) trade(ctx context.Context, files *sides, returns *history.Returns) (backtest.Problem, error) {
	b, err := j.estimate(ctx, returns)
	if err != nil {
		return backtest.Problem{}, err
	}
	p := Problem{job: j, basis: b, sides: files}
	thetas, err := p.thetas()
	if err != nil {
		return backtest.Problem{}, err
	}
	model, warnings, err := p.Model(nil)
	return backtest.Problem{Model: model, Thetas: thetas, Horizon: b.input.Horizon, Warnings: warnings}, err
}
