package store

import (
	"context"
	"database/sql"
	"fmt"
	"slices"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/pressly/goose/v3"

	"github.com/robustport/robustport/internal/postgres"
)

type postgresDialect struct {
	pool *pgxpool.Pool
	home postgres.Home
}

func openPostgres(ctx context.Context, url string, may access) (*Store, error) {
	pool, err := postgres.Connect(ctx, url)
	if err != nil {
		return nil, err
	}
	d := postgresDialect{pool: pool}
	s := &Store{}
	err = d.locate(ctx, may)
	if err == nil {
		s.encoding, s.warning, err = d.findEncoding(ctx, url)
	}
	if err != nil {
		pool.Close()
		return nil, fmt.Errorf("%s: %w", d, err)
	}
	s.db, s.dialect = stdlib.OpenDBFromPool(pool), d
	return s, nil
}

// locate finds the schema. It does not let new tables hide rebalances unasked:
// were those the ones meant, every portfolio would be bought again from cash.
func (d *postgresDialect) locate(ctx context.Context, may access) (err error) {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	d.home, err = postgres.Locate(ctx, d.pool)
	first, later := d.home.Schema, d.home.Found
	if err != nil || later == "" || later == first || may == mustMigrate {
		return err
	}
	var rebalanced bool
	hidden := pgx.Identifier{later, "runs"}.Sanitize()
	err = d.pool.QueryRow(ctx, "SELECT EXISTS (SELECT 1 FROM "+hidden+" WHERE command = 'rebalance')").Scan(&rebalanced)
	switch {
	case err != nil && !postgres.IsDenied(err):
		return err
	case rebalanced:
		return fmt.Errorf(`schema %[1]s leads the search path and has no tables, while %[2]s has rebalances; `+
			`run "robustport migrate" to give %[1]s tables of its own, or put %[2]s first`, first, later)
	case may < mayCreate:
		return fmt.Errorf("%w in schema %s, which comes before %s in the search path", ErrNoDatabase, first, later)
	}
	return nil
}

func (d postgresDialect) String() string { return postgres.Name(d.pool) }

func (d postgresDialect) close() { d.pool.Close() }

func (d postgresDialect) hasSchema(ctx context.Context, db *sql.DB) (exists bool, err error) {
	err = db.QueryRowContext(ctx, "SELECT to_regclass($1) IS NOT NULL", d.home.Path()+"."+versionTable).Scan(&exists)
	return exists, err
}

func (postgresDialect) migrations() (goose.Dialect, string) { return goose.DialectPostgres, "postgres" }

func (postgresDialect) elsewhere() string {
	return "give robustport a schema of its own: CREATE SCHEMA robustport, " +
		"and ?options=-csearch_path%3Drobustport in the URL"
}

func (postgresDialect) beforeMigration(context.Context, *sql.DB) error { return nil }

func (d postgresDialect) lockSchema(ctx context.Context, t *transaction) error {
	_, err := t.ExecContext(ctx, d.home.BeginMigration(versionTable))
	return err
}

func (postgresDialect) lockRuns(ctx context.Context, t *transaction) error {
	_, err := t.ExecContext(ctx, "LOCK TABLE runs IN EXCLUSIVE MODE")
	return err
}

// lastID makes do with the highest ID in use, for a role that may not read the sequence.
func (postgresDialect) lastID(ctx context.Context, t *transaction, of table) (last int64, err error) {
	err = t.QueryRowContext(ctx, `
		SELECT greatest(0, (SELECT max(`+of.counter+`) FROM `+of.name+`),
			CASE WHEN has_sequence_privilege(counter, 'SELECT, USAGE')
			THEN pg_sequence_last_value(counter::regclass) END)
		FROM pg_get_serial_sequence($1, $2) AS counter`, of.name, of.counter).Scan(&last)
	return last, err
}

func (postgresDialect) skipIDs(ctx context.Context, t *transaction, of table, last int64) error {
	_, err := t.ExecContext(ctx, `
		SELECT setval(counter::regclass, greatest($3::bigint, pg_sequence_last_value(counter::regclass)))
		FROM pg_get_serial_sequence($1, $2) AS counter`, of.name, of.counter, last)
	return err
}

func (postgresDialect) lockPortfolios(ctx context.Context, t *transaction, names ...string) error {
	// The server ends the transaction of a holder whose machine has gone silent. All take their
	// locks in one order, so none can deadlock.
	_, err := t.ExecContext(ctx, `SELECT set_config('idle_in_transaction_session_timeout', '30s', true),
		pg_advisory_xact_lock(hashtextextended('robustport portfolio ' || name, 0))
		FROM unnest($1::text[]) AS name`, slices.Sorted(slices.Values(names)))
	return err
}

func (postgresDialect) copyRows(
	ctx context.Context, t *transaction, table string, columns []string, rows [][]any,
) error {
	return t.conn.Raw(func(raw any) error {
		conn, ok := raw.(*stdlib.Conn)
		if !ok {
			return fmt.Errorf("a %T cannot copy", raw)
		}
		_, err := conn.Conn().CopyFrom(ctx, pgx.Identifier{table}, columns, pgx.CopyFromRows(rows))
		return err
	})
}

func (postgresDialect) positionColumns() []string {
	return []string{"run_id", "level", "assets", "weights", "worst_case_returns"}
}

// positionRows gives one row of arrays for a level. A row for each position
// would spend most of the save on index entries and key checks.
func (postgresDialect) positionRows(p positions) [][]any {
	assets, weights, returns := []string{}, []float64{}, []float64{}
	for i, w := range p.weights {
		if w != 0 {
			assets, weights, returns = append(assets, p.assets[i]), append(weights, w), append(returns, p.returns[i])
		}
	}
	return [][]any{{p.run, p.level, assets, weights, returns}}
}
