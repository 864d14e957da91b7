package store

import (
	"context"
	"database/sql"
	"errors"
	"time"

	"github.com/robustport/robustport/portfolio/backtest"
)

// SaveBacktest stores a backtest, whole or not at all, and sets its ID and CreatedAt.
func (s *Store) SaveBacktest(ctx context.Context, result *backtest.Result) error {
	// The benchmark is strategy 0.
	strategies := append([]backtest.Strategy{result.Benchmark}, result.Strategies...)
	size := 8 * len(strategies) * len(result.Dates)
	return s.saveRun(ctx, &result.Run, size, func(ctx context.Context, t *transaction, id int64) error {
		if err := t.insertBacktest(ctx, id, result); err != nil {
			return err
		}
		for number, strategy := range strategies {
			key := strategyKey{id, number}
			if err := t.insertFigures(ctx, key, result, strategy); err != nil {
				return err
			}
			for _, insert := range []func(context.Context, strategyKey, backtest.Strategy) error{t.insertWealth, t.insertStrategyTrades} {
				if err := insert(ctx, key, strategy); err != nil {
					return err
				}
			}
		}
		return nil
	})
}

type strategyKey struct {
	run      int64
	strategy int
}

func (t *transaction) insertBacktest(ctx context.Context, id int64, result *backtest.Result) error {
	if _, err := t.ExecContext(ctx, "INSERT INTO backtests (run_id, rows_per_year) VALUES ($1, $2)", id, result.RowsPerYear); err != nil {
		return err
	}
	rows := make([][]any, len(result.Dates))
	for step, date := range result.Dates {
		rows[step] = []any{id, step, sql.Null[string]{V: day(date), Valid: !date.IsZero()}}
	}
	return t.copyRows(ctx, "backtest_steps", []string{"run_id", "step", "date"}, rows)
}

func (t *transaction) insertFigures(ctx context.Context, key strategyKey, result *backtest.Result, s backtest.Strategy) error {
	horizons, low, high := result.BreachInterval(s)
	_, err := t.ExecContext(ctx, `
		INSERT INTO strategies (run_id, strategy, theta, confidence, final_wealth, annual_return, annual_volatility,
			sharpe, max_drawdown, turnover, costs, promises, breaches, skipped, target, independent_horizons, rate_low, rate_high,
			active_return, tracking_error, information_ratio)
		VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15, $16, $17, $18, $19, $20, $21)`,
		key.run, key.strategy, sql.NullFloat64{Float64: s.Theta, Valid: key.strategy > 0}, sql.NullFloat64{Float64: s.Confidence, Valid: s.Confidence > 0},
		s.FinalWealth, s.AnnualReturn, s.AnnualVolatility, s.Sharpe, s.MaxDrawdown, s.Turnover, s.Costs, s.Promises, s.Breaches, s.Skipped,
		sql.NullFloat64{Float64: s.Target, Valid: s.Target > 0}, horizons, sql.NullFloat64{Float64: low, Valid: horizons > 0}, sql.NullFloat64{Float64: high, Valid: horizons > 0},
		s.ActiveReturn, s.TrackingError, s.InformationRatio)
	return err
}

func (t *transaction) insertWealth(ctx context.Context, key strategyKey, s backtest.Strategy) error {
	rows := make([][]any, len(s.Wealth))
	for step, drawdown := range s.Drawdowns() {
		rows[step] = []any{key.run, key.strategy, step, s.Wealth[step], drawdown}
	}
	return t.copyRows(ctx, "strategy_wealth", []string{"run_id", "strategy", "step", "wealth", "drawdown"}, rows)
}

func (t *transaction) insertStrategyTrades(ctx context.Context, key strategyKey, s backtest.Strategy) error {
	rows := make([][]any, len(s.Trades))
	for i, trade := range s.Trades {
		positions, err := asJSON(&trade.Positions).Value()
		if err != nil {
			return err
		}
		record, err := orNull(&trade.Record).Value()
		if err != nil {
			return err
		}
		totals, err := asList(&trade.Totals).Value()
		if err != nil {
			return err
		}
		breached := sql.NullBool{Bool: trade.Breached(), Valid: trade.Realised != nil}
		rows[i] = []any{key.run, key.strategy, trade.Row, trade.Theta, trade.Turnover, trade.Cost, trade.Promised, trade.Realised, breached, positions, record, totals}
	}
	return t.copyRows(ctx, "strategy_trades",
		[]string{"run_id", "strategy", "step", "theta", "turnover", "cost", "promised", "realised", "breached", "positions", "record", "totals"}, rows)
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
	err = t.QueryRowContext(ctx, "SELECT rows_per_year FROM backtests WHERE run_id = $1", id).Scan(&result.RowsPerYear)
	if errors.Is(err, sql.ErrNoRows) {
		return nil, ErrNotFound
	}
	if err != nil {
		return nil, err
	}
	result.Dates, err = collect(ctx, t, func(date *time.Time) []any { return []any{timeColumn{date}} },
		"SELECT coalesce(date, '0001-01-01') FROM backtest_steps WHERE run_id = $1 ORDER BY step", id)
	if err != nil {
		return nil, err
	}
	strategies, err := t.loadStrategies(ctx, id)
	if err != nil {
		return nil, err
	}
	if len(strategies) == 0 {
		return nil, errors.New("the backtest's strategies are missing")
	}
	result.Benchmark, result.Strategies = strategies[0], strategies[1:]
	return result, nil
}

func (t *transaction) loadStrategies(ctx context.Context, id int64) ([]backtest.Strategy, error) {
	strategies, err := collect(ctx, t, func(s *backtest.Strategy) []any {
		return []any{&s.Theta, &s.Confidence, &s.FinalWealth, &s.AnnualReturn, &s.AnnualVolatility, &s.Sharpe,
			&s.MaxDrawdown, &s.Turnover, &s.Costs, &s.Promises, &s.Breaches, &s.Skipped, &s.Target, &s.ActiveReturn, &s.TrackingError, &s.InformationRatio}
	}, `SELECT coalesce(theta, 0), coalesce(confidence, 0), final_wealth, annual_return, annual_volatility, sharpe,
			max_drawdown, turnover, costs, promises, breaches, skipped, coalesce(target, 0), active_return, tracking_error, information_ratio
		FROM strategies WHERE run_id = $1 ORDER BY strategy`, id)
	if err != nil {
		return nil, err
	}
	for number := range strategies {
		s := &strategies[number]
		s.Wealth, err = collect(ctx, t, func(w *float64) []any { return []any{w} },
			"SELECT wealth FROM strategy_wealth WHERE run_id = $1 AND strategy = $2 ORDER BY step", id, number)
		if err != nil {
			return nil, err
		}
		s.Trades, err = collect(ctx, t, func(trade *backtest.Trade) []any {
			return []any{&trade.Row, &trade.Theta, &trade.Turnover, &trade.Cost, &trade.Promised, &trade.Realised, asJSON(&trade.Positions), orNull(&trade.Record),
				asList(&trade.Totals)}
		}, `SELECT step, theta, turnover, cost, promised, realised, positions, record, totals
			FROM strategy_trades WHERE run_id = $1 AND strategy = $2 ORDER BY step`, id, number)
		if err != nil {
			return nil, err
		}
	}
	return strategies, nil
}
