-- +goose Up

-- The first two are null without a benchmark, and the third unless the mandate is relative.
ALTER TABLE levels ADD COLUMN tracking_error double precision;
ALTER TABLE levels ADD COLUMN active_expected double precision;
ALTER TABLE levels ADD COLUMN active_risk double precision;

-- totals is a list of portfolio.Total, or null. A rebalance's figures are those after its orders.
ALTER TABLE levels ADD COLUMN totals json;
ALTER TABLE strategy_trades ADD COLUMN totals json;
ALTER TABLE rebalances ADD COLUMN totals json;
ALTER TABLE rebalances ADD COLUMN tracking_error double precision;

-- These are null for the benchmark itself, and for earlier backtests.
ALTER TABLE strategies ADD COLUMN active_return double precision;
ALTER TABLE strategies ADD COLUMN tracking_error double precision;
ALTER TABLE strategies ADD COLUMN information_ratio double precision;

-- The weights of a run's benchmark that are not 0.
CREATE TABLE benchmark_weights (
    run_id bigint NOT NULL REFERENCES runs ON DELETE CASCADE,
    asset  text NOT NULL,
    weight double precision NOT NULL,
    PRIMARY KEY (run_id, asset)
);

CREATE OR REPLACE VIEW risk_levels AS
SELECT r.id AS run_id, r.portfolio, r.as_of, r.created_at, r.set_kind,
       l.theta, l.status, l.worst_case, l.upper_bound, l.expected, l.risk, l.radius, l.cost,
       r.command, b.superseded_by,
       l.volatility, r.luck,
       (l.record ->> 'target')::double precision AS target_breach_rate,
       (l.record ->> 'promises')::integer AS promises,
       (l.record ->> 'breaches')::integer AS breaches,
       (l.record ->> 'independent_horizons')::integer AS independent_horizons,
       (l.record ->> 'rate_low')::double precision AS rate_low,
       (l.record ->> 'rate_high')::double precision AS rate_high,
       (l.record ->> 'verdict')::text AS verdict,
       l.tracking_error, l.active_expected,
       l.active_risk IS NOT NULL AS is_relative,
       (r.settings ->> 'floor')::double precision AS worst_case_floor,
       b.tracking_error AS tracking_error_after,
       (l.record ->> 'out_of_sample_breaches')::integer AS out_of_sample_breaches,
       (l.record ->> 'deviations')::double precision AS deviations, (l.record ->> 'optimism')::double precision AS optimism
FROM runs r
JOIN levels l ON l.run_id = r.id
LEFT JOIN rebalances b ON b.run_id = r.id;

CREATE OR REPLACE VIEW backtest_figures AS
SELECT r.id AS run_id, r.portfolio, r.as_of, r.created_at, r.set_kind,
       s.strategy, s.theta, s.confidence, s.final_wealth, s.annual_return, s.annual_volatility, s.sharpe,
       s.max_drawdown, s.turnover, s.costs,
       CAST(s.breaches AS double precision) / nullif(s.promises, 0) AS breach_rate, s.breaches, s.promises, s.skipped,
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
SELECT r.id AS run_id, r.portfolio, r.as_of, l.theta,
       item.value ->> 'name' AS name, item.value ->> 'kind' AS kind,
       (item.value ->> 'value')::double precision AS total,
       (item.value ->> 'min')::double precision AS min_limit, (item.value ->> 'max')::double precision AS max_limit,
       (b.totals -> (item.place::integer - 1) ->> 'value')::double precision AS total_after,
       r.command, b.superseded_by
FROM runs r
JOIN levels l ON l.run_id = r.id
LEFT JOIN rebalances b ON b.run_id = r.id
CROSS JOIN LATERAL json_array_elements(l.totals) WITH ORDINALITY AS item (value, place);

CREATE VIEW backtest_totals AS
SELECT r.id AS run_id, r.portfolio, t.strategy, t.theta, t.step, d.date,
       item.value ->> 'name' AS name, item.value ->> 'kind' AS kind,
       (item.value ->> 'value')::double precision AS total,
       (item.value ->> 'min')::double precision AS min_limit, (item.value ->> 'max')::double precision AS max_limit
FROM runs r
JOIN strategy_trades t ON t.run_id = r.id
JOIN backtest_steps d ON d.run_id = t.run_id AND d.step = t.step
CROSS JOIN LATERAL json_array_elements(t.totals) WITH ORDINALITY AS item (value, place);

CREATE VIEW active_weights AS
SELECT w.run_id, r.portfolio, r.as_of, l.theta, w.asset, sum(w.weight) AS weight,
       sum(w.benchmark_weight) AS benchmark_weight, sum(w.weight) - sum(w.benchmark_weight) AS active_weight,
       r.command, b.superseded_by
FROM (
    SELECT p.run_id, p.level, held.asset, held.weight, 0::double precision AS benchmark_weight
    FROM level_positions p
    CROSS JOIN LATERAL unnest(p.assets, p.weights) AS held (asset, weight)
    WHERE p.run_id IN (SELECT run_id FROM benchmark_weights)
    UNION ALL
    SELECT l.run_id, l.level, k.asset, 0::double precision, k.weight
    FROM levels l
    JOIN benchmark_weights k ON k.run_id = l.run_id
) AS w
JOIN runs r ON r.id = w.run_id
JOIN levels l ON l.run_id = w.run_id AND l.level = w.level
LEFT JOIN rebalances b ON b.run_id = r.id
GROUP BY w.run_id, w.level, w.asset, r.portfolio, r.as_of, l.theta, r.command, b.superseded_by;
