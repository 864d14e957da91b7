-- +goose Up

-- warning_details is a warning.List, or null. sigma is empty or null where it is not known.
ALTER TABLE runs ADD COLUMN warning_details json;
ALTER TABLE runs ADD COLUMN sigma bytea;

-- mandate is a mandate.Mandate, or null.
ALTER TABLE runs ADD COLUMN mandate json;

-- broken is a list of portfolio.Breach, or null.
ALTER TABLE levels ADD COLUMN cash double precision NOT NULL DEFAULT 0;
ALTER TABLE levels ADD COLUMN broken json;

-- These are the fields of portfolio.Explanation. Each is null where it is empty.
ALTER TABLE levels ADD COLUMN loss_shares json;
ALTER TABLE levels ADD COLUMN max_drawdown double precision;
ALTER TABLE levels ADD COLUMN stress json;
ALTER TABLE levels ADD COLUMN entry_returns json;

-- A rival has a name, and a number below 0. clustering is a portfolio.Clustering.
ALTER TABLE strategies ADD COLUMN name text;
ALTER TABLE strategies ADD COLUMN clustering json NOT NULL DEFAULT '{}';

-- A cache of the work behind breach rates. It may be emptied at any time.
CREATE TABLE trials (
    key      text PRIMARY KEY,
    saved_at timestamptz NOT NULL,
    data     bytea NOT NULL
);

-- A run's mean and sigma again, in a form that SQL can read: {"ASSET": [mean, sigma], ...}.
-- The program fills this in for earlier runs, as SQL cannot unpack their vectors.
-- Runs with the same forecasts share a row, which outlives them.
CREATE TABLE forecasts (
    digest   text PRIMARY KEY,
    by_asset json NOT NULL
);

CREATE TABLE forecast_uses (
    run_id bigint PRIMARY KEY REFERENCES runs ON DELETE CASCADE,
    digest text NOT NULL REFERENCES forecasts
);

CREATE INDEX forecast_uses_by_digest ON forecast_uses (digest);

-- The runs whose promises have yet to be judged. The horizon is so many rows after starts_on.
CREATE TABLE open_promises (
    run_id     bigint PRIMARY KEY REFERENCES runs ON DELETE CASCADE,
    portfolio  text NOT NULL,
    starts_on  date NOT NULL,
    horizon    integer NOT NULL,
    -- A row takes a day at least, so the horizon cannot end before this.
    not_before date NOT NULL
);

CREATE INDEX open_promises_by_portfolio ON open_promises (portfolio, not_before);

INSERT INTO open_promises
SELECT r.id, r.portfolio, left(r.input ->> 'last', 10)::date, (r.input ->> 'horizon')::integer,
       left(r.input ->> 'last', 10)::date + least((r.input ->> 'horizon')::integer, 100000)
FROM runs r
WHERE r.input ->> 'last' IS NOT NULL AND (r.input ->> 'horizon')::integer > 0
  AND EXISTS (SELECT 1 FROM levels l WHERE l.run_id = r.id);

-- The columns are the fields of portfolio.Outcome.
CREATE TABLE outcomes (
    run_id        bigint NOT NULL REFERENCES runs ON DELETE CASCADE,
    level         integer NOT NULL,
    theta         double precision NOT NULL,
    target        double precision,
    starts_on     date NOT NULL,
    ends_on       date NOT NULL,
    promised      double precision NOT NULL,
    promised_rate double precision NOT NULL,
    realised      double precision NOT NULL,
    broken        boolean NOT NULL,
    PRIMARY KEY (run_id, level)
);

-- An order in shares has either this or shares.
ALTER TABLE trades ADD COLUMN fractional_shares double precision;

-- These are the fields of rebalance.Order and rebalance.Record.
ALTER TABLE trades ADD COLUMN unit_value double precision;
ALTER TABLE rebalances ADD COLUMN unclaimed boolean NOT NULL DEFAULT false;

-- The fills that were given to a night that failed, and so belong to no run yet.
CREATE TABLE pending_fills (
    portfolio text NOT NULL,
    as_of     date NOT NULL,
    digest    text NOT NULL,
    path      text NOT NULL,
    PRIMARY KEY (portfolio, as_of)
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
       (l.record ->> 'deviations')::double precision AS deviations, (l.record ->> 'optimism')::double precision AS optimism,
       l.cash, l.max_drawdown
FROM runs r
JOIN levels l ON l.run_id = r.id
LEFT JOIN rebalances b ON b.run_id = r.id;

CREATE VIEW broken_limits AS
SELECT r.id AS run_id, r.portfolio, r.as_of, l.theta, item.name, item.value, item."limit" AS bound,
       r.command, b.superseded_by
FROM runs r
JOIN levels l ON l.run_id = r.id
LEFT JOIN rebalances b ON b.run_id = r.id
CROSS JOIN LATERAL json_to_recordset(l.broken) AS item (name text, value double precision, "limit" double precision);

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
       s.active_return, s.tracking_error, s.information_ratio, s.name AS rival
FROM runs r
JOIN strategies s ON s.run_id = r.id;

CREATE VIEW loss_shares AS
SELECT r.id AS run_id, r.portfolio, r.as_of, l.theta, item.name, 'asset' AS kind, item.share::double precision AS loss_share,
       r.command, b.superseded_by
FROM runs r
JOIN levels l ON l.run_id = r.id
LEFT JOIN rebalances b ON b.run_id = r.id
CROSS JOIN LATERAL ROWS FROM (json_array_elements_text(r.assets), json_array_elements_text(l.loss_shares)) AS item (name, share)
WHERE l.loss_shares IS NOT NULL AND item.share::double precision <> 0
UNION ALL
SELECT r.id, r.portfolio, r.as_of, l.theta, item.name, item.kind, item.loss_share, r.command, b.superseded_by
FROM runs r
JOIN levels l ON l.run_id = r.id
LEFT JOIN rebalances b ON b.run_id = r.id
CROSS JOIN LATERAL json_to_recordset(l.totals) AS item (name text, kind text, loss_share double precision)
WHERE item.loss_share IS NOT NULL;

CREATE VIEW stress_results AS
SELECT r.id AS run_id, r.portfolio, r.as_of, l.theta, item.scenario, item."return" AS scenario_return,
       item.min AS min_limit, item.max AS max_limit, r.command, b.superseded_by
FROM runs r
JOIN levels l ON l.run_id = r.id
LEFT JOIN rebalances b ON b.run_id = r.id
CROSS JOIN LATERAL json_to_recordset(l.stress)
    AS item (scenario text, "return" double precision, min double precision, max double precision);

CREATE VIEW entry_returns AS
SELECT r.id AS run_id, r.portfolio, r.as_of, l.theta, item.asset, item."return" AS entry_return, r.command, b.superseded_by
FROM runs r
JOIN levels l ON l.run_id = r.id
LEFT JOIN rebalances b ON b.run_id = r.id
CROSS JOIN LATERAL json_to_recordset(l.entry_returns) AS item (asset text, "return" double precision);

CREATE VIEW run_forecasts AS
SELECT r.id AS run_id, item.key AS asset,
       (item.value ->> 0)::double precision AS expected, (item.value ->> 1)::double precision AS sigma,
       r.portfolio, r.as_of, r.command, b.superseded_by
FROM runs r
JOIN forecast_uses u ON u.run_id = r.id
JOIN forecasts f ON f.digest = u.digest
LEFT JOIN rebalances b ON b.run_id = r.id
CROSS JOIN LATERAL json_each(f.by_asset) AS item;

CREATE VIEW promise_outcomes AS
SELECT r.id AS run_id, r.portfolio, r.as_of, o.theta, o.ends_on, o.promised, o.realised, o.broken,
       o.starts_on, o.promised_rate, o.target AS target_breach_rate, r.command
FROM runs r
JOIN outcomes o ON o.run_id = r.id
LEFT JOIN rebalances b ON b.run_id = r.id
WHERE b.superseded_by IS NULL;

-- A character that the database's encoding lacks is stored as an escape, and is shown as one.
CREATE OR REPLACE VIEW run_warnings AS
SELECT r.id AS run_id, r.portfolio, r.as_of, item.place::integer AS place, item.warning, r.command, b.superseded_by,
       coalesce(detail.code, 'other') AS code, detail.assets::jsonb::text AS assets
FROM runs r
LEFT JOIN rebalances b ON b.run_id = r.id
CROSS JOIN (
    SELECT '(?<!\\)((?:\\\\)*)\\u(?!00[0-7])' AS pattern,
           CASE WHEN current_setting('server_encoding') = 'UTF8' THEN '\&' ELSE '\1\\\\u' END AS shown
) AS escapes
CROSS JOIN LATERAL json_array_elements_text(regexp_replace(nullif(r.warnings::text, 'null'), pattern, shown, 'g')::json)
    WITH ORDINALITY AS item (warning, place)
LEFT JOIN LATERAL (
    SELECT d.code, d.assets
    FROM json_to_recordset(regexp_replace(r.warning_details::text, pattern, shown, 'g')::json)
        AS d (code text, assets json, text text)
    WHERE d.text = item.warning LIMIT 1
) AS detail ON true;

-- orders.shares becomes numeric, and a view's column cannot change its type. So a new view takes
-- the name, the owner and the grants of the old. Users' own views stay tied to the old one, which
-- is kept for them, and fails on a fraction of a share rather than round it.
CREATE OR REPLACE VIEW orders AS
SELECT b.run_id, b.portfolio, b.as_of, t.asset, t.weight_before, t.weight_after,
       coalesce(t.shares, t.fractional_shares::text::bigint) AS shares, t.price
FROM rebalances b
JOIN trades t ON t.run_id = b.run_id
WHERE b.superseded_by IS NULL;

ALTER VIEW orders RENAME TO orders_in_whole_shares;

CREATE VIEW orders AS
SELECT b.run_id, b.portfolio, b.as_of, t.asset, t.weight_before, t.weight_after,
       coalesce(t.shares::numeric, t.fractional_shares::text::numeric) AS shares, t.price,
       CASE WHEN t.price IS NOT NULL THEN coalesce(t.unit_value, 1) END AS unit_value
FROM rebalances b
JOIN trades t ON t.run_id = b.run_id
WHERE b.superseded_by IS NULL;

-- +goose StatementBegin
DO $$
DECLARE
    old regclass := 'orders_in_whole_shares';
    statement text;
BEGIN
    FOR statement IN
        SELECT format('ALTER VIEW orders OWNER TO %s', relowner::regrole) FROM pg_class WHERE oid = old
        UNION ALL
        SELECT format('GRANT SELECT %s ON orders TO %s %s', columns,
                      CASE WHEN grantee = 0 THEN 'PUBLIC' ELSE grantee::regrole::text END,
                      CASE WHEN is_grantable THEN 'WITH GRANT OPTION' END)
        FROM (
            SELECT '', relacl FROM pg_class WHERE oid = old
            UNION ALL
            SELECT format('(%I)', attname), attacl FROM pg_attribute WHERE attrelid = old
        ) AS granted (columns, acl), aclexplode(acl)
        WHERE privilege_type = 'SELECT'
    LOOP
        EXECUTE statement;
    END LOOP;
    BEGIN
        DROP VIEW orders_in_whole_shares;
    EXCEPTION WHEN dependent_objects_still_exist THEN
        NULL;
    END;
END
$$;
-- +goose StatementEnd
