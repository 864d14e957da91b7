package main

import (
	"errors"
	"slices"

	"github.com/spf13/cobra"

	"github.com/robustport/robustport/cmd/robustport/internal/queue"
	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/store"
)

func newMigrateCommand(a *app) *cobra.Command {
	return &cobra.Command{
		Use:   "migrate",
		Short: "Create the database's tables and views, or bring them up to date",
		Long: `Create the database's tables and views, or bring them up to date. In Postgres
that includes the tables of the queue.

Every command that stores does this on first use. Run it yourself, as the owner,
to prepare a database for roles that may not create tables, and after each upgrade.`,
		Example: "  robustport migrate --db postgres://owner@localhost/research",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return a.using(cmd.Context(), store.Migrate, func(db *store.Store) error {
				if err := queue.Migrate(cmd.Context(), a.db); err != nil {
					return err
				}
				return a.printer().Database(db.String(), store.SchemaVersion())
			})
		},
	}
}

func newCopyCommand(a *app) *cobra.Command {
	var to string
	cmd := &cobra.Command{
		Use:   "copy --to DB",
		Short: "Copy every run to another database, as from SQLite to Postgres",
		Long: `Copy every run of --db, with its orders or its backtest and under the same number,
to a database that has no runs. All is copied or nothing, and --db is not changed.

Stop the nightly job first: what is stored during the copy is left behind.`,
		Example: "  robustport copy --db robustport.db --to postgres://owner@localhost/research",
		Args:    cobra.NoArgs,
	}
	cmd.Flags().StringVar(&to, "to", "", "the `DB` to fill: a postgres:// URL, or a SQLite file")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		// In the config file or the environment it is the last date of a window.
		if !slices.Contains(a.config.typedFlags(), "to") {
			return fault.Inputf("copy needs --to DB on the command line")
		}
		err := a.using(cmd.Context(), store.OpenReadOnly, func(from *store.Store) error {
			target, err := store.Open(cmd.Context(), to)
			if err != nil {
				return err
			}
			defer func() { _ = target.Close() }()
			runs, err := from.CopyTo(cmd.Context(), target)
			if err != nil {
				return err
			}
			return a.printer().Copied(from.String(), target.String(), runs)
		})
		if errors.Is(err, store.ErrNoDatabase) {
			return fault.Input(err)
		}
		return err
	}
	return cmd
}
