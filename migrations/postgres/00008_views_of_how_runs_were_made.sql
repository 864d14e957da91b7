-- +goose Up

-- A setting that did not apply is null, though the run may record its default.
CREATE VIEW run_settings AS
SELECT r.id AS run_id, r.portfolio, r.as_of, r.created_at, r.command, r.version,
       (SELECT string_agg(file.path, ', ' ORDER BY file.place)
        FROM json_array_elements_text(nullif(r.settings ->> 'data', 'null')::json) WITH ORDINALITY AS file (path, place)) AS data,
       r.input ->> 'kind' AS input_kind, r.input ->> 'hash' AS input_hash, r.input ->> 'frequency' AS frequency,
       left(r.input ->> 'first', 10)::date AS first_date, left(r.input ->> 'last', 10)::date AS last_date,
       r.asset_count AS assets, nullif((r.input ->> 'observations')::integer, 0) AS observations,
       (r.settings ->> 'window')::integer AS window_rows, nullif((r.input ->> 'horizon')::integer, 0) AS horizon,
       (r.settings ->> 'every')::integer AS every_rows,
       coalesce(r.settings ->> 'mean', CASE WHEN r.input ->> 'kind' <> 'moments' THEN 'sample' END) AS mean,
       coalesce(r.settings ->> 'factor-covariance',
                nullif(r.settings ->> 'covariance', CASE WHEN r.input ->> 'kind' = 'moments' THEN 'shrunk' END)) AS covariance,
       (r.settings ->> 'half-life')::double precision AS half_life, (r.settings ->> 'factors')::integer AS factors,
       CASE WHEN r.input ->> 'kind' <> 'moments' THEN r.settings ->> 'uncertainty' END AS uncertainty,
       r.set_kind,
       CASE WHEN r.set_kind = 'position' THEN (r.settings ->> 'kappa')::double precision END AS kappa,
       CASE WHEN r.set_kind = 'position' THEN r.settings ->> 'anchor' END AS anchor,
       (r.settings ->> 'gamma')::double precision AS gamma, (r.settings ->> 'tail')::double precision AS tail,
       (r.settings ->> 'min-weight')::double precision AS min_weight, (r.settings ->> 'max-weight')::double precision AS max_weight,
       (r.settings ->> 'max-leverage')::double precision AS max_leverage, (r.settings ->> 'max-turnover')::double precision AS max_turnover,
       (r.settings ->> 'cost-bps')::double precision AS cost_bps,
       r.settings ->> 'benchmark' AS benchmark, r.settings ->> 'relative' IS NOT NULL AS is_relative,
       (r.settings ->> 'max-active')::double precision AS max_active,
       (r.settings ->> 'max-tracking-error')::double precision AS max_tracking_error,
       (r.settings ->> 'max-volatility')::double precision AS max_volatility,
       (r.settings ->> 'floor')::double precision AS worst_case_floor,
       (r.settings ->> 'max-holdings')::integer AS max_holdings, (r.settings ->> 'min-position')::double precision AS min_position,
       r.settings::text AS settings, b.superseded_by
FROM runs r
LEFT JOIN rebalances b ON b.run_id = r.id;

CREATE VIEW binding_limits AS
SELECT r.id AS run_id, r.portfolio, r.as_of, l.theta, item.name, item.side, item."limit" AS bound, item.price,
       r.command, b.superseded_by
FROM runs r
JOIN levels l ON l.run_id = r.id
LEFT JOIN rebalances b ON b.run_id = r.id
CROSS JOIN LATERAL json_to_recordset(nullif(l.binding::text, 'null')::json)
    AS item (name text, side text, "limit" double precision, price double precision);

CREATE VIEW run_warnings AS
SELECT r.id AS run_id, r.portfolio, r.as_of, item.place::integer AS place, item.warning, r.command, b.superseded_by
FROM runs r
LEFT JOIN rebalances b ON b.run_id = r.id
CROSS JOIN LATERAL json_array_elements_text(nullif(r.warnings::text, 'null')::json) WITH ORDINALITY AS item (warning, place);

-- A rebalance comes before a run of one level, and that before a sweep.
CREATE VIEW current_positions AS
SELECT r.id AS run_id, r.portfolio, r.as_of, l.theta, held.asset, held.weight, held.worst_case_return, r.command
FROM (
    SELECT DISTINCT ON (r.portfolio) r.id, r.portfolio, r.as_of, r.command
    FROM runs r
    LEFT JOIN rebalances b ON b.run_id = r.id
    WHERE b.superseded_by IS NULL AND EXISTS (SELECT 1 FROM levels l WHERE l.run_id = r.id)
    ORDER BY r.portfolio, b.run_id IS NULL, EXISTS (SELECT 1 FROM levels l WHERE l.run_id = r.id AND l.level = 1),
             r.as_of DESC, b.priced_on DESC, r.id DESC
) AS r
CROSS JOIN LATERAL (
    SELECT l.level, l.theta FROM levels l WHERE l.run_id = r.id ORDER BY abs(l.theta - 1.5), l.level LIMIT 1
) AS l
JOIN level_positions p ON p.run_id = r.id AND p.level = l.level
CROSS JOIN LATERAL unnest(p.assets, p.weights, p.worst_case_returns) AS held (asset, weight, worst_case_return);
