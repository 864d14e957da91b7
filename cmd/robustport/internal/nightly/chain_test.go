package nightly_test

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/robustport/robustport/cmd/robustport/internal/outcome"
)

func TestCorrectedNightStopsLaterOnes(t *testing.T) {
	eachDatabase(t, func(o *office) {
		s := settings{Capital: 1e6}
		for n := 80; n < 84; n++ {
			o.Stored(n, s)
		}
		fixed := settings{Holdings: o.Write("held.csv", "asset,shares\nCASH,50000\n")}
		o.Force = true
		o.Expect(o.Night(81, fixed), replaced)
		o.ExpectRefusal(o.Night(84, s), "in this order: --as-of 2025-03-24, --as-of 2025-03-25")
		o.ExpectRefusal(o.Night(83, s), "in this order: --as-of 2025-03-24")
		o.Expect(o.Night(82, s), replaced)
		o.ExpectRefusal(o.Night(84, s), "in this order: --as-of 2025-03-25")
		o.Expect(o.Night(83, s), replaced)
		if value := o.Stored(84, s).Plan.Account.Value(); value > 60000 {
			o.Errorf("the portfolio is worth %g", value)
		}

		// A correction that changes no order is mended by a rerun that changes none.
		fixed.MinTrade = 1
		o.Expect(o.Night(81, fixed), replaced)
		o.ExpectRefusal(o.Night(85, s), "corrected since")
		o.Expect(o.Night(82, s), unchanged)
		o.Stored(85, s)
	})
}

func TestOldRunsMayBeDeleted(t *testing.T) {
	eachDatabase(t, func(o *office) {
		for n := 80; n < 84; n++ {
			o.Stored(n, settings{})
		}
		o.Count("DELETE FROM rebalances WHERE run_id IN (1, 3) RETURNING run_id")
		o.Stored(84, settings{})
	})
}

func TestVoid(t *testing.T) {
	eachDatabase(t, func(o *office) {
		s := settings{Capital: 1e6}
		first := o.Stored(80, s)
		o.Void(o.Stored(81, settings{MaxWeight: new(0.34)}))
		o.ExpectCount("SELECT count(*) FROM orders WHERE run_id <> 1", 0)
		o.ExpectCount("SELECT max(run_id) FROM latest_positions", 1)
		if r := o.Stored(82, s); r.PreviousID != first.Run.ID {
			o.Errorf("carried from run %d", r.PreviousID)
		}
		o.Void(first)
		o.ExpectRefusal(o.Night(83, s), "in this order: --as-of 2025-03-24")

		filed := settings{Holdings: o.Write("held.csv", "asset,shares\nCASH,50000\n")}
		o.Stored(83, filed)
		o.Write("held.csv", "asset,shares\nCASH,60000\n")
		o.Void(o.Stored(84, filed))
		o.ExpectRefusal(o.Night(85, s), "give a holdings file again")
	})
}

func TestNightCaughtUpInTheMorning(t *testing.T) {
	eachDatabase(t, func(o *office) {
		s := settings{Capital: 1e6}
		o.Stored(79, s)
		o.Feed(80)
		morning := o.Stored(81, s)
		o.Feed(82)
		if evening := o.Stored(81, s); evening.PreviousID != morning.Run.ID {
			o.Errorf("the evening started from run %d", evening.PreviousID)
		}
		o.Expect(o.Night(81, s), unchanged)
		o.Force = true
		o.Expect(o.Night(81, settings{CostBps: 1}), replaced)
		o.ExpectCount("SELECT count(*) FROM risk_levels WHERE superseded_by IS NULL", 3)

		o.Expect(o.Night(79, settings{Capital: 2e6}), replaced)
		o.ExpectRefusal(o.Night(82, s), "order: --as-of 2025-03-23 --to 2025-03-22, --as-of 2025-03-23")
		o.Expect(o.Night(81, settings{To: date(80)}), replaced)
		o.Expect(o.Night(81, s), replaced)
		o.Stored(82, s)
	})
}

func TestRunThatWasNeverPrintedIsNamed(t *testing.T) {
	eachDatabase(t, func(o *office) {
		o.Silent = true
		o.Stored(80, settings{})
		o.Silent = false
		o.ExpectWarning(o.Expect(o.Night(81, settings{}), stored), "run 1 of 2025-03-22 was stored but never printed")
		if warnings := o.Expect(o.Night(82, settings{}), stored).Warnings(); len(warnings) > 0 {
			o.Errorf("warnings %q", warnings)
		}
	})
}

func TestSplitOfSharesThatTheOrdersDidNotLeave(t *testing.T) {
	o := newOffice(t, "")
	s := settings{MaxWeight: new(1.0), Limits: o.Write("limits.csv", "name,min,max\nAAA,,0\nBBB,,0\n"),
		Holdings: o.Write("held.csv", "asset,shares\nAAA,1000\n")}
	o.Stored(80, s)
	s = settings{MaxWeight: new(1.0), MinTrade: 1e9}
	s.Fills = o.Write("fills.csv", "asset,shares,price\nAAA,-200,55\nCCC,0,\nBBB,50,75\n")
	o.Feed(81, only(1, 0, 81, 4))
	o.ExpectRefusal(o.Night(81, s), "no earlier price can tell")
	o.Feed(81, only(0, 0, 81, 4))
	o.ExpectNear("AAA's shares", o.Stored(81, s).Plan.Account.Shares[0], 200)
}

func TestFills(t *testing.T) {
	o := newOffice(t, "")
	fills := func(rows string) settings {
		return settings{MinTrade: 1e9, Fills: o.Write("fills.csv", "asset,shares,price\n"+rows)}
	}
	o.ExpectRefusal(o.Night(80, fills("CASH,1,\n")), "no earlier rebalance")
	o.Feed(80)
	o.Stored(80, settings{Capital: 1e6, MaxWeight: new(0.34), CostBps: 10})
	o.Expect(o.Night(81, settings{}), stored) // a holiday, so the fills are still of the first run
	o.Feed(100)
	const rest = "BBB,0,\nCCC,10,95\nCCC,20,96\n"
	for rows, want := range map[string]string{
		"AAA,100,55\n":          "no row for the orders in BBB, CCC",
		"AAA,-100,55\n" + rest:  "its fills come to -100",
		"AAA,99999,55\n" + rest: "its fills come to +99999",
		"AAA,100,5500\n" + rest: "filled at 5500",
		"AAA,100,\n" + rest:     "is not a price",
		"CASH,100,7\n":          "give the amount as the shares",
		"AAAA,100,55\n":         "without data: AAAA",
	} {
		o.ExpectRefusal(o.Night(82, fills(rows)), want)
	}
	capped := fills("CASH,1000000,\n")
	capped.MaxTurnover = new(0.1)
	if err := o.Night(82, capped).Err; !strings.Contains(fmt.Sprint(err), "raise --max-turnover") {
		t.Errorf("a large deposit gave %v", err)
	}
	s := fills("aaa,100,55\n" + rest + "CASH,250.5,\nCash,,-50\n")
	account := o.Stored(82, s).Plan.Account
	want := 1e6 - 1.001*(5500+950+1920) + 200.5
	if !slices.Equal(account.Shares, []float64{100, 0, 30}) || math.Abs(account.Cash-want) > 1e-6 {
		t.Errorf("got %+v, want cash of %v", account, want)
	}
	o.Expect(o.Night(82, s), unchanged)
	o.ExpectRefusal(o.Night(83, s), "would count twice")
	o.Force = true
	o.ExpectRefusal(o.Night(82, settings{}), "give them again")
	o.ExpectRefusal(o.Night(83, fills("AAA,-101,55\n")), "1 more shares of AAA than were held")
}

func TestFillsThatAreAddedToOrLost(t *testing.T) {
	o := newOffice(t, "")
	fills := func(rows string) settings { return settings{Fills: o.Write("fills.csv", "asset,shares,price\n"+rows)} }
	const first, later = "CASH,5000,\nCASH,-7,\n", "CASH,12,\n"
	o.Stored(80, settings{Capital: 1e6})
	r := o.Stored(81, fills(first))
	o.ExpectRefusal(o.Night(82, fills(first+later)), "would count twice")
	o.ExpectRefusal(o.Night(82, fills(later+first)), "would count twice")

	o.Void(r)
	o.ExpectRefusal(o.Night(82, fills(later)), "give them again")
	o.DryRun = true
	o.Expect(o.Night(82, fills(first+later)), notStored)
	o.Expect(o.Night(81, fills(later)), notStored)
}

func TestJobThatIsDoneAfterALaterNight(t *testing.T) {
	o := newOffice(t, "")
	s := settings{Capital: 1e6}
	o.Stored(80, s)
	o.Stored(82, s)
	o.Silent = true
	late := o.Stored(81, s)
	o.ExpectRefusal(o.Night(83, s), `"robustport void 3"`)
	o.Void(late)
	o.Stored(83, s)
}

func TestFillsOfAFailedNightAreNotForgotten(t *testing.T) {
	eachDatabase(t, func(o *office) {
		fills := func(rows string) settings {
			return settings{Fills: o.Write("fills.csv", "asset,shares,price\n"+rows)}
		}
		const withdrawal, dividend = "CASH,-300000,\n", "CASH,12,\n"
		o.Stored(80, settings{Capital: 1e6})
		o.Feed(81, only(0, 81, 81, 0.1))
		o.ExpectRefusal(o.Night(81, fills(withdrawal)), "out of line")
		o.Feed(100)
		o.ExpectRefusal(o.Night(82, settings{}), "the night of 2025-03-23 failed")
		o.ExpectRefusal(o.Night(82, fills(dividend)), "the night of 2025-03-23 failed")
		if value := o.Stored(82, fills(withdrawal+dividend)).Plan.Account.Value(); value > 8e5 {
			o.Errorf("the account is worth %v", value)
		}
		o.ExpectCount("SELECT count(*) FROM pending_fills", 0)

		// Rows that were applied already are not asked for again.
		o.ExpectRefusal(o.Night(83, fills(withdrawal+dividend)), "count twice")
		o.Stored(84, settings{})

		// Nor is a file that could not be read, once any other takes its place.
		o.ExpectRefusal(o.Night(85, fills("CASH,much,\n")), "fills.csv")
		o.ExpectRefusal(o.Night(86, settings{}), "never applied")
		o.Stored(86, fills(dividend))
	})
}

func TestMislaidPortfolioIsNotBoughtAgain(t *testing.T) {
	eachDatabase(t, func(o *office) {
		night := func(name string) outcome.Result { return o.RunJob(o.Job(name, 81, settings{})) }
		o.Expect(o.RunJob(o.Job("Épargne", 80, settings{})), stored)
		o.ExpectRefusal(night("éPARGNE"), `has rebalances of "Épargne"`)
		o.Portfolios = []string{"Épargne", "éPARGNE"}
		o.Expect(night("éPARGNE"), stored)

		o.Database, o.OtherDatabase = filepath.Join(o.TempDir(), "new.db"), o.Database
		o.ExpectRefusal(night("Épargne"), "beside the config file")
		o.Expect(night("another"), stored)
	})
}
