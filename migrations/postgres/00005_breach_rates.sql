-- +goose Up

ALTER TABLE runs ADD COLUMN luck double precision;

-- record is a portfolio.Record, or null where θ was not chosen by a breach rate.
ALTER TABLE levels ADD COLUMN record json;
ALTER TABLE strategy_trades ADD COLUMN record json;

-- The risk of earlier runs is their volatility, or around the mean that times sqrt(H / T).
ALTER TABLE levels ADD COLUMN volatility double precision;
UPDATE levels l SET volatility = CASE
    WHEN r.settings ->> 'uncertainty' = 'mean'
    THEN l.risk * sqrt((r.input ->> 'observations')::double precision / nullif((r.input ->> 'horizon')::double precision, 0))
    ELSE l.risk END
FROM runs r WHERE r.id = l.run_id;

-- The last three are of the walk's own promises, and null for earlier backtests.
ALTER TABLE strategies ADD COLUMN target double precision;
ALTER TABLE strategies ADD COLUMN independent_horizons integer;
ALTER TABLE strategies ADD COLUMN rate_low double precision;
ALTER TABLE strategies ADD COLUMN rate_high double precision;

CREATE OR REPLACE VIEW backtest_trades AS
SELECT r.id AS run_id, r.portfolio, t.strategy, CASE WHEN t.strategy > 0 THEN t.theta END AS theta, t.step, d.date,
       t.turnover, t.cost, t.promised, t.realised, t.breached,
       (t.record ->> 'target')::double precision AS target_breach_rate,
       (t.record ->> 'promises')::integer AS record_promises,
       (t.record ->> 'breaches')::integer AS record_breaches,
       (t.record ->> 'independent_horizons')::integer AS record_independent_horizons,
       (t.record ->> 'rate_low')::double precision AS record_rate_low,
       (t.record ->> 'rate_high')::double precision AS record_rate_high,
       (t.record ->> 'verdict')::text AS record_verdict
FROM runs r
JOIN strategy_trades t ON t.run_id = r.id
JOIN backtest_steps d ON d.run_id = t.run_id AND d.step = t.step;
