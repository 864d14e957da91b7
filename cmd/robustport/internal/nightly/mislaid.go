package nightly

import (
	"context"
	"errors"
	"slices"

	"golang.org/x/text/cases"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/store"
)

// checkNotMislaid refuses to start a portfolio from cash, and so to buy all of it again,
// if it only seems new: its name is stored in another letter case, or in the other database.
func (r *Runner) checkNotMislaid(ctx context.Context, in *inputs) error {
	const ifNew = "if it is a new portfolio, give it a holdings file with a CASH row for its first night"
	here, err := in.cache.storedNames(ctx, r.Database, r.Store)
	if err != nil {
		return err
	}
	for _, name := range here[fold(in.portfolio)] {
		// The config file may mean to have both.
		if name != in.portfolio && !slices.Contains(r.Portfolios, name) {
			return fault.Inputf("it would start from cash, but the database has rebalances of %q; "+
				"spell the name that way, or, %s", name, ifNew)
		}
	}
	if r.OtherDatabase == "" {
		return nil
	}
	there, err := in.cache.stored.Get(ctx, r.OtherDatabase, func() (map[string][]string, error) {
		return namesAt(ctx, r.OtherDatabase)
	})
	if names := there[fold(in.portfolio)]; names != nil {
		return fault.Inputf("it would start from cash in %s, but %s, beside the config file, has rebalances of %q; "+
			"give that as --db, or, %s", r.Database, r.OtherDatabase, names[0], ifNew)
	}
	return err
}

// Namesakes returns those of some names that are one name but for the letter case.
func Namesakes(names []string) map[string][]string {
	byFolded, namesakes := groupByFolded(names), map[string][]string{}
	for _, name := range names {
		if group := byFolded[fold(name)]; len(group) > 1 {
			namesakes[name] = group
		}
	}
	return namesakes
}

func fold(name string) string { return cases.Fold().String(name) }

func groupByFolded(names []string) map[string][]string {
	groups := make(map[string][]string, len(names))
	for _, name := range names {
		folded := fold(name)
		groups[folded] = append(groups[folded], name)
	}
	return groups
}

// storedNames returns the portfolios of an open database, which may be nil, by their folded names.
func (c *Cache) storedNames(ctx context.Context, address string, db *store.Store) (map[string][]string, error) {
	return c.stored.Get(ctx, address, func() (map[string][]string, error) { return namesIn(ctx, db) })
}

func namesIn(ctx context.Context, db *store.Store) (map[string][]string, error) {
	if db == nil {
		return map[string][]string{}, nil
	}
	names, err := db.Rebalanced(ctx)
	return groupByFolded(names), err
}

// namesAt is namesIn for a database that is not open, and may not exist. It changes nothing there.
func namesAt(ctx context.Context, address string) (map[string][]string, error) {
	db, err := store.OpenReadOnly(ctx, address)
	if errors.Is(err, store.ErrNoDatabase) {
		return namesIn(ctx, nil)
	}
	if err != nil {
		return nil, err
	}
	defer db.Close()
	return namesIn(ctx, db)
}
