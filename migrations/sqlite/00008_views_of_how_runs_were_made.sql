-- +goose Up

-- A setting that did not apply is null, though the run may record its default.
CREATE VIEW run_settings AS
SELECT r.id AS run_id, r.portfolio, r.as_of, r.created_at, r.command, r.version,
       (SELECT group_concat(file.value, ', ') FROM json_each(r.settings, '$.data') AS file) AS data,
       json_extract(r.input, '$.kind') AS input_kind, json_extract(r.input, '$.hash') AS input_hash,
       json_extract(r.input, '$.frequency') AS frequency,
       substr(json_extract(r.input, '$.first'), 1, 10) AS first_date, substr(json_extract(r.input, '$.last'), 1, 10) AS last_date,
       r.asset_count AS assets, CAST(nullif(json_extract(r.input, '$.observations'), 0) AS INTEGER) AS observations,
       CAST(json_extract(r.settings, '$.window') AS INTEGER) AS window_rows,
       CAST(nullif(json_extract(r.input, '$.horizon'), 0) AS INTEGER) AS horizon,
       CAST(json_extract(r.settings, '$.every') AS INTEGER) AS every_rows,
       coalesce(json_extract(r.settings, '$.mean'), CASE WHEN json_extract(r.input, '$.kind') <> 'moments' THEN 'sample' END) AS mean,
       coalesce(json_extract(r.settings, '$.factor-covariance'),
                nullif(json_extract(r.settings, '$.covariance'), CASE WHEN json_extract(r.input, '$.kind') = 'moments' THEN 'shrunk' END)) AS covariance,
       CAST(json_extract(r.settings, '$.half-life') AS REAL) AS half_life, CAST(json_extract(r.settings, '$.factors') AS INTEGER) AS factors,
       CASE WHEN json_extract(r.input, '$.kind') <> 'moments' THEN json_extract(r.settings, '$.uncertainty') END AS uncertainty,
       r.set_kind,
       CAST(CASE WHEN r.set_kind = 'position' THEN json_extract(r.settings, '$.kappa') END AS REAL) AS kappa,
       CASE WHEN r.set_kind = 'position' THEN json_extract(r.settings, '$.anchor') END AS anchor,
       CAST(json_extract(r.settings, '$.gamma') AS REAL) AS gamma, CAST(json_extract(r.settings, '$.tail') AS REAL) AS tail,
       CAST(json_extract(r.settings, '$.min-weight') AS REAL) AS min_weight, CAST(json_extract(r.settings, '$.max-weight') AS REAL) AS max_weight,
       CAST(json_extract(r.settings, '$.max-leverage') AS REAL) AS max_leverage, CAST(json_extract(r.settings, '$.max-turnover') AS REAL) AS max_turnover,
       CAST(json_extract(r.settings, '$.cost-bps') AS REAL) AS cost_bps,
       json_extract(r.settings, '$.benchmark') AS benchmark, json_extract(r.settings, '$.relative') IS NOT NULL AS is_relative,
       CAST(json_extract(r.settings, '$.max-active') AS REAL) AS max_active,
       CAST(json_extract(r.settings, '$.max-tracking-error') AS REAL) AS max_tracking_error,
       CAST(json_extract(r.settings, '$.max-volatility') AS REAL) AS max_volatility,
       CAST(json_extract(r.settings, '$.floor') AS REAL) AS worst_case_floor,
       CAST(json_extract(r.settings, '$.max-holdings') AS INTEGER) AS max_holdings,
       CAST(json_extract(r.settings, '$.min-position') AS REAL) AS min_position,
       r.settings, b.superseded_by
FROM runs r
LEFT JOIN rebalances b ON b.run_id = r.id;

CREATE VIEW binding_limits AS
SELECT r.id AS run_id, r.portfolio, r.as_of, CAST(l.theta AS REAL) AS theta,
       CAST(json_extract(item.value, '$.name') AS TEXT) AS name, CAST(json_extract(item.value, '$.side') AS TEXT) AS side,
       CAST(json_extract(item.value, '$.limit') AS REAL) AS bound, CAST(json_extract(item.value, '$.price') AS REAL) AS price,
       r.command, b.superseded_by
FROM runs r
JOIN levels l ON l.run_id = r.id
LEFT JOIN rebalances b ON b.run_id = r.id
CROSS JOIN json_each(nullif(l.binding, 'null')) AS item;

CREATE VIEW run_warnings AS
SELECT r.id AS run_id, r.portfolio, r.as_of, CAST(item.key + 1 AS INTEGER) AS place, CAST(item.value AS TEXT) AS warning,
       r.command, b.superseded_by
FROM runs r
LEFT JOIN rebalances b ON b.run_id = r.id
CROSS JOIN json_each(nullif(r.warnings, 'null')) AS item;

-- A rebalance comes before a run of one level, and that before a sweep.
CREATE VIEW current_positions AS
SELECT r.id AS run_id, r.portfolio, r.as_of, CAST(l.theta AS REAL) AS theta, p.asset, p.weight, p.worst_case_return, r.command
FROM (SELECT DISTINCT portfolio FROM runs) AS names
JOIN runs r ON r.id = (
    SELECT r.id
    FROM runs r
    LEFT JOIN rebalances b ON b.run_id = r.id
    WHERE r.portfolio = names.portfolio AND b.superseded_by IS NULL AND EXISTS (SELECT 1 FROM levels l WHERE l.run_id = r.id)
    ORDER BY b.run_id IS NULL, EXISTS (SELECT 1 FROM levels l WHERE l.run_id = r.id AND l.level = 1),
             r.as_of DESC, b.priced_on DESC, r.id DESC
    LIMIT 1
)
JOIN levels l ON l.run_id = r.id
    AND l.level = (SELECT l.level FROM levels l WHERE l.run_id = r.id ORDER BY abs(l.theta - 1.5), l.level LIMIT 1)
JOIN level_positions p ON p.run_id = r.id AND p.level = l.level;
