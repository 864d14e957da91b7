package job

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio"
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

// Backtest reads the data and walks forward through it. Each trade is estimated
// and stated by the same steps as a solve. If progress is not nil, it is called
// with the number of trade dates done.
func (j *Job) Backtest(ctx context.Context, progress func(done, total int)) (*backtest.Result, error) {
	start := time.Now()
	data, err := j.Read(ctx)
	if err != nil {
		return nil, err
	}
	if err := j.fillSchedule(data); err != nil {
		return nil, err
	}
	window, err := j.Window()
	if err != nil {
		return nil, err
	}
	sides, err := j.ReadSides(ctx, data, data.Assets)
	if err != nil {
		return nil, err
	}
	readSeconds := time.Since(start).Seconds()

	warnings := j.backtestWarnings()
	result, err := backtest.Walk(ctx, backtest.Plan{
		Data: data, Window: window, Every: j.Settings.Every, Levels: j.Levels(), Progress: progress,
		AnchorHoldings: j.Settings.Anchor == AnchorHoldings,
		Problem: func(ctx context.Context, returns *history.Returns) (backtest.Problem, error) {
			return j.problem(ctx, data, sides, returns)
		},
		Holdings: func(first *history.Returns) ([]float64, error) {
			position, err := sides.Position(&Basis{Assets: first.Assets, LeftOut: except(data.Assets, first.Assets), LastPrices: first.LastPrices})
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
	whole := &Basis{Assets: result.Assets, Input: result.Input, Warnings: data.Warnings}
	result.Run = *j.NewRun(whole, sides, slices.Concat(warnings, result.Warnings))
	result.Timing = timing
	return result, nil
}

// fillSchedule gives --window and --every their defaults, which follow the
// frequency of the data.
func (j *Job) fillSchedule(data *history.Data) error {
	s := &j.Settings
	if s.Window > 0 && s.Every > 0 || data.Kind == history.Moments {
		return nil
	}
	window, err := j.Window()
	if err != nil {
		return err
	}
	window.Last = leastWindow
	returns, err := data.Select(window)
	if err != nil {
		return err
	}
	if returns.RowsPerYear == 0 {
		return fault.Inputf("the history is %s, so the length of a year is unknown; give --window, --every and --horizon, in rows", returns.Frequency)
	}
	s.Window = cmp.Or(s.Window, max(windowYears*returns.RowsPerYear, leastWindow))
	s.Every = cmp.Or(s.Every, max(returns.RowsPerYear/tradesPerYear, 1))
	return nil
}

// backtestWarnings names the settings under which the figures may mislead.
func (j *Job) backtestWarnings() []string {
	var warnings []string
	if j.Settings.Mean != "" {
		warnings = append(warnings, "every trade uses the forecasts of "+j.Settings.Mean+
			"; if they were made after the first trade, the backtest looks ahead and flatters them")
	}
	if j.Settings.Uncertainty == UncertainMean {
		warnings = append(warnings, "with --uncertainty mean the worst case bounds the mean return, not the return itself, so breaches are to be expected")
	}
	return warnings
}

// problem states one trade. A limit holds only while its asset may be traded.
func (j *Job) problem(ctx context.Context, data *history.Data, sides *Sides, returns *history.Returns) (backtest.Problem, error) {
	basis, err := j.Estimate(ctx, data, returns)
	if err != nil {
		return backtest.Problem{}, err
	}
	thetas, err := j.Thetas(len(basis.Assets))
	if err != nil {
		return backtest.Problem{}, err
	}
	inForce, waived := sides.withoutLimitsOn(except(data.Assets, basis.Assets))
	model, warnings, err := j.Model(basis, inForce, nil)
	if waived != nil {
		warnings = append(warnings, "limits that require a position are waived while the asset lacks data: "+suggest.List(waived))
	}
	return backtest.Problem{Model: model, Thetas: thetas, Horizon: basis.Input.Horizon, Warnings: warnings}, err
}

// withoutLimitsOn returns a copy without the limits on absent assets, and names
// those among them that a weight of 0 does not meet.
func (s *Sides) withoutLimitsOn(absent []string) (rest *Sides, waived []string) {
	index := indexOf(absent)
	rest = new(*s)
	rest.Limits = slices.DeleteFunc(slices.Clone(s.Limits), func(limit portfolio.Limit) bool {
		_, gone := index[limit.Name]
		if gone && requiresPosition(limit) {
			waived = append(waived, limit.Name)
		}
		return gone
	})
	return rest, waived
}

func requiresPosition(limit portfolio.Limit) bool {
	return limit.Min != nil && *limit.Min > 0 || limit.Max != nil && *limit.Max < 0
}
