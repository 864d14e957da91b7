package store

import (
	"os/exec"
	"strings"
	"testing"

	"github.com/robustport/robustport/internal/pgtest"
	"github.com/robustport/robustport/portfolio/warning"
)

// seenByOthers runs a query as a client that speaks UTF-8 and says so.
func seenByOthers(t *testing.T, address, statement string) []string {
	t.Helper()
	return ask(t, address+"&client_encoding=UTF8", statement)
}

// earlierDatabase has what a release that named no client encoding stored, under one more name.
func earlierDatabase(t *testing.T, encoding, name string) (address string, want contents) {
	t.Helper()
	address = pgtest.NewDatabaseIn(t, encoding).URL(pgtest.Owner)
	restore(t, address, "testdata/format8", 8)
	pgtest.Exec(t, address, strings.ReplaceAll(`UPDATE runs SET portfolio = 'NAME' WHERE portfolio = 'weights';
		UPDATE rebalances SET portfolio = 'NAME' WHERE portfolio = 'weights';
		UPDATE runs SET warnings = '["θ is 0 for Société"]' WHERE id = 1`, "NAME", name))
	want = wantContents(t, "testdata/format8")
	want.Rebalances[3].Run.Portfolio, want.Runs[1].Warnings = name, []string{"θ is 0 for Société"}
	return address, want
}

func wantNightOf(t *testing.T, s *Store, name string) {
	t.Helper()
	line, err := s.Timeline(t.Context(), name, date("2019-06-30"))
	check(t, err)
	same(t, line, Timeline{Current: 3})
}

func TestANewDatabaseInAnotherEncoding(t *testing.T) {
	address := pgtest.NewDatabaseIn(t, "LATIN1").URL(pgtest.Owner)
	s := mustOpen(t, address)
	run := sweepOf("Épargne", "2025-12-31", 1, 1, 1)
	run.Warn(warning.New("left-out", `θ < 1 leaves out é, 𠮷 and \u`).About("𠮷"))
	loaded, err := s.Load(t.Context(), mustSave(t, s, run).ID)
	check(t, err)
	same(t, loaded, run)
	same(t, seenByOthers(t, address, "SELECT portfolio, code, warning FROM run_warnings WHERE place = 2"),
		[]string{`Épargne|left-out|\u03b8 < 1 leaves out é, \ud842\udfb7 and \u`})
	refused(t, s.Save(t.Context(), sweepOf("年金", "2025-12-31", 1, 1, 1)), "LATIN1", "robustport copy")
}

func TestEarlierTextIsConverted(t *testing.T) {
	// In UTF-8, Á has a byte that means nothing in WIN1252.
	for _, encoding := range []string{"LATIN1", "WIN1252", "SQL_ASCII"} {
		t.Run(encoding, func(t *testing.T) {
			address, want := earlierDatabase(t, encoding, "Álvaro")
			copied, err := OpenReadOnly(t.Context(), address)
			check(t, err)
			defer copied.Close()
			same(t, loadContents(t, copied), want)

			s := mustOpen(t, address)
			same(t, loadContents(t, s), want)
			wantNightOf(t, s, "Álvaro")
			for _, view := range []string{"positions", "orders", "run_forecasts"} {
				statement := "SELECT portfolio, asset FROM " + view + " WHERE run_id = 3 AND asset LIKE 'S%'"
				same(t, seenByOthers(t, address, statement), []string{"Álvaro|Société"})
			}
			same(t, mustOpen(t, address).Warnings(), nil)
		})
	}
}

func TestTextThatTheEncodingCannotHoldStaysReadable(t *testing.T) {
	address, want := earlierDatabase(t, "LATIN1", "年金")
	s := mustOpen(t, address)
	same(t, loadContents(t, s), want)
	wantNightOf(t, s, "年金")
	wantNightOf(t, mustCopy(t, s, mustOpen(t, pgtest.URL(t))), "年金")

	s = mustOpen(t, restoredInUTF8(t, address))
	wantNightOf(t, s, "年金")
	if warnings := s.Warnings(); len(warnings) != 1 || !strings.Contains(warnings[0], "garbled") {
		t.Errorf("the warnings are %q", warnings)
	}
}

// restoredInUTF8 dumps a database, and restores it into a new one.
func restoredInUTF8(t *testing.T, address string) string {
	t.Helper()
	dump, err := exec.Command("pg_dump", "--inserts", address).Output()
	check(t, err)
	restored := pgtest.NewDatabase(t).URL(pgtest.Owner)
	psql := exec.Command("psql", "--quiet", "--set=ON_ERROR_STOP=1", restored)
	psql.Stdin = strings.NewReader(string(dump))
	if said, err := psql.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, said)
	}
	return restored
}

func TestTextThatWasRestoredBeforeTheUpgradeIsMended(t *testing.T) {
	address, want := earlierDatabase(t, "LATIN1", "年金")
	s := mustOpen(t, restoredInUTF8(t, address))
	same(t, loadContents(t, s), want)
	wantNightOf(t, s, "年金")
}

func TestAnAssetThatWasGarbledInItsFileKeepsItsName(t *testing.T) {
	address, _ := earlierDatabase(t, "UTF8", "Épargne")
	pgtest.Exec(t, address, "UPDATE trades SET asset = 'SociÃ©tÃ©'")
	wantRows(t, mustOpen(t, address), "SELECT DISTINCT asset FROM orders", "SociÃ©tÃ©")
}
