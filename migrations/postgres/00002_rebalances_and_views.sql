-- +goose Up

-- Weights, cash and shares are those held after the orders. Shares and prices
-- are empty if the orders are in weights.
CREATE TABLE rebalances (
    run_id          bigint PRIMARY KEY REFERENCES runs ON DELETE CASCADE,
    portfolio       text NOT NULL,
    as_of           date NOT NULL,
    priced_on       date NOT NULL,
    superseded_by   bigint,
    previous_run_id bigint,
    fingerprint     text NOT NULL,
    worst_case      double precision NOT NULL,
    weights         bytea NOT NULL,
    costs           double precision NOT NULL,
    cash            double precision NOT NULL,
    shares          bytea,
    prices          bytea
);

CREATE UNIQUE INDEX one_rebalance_a_day ON rebalances (portfolio, as_of) WHERE superseded_by IS NULL;

CREATE TABLE trades (
    run_id        bigint NOT NULL REFERENCES runs ON DELETE CASCADE,
    position      integer NOT NULL,
    asset         text NOT NULL,
    weight_before double precision NOT NULL,
    weight_after  double precision NOT NULL,
    shares        bigint,
    price         double precision,
    PRIMARY KEY (run_id, position)
);

CREATE VIEW risk_levels AS
SELECT r.id AS run_id, r.portfolio, r.as_of, r.created_at, r.set_kind,
       l.theta, l.status, l.worst_case, l.upper_bound, l.expected, l.risk, l.radius, l.cost,
       r.command, b.superseded_by
FROM runs r
JOIN levels l ON l.run_id = r.id
LEFT JOIN rebalances b ON b.run_id = r.id;

CREATE VIEW positions AS
SELECT r.id AS run_id, r.portfolio, r.as_of, l.theta, held.asset, held.weight, held.worst_case_return,
       r.command, b.superseded_by
FROM runs r
JOIN levels l ON l.run_id = r.id
JOIN level_positions p ON p.run_id = l.run_id AND p.level = l.level
CROSS JOIN LATERAL unnest(p.assets, p.weights, p.worst_case_returns) AS held (asset, weight, worst_case_return)
LEFT JOIN rebalances b ON b.run_id = r.id;

CREATE VIEW latest_positions AS
SELECT * FROM positions
WHERE (portfolio, run_id) IN (
    SELECT DISTINCT ON (r.portfolio) r.portfolio, r.id
    FROM runs r
    WHERE EXISTS (SELECT 1 FROM levels l WHERE l.run_id = r.id)
      AND NOT EXISTS (SELECT 1 FROM rebalances b WHERE b.run_id = r.id AND b.superseded_by IS NOT NULL)
    ORDER BY r.portfolio, r.as_of DESC, r.id DESC
);

CREATE VIEW orders AS
SELECT b.run_id, b.portfolio, b.as_of, t.asset, t.weight_before, t.weight_after, t.shares, t.price
FROM rebalances b
JOIN trades t ON t.run_id = b.run_id
WHERE b.superseded_by IS NULL;
