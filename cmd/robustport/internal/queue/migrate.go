package queue

import (
	"context"
	"fmt"
	"log/slog"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/riverqueue/river/riverdriver/riverpgxv5"
	"github.com/riverqueue/river/rivermigrate"

	"github.com/robustport/robustport/internal/postgres"
)

// Migrate creates or updates the queue's tables beside those of the store
// at an address. A SQLite file has no queue.
func Migrate(ctx context.Context, address string) error {
	if !postgres.IsURL(address) {
		return nil
	}
	pool, err := postgres.Connect(ctx, address)
	if err != nil {
		return err
	}
	defer pool.Close()
	if err := migrate(ctx, pool, slog.New(slog.DiscardHandler)); err != nil {
		return fmt.Errorf("%s: making the queue's tables: %w", postgres.Name(pool), err)
	}
	return nil
}

// migrate applies River's migrations. If none is pending, it only reads.
func migrate(ctx context.Context, pool *pgxpool.Pool, log *slog.Logger) error {
	ctx, cancel := context.WithTimeout(ctx, 10*queryTimeout)
	defer cancel()
	home, err := postgres.Locate(ctx, pool)
	if err != nil {
		return err
	}
	config := &rivermigrate.Config{Schema: home.Schema, Logger: riverLog(log)}
	migrator, err := rivermigrate.New(riverpgxv5.New(pool), config)
	if err != nil {
		return err
	}
	state, err := migrator.Validate(ctx, nil)
	if err != nil || state.OK {
		return postgres.Advise(err)
	}
	pending := true
	oneStep := func(tx pgx.Tx) error {
		if _, err := tx.Exec(ctx, home.BeginMigration("robustport queue")); err != nil {
			return err
		}
		// MigrateTx is deprecated as some steps cannot share a transaction.
		//nolint:staticcheck // here each step has its own, with our lock
		result, err := migrator.MigrateTx(ctx, tx, rivermigrate.DirectionUp, &rivermigrate.MigrateOpts{MaxSteps: 1})
		pending = err == nil && len(result.Versions) > 0
		return err
	}
	for pending && err == nil {
		err = pgx.BeginTxFunc(ctx, pool, pgx.TxOptions{IsoLevel: pgx.ReadCommitted}, oneStep)
	}
	if postgres.IsDenied(err) {
		return fmt.Errorf(`its tables are missing or out of date: have the database's owner run "robustport migrate", `+
			`as this role may not (%w)`, err)
	}
	return err
}
