package nightly

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
)

func TestCorrectedNightStopsLaterOnes(t *testing.T) {
	eachDatabase(t, func(o *office) {
		s := settings{Capital: 1e6}
		for n := 80; n < 84; n++ {
			o.expect(o.run(n, s), Stored)
		}
		fixed := settings{Holdings: o.write("held.csv", "asset,shares\nCASH,50000\n")}
		o.Force = true
		o.expect(o.run(81, fixed), Replaced)
		o.expectRefusal(o.run(84, s), "in this order: --as-of 2025-03-24, --as-of 2025-03-25")
		o.expectRefusal(o.run(83, s), "in this order: --as-of 2025-03-24")
		o.expect(o.run(82, s), Replaced)
		o.expectRefusal(o.run(84, s), "in this order: --as-of 2025-03-25")
		o.expect(o.run(83, s), Replaced)
		if value := o.expect(o.run(84, s), Stored).Rebalance.Plan.Account.Value(); value > 60000 {
			o.Errorf("the portfolio is worth %g", value)
		}

		// A correction that changes no order is mended by a rerun that changes none.
		fixed.MinTrade = 1
		o.expect(o.run(81, fixed), Replaced)
		o.expectRefusal(o.run(85, s), "corrected since")
		o.expect(o.run(82, s), Unchanged)
		o.expect(o.run(85, s), Stored)
	})
}

func TestOldRunsMayBeDeleted(t *testing.T) {
	eachDatabase(t, func(o *office) {
		for n := 80; n < 84; n++ {
			o.expect(o.run(n, settings{}), Stored)
		}
		o.count("DELETE FROM rebalances WHERE run_id IN (1, 3) RETURNING run_id")
		o.expect(o.run(84, settings{}), Stored)
	})
}

func TestVoid(t *testing.T) {
	eachDatabase(t, func(o *office) {
		s := settings{Capital: 1e6}
		first := o.expect(o.run(80, s), Stored).Rebalance
		o.void(o.expect(o.run(81, settings{MaxWeight: new(0.34)}), Stored).Rebalance)
		o.expectCount("SELECT count(*) FROM orders WHERE run_id <> 1", 0)
		o.expectCount("SELECT max(run_id) FROM latest_positions", 1)
		if r := o.expect(o.run(82, s), Stored).Rebalance; r.PreviousID != first.Run.ID {
			o.Errorf("carried from run %d", r.PreviousID)
		}
		o.void(first)
		o.expectRefusal(o.run(83, s), "in this order: --as-of 2025-03-24")

		filed := settings{Holdings: o.write("held.csv", "asset,shares\nCASH,50000\n")}
		o.expect(o.run(83, filed), Stored)
		o.write("held.csv", "asset,shares\nCASH,60000\n")
		o.void(o.expect(o.run(84, filed), Stored).Rebalance)
		o.expectRefusal(o.run(85, s), "give a holdings file again")
	})
}

func TestNightCaughtUpInTheMorning(t *testing.T) {
	eachDatabase(t, func(o *office) {
		s := settings{Capital: 1e6}
		o.expect(o.run(79, s), Stored)
		o.write("prices.csv", prices(80, price))
		morning := o.expect(o.run(81, s), Stored).Rebalance
		o.write("prices.csv", prices(82, price))
		if evening := o.expect(o.run(81, s), Stored).Rebalance; evening.PreviousID != morning.Run.ID {
			o.Errorf("the evening started from run %d", evening.PreviousID)
		}
		o.expect(o.run(81, s), Unchanged)
		o.Force = true
		o.expect(o.run(81, settings{CostBps: 1}), Replaced)
		o.expectCount("SELECT count(*) FROM risk_levels WHERE superseded_by IS NULL", 3)

		o.expect(o.run(79, settings{Capital: 2e6}), Replaced)
		o.expectRefusal(o.run(82, s), "order: --as-of 2025-03-23 --to 2025-03-22, --as-of 2025-03-23")
		o.expect(o.run(81, settings{To: day(dayN(80))}), Replaced)
		o.expect(o.run(81, s), Replaced)
		o.expect(o.run(82, s), Stored)
	})
}

func TestRunThatWasNeverPrintedIsNamed(t *testing.T) {
	eachDatabase(t, func(o *office) {
		o.silent = true
		o.expect(o.run(80, settings{}), Stored)
		o.silent = false
		o.expectWarning(o.expect(o.run(81, settings{}), Stored), "run 1 of 2025-03-22 was stored but never printed")
		if warnings := o.expect(o.run(82, settings{}), Stored).Warnings(); len(warnings) > 0 {
			o.Errorf("warnings %q", warnings)
		}
	})
}

func TestSplitOfSharesThatTheOrdersDidNotLeave(t *testing.T) {
	o := newOffice(t, "")
	s := settings{MaxWeight: new(1.0), Limits: o.write("limits.csv", "name,min,max\nAAA,,0\nBBB,,0\n"),
		Holdings: o.write("held.csv", "asset,shares\nAAA,1000\n")}
	o.expect(o.run(80, s), Stored)
	s = settings{MaxWeight: new(1.0), MinTrade: 1e9, Fills: o.write("fills.csv", "asset,shares,price\nAAA,-200,55\nCCC,0,\nBBB,50,75\n")}
	o.feed(81, only(1, 0, 81, 4))
	o.expectRefusal(o.run(81, s), "no earlier price can tell")
	o.feed(81, only(0, 0, 81, 4))
	o.expectNear("AAA's shares", o.expect(o.run(81, s), Stored).Rebalance.Plan.Account.Shares[0], 200)
}

func TestFills(t *testing.T) {
	o := newOffice(t, "")
	fills := func(rows string) settings {
		return settings{MinTrade: 1e9, Fills: o.write("fills.csv", "asset,shares,price\n"+rows)}
	}
	o.expectRefusal(o.run(80, fills("CASH,1,\n")), "no earlier rebalance")
	o.write("prices.csv", prices(80, price))
	o.expect(o.run(80, settings{Capital: 1e6, MaxWeight: new(0.34), CostBps: 10}), Stored)
	o.expect(o.run(81, settings{}), Stored) // a holiday, so the fills are still of the first run
	o.write("prices.csv", prices(100, price))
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
		o.expectRefusal(o.run(82, fills(rows)), want)
	}
	capped := fills("CASH,1000000,\n")
	capped.MaxTurnover = new(0.1)
	if err := o.run(82, capped).Err; !strings.Contains(fmt.Sprint(err), "raise --max-turnover") {
		t.Errorf("a large deposit gave %v", err)
	}
	s := fills("aaa,100,55\n" + rest + "CASH,250.5,\nCash,,-50\n")
	account := o.expect(o.run(82, s), Stored).Rebalance.Plan.Account
	if want := 1e6 - 1.001*(5500+950+1920) + 200.5; !slices.Equal(account.Shares, []float64{100, 0, 30}) || math.Abs(account.Cash-want) > 1e-6 {
		t.Errorf("got %+v, want cash of %v", account, want)
	}
	o.expect(o.run(82, s), Unchanged)
	o.expectRefusal(o.run(83, s), "would count twice")
	o.Force = true
	o.expectRefusal(o.run(82, settings{}), "give them again")
	o.expectRefusal(o.run(83, fills("AAA,-101,55\n")), "1 more shares of AAA than were held")
}

func TestFillsThatAreAddedToOrLost(t *testing.T) {
	o := newOffice(t, "")
	fills := func(rows string) settings { return settings{Fills: o.write("fills.csv", "asset,shares,price\n"+rows)} }
	const first, later = "CASH,5000,\nCASH,-7,\n", "CASH,12,\n"
	o.expect(o.run(80, settings{Capital: 1e6}), Stored)
	r := o.expect(o.run(81, fills(first)), Stored).Rebalance
	o.expectRefusal(o.run(82, fills(first+later)), "would count twice")
	o.expectRefusal(o.run(82, fills(later+first)), "would count twice")

	o.void(r)
	o.expectRefusal(o.run(82, fills(later)), "give them again")
	o.DryRun = true
	o.expect(o.run(82, fills(first+later)), NotStored)
	o.expect(o.run(81, fills(later)), NotStored)
}

func TestJobThatIsDoneAfterALaterNight(t *testing.T) {
	o := newOffice(t, "")
	s := settings{Capital: 1e6}
	o.expect(o.run(80, s), Stored)
	o.expect(o.run(82, s), Stored)
	o.silent = true
	late := o.expect(o.run(81, s), Stored).Rebalance
	o.expectRefusal(o.run(83, s), `"robustport void 3"`)
	o.void(late)
	o.expect(o.run(83, s), Stored)
}
