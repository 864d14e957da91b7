package nightly

import (
	"database/sql"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/robustport/robustport/internal/postgres"
)

// eachReleased runs a test on what the release left in each database.
func eachReleased(t *testing.T, test func(*office)) {
	eachDatabase(t, func(o *office) {
		driver, file := "sqlite", "testdata/schema3-sqlite.sql"
		if postgres.IsURL(o.Database) {
			driver, file = "pgx", "testdata/schema3-postgres.sql"
		}
		dump, err := os.ReadFile(file)
		o.check(err)
		db, err := sql.Open(driver, o.Database)
		o.check(err)
		defer db.Close()
		_, err = db.ExecContext(o.Context(), string(dump))
		o.check(err)
		test(o)
	})
}

func TestReleasedRunsRerunAndCarry(t *testing.T) { eachReleased(t, rerunAndCarry) }

func rerunAndCarry(o *office) {
	t, whole := o.T, only(0, 0, 0, 1)
	for name, c := range map[string]struct {
		settings
		// then is the feed that the runs were made from, and now is the next night's.
		then, now func(n, asset int) float64
	}{
		"shares":  {settings{Capital: 1e6}, whole, whole},
		"weights": {settings{}, whole, whole},
		"filed":   {settings{Holdings: o.write("held.csv", "asset,shares\nAAA,100\nBBB,50\nCASH,10\n")}, whole, whole},
		"late":    {settings{Capital: 1e6}, only(0, 90, 90, math.NaN()), only(0, 90, 100, 1/1.5)},
		"listed":  {settings{Capital: 1e6}, only(2, 0, 75, math.NaN()), only(2, 0, 75, math.NaN())},
	} {
		t.Log(name)
		c.LotSize = 1
		o.feed(100, c.then)
		o.expect(o.runJob(o.job(name, 80, c.settings)), Unchanged)
		last := o.expect(o.runJob(o.job(name, 90, c.settings)), Unchanged).Rebalance
		c.CostBps = 1
		o.expectRefusal(o.runJob(o.job(name, 90, c.settings)), "--force")

		o.feed(100, c.now)
		c.MinTrade, c.AcceptData = 1e9, true
		next := o.expect(o.runJob(o.job(name, 91, c.settings)), Stored)
		if strings.Contains(fmt.Sprint(next.Warnings()), "printed") {
			t.Errorf("warnings %q", next.Warnings())
		}
		if r := next.Rebalance; c.Holdings == "" && (r.PreviousID != last.Run.ID || c.Capital > 0 && !slices.Equal(r.Plan.Account.Shares, last.Plan.Account.Shares)) {
			t.Errorf("%+v was carried over as %+v", last.Plan.Account, r.Plan.Account)
		}
	}
}

func TestReleasedRunsTellASplitFromACorrection(t *testing.T) {
	eachReleased(t, func(o *office) {
		s := settings{Capital: 1e6, MinTrade: 1e9}
		o.expectRefusal(o.runJob(o.job("tick", 91, s)), "no evidence of a split")
		o.feed(100, only(0, 0, 100, 1/1.5))
		o.expectWarning(o.expect(o.runJob(o.job("shares", 91, s)), Stored), "AAA was divided by 1.5: taken as a split")
	})
}
