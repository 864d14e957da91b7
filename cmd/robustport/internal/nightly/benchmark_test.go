package nightly_test

import (
	"fmt"
	"slices"
	"testing"
)

func TestABenchmarksColumnMayBeLateButNotGone(t *testing.T) {
	o := newOffice(t, "")
	o.NoStore = true
	s := settings{Window: 40, MaxWeight: new(0.6), Benchmark: "CCC", Capital: 1e6}
	o.Feed(100, only(2, 97, 100, blank))
	result := o.Expect(o.Night(100, s), notStored)
	o.ExpectWarning(result, "the benchmark's missing returns are taken as the assets' average")
	if got := traded(result); !slices.Equal(got, []string{"AAA", "BBB"}) {
		o.Errorf("traded %v", got)
	}
	o.Feed(100, only(2, 96, 100, blank))
	o.ExpectRefusal(o.Night(100, s), "the benchmark CCC has had no value for 5 rows")
	o.Feed(100, only(2, 0, 80, blank))
	o.ExpectRefusal(o.Night(100, s), "the benchmark CCC has fewer than")
}

func TestOrdersAndTheirFillsPayEachAssetsCost(t *testing.T) {
	o := newOffice(t, "")
	s := settings{Capital: 1e6, CostBps: 10, Costs: o.Write("costs.csv", "asset,bps\nAAA,0\nBBB,50\n")}
	first := o.Stored(80, s).Plan
	want, fills := 0.0, "asset,shares,price\n"
	for _, order := range first.Orders {
		want += order.Shares * order.Price * map[string]float64{"BBB": 0.005, "CCC": 0.001}[order.Asset]
		fills += fmt.Sprintf("%s,%g,%g\n", order.Asset, order.Shares, order.Price)
	}
	o.ExpectNear("the costs", first.Costs, want)

	// Fills at the orders' own prices leave the same account as none do.
	o.DryRun = true
	assumed := o.Expect(o.Night(81, s), notStored).Rebalance.Plan.Account.Value()
	s.Fills = o.Write("fills.csv", fills)
	o.ExpectNear("the value after fills", o.Expect(o.Night(81, s), notStored).Rebalance.Plan.Account.Value()/assumed, 1)

	o.DryRun, s.Fills = false, ""
	o.Write("costs.csv", "asset,bps\nAAA,0\nBBB,40\n")
	o.ExpectRefusal(o.Night(80, s), "with other settings")
}
