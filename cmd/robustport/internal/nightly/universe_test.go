package nightly_test

import (
	"slices"
	"testing"

	"github.com/robustport/robustport/cmd/robustport/internal/nightly"
	"github.com/robustport/robustport/portfolio/job"
)

// inSharesAndWeights runs a test on a portfolio of each kind.
func inSharesAndWeights(t *testing.T, test func(o *office, s settings)) {
	t.Run("shares", func(t *testing.T) { test(newOffice(t, ""), settings{Capital: 1e6, Window: 40}) })
	t.Run("weights", func(t *testing.T) { test(newOffice(t, ""), settings{Window: 40}) })
}

func TestListingEntersWhenItWouldInABacktest(t *testing.T) {
	o := newOffice(t, "")
	o.NoStore = true
	o.Feed(100, only(2, 0, 49, blank))
	s := settings{Window: 40, Every: 1, MaxWeight: new(0.5), Theta: []float64{1}}
	walk, err := job.Backtest(t.Context(), o.Job("p", 100, s))
	o.Check(err)
	for _, trade := range walk.Strategies[0].Trades {
		n := 40 + trade.Row
		run := o.Expect(o.Night(n, s), notStored).Rebalance.Run
		if slices.Contains(run.Assets, "CCC") != (n >= 90) || run.Input.Observations != 40 {
			t.Errorf("day %d has %v on %d returns", n, run.Assets, run.Input.Observations)
		}
		o.ExpectNear("the worst case", run.Allocations[0].WorstCase, *trade.Promised)
	}
	s.Window = 0
	o.Feed(100, only(2, 0, 94, blank))
	o.ExpectWarning(o.Expect(o.Night(100, s), notStored), "values of a whole window: CCC")
}

func TestHeldAssetsWithoutAPriceAreFrozen(t *testing.T) {
	inSharesAndWeights(t, func(o *office, s settings) {
		s.MaxWeight = new(0.34)
		o.Stored(70, s)
		// BBB is then above its own cap and its group's, and CCC must be sold.
		s.MaxWeight = new(0.9)
		s.Groups = o.Write("groups.csv", "asset,group\nBBB,G\nCCC,G\n")
		s.Limits = o.Write("limits.csv", "name,min,max\nBBB,,0.1\nG,,0.2\n")
		o.Feed(100, only(1, 71, 100, blank))
		result := o.Expect(o.Night(71, s), stored)
		o.ExpectWarning(result, "the limit on G is not met")
		if got := traded(result); !slices.Equal(got, []string{"CCC", "AAA"}) {
			o.Errorf("traded %v", got)
		}
		result = o.Expect(o.Night(100, s), stored)
		o.ExpectWarning(result, "frozen for having no value on 2025-04-11: BBB (valued as on 2025-03-12)")
		in := result.Rebalance.Run.Input
		if slices.Contains(traded(result), "BBB") || in.Observations != 40 || !in.Last.Equal(day(100)) {
			o.Errorf("traded %v on %+v", traded(result), in)
		}
	})
}

func TestOverdraftIsNotPaidByAFrozenAsset(t *testing.T) {
	o := newOffice(t, "")
	o.Feed(100, only(0, 100, 100, blank))
	s := settings{LotSize: 100, MinWeight: 0.01}
	s.Holdings = o.Write("held.csv", "asset,shares\nAAA,1000\nBBB,50\nCCC,50\nCASH,-100\n")
	o.ExpectRefusal(o.Night(100, s), "no sales in whole lots")
}

func TestLatePriceLosesNoMove(t *testing.T) {
	o := newOffice(t, "")
	first := o.Stored(80, settings{}).Plan.Weights
	o.Feed(81, only(0, 81, 81, blank))
	o.Stored(81, frozen)
	o.Feed(82, only(0, 81, 82, 0.95))
	got := o.Stored(82, frozen).Plan.Weights
	growth := func(i int) float64 { return price(82, i) / price(80, i) }
	o.ExpectNear("AAA against BBB", got[0]/got[1], first[0]/first[1]*0.95*growth(0)/growth(1))
}

func TestPriceThatStopsMovingIsFrozen(t *testing.T) {
	o := newOffice(t, "")
	o.Stored(80, settings{Capital: 1e6})
	o.Write("prices.csv", prices(85, func(n, i int) float64 { return price([]int{min(n, 80), n, n}[i], i) }))
	limits := o.Write("limits.csv", "name,min,max\nAAA,0.5,0.6\n")
	result := o.Expect(o.Night(85, settings{Capital: 1e6, Limits: limits}), stored)
	if o.ExpectWarning(result, "stopped moving: AAA"); slices.Contains(traded(result), "AAA") {
		t.Errorf("traded %v", traded(result))
	}
}

func TestHolidayThatTheVendorFillsIn(t *testing.T) {
	o := newOffice(t, "")
	o.Stored(80, settings{Capital: 1e6, MaxWeight: new(0.34)})
	o.Write("prices.csv", prices(81, func(n, i int) float64 { return price([]int{min(n, 80), min(n, 80), n}[i], i) }))
	result := o.Expect(o.Night(81, settings{MaxWeight: new(1.0)}), stored)
	if o.ExpectWarning(result, "stopped moving: AAA, BBB"); len(traded(result)) > 1 {
		t.Errorf("traded %v", traded(result))
	}
}

func TestBlankCellsEvictNoHeldAsset(t *testing.T) {
	inSharesAndWeights(t, func(o *office, s settings) {
		s.Missing, s.MaxWeight = "drop-assets", new(0.34)
		o.Stored(80, s)
		o.Feed(100, func(n, i int) float64 { return only(i, 81+i, 81+i, blank)(n, i) })
		s.MaxWeight = new(0.5)
		result := o.Expect(o.Night(90, s), stored)
		if len(result.Rebalance.Run.Assets) != 3 || len(traded(result)) != 3 {
			o.Errorf("traded %v of %v", traded(result), result.Rebalance.Run.Assets)
		}
		_, err := nightly.Pin(o.Context(), o.Job("p", 91, s), new(nightly.Cache))
		o.Check(err)
	})
}

func TestUnheldAssetThatStopsCostsNoNight(t *testing.T) {
	o := newOffice(t, "")
	o.Feed(100, only(2, 81, 100, blank))
	s := settings{MaxAge: new(0), MaxWeight: new(0.6), Limits: o.Write("limits.csv", "name,min,max\nCCC,0.1,\n")}
	for n := 81; n < 88; n++ {
		o.ExpectWarning(o.Expect(o.Night(n, s), stored), "waived while the asset lacks data: CCC")
	}
}

func TestWindowNeverCollapsesQuietly(t *testing.T) {
	o := newOffice(t, "")
	s := settings{Window: 60, MaxWeight: new(1.0)}
	o.Feed(80, func(n, i int) float64 { return only(max(i, 1), 80, 80, blank)(n, i) })
	o.ExpectRefusal(o.Night(80, s), "the cash would go into 1 of 3 assets")
	o.Feed(80)
	o.Stored(80, s)
	o.Write("prices.csv", table(70, 81, []int{0, 1, 2}, price))
	o.ExpectRefusal(o.Night(81, s), "shrunk from 60 returns to 11")
}

func TestNightWaitsWhereFrozenAssetsLeaveNoRoom(t *testing.T) {
	inSharesAndWeights(t, func(o *office, s settings) {
		s.MaxWeight = new(0.34)
		o.Stored(80, s)
		// Only CCC's market is open, and it rises through its cap.
		o.Feed(100, func(n, i int) float64 { return only(i, 81, 100, []float64{blank, blank, 1.08}[i])(n, i) })
		impossible := s
		impossible.MaxWeight = new(0.3)
		o.Expect(o.Night(81, impossible), failed)
		result := o.Expect(o.Night(81, s), stored)
		if o.ExpectWarning(result, "cannot be met around the frozen assets"); traded(result) != nil {
			o.Errorf("traded %v", traded(result))
		}
		o.Expect(o.Night(85, s), failed)
	})
}
