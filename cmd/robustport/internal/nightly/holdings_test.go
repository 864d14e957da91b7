package nightly

import (
	"fmt"
	"testing"
)

func TestHoldingsFileThatMissesTheOrders(t *testing.T) {
	eachDatabase(t, func(o *office) {
		s := settings{Holdings: o.write("held.csv", "asset,shares\nAAA,1000\n")}
		night := func(n, priced int) Result {
			o.write("prices.csv", prices(priced, price))
			return o.run(n, s)
		}
		o.expect(night(70, 70), Stored)
		o.expectWarning(o.expect(night(71, 71), Stored), "same as for run 1")
		o.expectWarning(o.expect(night(71, 71), Unchanged), "same as for run 1")

		// Once it has changed it is the broker's, and a holiday does not hide a failed export.
		o.write("held.csv", "asset,shares\nAAA,900\n")
		sent := o.expect(night(72, 72), Stored).Rebalance
		o.expectRefusal(night(73, 73), "same as for run 3")
		holiday := o.expect(night(73, 72), Stored).Rebalance
		o.expectRefusal(night(74, 74), "same as for run 3")
		o.void(holiday)
		o.void(sent)
		o.expect(night(74, 74), Stored)

		s.AcceptData = true
		o.expect(night(75, 75), Stored)
		s.AcceptData = false
		o.expectWarning(o.expect(night(76, 76), Stored), "these orders repeat them")
	})
}

func TestHoldingsFileAgainstRestatedPrices(t *testing.T) {
	o := newOffice(t, "")
	shares := o.expect(o.run(80, settings{Capital: 1e6, MaxWeight: new(0.34)}), Stored).Rebalance.Plan.Account.Shares
	o.DryRun = true
	night := func(factor, held float64) Result {
		o.feed(81, only(0, 0, 81, factor))
		return o.run(81, settings{Holdings: o.write("held.csv", fmt.Sprintf("asset,shares\nAAA,%g\nBBB,%g\n", held, shares[1]))})
	}
	for _, factor := range []float64{100, 0.01, 10, 0.5, 1.6} {
		o.expectRefusal(night(factor, shares[0]-7), "holdings file still has")
		o.expect(night(factor, (shares[0]-7)/factor), NotStored)
	}
	o.expect(night(0.97, shares[0]), NotStored)

	o.DryRun = false
	o.expect(night(1, shares[0]), Stored)
	o.feed(82, only(0, 0, 0, 1))
	cut := settings{Holdings: o.write("held.csv", "asset,shares\nAAA,5000\n")}
	o.expectWarning(o.expect(o.run(82, cut), Stored), "is it whole? BBB")
}
