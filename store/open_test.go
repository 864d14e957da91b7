package store

import (
	"database/sql"
	"errors"
	"os"
	"strings"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/pgtest"
	"github.com/robustport/robustport/internal/postgres"
)

// ask queries a database without opening it as a store.
func ask(t *testing.T, address, statement string) []string {
	t.Helper()
	driver := "sqlite"
	if postgres.IsURL(address) {
		driver = "pgx"
	}
	db, err := sql.Open(driver, address)
	check(t, err)
	defer db.Close()
	return query(t, db, statement)
}

func refused(t *testing.T, err error, words ...string) {
	t.Helper()
	for _, word := range words {
		if err == nil || !strings.Contains(err.Error(), word) || strings.Contains(err.Error(), "partial") {
			t.Fatalf("got %v, want %q", err, word)
		}
	}
}

const versionQuery = "SELECT max(version_id) FROM robustport_schema"

// readsButLeavesAlone checks a store that was opened on a released database which it may not upgrade.
func readsButLeavesAlone(t *testing.T, s *Store, address string) {
	t.Helper()
	same(t, loadContents(t, s), wantFirstFormat(t, "testdata/format1"))
	if len(s.Warnings()) != 1 || !strings.Contains(s.Warnings()[0], "robustport migrate") {
		t.Errorf("warned of %q", s.Warnings())
	}
	refused(t, s.Save(t.Context(), sweepOf("p", "2025-12-31", 1, 1, 1)), "version 3", "robustport migrate")
	check(t, s.Close())
	same(t, ask(t, address, versionQuery), []string{"3"})
	if _, err := os.Stat(s.scratch); err == nil {
		t.Errorf("%s is left", s.scratch)
	}
}

func TestOpenReadOnlyChangesNothing(t *testing.T) {
	eachAddress(t, func(t *testing.T, address string) {
		if _, err := OpenReadOnly(t.Context(), address); !errors.Is(err, ErrNoDatabase) {
			t.Fatalf("got %v", err)
		}
		s, err := OpenReadOnly(t.Context(), released(t, address))
		check(t, err)
		readsButLeavesAlone(t, s, address)

		mustOpen(t, address)
		s, err = OpenReadOnly(t.Context(), address)
		check(t, err)
		defer s.Close()
		same(t, s.scratch, "")
		refused(t, s.Save(t.Context(), sweepOf("p", "2025-12-31", 1, 1, 1)), "only for reading")
	})
}

func TestRolesThatMayNotUpgrade(t *testing.T) {
	db := pgtest.NewDatabase(t)
	owner, analyst := released(t, db.URL(pgtest.Owner)), db.URL(pgtest.Analyst)
	pgtest.Exec(t, owner, "GRANT SELECT ON ALL TABLES IN SCHEMA public TO analyst")
	// The second is as on a standby server.
	for _, address := range []string{analyst, owner + "&default_transaction_read_only=on"} {
		s, err := OpenExisting(t.Context(), address)
		check(t, err)
		readsButLeavesAlone(t, s, owner)
		_, err = Open(t.Context(), address)
		refused(t, err, "version 3", "robustport migrate")
	}

	// An upgrade keeps the grants on the views, and a firm's own views on top of them.
	views := ask(t, owner, "SELECT viewname FROM pg_views WHERE schemaname = 'public'")
	for _, view := range views {
		pgtest.Exec(t, owner, "CREATE VIEW our_"+view+" AS SELECT run_id FROM "+view)
	}
	mustOpen(t, owner)
	for _, view := range views {
		same(t, ask(t, analyst, "SELECT count(*) FROM "+view), ask(t, owner, "SELECT count(*) FROM our_"+view))
	}
}

func TestAForeignTableStopsTheWholeMigration(t *testing.T) {
	eachAddress(t, func(t *testing.T, address string) {
		ask(t, address, "CREATE TABLE orders (item text)")
		_, err := Open(t.Context(), address)
		refused(t, err, "orders", "nothing was changed", "of its own")
		list := "SELECT name FROM sqlite_schema"
		if postgres.IsURL(address) {
			list = "SELECT relname FROM pg_class WHERE relnamespace = current_schema()::regnamespace"
		}
		same(t, ask(t, address, list), []string{"orders"})
		ask(t, address, "ALTER TABLE orders RENAME TO purchases")
		mustOpen(t, address)
	})
}

func TestRunsGoToTheFirstSchemaOfTheSearchPath(t *testing.T) {
	db := pgtest.NewDatabase(t)
	owner := db.URL(pgtest.Owner)
	path := func(schemas string) string { return owner + "&search_path=" + schemas }
	save := func(s *Store) { mustSave(t, s, sweepOf("p", "2025-12-31", 1, 1, 1)) }
	count := func(schema string) string { return ask(t, owner, "SELECT count(*) FROM "+schema+".runs")[0] }
	save(mustOpen(t, path("pg_catalog,public")))
	pgtest.Exec(t, owner, `CREATE SCHEMA uat; CREATE SCHEMA "Dress, rehearsal"; CREATE SCHEMA owner`)

	if _, err := OpenExisting(t.Context(), path("uat,public")); !errors.Is(err, ErrNoDatabase) {
		t.Errorf("reading uat: %v", err)
	}
	save(mustOpen(t, path("UAT,public")))
	same(t, []string{count("public"), count("uat")}, []string{"1", "1"})

	_, err := Open(t.Context(), path("uta,public"))
	refused(t, err, "uta,public", "does not exist")
	_, err = Open(t.Context(), db.URL(pgtest.Nightly)+"&search_path=uat,public")
	refused(t, err, "USAGE")

	// The role's own schema leads the default path, and hides nothing.
	save(mustOpen(t, owner))
	same(t, count("public"), "2")

	// Only migrate may hide rebalances.
	pgtest.Exec(t, owner, "UPDATE public.runs SET command = 'rebalance'")
	rehearsal := path("%22Dress,%20rehearsal%22,public")
	_, err = Open(t.Context(), rehearsal)
	refused(t, err, "public has rebalances", "robustport migrate")
	s, err := Migrate(t.Context(), rehearsal)
	check(t, err)
	check(t, s.Close())
	save(mustOpen(t, rehearsal))
	same(t, []string{count("public"), count(`"Dress, rehearsal"`)}, []string{"2", "1"})
}

func TestAnUpgradeStaysOutOfTheRolesOwnSchema(t *testing.T) {
	owner := released(t, pgtest.NewDatabase(t).URL(pgtest.Owner))
	pgtest.Exec(t, owner, "CREATE SCHEMA owner")
	same(t, loadContents(t, mustOpen(t, owner)), wantFirstFormat(t, "testdata/format1"))
	same(t, ask(t, owner, "SELECT relname FROM pg_class WHERE relnamespace = 'owner'::regnamespace"), nil)
}

func TestBehindPgBouncer(t *testing.T) {
	db := pgtest.NewDatabase(t)
	// Text would now lose the last digits of a number.
	pgtest.Exec(
		t,
		db.URL(pgtest.Owner),
		"DO $$ BEGIN EXECUTE format('ALTER DATABASE %I SET extra_float_digits = -3', current_database()); END $$",
	)
	// With one connection to the server, whoever holds it while asking for another waits for ever.
	pooled := db.Pooled(t, pgtest.Owner, 1)
	var group errgroup.Group
	stores := make([]*Store, 4)
	for i := range stores {
		group.Go(func() (err error) {
			if stores[i], err = Open(t.Context(), pooled); err == nil {
				t.Cleanup(func() { _ = stores[i].Close() })
			}
			return err
		})
	}
	check(t, group.Wait())
	mustCopy(t, mustOpen(t, released(t, databases[0].address(t))), stores[0])
	for _, s := range stores {
		same(t, loadContents(t, s), wantFirstFormat(t, "testdata/format1"))
	}
	// The last address has the option that earlier releases needed.
	for _, s := range append(stores, mustOpen(t, pooled+"&default_query_exec_mode=exec")) {
		run := mustSave(t, s, sweepOf("p", "2025-12-31", 2, 3, 2))
		got, err := stores[0].Load(t.Context(), run.ID)
		check(t, err)
		same(t, got, run)
	}

	_, err := Open(t.Context(), pooled+"&unheard_of=1")
	if refused(t, err, "ALTER ROLE"); IsOutage(err) || !fault.IsInput(err) {
		t.Errorf("%v would be waited out", err)
	}
}
