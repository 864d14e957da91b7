package schema

import (
	"github.com/robustport/robustport/cmd/robustport/internal/view"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/backtest"
)

// Backtest is a walk, with its curves and trades.
type Backtest struct {
	RunHead
	Window      int        `json:"window"`
	Every       int        `json:"every"`
	RowsPerYear float64    `json:"rows_per_year"`
	Overlap     string     `json:"overlap_note,omitempty"`
	Benchmark   Strategy   `json:"benchmark"`
	Strategies  []Strategy `json:"strategies"`
	Rivals      []Strategy `json:"rivals,omitempty"`
	Dates       []string   `json:"dates,omitempty"`
}

// NewBacktest returns the document of a walk.
func NewBacktest(result *backtest.Result) Backtest {
	document := Backtest{
		RunHead:     newRunHead(&result.Run),
		Window:      result.Settings.Window,
		Every:       result.Settings.Every,
		RowsPerYear: result.RowsPerYear,
		Overlap:     result.OverlapNote(),
		Benchmark:   newStrategy(result, result.Benchmark, nil),
	}
	for _, s := range result.Strategies {
		document.Strategies = append(document.Strategies, newStrategy(result, s, &s.Theta))
	}
	for _, s := range result.Rivals {
		document.Rivals = append(document.Rivals, newStrategy(result, s, nil))
	}
	for _, day := range result.Dates {
		if !day.IsZero() {
			document.Dates = append(document.Dates, view.Date(day))
		}
	}
	return document
}

// Strategy is one level of a walk, or its benchmark.
type Strategy struct {
	StrategyFigures
	Wealth []float64 `json:"wealth"`
	Trades []Trade   `json:"trades"`
}

// newStrategy describes a strategy, or with a nil theta the benchmark or a rival.
func newStrategy(result *backtest.Result, s backtest.Strategy, theta *float64) Strategy {
	strategy := Strategy{StrategyFigures: newStrategyFigures(result, s, theta), Wealth: s.Wealth}
	for _, t := range s.Trades {
		trade := newTrade(result, t)
		if theta != nil {
			trade.Theta = &t.Theta
		}
		strategy.Trades = append(strategy.Trades, trade)
	}
	return strategy
}

// StrategyFigures is what a strategy's JSON and its row of CSV share.
type StrategyFigures struct {
	Theta            *Number `json:"theta" csv:"theta"`
	Confidence       *Number `json:"confidence,omitempty" csv:"confidence"`
	FinalWealth      Number  `json:"final_wealth" csv:"final_wealth"`
	AnnualReturn     Number  `json:"annual_return" csv:"annual_return"`
	AnnualVolatility Number  `json:"annual_volatility" csv:"annual_volatility"`
	Sharpe           *Number `json:"sharpe" csv:"sharpe"`
	MaxDrawdown      Number  `json:"max_drawdown" csv:"max_drawdown"`
	Turnover         Number  `json:"turnover" csv:"turnover"`
	Costs            Number  `json:"costs" csv:"costs"`
	BreachRate       *Number `json:"breach_rate" csv:"breach_rate"`
	Breaches         int     `json:"breaches" csv:"breaches"`
	Promises         int     `json:"promises" csv:"promises"`
	Skipped          int     `json:"skipped" csv:"skipped"`
	Target           *Number `json:"target_breach_rate" csv:"target_breach_rate"`
	Horizons         int     `json:"independent_horizons" csv:"independent_horizons"`
	RateLow          *Number `json:"rate_low" csv:"rate_low"`
	RateHigh         *Number `json:"rate_high" csv:"rate_high"`
	MeanDepth        *Number `json:"mean_breach_depth" csv:"mean_breach_depth"`
	MaxDepth         *Number `json:"max_breach_depth" csv:"max_breach_depth"`
	ActiveReturn     *Number `json:"active_return" csv:"active_return"`
	TrackingError    *Number `json:"tracking_error" csv:"tracking_error"`
	InformationRatio *Number `json:"information_ratio" csv:"information_ratio"`
	PromisedRate     *Number `json:"promised_breach_rate" csv:"promised_breach_rate"`
	AnnualCost       Number  `json:"annual_cost" csv:"annual_cost"`
	// Name is that of a rival.
	Name       string               `json:"name,omitempty" csv:"name"`
	Clustering portfolio.Clustering `json:"clustering,omitzero" csv:"-"`
}

func newStrategyFigures(result *backtest.Result, s backtest.Strategy, theta *float64) StrategyFigures {
	meanDepth, maxDepth := s.BreachDepth()
	shown := view.Strategy{Strategy: s, Walk: view.Backtest{Result: result}}
	figures := StrategyFigures{
		Theta:            (*Number)(theta),
		Confidence:       UnlessZero(Number(s.Confidence)),
		FinalWealth:      Number(s.FinalWealth),
		AnnualReturn:     Number(s.AnnualReturn),
		AnnualVolatility: Number(s.AnnualVolatility),
		Sharpe:           (*Number)(s.Sharpe),
		MaxDrawdown:      Number(s.MaxDrawdown),
		Turnover:         Number(s.Turnover),
		Costs:            Number(s.Costs),
		BreachRate:       (*Number)(s.BreachRate()),
		Breaches:         s.Breaches,
		Promises:         s.Promises,
		Skipped:          s.Skipped,
		Target:           UnlessZero(Number(s.Target)),
		MeanDepth:        (*Number)(meanDepth),
		MaxDepth:         (*Number)(maxDepth),
		ActiveReturn:     (*Number)(s.ActiveReturn),
		TrackingError:    (*Number)(s.TrackingError),
		InformationRatio: (*Number)(s.InformationRatio),
		PromisedRate:     (*Number)(shown.PromisedRate()),
		Name:             s.Name,
		Clustering:       s.Clustering,
		AnnualCost:       Number(shown.AnnualCost()),
	}
	horizons, low, high := result.BreachInterval(s)
	if horizons > 0 {
		figures.Horizons = horizons
		figures.RateLow, figures.RateHigh = new(Number(low)), new(Number(high))
	}
	return figures
}

// Trade is one decision of a strategy, and what came of it.
type Trade struct {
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

func newTrade(result *backtest.Result, t backtest.Trade) Trade {
	weights := make(map[string]float64, len(t.Positions))
	for _, position := range t.Positions {
		weights[position.Asset] = position.Weight
	}
	return Trade{
		Step:     t.Row,
		Date:     view.Date(result.Dates[t.Row]),
		Turnover: t.Turnover,
		Cost:     t.Cost,
		Promised: t.Promised,
		Realised: t.Realised,
		Record:   t.Record,
		Totals:   t.Totals,
		Weights:  weights,
	}
}

// StrategyRow is a strategy in a row of CSV, or in a comparison. Strategies are
// numbered from 1, rivals down from -1, and the benchmark is number 0.
type StrategyRow struct {
	RunKey
	Strategy int `json:"strategy" csv:"strategy"`
	StrategyFigures
}

// StrategyRows has a row for each strategy and rival of a walk, and a last one for its benchmark.
func StrategyRows(result *backtest.Result) []StrategyRow {
	var rows []StrategyRow
	key := KeyOf(&result.Run)
	for i, s := range result.Strategies {
		rows = append(rows, StrategyRow{key, i + 1, newStrategyFigures(result, s, &s.Theta)})
	}
	for i, s := range result.Rivals {
		rows = append(rows, StrategyRow{key, -(i + 1), newStrategyFigures(result, s, nil)})
	}
	return append(rows, StrategyRow{key, 0, newStrategyFigures(result, result.Benchmark, nil)})
}
