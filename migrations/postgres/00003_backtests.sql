-- +goose Up

CREATE TABLE backtests (
    run_id        bigint PRIMARY KEY REFERENCES runs ON DELETE CASCADE,
    rows_per_year double precision NOT NULL
);

-- Strategy 0 is the equal-weight benchmark, whose theta is null.
CREATE TABLE strategies (
    run_id            bigint NOT NULL REFERENCES backtests ON DELETE CASCADE,
    strategy          integer NOT NULL,
    theta             double precision,
    confidence        double precision,
    final_wealth      double precision NOT NULL,
    annual_return     double precision NOT NULL,
    annual_volatility double precision NOT NULL,
    sharpe            double precision,
    max_drawdown      double precision NOT NULL,
    turnover          double precision NOT NULL,
    costs             double precision NOT NULL,
    promises          integer NOT NULL,
    breaches          integer NOT NULL,
    skipped           integer NOT NULL,
    PRIMARY KEY (run_id, strategy)
);

-- The date is null for undated returns.
CREATE TABLE backtest_steps (
    run_id bigint NOT NULL REFERENCES backtests ON DELETE CASCADE,
    step   integer NOT NULL,
    date   date,
    PRIMARY KEY (run_id, step)
);

CREATE TABLE strategy_wealth (
    run_id   bigint NOT NULL REFERENCES backtests ON DELETE CASCADE,
    strategy integer NOT NULL,
    step     integer NOT NULL,
    wealth   double precision NOT NULL,
    drawdown double precision NOT NULL,
    PRIMARY KEY (run_id, strategy, step)
);

-- positions is a list of {"asset": ..., "weight": ...}.
CREATE TABLE strategy_trades (
    run_id    bigint NOT NULL REFERENCES backtests ON DELETE CASCADE,
    strategy  integer NOT NULL,
    step      integer NOT NULL,
    theta     double precision NOT NULL,
    turnover  double precision NOT NULL,
    cost      double precision NOT NULL,
    promised  double precision,
    realised  double precision,
    breached  boolean,
    positions json NOT NULL,
    PRIMARY KEY (run_id, strategy, step)
);

CREATE VIEW backtest_figures AS
SELECT r.id AS run_id, r.portfolio, r.as_of, r.created_at, r.set_kind,
       s.strategy, s.theta, s.confidence, s.final_wealth, s.annual_return, s.annual_volatility, s.sharpe,
       s.max_drawdown, s.turnover, s.costs,
       CAST(s.breaches AS double precision) / nullif(s.promises, 0) AS breach_rate, s.breaches, s.promises, s.skipped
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
SELECT r.id AS run_id, r.portfolio, t.strategy, t.theta, t.step, d.date, held.asset, held.weight
FROM runs r
JOIN strategy_trades t ON t.run_id = r.id AND t.strategy > 0
JOIN backtest_steps d ON d.run_id = t.run_id AND d.step = t.step
CROSS JOIN LATERAL json_to_recordset(t.positions) AS held (asset text, weight double precision);
