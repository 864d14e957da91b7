-- +goose Up

-- warning_details is a warning.List, or null. sigma is empty or null where it is not known.
ALTER TABLE runs ADD COLUMN warning_details TEXT;
ALTER TABLE runs ADD COLUMN sigma BLOB;

-- mandate is a mandate.Mandate, or null.
ALTER TABLE runs ADD COLUMN mandate TEXT;

-- broken is a list of portfolio.Breach, or null.
ALTER TABLE levels ADD COLUMN cash NOT NULL DEFAULT 0;
ALTER TABLE levels ADD COLUMN broken TEXT;

-- These are the fields of portfolio.Explanation. Each is null where it is empty.
ALTER TABLE levels ADD COLUMN loss_shares TEXT;
ALTER TABLE levels ADD COLUMN max_drawdown;
ALTER TABLE levels ADD COLUMN stress TEXT;
ALTER TABLE levels ADD COLUMN entry_returns TEXT;

-- A rival has a name, and a number below 0. clustering is a portfolio.Clustering.
ALTER TABLE strategies ADD COLUMN name TEXT;
ALTER TABLE strategies ADD COLUMN clustering TEXT NOT NULL DEFAULT '{}';

-- A cache of the work behind breach rates. It may be emptied at any time.
CREATE TABLE trials (
    key      TEXT PRIMARY KEY,
    saved_at TEXT NOT NULL,
    data     BLOB NOT NULL
);

-- A run's mean and sigma again, in a form that SQL can read: {"ASSET": [mean, sigma], ...}.
-- The program fills this in for earlier runs, as SQL cannot unpack their vectors.
-- Runs with the same forecasts share a row, which outlives them.
CREATE TABLE forecasts (
    digest   TEXT PRIMARY KEY,
    by_asset TEXT NOT NULL
);

CREATE TABLE forecast_uses (
    run_id INTEGER PRIMARY KEY REFERENCES runs ON DELETE CASCADE,
    digest TEXT NOT NULL REFERENCES forecasts
);

CREATE INDEX forecast_uses_by_digest ON forecast_uses (digest);

-- The runs whose promises have yet to be judged. The horizon is so many rows after starts_on.
CREATE TABLE open_promises (
    run_id     INTEGER PRIMARY KEY REFERENCES runs ON DELETE CASCADE,
    portfolio  TEXT NOT NULL,
    starts_on  TEXT NOT NULL,
    horizon    INTEGER NOT NULL,
    -- A row takes a day at least, so the horizon cannot end before this.
    not_before TEXT NOT NULL
);

CREATE INDEX open_promises_by_portfolio ON open_promises (portfolio, not_before);

INSERT INTO open_promises
SELECT r.id, r.portfolio, substr(json_extract(r.input, '$.last'), 1, 10), json_extract(r.input, '$.horizon'),
       date(substr(json_extract(r.input, '$.last'), 1, 10), min(json_extract(r.input, '$.horizon'), 100000) || ' days')
FROM runs r
WHERE json_extract(r.input, '$.last') IS NOT NULL AND json_extract(r.input, '$.horizon') > 0
  AND EXISTS (SELECT 1 FROM levels l WHERE l.run_id = r.id);

-- The columns are the fields of portfolio.Outcome.
CREATE TABLE outcomes (
    run_id        INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE,
    level         INTEGER NOT NULL,
    theta         REAL NOT NULL,
    target        REAL,
    starts_on     TEXT NOT NULL,
    ends_on       TEXT NOT NULL,
    promised      REAL NOT NULL,
    promised_rate REAL NOT NULL,
    realised      REAL NOT NULL,
    broken        INTEGER NOT NULL,
    PRIMARY KEY (run_id, level)
) WITHOUT ROWID;

-- An order in shares has either this or shares.
ALTER TABLE trades ADD COLUMN fractional_shares REAL;

-- These are the fields of rebalance.Order and rebalance.Record.
ALTER TABLE trades ADD COLUMN unit_value REAL;
ALTER TABLE rebalances ADD COLUMN unclaimed INTEGER NOT NULL DEFAULT 0;

-- The fills that were given to a night that failed, and so belong to no run yet.
CREATE TABLE pending_fills (
    portfolio TEXT NOT NULL,
    as_of     TEXT NOT NULL,
    digest    TEXT NOT NULL,
    path      TEXT NOT NULL,
    PRIMARY KEY (portfolio, as_of)
);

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
       CAST(json_extract(l.record, '$.deviations') AS REAL) AS deviations, CAST(json_extract(l.record, '$.optimism') AS REAL) AS optimism,
       CAST(l.cash AS REAL) AS cash, CAST(l.max_drawdown AS REAL) AS max_drawdown
FROM runs r
JOIN levels l ON l.run_id = r.id
LEFT JOIN rebalances b ON b.run_id = r.id;

CREATE VIEW broken_limits AS
SELECT r.id AS run_id, r.portfolio, r.as_of, CAST(l.theta AS REAL) AS theta,
       CAST(json_extract(item.value, '$.name') AS TEXT) AS name, CAST(json_extract(item.value, '$.value') AS REAL) AS value,
       CAST(json_extract(item.value, '$.limit') AS REAL) AS bound, r.command, b.superseded_by
FROM runs r
JOIN levels l ON l.run_id = r.id
LEFT JOIN rebalances b ON b.run_id = r.id
CROSS JOIN json_each(l.broken) AS item;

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
       s.active_return, s.tracking_error, s.information_ratio, s.name AS rival
FROM runs r
JOIN strategies s ON s.run_id = r.id;

CREATE VIEW loss_shares AS
SELECT r.id AS run_id, r.portfolio, r.as_of, CAST(l.theta AS REAL) AS theta,
       CAST(json_extract(r.assets, '$[' || item.key || ']') AS TEXT) AS name, CAST('asset' AS TEXT) AS kind,
       CAST(item.value AS REAL) AS loss_share, r.command, b.superseded_by
FROM runs r
JOIN levels l ON l.run_id = r.id
LEFT JOIN rebalances b ON b.run_id = r.id
CROSS JOIN json_each(l.loss_shares) AS item
WHERE item.value <> 0
UNION ALL
SELECT r.id, r.portfolio, r.as_of, CAST(l.theta AS REAL),
       CAST(json_extract(item.value, '$.name') AS TEXT), CAST(json_extract(item.value, '$.kind') AS TEXT),
       CAST(json_extract(item.value, '$.loss_share') AS REAL), r.command, b.superseded_by
FROM runs r
JOIN levels l ON l.run_id = r.id
LEFT JOIN rebalances b ON b.run_id = r.id
CROSS JOIN json_each(l.totals) AS item
WHERE json_extract(item.value, '$.loss_share') IS NOT NULL;

CREATE VIEW stress_results AS
SELECT r.id AS run_id, r.portfolio, r.as_of, CAST(l.theta AS REAL) AS theta,
       CAST(json_extract(item.value, '$.scenario') AS TEXT) AS scenario,
       CAST(json_extract(item.value, '$.return') AS REAL) AS scenario_return,
       CAST(json_extract(item.value, '$.min') AS REAL) AS min_limit, CAST(json_extract(item.value, '$.max') AS REAL) AS max_limit,
       r.command, b.superseded_by
FROM runs r
JOIN levels l ON l.run_id = r.id
LEFT JOIN rebalances b ON b.run_id = r.id
CROSS JOIN json_each(l.stress) AS item;

CREATE VIEW entry_returns AS
SELECT r.id AS run_id, r.portfolio, r.as_of, CAST(l.theta AS REAL) AS theta,
       CAST(json_extract(item.value, '$.asset') AS TEXT) AS asset,
       CAST(json_extract(item.value, '$.return') AS REAL) AS entry_return, r.command, b.superseded_by
FROM runs r
JOIN levels l ON l.run_id = r.id
LEFT JOIN rebalances b ON b.run_id = r.id
CROSS JOIN json_each(l.entry_returns) AS item;

CREATE VIEW run_forecasts AS
SELECT r.id AS run_id, CAST(item.key AS TEXT) AS asset,
       CAST(json_extract(item.value, '$[0]') AS REAL) AS expected, CAST(json_extract(item.value, '$[1]') AS REAL) AS sigma,
       r.portfolio, r.as_of, r.command, b.superseded_by
FROM runs r
JOIN forecast_uses u ON u.run_id = r.id
JOIN forecasts f ON f.digest = u.digest
LEFT JOIN rebalances b ON b.run_id = r.id
CROSS JOIN json_each(f.by_asset) AS item;

CREATE VIEW promise_outcomes AS
SELECT r.id AS run_id, r.portfolio, r.as_of, o.theta, o.ends_on, o.promised, o.realised, o.broken,
       o.starts_on, o.promised_rate, o.target AS target_breach_rate, r.command
FROM runs r
JOIN outcomes o ON o.run_id = r.id
LEFT JOIN rebalances b ON b.run_id = r.id
WHERE b.superseded_by IS NULL;

DROP VIEW run_warnings;
CREATE VIEW run_warnings AS
SELECT r.id AS run_id, r.portfolio, r.as_of, CAST(item.key + 1 AS INTEGER) AS place, CAST(item.value AS TEXT) AS warning,
       r.command, b.superseded_by,
       coalesce((SELECT json_extract(d.value, '$.code') FROM json_each(r.warning_details) AS d
                 WHERE json_extract(d.value, '$.text') = item.value), 'other') AS code,
       (SELECT '[' || group_concat(json_quote(asset.value), ', ') || ']'
        FROM json_each((SELECT json_extract(d.value, '$.assets') FROM json_each(r.warning_details) AS d
                        WHERE json_extract(d.value, '$.text') = item.value)) AS asset) AS assets
FROM runs r
LEFT JOIN rebalances b ON b.run_id = r.id
CROSS JOIN json_each(nullif(r.warnings, 'null')) AS item;

DROP VIEW orders;
CREATE VIEW orders AS
SELECT b.run_id, b.portfolio, b.as_of, t.asset, t.weight_before, t.weight_after,
       CAST(coalesce(t.shares, t.fractional_shares) AS NUMERIC) AS shares, t.price,
       CASE WHEN t.price IS NOT NULL THEN coalesce(t.unit_value, 1) END AS unit_value
FROM rebalances b
JOIN trades t ON t.run_id = b.run_id
WHERE b.superseded_by IS NULL;
