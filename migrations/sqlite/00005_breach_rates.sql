-- +goose Up

ALTER TABLE runs ADD COLUMN luck REAL;

-- record is a portfolio.Record, or null where θ was not chosen by a breach rate.
ALTER TABLE levels ADD COLUMN record TEXT;
ALTER TABLE strategy_trades ADD COLUMN record TEXT;

-- The risk of earlier runs is their volatility, or around the mean that times sqrt(H / T).
ALTER TABLE levels ADD COLUMN volatility;
UPDATE levels AS l SET volatility = CASE
    WHEN json_extract(r.settings, '$.uncertainty') = 'mean'
    THEN l.risk * sqrt(CAST(json_extract(r.input, '$.observations') AS REAL) / json_extract(r.input, '$.horizon'))
    ELSE l.risk END
FROM runs r WHERE r.id = l.run_id;

-- The last three are of the walk's own promises, and null for earlier backtests.
ALTER TABLE strategies ADD COLUMN target REAL;
ALTER TABLE strategies ADD COLUMN independent_horizons INTEGER;
ALTER TABLE strategies ADD COLUMN rate_low REAL;
ALTER TABLE strategies ADD COLUMN rate_high REAL;

DROP VIEW risk_levels;
CREATE VIEW risk_levels AS
SELECT r.id AS run_id, r.portfolio, r.as_of, r.created_at, r.set_kind,
       CAST(l.theta AS REAL) AS theta, l.status,
       CAST(l.worst_case AS REAL) AS worst_case, CAST(l.upper_bound AS REAL) AS upper_bound,
       CAST(l.expected AS REAL) AS expected, CAST(l.risk AS REAL) AS risk,
       CAST(l.radius AS REAL) AS radius, CAST(l.cost AS REAL) AS cost,
       r.command, b.superseded_by,
       CAST(l.volatility AS REAL) AS volatility, r.luck,
       CAST(json_extract(l.record, '$.target') AS REAL) AS target_breach_rate,
       CAST(json_extract(l.record, '$.promises') AS INTEGER) AS promises,
       CAST(json_extract(l.record, '$.breaches') AS INTEGER) AS breaches,
       CAST(json_extract(l.record, '$.independent_horizons') AS INTEGER) AS independent_horizons,
       CAST(json_extract(l.record, '$.rate_low') AS REAL) AS rate_low,
       CAST(json_extract(l.record, '$.rate_high') AS REAL) AS rate_high,
       CAST(json_extract(l.record, '$.verdict') AS TEXT) AS verdict
FROM runs r
JOIN levels l ON l.run_id = r.id
LEFT JOIN rebalances b ON b.run_id = r.id;

DROP VIEW backtest_figures;
CREATE VIEW backtest_figures AS
SELECT r.id AS run_id, r.portfolio, r.as_of, r.created_at, r.set_kind,
       s.strategy, s.theta, s.confidence, s.final_wealth, s.annual_return, s.annual_volatility, s.sharpe,
       s.max_drawdown, s.turnover, s.costs,
       CAST(s.breaches AS REAL) / nullif(s.promises, 0) AS breach_rate, s.breaches, s.promises, s.skipped,
       s.target AS target_breach_rate, s.independent_horizons, s.rate_low, s.rate_high,
       (SELECT avg(t.promised - t.realised) FROM strategy_trades t
        WHERE t.run_id = s.run_id AND t.strategy = s.strategy AND t.breached) AS mean_breach_depth,
       (SELECT max(t.promised - t.realised) FROM strategy_trades t
        WHERE t.run_id = s.run_id AND t.strategy = s.strategy AND t.breached) AS max_breach_depth,
       r.luck
FROM runs r
JOIN strategies s ON s.run_id = r.id;

DROP VIEW backtest_trades;
CREATE VIEW backtest_trades AS
SELECT r.id AS run_id, r.portfolio, t.strategy, CASE WHEN t.strategy > 0 THEN t.theta END AS theta, t.step, d.date,
       t.turnover, t.cost, t.promised, t.realised, t.breached,
       CAST(json_extract(t.record, '$.target') AS REAL) AS target_breach_rate,
       CAST(json_extract(t.record, '$.promises') AS INTEGER) AS record_promises,
       CAST(json_extract(t.record, '$.breaches') AS INTEGER) AS record_breaches,
       CAST(json_extract(t.record, '$.independent_horizons') AS INTEGER) AS record_independent_horizons,
       CAST(json_extract(t.record, '$.rate_low') AS REAL) AS record_rate_low,
       CAST(json_extract(t.record, '$.rate_high') AS REAL) AS record_rate_high,
       CAST(json_extract(t.record, '$.verdict') AS TEXT) AS record_verdict
FROM runs r
JOIN strategy_trades t ON t.run_id = r.id
JOIN backtest_steps d ON d.run_id = t.run_id AND d.step = t.step;
