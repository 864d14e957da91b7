package nightly

import (
	"math"
	"slices"
	"testing"
)

// frozen allows no trade, so that the weights after a rebalance are those that it started from.
var frozen = settings{MaxTurnover: new(0.0), MaxWeight: new(1.0)}

func TestWeightsDrift(t *testing.T) {
	returns := func(n, i int) float64 { return price(n, i)/price(n-1, i) - 1 }
	for name, history := range map[string]func(last int) string{
		"prices":  func(last int) string { return prices(last, price) },
		"returns": func(last int) string { return table(1, last, []int{0, 1, 2}, returns) },
	} {
		t.Run(name, func(t *testing.T) {
			o := newOffice(t, "")
			// The first run's data end two days early, and the drift must include those days.
			o.write("prices.csv", history(78))
			first := o.expect(o.run(80, settings{MaxTurnover: new(0.01)}), Stored).Rebalance
			o.write("prices.csv", history(100))
			second := o.expect(o.run(95, frozen), Stored).Rebalance

			grown, total := slices.Clone(first.Plan.Weights), 0.0
			for i := range grown {
				grown[i] *= price(95, i) / price(78, i)
				total += grown[i]
			}
			for i, w := range second.Plan.Weights {
				o.expectNear(assets[i], w, grown[i]/total)
			}
			if len(second.Plan.Orders) != 0 || second.PreviousID != first.Run.ID {
				t.Errorf("orders %v, from run %d", second.Plan.Orders, second.PreviousID)
			}
			o.write("prices.csv", table(96, 100, []int{0, 1, 2}, price))
			o.expectRefusal(o.run(100, frozen), "do not cover")
		})
	}
}

func TestSharesAndCashCarryOver(t *testing.T) {
	eachDatabase(t, func(o *office) {
		s := settings{Capital: 1e6, LotSize: 10, CostBps: 20}
		before := o.expect(o.run(80, s), Stored).Rebalance.Plan.Account
		s.MaxWeight = new(0.35)
		o.write("prices.csv", table(0, 100, []int{2, 1, 0}, price))
		r := o.expect(o.run(95, s), Stored).Rebalance

		shares, cash := slices.Clone(before.Shares), before.Cash
		for _, order := range r.Plan.Orders {
			i := slices.Index(assets, order.Asset)
			shares[i] += order.Shares
			cash -= (order.Shares + 0.002*math.Abs(order.Shares)) * price(95, i)
		}
		slices.Reverse(shares)
		if after := r.Plan.Account; len(r.Plan.Orders) == 0 || !slices.Equal(after.Shares, shares) || math.Abs(after.Cash-cash) > 1e-6 {
			o.Errorf("%v and %v left %+v, want %v and %g", before, r.Plan.Orders, after, shares, cash)
		}
	})
}

func TestRestatedPrices(t *testing.T) {
	o := newOffice(t, "")
	before := o.expect(o.run(80, settings{Capital: 1e6}), Stored).Rebalance.Plan.Account
	o.DryRun = true
	restated := func(divisor float64) Result {
		o.write("prices.csv", prices(100, func(n, i int) float64 { return price(n, i) / []float64{divisor, 1, 1}[i] }))
		return o.run(90, settings{MinTrade: 1e9})
	}
	for divisor, c := range map[float64]struct {
		ratio   float64
		warning string
	}{3: {3, "taken as a split"}, 1.01: {1, "as for a dividend"}} {
		result := o.expect(restated(divisor), NotStored)
		o.expectWarning(result, c.warning)
		o.expectNear("AAA's shares", result.Rebalance.Plan.Account.Shares[0], c.ratio*before.Shares[0])
		o.expectNear("the cash", result.Rebalance.Plan.Account.Cash, before.Cash)
	}
	o.expectRefusal(restated(1.6), "no usual split")
}

func TestBackfill(t *testing.T) {
	o := newOffice(t, "")
	o.expect(o.run(70, settings{}), Stored)
	o.expect(o.run(90, settings{}), Stored)
	between := o.expect(o.run(80, settings{MaxWeight: new(0.34)}), Stored)
	o.expectWarning(between, "run 2 is a later rebalance")
	o.expect(o.run(70, settings{}), Unchanged)
	o.expectRefusal(o.run(90, settings{}), "other holdings")
	o.Force = true
	if redone := o.expect(o.run(90, settings{}), Replaced); between.Rebalance.PreviousID != 1 || redone.Rebalance.PreviousID != 3 {
		t.Errorf("started from runs %d and %d", between.Rebalance.PreviousID, redone.Rebalance.PreviousID)
	}
	o.write("prices.csv", prices(88, price))
	o.expectRefusal(o.run(91, settings{}), "that run had data up to")
}

func TestFileOfOnlyCashIsAFirstPurchase(t *testing.T) {
	o := newOffice(t, "")
	r := o.expect(o.run(90, settings{Holdings: o.write("held.csv", "asset,shares\nCASH,50000\n"), MaxTurnover: new(0.1)}), Stored).Rebalance
	if cash := r.Plan.Account.Cash; cash < 0 || cash > 300 {
		t.Errorf("%g is left", cash)
	}
}

func TestMomentsHaveNoAgeAndNoDrift(t *testing.T) {
	eachDatabase(t, func(o *office) {
		s := settings{Data: []string{o.write("moments.csv", "asset,mean,sigma\nA,0.1,0.2\nB,0.1,0.2\nC,0.1,0.2\n")}, CostBps: 10, Capital: 100}
		o.expectWarning(o.expect(o.run(1, s), Stored), "the orders are in weights")
		next := o.expect(o.run(500, s), Stored)
		if o.expectWarning(next, "without drift"); len(next.Rebalance.Plan.Orders) != 0 {
			o.Errorf("orders %v", next.Rebalance.Plan.Orders)
		}
	})
}

func TestSplitOf(t *testing.T) {
	for now, want := range map[float64]float64{
		50: 2, 49.7: 2, 33.33: 3, 66.67: 1.5, 80: 1.25, 5: 20, 1000: 0.1, 62: 0, 13.7: 0, 1: 0, 10000: 0,
	} {
		if got, err := splitOf("A", 100/now); err == nil && got != want || (err == nil) != (want != 0) {
			t.Errorf("100 restated as %g: got %g, %v", now, got, err)
		}
	}
}

func TestDoubtfulStartsAreWarnedOf(t *testing.T) {
	o := newOffice(t, "")
	quiet := func(result Result) {
		t.Helper()
		if warnings := o.expect(result, Stored).Warnings(); len(warnings) > 0 {
			t.Errorf("warnings %q", warnings)
		}
	}
	// A renamed portfolio, or another database, looks just like a new portfolio.
	o.expectWarning(o.expect(o.run(70, settings{}), Stored), "starts from cash")
	quiet(o.run(71, settings{}))

	// Holdings that had no orders are expected to stay the same.
	s := frozen
	s.Holdings = o.write("held.csv", "asset,weight\nAAA,0.4\nBBB,0.6\n")
	quiet(o.run(74, s))
	quiet(o.run(75, s))
}
