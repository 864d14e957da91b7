package nightly_test

import (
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
		file := "testdata/schema3-sqlite.sql"
		if postgres.IsURL(o.Database) {
			file = "testdata/schema3-postgres.sql"
		}
		dump, err := os.ReadFile(file)
		o.Check(err)
		db := o.SQL()
		defer db.Close()
		_, err = db.ExecContext(o.Context(), string(dump))
		o.Check(err)
		test(o)
	})
}

func TestReleasedRunsRerunAndCarry(t *testing.T) { eachReleased(t, rerunAndCarry) }

func rerunAndCarry(o *office) {
	t, whole := o.TB, product()
	for name, c := range map[string]struct {
		settings
		// then is the feed that the runs were made from, and now is the next night's.
		then, now func(n, asset int) float64
	}{
		"shares":  {settings{Capital: 1e6}, whole, whole},
		"weights": {settings{}, whole, whole},
		"filed":   {settings{Holdings: o.Write("held.csv", "asset,shares\nAAA,100\nBBB,50\nCASH,10\n")}, whole, whole},
		"late":    {settings{Capital: 1e6}, only(0, 90, 90, math.NaN()), only(0, 90, 100, 1/1.5)},
		"listed":  {settings{Capital: 1e6}, only(2, 0, 75, math.NaN()), only(2, 0, 75, math.NaN())},
	} {
		t.Log(name)
		c.LotSize = 1
		o.Feed(100, c.then)
		o.Expect(o.RunJob(o.Job(name, 80, c.settings)), unchanged)
		last := o.Expect(o.RunJob(o.Job(name, 90, c.settings)), unchanged).Rebalance
		c.CostBps = 1
		o.ExpectRefusal(o.RunJob(o.Job(name, 90, c.settings)), "--force")

		o.Feed(100, c.now)
		c.MinTrade, c.AcceptData = 1e9, true
		next := o.Expect(o.RunJob(o.Job(name, 91, c.settings)), stored)
		if strings.Contains(fmt.Sprint(next.Warnings()), "printed") {
			t.Errorf("warnings %q", next.Warnings())
		}
		r := next.Rebalance
		sharesDiffer := c.Capital > 0 && !slices.Equal(r.Plan.Account.Shares, last.Plan.Account.Shares)
		if c.Holdings == "" && (r.PreviousID != last.Run.ID || sharesDiffer) {
			t.Errorf("%+v was carried over as %+v", last.Plan.Account, r.Plan.Account)
		}
	}
}

func TestReleasedRunsTellASplitFromACorrection(t *testing.T) {
	eachReleased(t, func(o *office) {
		s := settings{Capital: 1e6, MinTrade: 1e9}
		o.ExpectRefusal(o.RunJob(o.Job("tick", 91, s)), "no evidence of a split")
		o.Feed(100, only(0, 0, 100, 1/1.5))
		o.ExpectWarning(o.Expect(o.RunJob(o.Job("shares", 91, s)), stored), "AAA was divided by 1.5: taken as a split")
	})
}
