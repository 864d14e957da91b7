-- +goose Up

CREATE TABLE backtests (
    run_id        INTEGER PRIMARY KEY REFERENCES runs ON DELETE CASCADE,
    rows_per_year REAL NOT NULL
);

-- Strategy 0 is the equal-weight benchmark, whose theta is null.
CREATE TABLE strategies (
    run_id            INTEGER NOT NULL REFERENCES backtests ON DELETE CASCADE,
    strategy          INTEGER NOT NULL,
    theta             REAL,
    confidence        REAL,
    final_wealth      REAL NOT NULL,
    annual_return     REAL NOT NULL,
    annual_volatility REAL NOT NULL,
    sharpe            REAL,
    max_drawdown      REAL NOT NULL,
    turnover          REAL NOT NULL,
    costs             REAL NOT NULL,
    promises          INTEGER NOT NULL,
    breaches          INTEGER NOT NULL,
    skipped           INTEGER NOT NULL,
    PRIMARY KEY (run_id, strategy)
);

-- The date is null for undated returns.
CREATE TABLE backtest_steps (
    run_id INTEGER NOT NULL REFERENCES backtests ON DELETE CASCADE,
    step   INTEGER NOT NULL,
    date   TEXT,
    PRIMARY KEY (run_id, step)
) WITHOUT ROWID;

CREATE TABLE strategy_wealth (
    run_id   INTEGER NOT NULL REFERENCES backtests ON DELETE CASCADE,
    strategy INTEGER NOT NULL,
    step     INTEGER NOT NULL,
    wealth   REAL NOT NULL,
    drawdown REAL NOT NULL,
    PRIMARY KEY (run_id, strategy, step)
) WITHOUT ROWID;

-- positions is a list of {"asset": ..., "weight": ...}.
CREATE TABLE strategy_trades (
    run_id    INTEGER NOT NULL REFERENCES backtests ON DELETE CASCADE,
    strategy  INTEGER NOT NULL,
    step      INTEGER NOT NULL,
    theta     REAL NOT NULL,
    turnover  REAL NOT NULL,
    cost      REAL NOT NULL,
    promised  REAL,
    realised  REAL,
    breached  INTEGER,
    positions TEXT NOT NULL,
    PRIMARY KEY (run_id, strategy, step)
);

CREATE VIEW backtest_figures AS
SELECT r.id AS run_id, r.portfolio, r.as_of, r.created_at, r.set_kind,
       s.strategy, s.theta, s.confidence, s.final_wealth, s.annual_return, s.annual_volatility, s.sharpe,
       s.max_drawdown, s.turnover, s.costs,
       CAST(s.breaches AS REAL) / nullif(s.promises, 0) AS breach_rate, s.breaches, s.promises, s.skipped
FROM runs r
JOIN strategies s ON s.run_id = r.id;

CREATE VIEW backtest_wealth AS
SELECT r.id AS run_id, r.portfolio, s.strategy, s.theta, w.step, d.date, w.wealth, w.drawdown
FROM runs r
JOIN strategies s ON s.run_id = r.id
JOIN strategy_wealth w ON w.run_id = s.run_id AND w.strategy = s.strategy
JOIN backtest_steps d ON d.run_id = w.run_id AND d.step = w.step;

CREATE VIEW backtest_trades AS
SELECT r.id AS run_id, r.portfolio, t.strategy, CASE WHEN t.strategy > 0 THEN t.theta END AS theta, t.step, d.date,
       t.turnover, t.cost, t.promised, t.realised, t.breached
FROM runs r
JOIN strategy_trades t ON t.run_id = r.id
JOIN backtest_steps d ON d.run_id = t.run_id AND d.step = t.step;

CREATE VIEW backtest_positions AS
SELECT r.id AS run_id, r.portfolio, t.strategy, t.theta, t.step, d.date,
       json_extract(held.value, '$.asset') AS asset, CAST(json_extract(held.value, '$.weight') AS REAL) AS weight
FROM runs r
JOIN strategy_trades t ON t.run_id = r.id AND t.strategy > 0
JOIN backtest_steps d ON d.run_id = t.run_id AND d.step = t.step
CROSS JOIN json_each(t.positions) AS held;
