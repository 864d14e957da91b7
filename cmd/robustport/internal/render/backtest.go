package render

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio/backtest"
)

// Backtest writes the figures of a backtest, and as JSON its curves and trades too.
func (p Printer) Backtest(result *backtest.Result) error {
	switch p.Format {
	case JSON:
		return p.WriteJSON(newBacktestFields(result))
	case CSV:
		return p.backtestCSV(result)
	default:
		return p.writePage(func(pg *page) { pg.backtest(result) })
	}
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
	Theta            *float64      `json:"theta"`
	Confidence       float64       `json:"confidence,omitempty"`
	FinalWealth      float64       `json:"final_wealth"`
	AnnualReturn     float64       `json:"annual_return"`
	AnnualVolatility float64       `json:"annual_volatility"`
	Sharpe           *float64      `json:"sharpe"`
	MaxDrawdown      float64       `json:"max_drawdown"`
	Turnover         float64       `json:"turnover"`
	Costs            float64       `json:"costs"`
	BreachRate       *float64      `json:"breach_rate"`
	Breaches         int           `json:"breaches"`
	Promises         int           `json:"promises"`
	Skipped          int           `json:"skipped"`
	Wealth           []float64     `json:"wealth"`
	Trades           []tradeFields `json:"trades"`
}

type tradeFields struct {
	Step     int                `json:"step"`
	Date     string             `json:"date,omitempty"`
	Theta    *float64           `json:"theta,omitempty"`
	Turnover float64            `json:"turnover"`
	Cost     float64            `json:"cost"`
	Promised *float64           `json:"promised"`
	Realised *float64           `json:"realised"`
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
			fields.Dates = append(fields.Dates, date(day))
		}
	}
	return fields
}

// newStrategyFields describes a strategy, or with a nil theta the benchmark.
func newStrategyFields(r *backtest.Result, s backtest.Strategy, theta *float64) strategyFields {
	fields := strategyFields{
		Theta: theta, Confidence: s.Confidence, FinalWealth: s.FinalWealth, AnnualReturn: s.AnnualReturn,
		AnnualVolatility: s.AnnualVolatility, Sharpe: s.Sharpe, MaxDrawdown: s.MaxDrawdown, Turnover: s.Turnover, Costs: s.Costs,
		BreachRate: s.BreachRate(), Breaches: s.Breaches, Promises: s.Promises, Skipped: s.Skipped, Wealth: s.Wealth,
	}
	for _, t := range s.Trades {
		trade := tradeFields{
			Step: t.Row, Date: date(r.Dates[t.Row]), Turnover: t.Turnover, Cost: t.Cost,
			Promised: t.Promised, Realised: t.Realised, Weights: make(map[string]float64, len(t.Positions)),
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

// backtestCSV writes one row for each strategy, and a last one for the benchmark.
func (p Printer) backtestCSV(r *backtest.Result) error {
	records := [][]string{{
		"run_id", "portfolio", "as_of", "strategy", "theta", "confidence", "final_wealth", "annual_return", "annual_volatility",
		"sharpe", "max_drawdown", "turnover", "costs", "breach_rate", "breaches", "promises", "skipped",
	}}
	add := func(number int, theta string, s backtest.Strategy) {
		confidence := ""
		if s.Confidence > 0 {
			confidence = exact(s.Confidence)
		}
		records = append(records, []string{
			runID(r.ID), cell(r.Portfolio), date(r.AsOf), strconv.Itoa(number), theta, confidence, exact(s.FinalWealth), exact(s.AnnualReturn),
			exact(s.AnnualVolatility), optional(s.Sharpe), exact(s.MaxDrawdown), exact(s.Turnover), exact(s.Costs),
			optional(s.BreachRate()), strconv.Itoa(s.Breaches), strconv.Itoa(s.Promises), strconv.Itoa(s.Skipped),
		})
	}
	for i, s := range r.Strategies {
		add(i+1, exact(s.Theta), s)
	}
	add(0, "", r.Benchmark)
	return p.writeCSV(records)
}

func (pg *page) backtest(r *backtest.Result) {
	pg.line("%s", runTitle(&r.Run))
	pg.line("%s", inputLine(r.Input, len(r.Assets)))
	start := ""
	if !r.Dates[0].IsZero() {
		start = " from " + date(r.Dates[0])
	}
	pg.line("Backtest: %s%s, one every %s, each from the %s before it", suggest.Count(len(r.Benchmark.Trades), "trade"), start,
		suggest.Count(r.Settings.Every, "row"), suggest.Count(r.Settings.Window, "return"))

	g := grid{header: []string{"Strategy", "Wealth", "Return", "Volatility", "Sharpe", "Drawdown", "Turnover", "Costs", "Breach rate"}}
	for _, s := range r.Strategies {
		name := "θ=" + short(s.Theta)
		if s.Confidence > 0 {
			name = short(100*s.Confidence) + "% confidence"
		}
		g.rows = append(g.rows, figureCells(name, s.Figures))
	}
	g.rows = append(g.rows, figureCells("Equal weights", r.Benchmark.Figures))
	if r.Skipped() {
		g.header = append(g.header, "Skipped")
		for i, s := range r.Strategies {
			g.rows[i] = append(g.rows[i], strconv.Itoa(s.Skipped))
		}
	}
	pg.grid(g)

	pg.paragraph("Wealth starts at 1, and costs are in the same unit. Return, volatility and turnover are per year. "+
		"A breach is a trade whose weights earned less than their worst case over the next %s.", suggest.Count(r.Input.Horizon, "row"))
	judged := slices.ContainsFunc(r.Strategies, func(s backtest.Strategy) bool { return s.Promises > 0 })
	if note := r.OverlapNote(); note != "" && judged {
		pg.paragraph("%s", note)
	}
}

func figureCells(name string, f backtest.Figures) []string {
	sharpe, breaches := "-", "-"
	if f.Sharpe != nil {
		sharpe = fixed(*f.Sharpe, 2)
	}
	if rate := f.BreachRate(); rate != nil {
		breaches = fmt.Sprintf("%s%% (%d/%d)", fixed(*rate*100, 1), f.Breaches, f.Promises)
	}
	return []string{
		name, fixed(f.FinalWealth, 3), percent(f.AnnualReturn), percent(f.AnnualVolatility), sharpe,
		percent(f.MaxDrawdown), fixed(100*f.Turnover, 0) + "%", fixed(f.Costs, 4), breaches,
	}
}
