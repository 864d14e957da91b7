package backtest

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/portfolio/warning"
)

// Plan describes a backtest.
type Plan struct {
	Data *history.Data
	// Window cuts the history with From and To. Its Last is the number of
	// returns behind each trade.
	Window history.Window
	// Every is the number of rows from one trade to the next.
	Every int
	// Levels is the number of strategies, and so of each problem's Thetas.
	Levels int
	// Targets, unless nil, has a breach rate for each level. Each trade's θ then
	// comes from the record up to its date, and the problems need no Thetas.
	Targets *Targets
	// Problem states one trade's problem from the returns before it. It is
	// called for several trades at once.
	Problem func(ctx context.Context, returns *history.Returns) (Problem, error)
	// Holdings, unless nil, gives the weights held before the first trade, in the
	// order of that trade's assets. Otherwise the walk starts from cash.
	Holdings func(first *history.Returns) ([]float64, error)
	// Luck, unless nil, gives the result's Luck from the returns of the last trade.
	Luck func(ctx context.Context, last *history.Returns) (*float64, error)
	// AnchorHoldings anchors a position-dependent set at the drifted holdings.
	AnchorHoldings bool
	// DriftBand, unless 0, makes no trade while every weight is within so much of
	// its target, and no limit is broken.
	DriftBand float64
	// Rivals are held beside the strategies.
	Rivals []Rival
	// Progress, unless nil, is told how many of the trade dates are done.
	Progress func(done, total int)
}

// Rival is a rule for weights that needs no optimiser. It trades when the strategies do
// and pays their costs, but has no mandate and promises nothing.
type Rival struct {
	Name string
	// Weights gives one for each asset of a trade's model. What they lack of 1 is cash.
	// It is called for several trades at once.
	Weights func(model portfolio.Model) ([]float64, warning.List, error)
}

// Problem is what the strategies solve at one trade.
type Problem struct {
	// Model is over the assets of the returns. The walk sets its holdings.
	Model  portfolio.Model
	Thetas []float64
	// RiskFree, unless nil, asks for the highest Sharpe ratio in place of Thetas.
	RiskFree *float64
	// Horizon is the number of rows that a worst case is promised for.
	Horizon int
	// Warnings and WarningDetails are as those of a [portfolio.Run].
	Warnings       []string
	WarningDetails warning.List
}

// Warn adds warnings to the problem.
func (p *Problem) Warn(warnings ...warning.Warning) {
	p.Warnings = append(p.Warnings, warning.List(warnings).Texts()...)
	p.WarningDetails = append(p.WarningDetails, warnings...)
}

// cut checks the plan, and returns the range of the data's rows that it covers.
func (p Plan) cut() (start, end int, err error) {
	from, to := p.Window.From, p.Window.To
	switch {
	case p.Data == nil || p.Problem == nil || p.Levels < 1:
		return 0, 0, errors.New("a backtest needs data, a problem and at least one risk level")
	case p.Targets != nil && len(p.Targets.Rates) != p.Levels:
		return 0, 0, errors.New("a backtest needs a breach rate for each level, or for none")
	case p.Data.Kind == history.Moments:
		return 0, 0, errors.New("a backtest needs a history of prices or returns, and this is a moments table")
	case p.Window.Last < 2:
		return 0, 0, fmt.Errorf("--window is %d, and an estimate needs at least 2 returns", p.Window.Last)
	case p.Every < 1:
		return 0, 0, fmt.Errorf("--every is %d, and must be at least 1 row", p.Every)
	case p.Data.Dates == nil && (!from.IsZero() || !to.IsZero()):
		return 0, 0, errors.New("the history has no dates, so --from and --to do not apply")
	case !to.IsZero() && from.After(to):
		return 0, 0, fmt.Errorf("--from %s is after --to %s", from.Format(time.DateOnly), to.Format(time.DateOnly))
	}
	end = p.Data.Rows()
	if !from.IsZero() {
		start = p.Data.RowsThrough(from.AddDate(0, 0, -1))
	}
	if !to.IsZero() {
		end = p.Data.RowsThrough(to)
	}
	return start, end, nil
}
