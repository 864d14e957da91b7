package nightly

import (
	"math"
	"slices"
	"testing"

	"github.com/robustport/robustport/portfolio/job"
)

var blank = math.NaN()

// inSharesAndWeights runs a test on a portfolio of each kind.
func inSharesAndWeights(t *testing.T, test func(o *office, s settings)) {
	t.Run("shares", func(t *testing.T) { test(newOffice(t, ""), settings{Capital: 1e6, Window: 40}) })
	t.Run("weights", func(t *testing.T) { test(newOffice(t, ""), settings{Window: 40}) })
}

func TestListingEntersWhenItWouldInABacktest(t *testing.T) {
	o := newOffice(t, "")
	o.NoStore = true
	o.feed(100, only(2, 0, 49, blank))
	s := settings{Window: 40, Every: 1, MaxWeight: new(0.5), Theta: []float64{1}}
	walk, err := job.Backtest(t.Context(), o.job("p", 100, s))
	o.check(err)
	for _, trade := range walk.Strategies[0].Trades {
		n := 40 + trade.Row
		run := o.expect(o.run(n, s), NotStored).Rebalance.Run
		if slices.Contains(run.Assets, "CCC") != (n >= 90) || run.Input.Observations != 40 {
			t.Errorf("day %d has %v on %d returns", n, run.Assets, run.Input.Observations)
		}
		o.expectNear("the worst case", run.Allocations[0].WorstCase, *trade.Promised)
	}
	s.Window = 0
	o.feed(100, only(2, 0, 94, blank))
	o.expectWarning(o.expect(o.run(100, s), NotStored), "values of a whole window: CCC")
}

func TestHeldAssetsWithoutAPriceAreFrozen(t *testing.T) {
	inSharesAndWeights(t, func(o *office, s settings) {
		s.MaxWeight = new(0.34)
		o.expect(o.run(70, s), Stored)
		// BBB is then above its own cap and its group's, and CCC must be sold.
		s.MaxWeight = new(0.9)
		s.Groups = o.write("groups.csv", "asset,group\nBBB,G\nCCC,G\n")
		s.Limits = o.write("limits.csv", "name,min,max\nBBB,,0.1\nG,,0.2\n")
		o.feed(100, only(1, 71, 100, blank))
		result := o.expect(o.run(71, s), Stored)
		o.expectWarning(result, "the limit on G is not met")
		if got := traded(result); !slices.Equal(got, []string{"CCC", "AAA"}) {
			o.Errorf("traded %v", got)
		}
		result = o.expect(o.run(100, s), Stored)
		o.expectWarning(result, "frozen for having no value on 2025-04-11: BBB (valued as on 2025-03-12)")
		if in := result.Rebalance.Run.Input; slices.Contains(traded(result), "BBB") || in.Observations != 40 || !in.Last.Equal(dayN(100)) {
			o.Errorf("traded %v on %+v", traded(result), in)
		}
	})
}

func TestOverdraftIsNotPaidByAFrozenAsset(t *testing.T) {
	o := newOffice(t, "")
	o.feed(100, only(0, 100, 100, blank))
	s := settings{Holdings: o.write("held.csv", "asset,shares\nAAA,1000\nBBB,50\nCCC,50\nCASH,-100\n"), LotSize: 100}
	o.expectRefusal(o.run(100, s), "no sales in whole lots")
}

func TestLatePriceLosesNoMove(t *testing.T) {
	o := newOffice(t, "")
	first := o.expect(o.run(80, settings{}), Stored).Rebalance.Plan.Weights
	o.feed(81, only(0, 81, 81, blank))
	o.expect(o.run(81, frozen), Stored)
	o.feed(82, only(0, 81, 82, 0.95))
	got := o.expect(o.run(82, frozen), Stored).Rebalance.Plan.Weights
	o.expectNear("AAA against BBB", got[0]/got[1], first[0]/first[1]*0.95*price(82, 0)/price(80, 0)/(price(82, 1)/price(80, 1)))
}

func TestPriceThatStopsMovingIsFrozen(t *testing.T) {
	o := newOffice(t, "")
	o.expect(o.run(80, settings{Capital: 1e6}), Stored)
	o.write("prices.csv", prices(85, func(n, i int) float64 { return price([]int{min(n, 80), n, n}[i], i) }))
	result := o.expect(o.run(85, settings{Capital: 1e6, Limits: o.write("limits.csv", "name,min,max\nAAA,0.5,0.6\n")}), Stored)
	if o.expectWarning(result, "stopped moving: AAA"); slices.Contains(traded(result), "AAA") {
		t.Errorf("traded %v", traded(result))
	}
}

func TestHolidayThatTheVendorFillsIn(t *testing.T) {
	o := newOffice(t, "")
	o.expect(o.run(80, settings{Capital: 1e6, MaxWeight: new(0.34)}), Stored)
	o.write("prices.csv", prices(81, func(n, i int) float64 { return price([]int{min(n, 80), min(n, 80), n}[i], i) }))
	result := o.expect(o.run(81, settings{MaxWeight: new(1.0)}), Stored)
	if o.expectWarning(result, "stopped moving: AAA, BBB"); len(traded(result)) > 1 {
		t.Errorf("traded %v", traded(result))
	}
}

func TestBlankCellsEvictNoHeldAsset(t *testing.T) {
	inSharesAndWeights(t, func(o *office, s settings) {
		s.Missing, s.MaxWeight = "drop-assets", new(0.34)
		o.expect(o.run(80, s), Stored)
		o.feed(100, func(n, i int) float64 { return only(i, 81+i, 81+i, blank)(n, i) })
		s.MaxWeight = new(0.5)
		if result := o.expect(o.run(90, s), Stored); len(result.Rebalance.Run.Assets) != 3 || len(traded(result)) != 3 {
			o.Errorf("traded %v of %v", traded(result), result.Rebalance.Run.Assets)
		}
		in, err := readInputs(o.Context(), new(shared), o.job("p", 91, s))
		o.check(err)
		_, err = in.pin(o.Context())
		o.check(err)
	})
}

func TestUnheldAssetThatStopsCostsNoNight(t *testing.T) {
	o := newOffice(t, "")
	o.feed(100, only(2, 81, 100, blank))
	s := settings{MaxAge: new(0), MaxWeight: new(0.6), Limits: o.write("limits.csv", "name,min,max\nCCC,0.1,\n")}
	for n := 81; n < 88; n++ {
		o.expectWarning(o.expect(o.run(n, s), Stored), "waived while the asset lacks data: CCC")
	}
}

func TestWindowNeverCollapsesQuietly(t *testing.T) {
	o := newOffice(t, "")
	s := settings{Window: 60, MaxWeight: new(1.0)}
	o.feed(80, func(n, i int) float64 { return only(max(i, 1), 80, 80, blank)(n, i) })
	o.expectRefusal(o.run(80, s), "the cash would go into 1 of 3 assets")
	o.feed(80, only(0, 0, 0, 1))
	o.expect(o.run(80, s), Stored)
	o.write("prices.csv", table(70, 81, []int{0, 1, 2}, price))
	o.expectRefusal(o.run(81, s), "shrunk from 60 returns to 11")
}

func TestNightWaitsWhereFrozenAssetsLeaveNoRoom(t *testing.T) {
	inSharesAndWeights(t, func(o *office, s settings) {
		s.MaxWeight = new(0.34)
		o.expect(o.run(80, s), Stored)
		// Only CCC's market is open, and it rises through its cap.
		o.feed(100, func(n, i int) float64 { return only(i, 81, 100, []float64{blank, blank, 1.08}[i])(n, i) })
		impossible := s
		impossible.MaxWeight = new(0.3)
		o.expect(o.run(81, impossible), Failed)
		result := o.expect(o.run(81, s), Stored)
		if o.expectWarning(result, "cannot be met around the frozen assets"); traded(result) != nil {
			o.Errorf("traded %v", traded(result))
		}
		o.expect(o.run(85, s), Failed)
	})
}
