package store

import (
	"context"
	"database/sql"
	"errors"
	"slices"
	"time"

	"github.com/robustport/robustport/portfolio/backtest"
)

// SaveBacktest stores a backtest, whole or not at all, and sets its ID and CreatedAt.
func (s *Store) SaveBacktest(ctx context.Context, result *backtest.Result) error {
	// The benchmark is strategy 0. Those with a θ count up from it, and the rivals down.
	rivals := slices.Clone(result.Rivals)
	slices.Reverse(rivals)
	strategies := slices.Concat(rivals, []backtest.Strategy{result.Benchmark}, result.Strategies)
	size := 8 * len(strategies) * len(result.Dates)
	return s.saveRun(ctx, &result.Run, size, func(ctx context.Context, t *transaction, id int64) error {
		if err := t.insertBacktest(ctx, id, result); err != nil {
			return err
		}
		for i := range strategies {
			if err := t.insertStrategy(ctx, id, i-len(rivals), result, &strategies[i]); err != nil {
				return err
			}
		}
		return nil
	})
}

// strategyRecord has the columns of the table strategies that are read back, but for theta.
func strategyRecord(s *backtest.Strategy) record {
	return record{
		{"confidence", zeroAsNull(&s.Confidence)},
		{"final_wealth", &s.FinalWealth},
		{"annual_return", &s.AnnualReturn},
		{"annual_volatility", &s.AnnualVolatility},
		{"sharpe", &s.Sharpe},
		{"max_drawdown", &s.MaxDrawdown},
		{"turnover", &s.Turnover},
		{"costs", &s.Costs},
		{"promises", &s.Promises},
		{"breaches", &s.Breaches},
		{"skipped", &s.Skipped},
		{"target", zeroAsNull(&s.Target)},
		{"active_return", &s.ActiveReturn},
		{"tracking_error", &s.TrackingError},
		{"information_ratio", &s.InformationRatio},
		{"name", zeroAsNull(&s.Name)},
		{"clustering", asJSON(&s.Clustering)},
	}
}

// tradeRecord has the columns of the table strategy_trades that are read back.
func tradeRecord(trade *backtest.Trade) record {
	return record{
		{"step", &trade.Row},
		{"theta", &trade.Theta},
		{"turnover", &trade.Turnover},
		{"cost", &trade.Cost},
		{"promised", &trade.Promised},
		{"realised", &trade.Realised},
		{"positions", asJSON(&trade.Positions)},
		{"record", orNull(&trade.Record)},
		{"totals", asList(&trade.Totals)},
	}
}

func (t *transaction) insertBacktest(ctx context.Context, id int64, result *backtest.Result) error {
	if err := t.insert(ctx, "backtests", record{{"run_id", id}, {"rows_per_year", result.RowsPerYear}}); err != nil {
		return err
	}
	return t.insertMany(ctx, "backtest_steps", len(result.Dates), func(step int) record {
		date := sql.NullString{String: day(result.Dates[step]), Valid: !result.Dates[step].IsZero()}
		return record{{"run_id", id}, {"step", step}, {"date", date}}
	})
}

// insertStrategy stores a strategy's figures, its wealth and its trades.
func (t *transaction) insertStrategy(
	ctx context.Context, id int64, number int, result *backtest.Result, s *backtest.Strategy,
) error {
	key := record{{"run_id", id}, {"strategy", number}}
	horizons, low, high := result.BreachInterval(*s)
	derived := record{
		{"theta", sql.NullFloat64{Float64: s.Theta, Valid: number > 0}},
		{"independent_horizons", horizons},
		{"rate_low", sql.NullFloat64{Float64: low, Valid: horizons > 0}},
		{"rate_high", sql.NullFloat64{Float64: high, Valid: horizons > 0}},
	}
	if err := t.insert(ctx, "strategies", slices.Concat(key, derived, strategyRecord(s))); err != nil {
		return err
	}
	drawdowns := s.Drawdowns()
	err := t.insertMany(ctx, "strategy_wealth", len(s.Wealth), func(step int) record {
		return slices.Concat(key, record{{"step", step}, {"wealth", s.Wealth[step]}, {"drawdown", drawdowns[step]}})
	})
	if err != nil {
		return err
	}
	return t.insertMany(ctx, "strategy_trades", len(s.Trades), func(i int) record {
		trade := &s.Trades[i]
		breached := sql.NullBool{Bool: trade.Breached(), Valid: trade.Realised != nil}
		return slices.Concat(key, record{{"breached", breached}}, tradeRecord(trade))
	})
}

// LoadBacktest returns a backtest as it was saved. It returns [ErrNotFound] for any other run.
func (s *Store) LoadBacktest(ctx context.Context, id int64) (*backtest.Result, error) {
	return loadByID(ctx, s, "backtest", id, (*transaction).loadBacktest)
}

func (t *transaction) loadBacktest(ctx context.Context, id int64) (*backtest.Result, error) {
	run, err := t.loadRun(ctx, id)
	if err != nil {
		return nil, err
	}
	result := &backtest.Result{Run: *run}
	err = t.selectOne(ctx, record{{"rows_per_year", &result.RowsPerYear}}, "backtests WHERE run_id = $1", id)
	if err != nil {
		return nil, err
	}
	dateRecord := func(date *time.Time) record { return record{{"coalesce(date, '0001-01-01')", dayColumn{date}}} }
	result.Dates, err = selectAll(ctx, t, dateRecord, "backtest_steps WHERE run_id = $1 ORDER BY step", id)
	if err != nil {
		return nil, err
	}
	return result, t.loadStrategies(ctx, result)
}

// numberedStrategy is a strategy with its number in the run.
type numberedStrategy struct {
	number int
	backtest.Strategy
}

func (t *transaction) loadStrategies(ctx context.Context, result *backtest.Result) error {
	recordOf := func(s *numberedStrategy) record {
		return append(strategyRecord(&s.Strategy), column{"strategy", &s.number}, column{"theta", zeroAsNull(&s.Theta)})
	}
	strategies, err := selectAll(ctx, t, recordOf, "strategies WHERE run_id = $1 ORDER BY abs(strategy)", result.ID)
	if err != nil {
		return err
	}
	if len(strategies) == 0 {
		return errors.New("the backtest's strategies are missing")
	}
	const ofStrategy = " WHERE run_id = $1 AND strategy = $2 ORDER BY step"
	for _, s := range strategies {
		s.Wealth, err = selectColumn[float64](ctx, t, "wealth", "strategy_wealth"+ofStrategy, result.ID, s.number)
		if err != nil {
			return err
		}
		s.Trades, err = selectAll(ctx, t, tradeRecord, "strategy_trades"+ofStrategy, result.ID, s.number)
		if err != nil {
			return err
		}
		switch {
		case s.number < 0:
			result.Rivals = append(result.Rivals, s.Strategy)
		case s.number == 0:
			result.Benchmark = s.Strategy
		default:
			result.Strategies = append(result.Strategies, s.Strategy)
		}
	}
	return nil
}
