-- +goose Up

-- Weights, cash and shares are those held after the orders. Shares and prices
-- are empty if the orders are in weights.
CREATE TABLE rebalances (
    run_id          INTEGER PRIMARY KEY REFERENCES runs ON DELETE CASCADE,
    portfolio       TEXT NOT NULL,
    as_of           TEXT NOT NULL,
    priced_on       TEXT NOT NULL,
    superseded_by   INTEGER,
    previous_run_id INTEGER,
    fingerprint     TEXT NOT NULL,
    worst_case      REAL NOT NULL,
    weights         BLOB NOT NULL,
    costs           REAL NOT NULL,
    cash            REAL NOT NULL,
    shares          BLOB,
    prices          BLOB
);

CREATE UNIQUE INDEX one_rebalance_a_day ON rebalances (portfolio, as_of) WHERE superseded_by IS NULL;

CREATE TABLE trades (
    run_id        INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE,
    position      INTEGER NOT NULL,
    asset         TEXT NOT NULL,
    weight_before REAL NOT NULL,
    weight_after  REAL NOT NULL,
    shares        INTEGER,
    price         REAL,
    PRIMARY KEY (run_id, position)
) WITHOUT ROWID;

CREATE VIEW risk_levels AS
SELECT r.id AS run_id, r.portfolio, r.as_of, r.created_at, r.set_kind,
       CAST(l.theta AS REAL) AS theta, l.status,
       CAST(l.worst_case AS REAL) AS worst_case, CAST(l.upper_bound AS REAL) AS upper_bound,
       CAST(l.expected AS REAL) AS expected, CAST(l.risk AS REAL) AS risk,
       CAST(l.radius AS REAL) AS radius, CAST(l.cost AS REAL) AS cost,
       r.command, b.superseded_by
FROM runs r
JOIN levels l ON l.run_id = r.id
LEFT JOIN rebalances b ON b.run_id = r.id;

CREATE VIEW positions AS
SELECT r.id AS run_id, r.portfolio, r.as_of, CAST(l.theta AS REAL) AS theta,
       p.asset, p.weight, p.worst_case_return, r.command, b.superseded_by
FROM runs r
JOIN levels l ON l.run_id = r.id
JOIN level_positions p ON p.run_id = l.run_id AND p.level = l.level
LEFT JOIN rebalances b ON b.run_id = r.id;

CREATE VIEW latest_positions AS
SELECT * FROM positions
WHERE run_id IN (
    SELECT (
        SELECT r.id
        FROM runs r
        WHERE r.portfolio = names.portfolio
          AND EXISTS (SELECT 1 FROM levels l WHERE l.run_id = r.id)
          AND NOT EXISTS (SELECT 1 FROM rebalances b WHERE b.run_id = r.id AND b.superseded_by IS NOT NULL)
        ORDER BY r.as_of DESC, r.id DESC
        LIMIT 1
    )
    FROM (SELECT DISTINCT portfolio FROM runs) AS names
);

CREATE VIEW orders AS
SELECT b.run_id, b.portfolio, b.as_of, t.asset, t.weight_before, t.weight_after, t.shares, t.price
FROM rebalances b
JOIN trades t ON t.run_id = b.run_id
WHERE b.superseded_by IS NULL;
