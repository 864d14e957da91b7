-- +goose Up

-- A list of runs reads each one's range of θ from this, and none of the levels' wide rows.
CREATE INDEX levels_by_theta ON levels (run_id, theta);
