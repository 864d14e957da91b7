package nightly_test

import (
	"fmt"
	"testing"

	"github.com/robustport/robustport/cmd/robustport/internal/outcome"
)

func TestHoldingsFileThatMissesTheOrders(t *testing.T) {
	eachDatabase(t, func(o *office) {
		s := settings{Holdings: o.Write("held.csv", "asset,shares\nAAA,1000\n")}
		night := func(n, priced int) outcome.Result {
			o.Feed(priced)
			return o.Night(n, s)
		}
		o.Expect(night(70, 70), stored)
		o.ExpectWarning(o.Expect(night(71, 71), stored), "same as for run 1")
		o.ExpectWarning(o.Expect(night(71, 71), unchanged), "same as for run 1")

		// Once it has changed it is the broker's, and a holiday does not hide a failed export.
		o.Write("held.csv", "asset,shares\nAAA,900\n")
		sent := o.Expect(night(72, 72), stored).Rebalance
		o.ExpectRefusal(night(73, 73), "same as for run 3")
		holiday := o.Expect(night(73, 72), stored).Rebalance
		o.ExpectRefusal(night(74, 74), "same as for run 3")
		o.Void(holiday)
		o.Void(sent)
		o.Expect(night(74, 74), stored)

		s.AcceptData = true
		o.Expect(night(75, 75), stored)
		s.AcceptData = false
		o.ExpectWarning(o.Expect(night(76, 76), stored), "these orders repeat them")
	})
}

func TestHoldingsFileAgainstRestatedPrices(t *testing.T) {
	o := newOffice(t, "")
	shares := o.Stored(80, settings{Capital: 1e6, MaxWeight: new(0.34)}).Plan.Account.Shares
	o.DryRun = true
	night := func(factor, held float64) outcome.Result {
		o.Feed(81, only(0, 0, 81, factor))
		text := fmt.Sprintf("asset,shares\nAAA,%g\nBBB,%g\nCCC,%g\n", held, shares[1], shares[2])
		return o.Night(81, settings{Holdings: o.Write("held.csv", text)})
	}
	for _, factor := range []float64{100, 0.01, 10, 0.5, 1.6} {
		o.ExpectRefusal(night(factor, shares[0]-7), "holdings file still has")
		o.Expect(night(factor, (shares[0]-7)/factor), notStored)
	}
	o.Expect(night(0.97, shares[0]), notStored)
}
