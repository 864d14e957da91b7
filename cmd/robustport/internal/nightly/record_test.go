package nightly_test

import (
	"testing"

	"github.com/robustport/robustport/portfolio"
)

func TestBreachRateRestsOnTheRowsUpToTheNight(t *testing.T) {
	o := newOffice(t, "")
	s := portfolio.Settings{BreachRate: []float64{0.2}, Window: 20, Horizon: 7}
	first := o.Expect(o.Night(80, s), stored)
	// Promises are made weekly from day 20, and those up to day 69 have ended.
	if record := first.Rebalance.Run.Allocations[0].Record; record.Promises != 8 || record.Target != 0.2 {
		t.Errorf("the record is %+v", record)
	}
	o.ExpectWarning(first, "too short to vouch")
	changing := func(day int) {
		o.Write("prices.csv", prices(100, func(n, asset int) float64 {
			if n == day {
				return price(n, asset) + 1
			}
			return price(n, asset)
		}))
	}
	changing(81)
	again := o.Expect(o.Night(80, s), unchanged)
	if *again.Rebalance.Run.Allocations[0].Record != *first.Rebalance.Run.Allocations[0].Record {
		t.Error("the stored record differs")
	}
	changing(30) // before the window, but within the record
	o.ExpectRefusal(o.Night(80, s), "other data")
}

func TestBreachRateKnowsTheWorthOfCarriedShares(t *testing.T) {
	o := newOffice(t, "")
	s := portfolio.Settings{BreachRate: []float64{0.2}, Window: 20, Horizon: 7}
	s.Costs = o.Write("costs.csv", "asset,volume\n"+assets[0]+",1000000\n")
	s.Holdings = o.Write("held.csv", "asset,shares\nCASH,100000\n")
	o.Stored(80, s)
	s.Holdings = ""
	o.Stored(81, s)
}

func TestFilesOfTheModelAreAmongTheInputs(t *testing.T) {
	o := newOffice(t, "")
	s := portfolio.Settings{Mean: "equilibrium", Views: o.Write("views.csv", "view,return\n"+assets[0]+",0.1\n")}
	o.Stored(80, s)
	s.Views = o.Write("moved.csv", "view,return\n"+assets[0]+",0.1\n")
	o.Expect(o.Night(80, s), unchanged)
	s.Mean = "zero"
	o.ExpectRefusal(o.Night(80, s), "other settings")
	s.Mean, s.Views = "equilibrium", o.Write("views.csv", "view,return\n"+assets[0]+",0.2\n")
	o.ExpectRefusal(o.Night(80, s), "other settings")
}

func TestStaleForecastsMakeNoOrders(t *testing.T) {
	o := newOffice(t, "")
	means := table(10, 10, []int{0, 1, 2}, func(int, int) float64 { return 0.01 })
	s := portfolio.Settings{Horizon: 40, Mean: o.Write("means.csv", means)}
	o.Stored(50, s)
	o.ExpectRefusal(o.Night(60, s), "stale forecasts")
}
