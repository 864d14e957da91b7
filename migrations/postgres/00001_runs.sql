-- +goose Up

-- A bytea holds one little-endian float64 for each of the run's assets.
CREATE TABLE runs (
    id          bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    created_at  timestamptz NOT NULL,
    command     text NOT NULL,
    portfolio   text NOT NULL,
    as_of       date NOT NULL,
    version     text NOT NULL,
    set_kind    text NOT NULL,
    asset_count integer NOT NULL,
    settings    json NOT NULL,
    input       json NOT NULL,
    warnings    json NOT NULL,
    timing      json NOT NULL,
    assets      json NOT NULL,
    mean        bytea NOT NULL
);

CREATE INDEX runs_by_portfolio ON runs (portfolio, as_of, id);

CREATE TABLE levels (
    run_id             bigint NOT NULL REFERENCES runs ON DELETE CASCADE,
    level              integer NOT NULL,
    theta              double precision NOT NULL,
    status             text NOT NULL,
    worst_case         double precision NOT NULL,
    upper_bound        double precision,
    expected           double precision NOT NULL,
    risk               double precision NOT NULL,
    radius             double precision NOT NULL,
    cost               double precision NOT NULL,
    binding            json NOT NULL,
    diagnostics        json NOT NULL,
    weights            bytea NOT NULL,
    worst_case_returns bytea NOT NULL,
    PRIMARY KEY (run_id, level)
);

-- The assets held at a level, again, in a form that SQL can read.
CREATE TABLE level_positions (
    run_id             bigint NOT NULL REFERENCES runs ON DELETE CASCADE,
    level              integer NOT NULL,
    assets             text[] NOT NULL,
    weights            double precision[] NOT NULL,
    worst_case_returns double precision[] NOT NULL,
    PRIMARY KEY (run_id, level)
);
