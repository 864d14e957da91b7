package store

import (
	"context"
	"database/sql"
	"fmt"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/pressly/goose/v3"

	"github.com/robustport/robustport/internal/postgres"
	"github.com/robustport/robustport/portfolio"
)

type postgresDialect struct{ pool *pgxpool.Pool }

func openPostgres(ctx context.Context, url string) (*Store, error) {
	pool, err := postgres.Connect(ctx, url)
	if err != nil {
		return nil, err
	}
	return &Store{db: stdlib.OpenDBFromPool(pool), dialect: postgresDialect{pool}}, nil
}

func (d postgresDialect) String() string { return postgres.Name(d.pool) }

func (d postgresDialect) close() { d.pool.Close() }

func (postgresDialect) hasSchema(ctx context.Context, db *sql.DB) (exists bool, err error) {
	err = db.QueryRowContext(ctx, "SELECT to_regclass($1) IS NOT NULL", versionTable).Scan(&exists)
	return exists, err
}

func (d postgresDialect) migrate(ctx context.Context, db *sql.DB) error {
	return postgres.Exclusively(ctx, d.pool, versionTable, func() error {
		return migrateUp(ctx, db, goose.DialectPostgres, "postgres")
	})
}

func (postgresDialect) lock(ctx context.Context, t *transaction, name string) error {
	// The server ends the transaction of a holder whose machine has gone silent.
	_, err := t.ExecContext(ctx, `SELECT set_config('idle_in_transaction_session_timeout', '30s', true),
		pg_advisory_xact_lock(hashtextextended($1, 0))`, "robustport "+name)
	return err
}

func (postgresDialect) copyRows(ctx context.Context, t *transaction, table string, columns []string, rows [][]any) error {
	return t.conn.Raw(func(raw any) error {
		conn, ok := raw.(*stdlib.Conn)
		if !ok {
			return fmt.Errorf("a %T cannot copy", raw)
		}
		_, err := conn.Conn().CopyFrom(ctx, pgx.Identifier{table}, columns, pgx.CopyFromRows(rows))
		return err
	})
}

// insertPositions writes one row of arrays for each level. A row for each
// position would spend most of the save on index entries and key checks.
func (postgresDialect) insertPositions(ctx context.Context, t *transaction, id int64, run *portfolio.Run) error {
	rows := make([][]any, len(run.Allocations))
	for level, a := range run.Allocations {
		assets, weights, returns := []string{}, []float64{}, []float64{}
		for i, w := range a.Weights {
			if w != 0 {
				assets, weights, returns = append(assets, run.Assets[i]), append(weights, w), append(returns, a.WorstCaseReturns[i])
			}
		}
		rows[level] = []any{id, level, assets, weights, returns}
	}
	return t.copyRows(ctx, "level_positions", []string{"run_id", "level", "assets", "weights", "worst_case_returns"}, rows)
}
