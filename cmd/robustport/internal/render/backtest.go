package render

import (
	"github.com/robustport/robustport/cmd/robustport/internal/view"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/backtest"
)

// Backtest writes the figures of a backtest, and as JSON its curves and trades too.
func (p Printer) Backtest(result *backtest.Result) error {
	return writeLazily(p,
		func() error { return p.WriteJSON(newBacktestFields(result)) },
		func() []strategyRow { return strategyRows(result) },
		func(pg *page) { pg.backtest(view.Backtest{Result: result}) })
}

type backtestFields struct {
	runFields
	Window      int              `json:"window"`
	Every       int              `json:"every"`
	RowsPerYear float64          `json:"rows_per_year"`
	Overlap     string           `json:"overlap_note,omitempty"`
	Benchmark   strategyFields   `json:"benchmark"`
	Strategies  []strategyFields `json:"strategies"`
	Dates       []string         `json:"dates,omitempty"`
}

type strategyFields struct {
	StrategyFigures
	Wealth []float64     `json:"wealth"`
	Trades []tradeFields `json:"trades"`
}

// StrategyFigures is what a strategy's JSON and its row of CSV share.
type StrategyFigures struct {
	Theta            *number `json:"theta" csv:"theta"`
	Confidence       *number `json:"confidence,omitempty" csv:"confidence"`
	FinalWealth      number  `json:"final_wealth" csv:"final_wealth"`
	AnnualReturn     number  `json:"annual_return" csv:"annual_return"`
	AnnualVolatility number  `json:"annual_volatility" csv:"annual_volatility"`
	Sharpe           *number `json:"sharpe" csv:"sharpe"`
	MaxDrawdown      number  `json:"max_drawdown" csv:"max_drawdown"`
	Turnover         number  `json:"turnover" csv:"turnover"`
	Costs            number  `json:"costs" csv:"costs"`
	BreachRate       *number `json:"breach_rate" csv:"breach_rate"`
	Breaches         int     `json:"breaches" csv:"breaches"`
	Promises         int     `json:"promises" csv:"promises"`
	Skipped          int     `json:"skipped" csv:"skipped"`
	Target           *number `json:"target_breach_rate" csv:"target_breach_rate"`
	Horizons         int     `json:"independent_horizons" csv:"independent_horizons"`
	RateLow          *number `json:"rate_low" csv:"rate_low"`
	RateHigh         *number `json:"rate_high" csv:"rate_high"`
	MeanDepth        *number `json:"mean_breach_depth" csv:"mean_breach_depth"`
	MaxDepth         *number `json:"max_breach_depth" csv:"max_breach_depth"`
	ActiveReturn     *number `json:"active_return" csv:"active_return"`
	TrackingError    *number `json:"tracking_error" csv:"tracking_error"`
	InformationRatio *number `json:"information_ratio" csv:"information_ratio"`
	PromisedRate     *number `json:"promised_breach_rate" csv:"promised_breach_rate"`
	AnnualCost       number  `json:"annual_cost" csv:"annual_cost"`
}

func newStrategyFigures(r *backtest.Result, s backtest.Strategy, theta *float64) StrategyFigures {
	mean, deepest := s.BreachDepth()
	f := StrategyFigures{
		Theta: (*number)(theta), Confidence: unlessZero(number(s.Confidence)), FinalWealth: number(s.FinalWealth),
		AnnualReturn: number(s.AnnualReturn), AnnualVolatility: number(s.AnnualVolatility), Sharpe: (*number)(s.Sharpe),
		MaxDrawdown: number(s.MaxDrawdown), Turnover: number(s.Turnover), Costs: number(s.Costs),
		BreachRate: (*number)(s.BreachRate()), Breaches: s.Breaches, Promises: s.Promises, Skipped: s.Skipped,
		Target: unlessZero(number(s.Target)), MeanDepth: (*number)(mean), MaxDepth: (*number)(deepest),
		ActiveReturn: (*number)(s.ActiveReturn), TrackingError: (*number)(s.TrackingError), InformationRatio: (*number)(s.InformationRatio),
	}
	shown := view.Strategy{Strategy: s, Walk: view.Backtest{Result: r}}
	f.PromisedRate, f.AnnualCost = (*number)(shown.PromisedRate()), number(shown.AnnualCost())
	if horizons, low, high := r.BreachInterval(s); horizons > 0 {
		f.Horizons, f.RateLow, f.RateHigh = horizons, new(number(low)), new(number(high))
	}
	return f
}

type tradeFields struct {
	Step     int                `json:"step"`
	Date     string             `json:"date,omitempty"`
	Theta    *float64           `json:"theta,omitempty"`
	Turnover float64            `json:"turnover"`
	Cost     float64            `json:"cost"`
	Promised *float64           `json:"promised"`
	Realised *float64           `json:"realised"`
	Record   *portfolio.Record  `json:"record,omitempty"`
	Totals   []portfolio.Total  `json:"totals,omitempty"`
	Weights  map[string]float64 `json:"weights,omitempty"`
}

func newBacktestFields(r *backtest.Result) backtestFields {
	fields := backtestFields{
		runFields: newRunFields(&r.Run), Window: r.Settings.Window, Every: r.Settings.Every,
		RowsPerYear: r.RowsPerYear, Overlap: r.OverlapNote(), Benchmark: newStrategyFields(r, r.Benchmark, nil),
	}
	for _, s := range r.Strategies {
		fields.Strategies = append(fields.Strategies, newStrategyFields(r, s, &s.Theta))
	}
	for _, day := range r.Dates {
		if !day.IsZero() {
			fields.Dates = append(fields.Dates, view.Date(day))
		}
	}
	return fields
}

// newStrategyFields describes a strategy, or with a nil theta the benchmark.
func newStrategyFields(r *backtest.Result, s backtest.Strategy, theta *float64) strategyFields {
	fields := strategyFields{StrategyFigures: newStrategyFigures(r, s, theta), Wealth: s.Wealth}
	for _, t := range s.Trades {
		trade := tradeFields{
			Step: t.Row, Date: view.Date(r.Dates[t.Row]), Turnover: t.Turnover, Cost: t.Cost,
			Promised: t.Promised, Realised: t.Realised, Record: t.Record, Totals: t.Totals, Weights: make(map[string]float64, len(t.Positions)),
		}
		if theta != nil {
			trade.Theta = &t.Theta
		}
		for _, p := range t.Positions {
			trade.Weights[p.Asset] = p.Weight
		}
		fields.Trades = append(fields.Trades, trade)
	}
	return fields
}

// strategyRow is a row of CSV. Strategies are numbered from 1, and the benchmark comes last, as 0.
type strategyRow struct {
	RunKey
	Strategy int `json:"strategy" csv:"strategy"`
	StrategyFigures
}

func strategyRows(r *backtest.Result) (rows []strategyRow) {
	for i, s := range r.Strategies {
		rows = append(rows, strategyRow{keyOf(&r.Run), i + 1, newStrategyFigures(r, s, &s.Theta)})
	}
	return append(rows, strategyRow{keyOf(&r.Run), 0, newStrategyFigures(r, r.Benchmark, nil)})
}

func (pg *page) backtest(b view.Backtest) {
	pg.heading(&b.Run, "")
	pg.line("%s", b.Schedule())
	pg.paragraphs(b.Finding())
	all := b.Levels()
	pg.details([]view.Table{view.Promises(all...), view.Active(all...), b.Performance(all...), view.WalkTotals(all...)})
}
