-- +goose Up

-- The columns are the fields of rebalance.Record. A run that was voided is
-- superseded by itself.
ALTER TABLE rebalances ADD COLUMN quotes TEXT NOT NULL DEFAULT 'null';
ALTER TABLE rebalances ADD COLUMN seen TEXT NOT NULL DEFAULT 'null';
ALTER TABLE rebalances ADD COLUMN fills TEXT NOT NULL DEFAULT '';
ALTER TABLE rebalances ADD COLUMN open_run_id INTEGER NOT NULL DEFAULT 0;
ALTER TABLE rebalances ADD COLUMN unprinted INTEGER NOT NULL DEFAULT 0;

-- A night that is caught up in the morning shares its date with that evening's.
DROP INDEX one_rebalance_a_day;
CREATE UNIQUE INDEX one_rebalance_a_price ON rebalances (portfolio, as_of, priced_on) WHERE superseded_by IS NULL;
CREATE INDEX void_rebalances ON rebalances (portfolio, run_id) WHERE superseded_by = run_id;
