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
	"github.com/robustport/robustport/portfolio/warning"
)

const (
	// The default window is two years, but no fewer returns than leastWindow.
	windowYears = 2
	leastWindow = 36
	// tradesPerYear sets the default interval between trades.
	tradesPerYear = 12
)

// Backtest walks forward through a history, at the levels that [Session.Sweep] would
// take. Each trade is estimated and stated by the same steps as a solve.
func (s *Session) Backtest(ctx context.Context, spec Spec) (*backtest.Result, error) {
	start := time.Now()
	j, err := s.open(ctx, forBacktest, spec)
	if err != nil {
		return nil, err
	}
	if err := j.fillSchedule(); err != nil {
		return nil, err
	}
	w := &walkInputs{job: j}
	if w.risk, err = j.readRiskModel(ctx, j.Data.Assets); err != nil {
		return nil, err
	}
	if w.sides, err = j.readSides(ctx, j.Data.Assets, w.risk); err != nil {
		return nil, err
	}
	readSeconds := time.Since(start).Seconds()

	plan, err := w.plan()
	if err != nil {
		return nil, err
	}
	plan.Rivals, err = w.rivals(ctx)
	if err != nil {
		return nil, err
	}
	result, err := backtest.Walk(ctx, plan)
	if err != nil {
		return nil, err
	}
	w.describe(result)
	result.Timing.ReadSeconds = readSeconds
	return result, nil
}

// walkInputs is what every trade of a backtest is stated from.
type walkInputs struct {
	job   *Job
	risk  *riskModel
	sides *sides
	// holdingsWarnings are known once the first trade has valued the holdings.
	holdingsWarnings warning.List
	rivalWarnings    warning.List
}

func (w *walkInputs) plan() (backtest.Plan, error) {
	j := w.job
	targets, err := j.backtestTargets(w.sides)
	return backtest.Plan{
		Data: j.Data, Window: j.Window, Every: j.Settings.Every, Levels: j.levels(), Targets: targets,
		AnchorHoldings: j.Settings.Anchor == option.AnchorHoldings,
		Progress:       j.spec.Progress,
		DriftBand:      j.Settings.DriftBand,
		Holdings:       w.firstHoldings,
		Problem: func(ctx context.Context, returns *history.Returns) (backtest.Problem, error) {
			return j.trade(ctx, w.sides, w.risk, returns)
		},
		Luck: func(ctx context.Context, last *history.Returns) (*float64, error) { return j.luck(ctx, w.risk, last) },
	}, err
}

func (w *walkInputs) firstHoldings(first *history.Returns) ([]float64, error) {
	leftOut := except(w.job.Data.Assets, first.Assets)
	start := universeOf(first)
	start.leftOut = leftOut
	position, err := w.sides.position(start)
	w.holdingsWarnings = position.WarningDetails
	return position.Weights, err
}

// describe completes the run of a finished walk, which has only what its plan told.
func (w *walkInputs) describe(result *backtest.Result) {
	j := w.job
	for i, confidence := range j.Settings.Confidence {
		result.Strategies[i].Confidence = confidence
	}
	warnings := slices.Concat(j.backtestWarnings(w.sides), w.holdingsWarnings, w.rivalWarnings, result.AllWarnings())
	if !j.Settings.Relative {
		warnings = append(warnings, ruinousTrades(result)...)
	}
	whole := Problem{job: j, sides: w.sides, timing: result.Timing, basis: &basis{
		universe: universe{assets: result.Assets}, risk: w.risk, input: result.Input, warnings: j.Data.AllWarnings(),
	}}
	run := whole.newRun(warnings)
	run.Luck = result.Luck
	result.Run = *run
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
		return fault.Inputf("the history is %s, so the length of a year is unknown; "+
			"give --window, --every and --horizon, in rows", returns.Frequency)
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
	if !j.sampleMean() && j.Settings.Mean != option.MeanShrunk && j.Settings.Mean != option.MeanTempered {
		return nil, nil //nolint:nilnil // nil is the luck of a forecast
	}
	b, err := j.estimate(ctx, returns, risk, true)
	if err != nil {
		return nil, err
	}
	return b.estimate.Luck, nil
}

// ruinousTrades counts the long-only trades that promised to lose more than everything.
func ruinousTrades(r *backtest.Result) warning.List {
	isShort := func(p backtest.Position) bool { return p.Weight < 0 }
	n := 0
	for _, s := range r.Strategies {
		for _, t := range s.Trades {
			if *t.Promised < -1 && !slices.ContainsFunc(t.Positions, isShort) {
				n++
			}
		}
	}
	if n == 0 {
		return nil
	}
	return oneWarning(warning.BelowRuin, "at %s %s", suggest.Count(n, "trade"), belowRuin)
}

// backtestWarnings names the settings under which the figures may mislead.
func (j *Job) backtestWarnings(files *sides) warning.List {
	var warnings warning.List
	if undated := j.undatedFiles(files); undated != nil {
		warnings = oneWarning(warning.LooksAhead, "every trade uses the forecasts of %s; "+
			"if they were made after the first trade, the backtest looks ahead and flatters them",
			suggest.List(undated))
	}
	for _, name := range files.scenarioNames() {
		if _, limited := files.limitOn(name); !limited {
			const format = "the scenario %s is ignored: a backtest uses only those that --limits names"
			warnings = append(warnings, warning.New(warning.SettingIgnored, format, name))
		}
	}
	if j.Settings.Uncertainty == option.UncertainMean && len(j.Settings.BreachRate) == 0 {
		warnings = append(warnings, warning.New(warning.SettingsAtOdds, "with --uncertainty mean the worst case "+
			"bounds the mean return, not the return itself, so breaches are to be expected"))
	}
	return warnings
}

// trade states one trade.
func (j *Job) trade(
	ctx context.Context, files *sides, risk *riskModel, returns *history.Returns,
) (backtest.Problem, error) {
	b, err := j.estimate(ctx, returns, risk, false)
	if err != nil {
		return backtest.Problem{}, err
	}
	p := Problem{job: j, basis: b, sides: files, past: true}
	if err := p.stateScenarios(); err != nil {
		return backtest.Problem{}, err
	}
	thetas, err := p.thetas()
	if err != nil {
		return backtest.Problem{}, err
	}
	model, warnings, err := p.State(nil)
	problem := backtest.Problem{Model: model, Thetas: thetas, Horizon: b.input.Horizon}
	problem.Warn(append(warnings, b.notes...)...)
	if j.Settings.MaxSharpe {
		problem.RiskFree = &j.Settings.RiskFree
	}
	return problem, err
}
