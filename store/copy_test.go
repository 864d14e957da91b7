package store

import (
	"context"
	"fmt"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/pgtest"
)

// released returns the address of a database as the first release left it.
func released(t *testing.T, address string) string {
	t.Helper()
	restore(t, address, "testdata/format1", 3)
	return address
}

func ourTables(t *testing.T) []table {
	t.Helper()
	tables, err := listTables(t.Context(), SchemaVersion())
	check(t, err)
	return tables
}

// dump returns every row of every table, found through the database's own catalogue.
func dump(t *testing.T, s *Store) map[string][]string {
	t.Helper()
	list := "SELECT name FROM sqlite_schema WHERE type = 'table' AND name NOT LIKE 'sqlite%'"
	if _, ok := s.dialect.(postgresDialect); ok {
		list = "SELECT tablename FROM pg_tables WHERE schemaname = current_schema()"
	}
	all := map[string][]string{}
	for _, name := range query(t, s.db, list) {
		if name != versionTable {
			all[name] = slices.Sorted(slices.Values(query(t, s.db, "SELECT * FROM "+name)))
		}
	}
	return all
}

func mustCopy(t *testing.T, from, to *Store) *Store {
	t.Helper()
	_, err := from.CopyTo(t.Context(), to)
	check(t, err)
	return to
}

func TestCopyThereAndBackChangesNothing(t *testing.T) {
	for i, db := range databases {
		t.Run(db.name, func(t *testing.T) {
			first := mustOpen(t, released(t, db.address(t)))
			odd := sweepOf(`"Ünï", it's {odd}`, "1926-07-31", 3, 1500, 1400) // more than one batch of positions
			odd.Assets[0], odd.Mean, odd.Allocations[0].UpperBound = `a,"b"\NULL`, nil, nil
			odd.Allocations[1].WorstCase, odd.Allocations[1].Risk = math.Copysign(0, -1), math.SmallestNonzeroFloat64
			mustSave(t, first, odd)
			deleted := mustSave(t, first, sweepOf("p", "2025-12-31", 1, 1, 1))
			mustExec(t, first, fmt.Sprint("DELETE FROM runs WHERE id = ", deleted.ID))

			other := mustCopy(t, first, mustOpen(t, databases[1-i].address(t)))
			same(t, loadContents(t, other), loadContents(t, first))
			for _, view := range []string{
				`SELECT run_id, asset, weight, worst_case_return, superseded_by FROM positions
				 ORDER BY run_id, theta, weight`,
				"SELECT run_id, as_of, asset, shares, price FROM orders ORDER BY run_id, asset",
				"SELECT count(*) FROM backtest_trades WHERE breached",
				"SELECT count(*) FROM backtest_trades WHERE NOT breached",
			} {
				same(t, query(t, other.db, view), query(t, first.db, view))
			}
			back := mustCopy(t, other, mustOpen(t, db.address(t)))
			same(t, dump(t, back), dump(t, first))
			for _, s := range []*Store{other, back} {
				same(t, mustSave(t, s, sweepOf("p", "2025-12-31", 1, 1, 1)).ID, deleted.ID+1)
			}
		})
	}
}

// A copy goes by the schema, so it carries whatever a migration adds, if this holds.
func TestBothDatabasesHaveTheSameColumnsOfTypesThatCopy(t *testing.T) {
	lite, pg := mustOpen(t, databases[0].address(t)), mustOpen(t, pgtest.URL(t))
	var names []string
	for _, table := range ourTables(t) {
		for _, parent := range table.parents {
			if !slices.Contains(names, parent) {
				t.Errorf("%s would be copied before %s, which it refers to", table.name, parent)
			}
		}
		names = append(names, table.name)
		of := " FROM information_schema.columns WHERE table_schema = current_schema()" +
			" AND table_name = '" + table.name + "'"
		inPostgres := query(t, pg.db, "SELECT column_name"+of+" ORDER BY column_name::text COLLATE \"C\"")
		inSQLite := query(t, lite.db, "SELECT name FROM pragma_table_info('"+table.name+"') ORDER BY name")
		if table.name == positionsTable {
			same(t, inPostgres, slices.Sorted(slices.Values(pg.dialect.positionColumns())))
			same(t, inSQLite, slices.Sorted(slices.Values(lite.dialect.positionColumns())))
			continue
		}
		same(t, inPostgres, inSQLite)
		same(
			t,
			strings.Join(
				query(t, pg.db, "SELECT column_name"+of+" AND (is_identity = 'YES' OR column_default LIKE 'nextval%')"),
				"",
			),
			table.counter,
		)
		const known = `'bigint', 'integer', 'double precision', 'boolean', 'text', 'json', 'bytea', 'date',
		 'timestamp with time zone'`
		if odd := query(
			t,
			pg.db,
			"SELECT column_name, data_type"+of+" AND data_type NOT IN ("+known+")",
		); len(
			odd,
		) > 0 {
			t.Errorf("%s: teach convert about %v", table.name, odd)
		}
	}
	slices.Sort(names)
	same(t, slices.Sorted(maps.Keys(dump(t, pg))), names)
}

func TestCopyCarriesAColumnThatItWasNeverToldOf(t *testing.T) {
	from, to := mustOpen(t, released(t, databases[0].address(t))), mustOpen(t, pgtest.URL(t))
	mustExec(
		t,
		from,
		`ALTER TABLE trades ADD novel INTEGER; UPDATE trades SET novel = position = 0;
		 CREATE TABLE my_notes (note TEXT)`,
	)
	if _, err := from.CopyTo(t.Context(), to); err == nil || !strings.Contains(err.Error(), "novel") {
		t.Fatalf("with no place for the column: %v", err)
	}
	// That was the last table, and nothing of the earlier ones is left.
	for name, rows := range dump(t, to) {
		if len(rows) > 0 {
			t.Errorf("a failed copy left %d rows in %s", len(rows), name)
		}
	}
	mustExec(t, to, "ALTER TABLE trades ADD novel boolean")
	same(t, query(t, mustCopy(t, from, to).db, "SELECT count(*) FROM trades WHERE novel"), []string{"4"})
}

func TestCopyRefusesATargetWithRuns(t *testing.T) {
	eachAddress(t, func(t *testing.T, address string) {
		from, to := mustOpen(t, released(t, filepath.Join(t.TempDir(), "from.db"))), mustOpen(t, address)
		mustSave(t, to, sweepOf("p", "2025-12-31", 1, 1, 1))
		before := dump(t, to)
		for _, source := range []*Store{from, to, mustOpen(t, address)} {
			if _, err := source.CopyTo(t.Context(), to); !fault.IsInput(err) {
				t.Errorf("got %v", err)
			}
		}
		same(t, dump(t, to), before)
	})
}

func TestCopyWaitsForASaveInTheTargetAndThenRefuses(t *testing.T) {
	url := pgtest.URL(t)
	from, to := mustOpen(t, released(t, databases[0].address(t))), mustOpen(t, url)
	mustExec(t, to, "ALTER TABLE runs ALTER id RESTART WITH 100") // so that no clash of IDs saves the day
	copied := make(chan error, 1)
	check(
		t,
		to.saveRun(
			t.Context(),
			sweepOf("p", "2025-12-31", 1, 1, 1),
			0,
			func(context.Context, *transaction, int64) error {
				go func() {
					_, err := from.CopyTo(t.Context(), to)
					copied <- err
				}()
				const waiting = "SELECT 1 FROM pg_locks WHERE relation = 'runs'::regclass AND NOT granted"
				for len(copied) == 0 && len(query(t, to.db, waiting)) == 0 {
					time.Sleep(10 * time.Millisecond)
				}
				return nil
			},
		),
	)
	if err := <-copied; !fault.IsInput(err) {
		t.Errorf("got %v", err)
	}
}
