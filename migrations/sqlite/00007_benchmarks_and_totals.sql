-- +goose Up

-- The first two are null without a benchmark, and the third unless the mandate is relative.
ALTER TABLE levels ADD COLUMN tracking_error;
ALTER TABLE levels ADD COLUMN active_expected;
ALTER TABLE levels ADD COLUMN active_risk;

-- totals is a list of portfolio.Total, or null. A rebalance's figures are those after its orders.
ALTER TABLE levels ADD COLUMN totals TEXT;
ALTER TABLE strategy_trades ADD COLUMN totals TEXT;
ALTER TABLE rebalances ADD COLUMN totals TEXT;
ALTER TABLE rebalances ADD COLUMN tracking_error REAL;

-- These are null for the benchmark itself, and for earlier backtests.
ALTER TABLE strategies ADD COLUMN active_return REAL;
ALTER TABLE strategies ADD COLUMN tracking_error REAL;
ALTER TABLE strategies ADD COLUMN information_ratio REAL;

-- The weights of a run's benchmark that are not 0.
CREATE TABLE benchmark_weights (
    run_id INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE,
    asset  TEXT NOT NULL,
    weight REAL NOT NULL,
    PRIMARY KEY (run_id, asset)
) WITHOUT ROWID;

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
       CAST(json_extract(l.record, '$.verdict') AS TEXT) AS verdict,
       CAST(l.tracking_error AS REAL) AS tracking_error, CAST(l.active_expected AS REAL) AS active_expected,
       l.active_risk IS NOT NULL AS is_relative,
       CAST(json_extract(r.settings, '$.floor') AS REAL) AS worst_case_floor,
       b.tracking_error AS tracking_error_after,
       CAST(json_extract(l.record, '$.out_of_sample_breaches') AS INTEGER) AS out_of_sample_breaches,
       CAST(json_extract(l.record, '$.deviations') AS REAL) AS deviations, CAST(json_extract(l.record, '$.optimism') AS REAL) AS optimism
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
       r.luck,
       s.active_return, s.tracking_error, s.information_ratio
FROM runs r
JOIN strategies s ON s.run_id = r.id;

CREATE VIEW group_totals AS
SELECT r.id AS run_id, r.portfolio, r.as_of, CAST(l.theta AS REAL) AS theta,
       CAST(json_extract(item.value, '$.name') AS TEXT) AS name, CAST(json_extract(item.value, '$.kind') AS TEXT) AS kind,
       CAST(json_extract(item.value, '$.value') AS REAL) AS total,
       CAST(json_extract(item.value, '$.min') AS REAL) AS min_limit, CAST(json_extract(item.value, '$.max') AS REAL) AS max_limit,
       CAST(json_extract(b.totals, '$[' || item.key || '].value') AS REAL) AS total_after,
       r.command, b.superseded_by
FROM runs r
JOIN levels l ON l.run_id = r.id
LEFT JOIN rebalances b ON b.run_id = r.id
CROSS JOIN json_each(l.totals) AS item;

CREATE VIEW backtest_totals AS
SELECT r.id AS run_id, r.portfolio, t.strategy, t.theta, t.step, d.date,
       CAST(json_extract(item.value, '$.name') AS TEXT) AS name, CAST(json_extract(item.value, '$.kind') AS TEXT) AS kind,
       CAST(json_extract(item.value, '$.value') AS REAL) AS total,
       CAST(json_extract(item.value, '$.min') AS REAL) AS min_limit, CAST(json_extract(item.value, '$.max') AS REAL) AS max_limit
FROM runs r
JOIN strategy_trades t ON t.run_id = r.id
JOIN backtest_steps d ON d.run_id = t.run_id AND d.step = t.step
CROSS JOIN json_each(t.totals) AS item;

CREATE VIEW active_weights AS
SELECT w.run_id, r.portfolio, r.as_of, CAST(l.theta AS REAL) AS theta, w.asset, sum(w.weight) AS weight,
       sum(w.benchmark_weight) AS benchmark_weight, sum(w.weight) - sum(w.benchmark_weight) AS active_weight,
       r.command, b.superseded_by
FROM (
    SELECT p.run_id, p.level, p.asset, p.weight, 0.0 AS benchmark_weight
    FROM level_positions p
    WHERE p.run_id IN (SELECT run_id FROM benchmark_weights)
    UNION ALL
    SELECT l.run_id, l.level, k.asset, 0.0, k.weight
    FROM levels l
    JOIN benchmark_weights k ON k.run_id = l.run_id
) AS w
JOIN runs r ON r.id = w.run_id
JOIN levels l ON l.run_id = w.run_id AND l.level = w.level
LEFT JOIN rebalances b ON b.run_id = r.id
GROUP BY w.run_id, w.level, w.asset, r.portfolio, r.as_of, l.theta, r.command, b.superseded_by;
