-- +goose Up

-- A BLOB holds one little-endian float64 for each of the run's assets.
CREATE TABLE runs (
    id          INTEGER PRIMARY KEY AUTOINCREMENT,
    created_at  TEXT NOT NULL,
    command     TEXT NOT NULL,
    portfolio   TEXT NOT NULL,
    as_of       TEXT NOT NULL,
    version     TEXT NOT NULL,
    set_kind    TEXT NOT NULL,
    asset_count INTEGER NOT NULL,
    settings    TEXT NOT NULL,
    input       TEXT NOT NULL,
    warnings    TEXT NOT NULL,
    timing      TEXT NOT NULL,
    assets      TEXT NOT NULL,
    mean        BLOB NOT NULL
);

CREATE INDEX runs_by_portfolio ON runs (portfolio, as_of, id);

-- Figures that are read back have no declared type, as REAL would turn -0 into 0.
CREATE TABLE levels (
    run_id             INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE,
    level              INTEGER NOT NULL,
    theta              NOT NULL,
    status             TEXT NOT NULL,
    worst_case         NOT NULL,
    upper_bound,
    expected           NOT NULL,
    risk               NOT NULL,
    radius             NOT NULL,
    cost               NOT NULL,
    binding            TEXT NOT NULL,
    diagnostics        TEXT NOT NULL,
    weights            BLOB NOT NULL,
    worst_case_returns BLOB NOT NULL,
    PRIMARY KEY (run_id, level)
);

-- The assets held at a level, again, in a form that SQL can read. A save is
-- mostly these rows, so a trigger stands in for a foreign key checked on each.
CREATE TABLE level_positions (
    run_id            INTEGER NOT NULL,
    level             INTEGER NOT NULL,
    position          INTEGER NOT NULL,
    asset             TEXT NOT NULL,
    weight            REAL NOT NULL,
    worst_case_return REAL NOT NULL,
    PRIMARY KEY (run_id, level, position)
) WITHOUT ROWID;

-- +goose StatementBegin
CREATE TRIGGER delete_level_positions AFTER DELETE ON runs BEGIN
    DELETE FROM level_positions WHERE run_id = OLD.id;
END;
-- +goose StatementEnd
