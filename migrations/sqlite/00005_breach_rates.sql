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
