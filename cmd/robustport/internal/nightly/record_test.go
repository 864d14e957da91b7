package nightly

import (
	"testing"

	"github.com/robustport/robustport/portfolio"
)

func TestBreachRateRestsOnTheRowsUpToTheNight(t *testing.T) {
	o := newOffice(t, "")
	s := portfolio.Settings{BreachRate: []float64{0.2}, Window: 20, Horizon: 7}
	first := o.expect(o.run(80, s), Stored)
	// Promises are made weekly from day 20, and those up to day 69 have ended.
	if record := first.Rebalance.Run.Allocations[0].Record; record.Promises != 8 || record.Target != 0.2 {
		t.Errorf("the record is %+v", record)
	}
	o.expectWarning(first, "too short to vouch")
	changing := func(day int) {
		o.write("prices.csv", prices(100, func(n, asset int) float64 {
			if n == day {
				return price(n, asset) + 1
			}
			return price(n, asset)
		}))
	}
	changing(81)
	if again := o.expect(o.run(80, s), Unchanged); *again.Rebalance.Run.Allocations[0].Record != *first.Rebalance.Run.Allocations[0].Record {
		t.Error("the stored record differs")
	}
	changing(30) // before the window, but within the record
	o.expectRefusal(o.run(80, s), "other data")
}

func TestFilesOfTheModelAreAmongTheInputs(t *testing.T) {
	o := newOffice(t, "")
	s := portfolio.Settings{Mean: "equilibrium", Views: o.write("views.csv", "view,return\n"+assets[0]+",0.1\n")}
	o.expect(o.run(80, s), Stored)
	s.Views = o.write("moved.csv", "view,return\n"+assets[0]+",0.1\n")
	o.expect(o.run(80, s), Unchanged)
	s.Mean = "zero"
	o.expectRefusal(o.run(80, s), "other settings")
	s.Mean, s.Views = "equilibrium", o.write("views.csv", "view,return\n"+assets[0]+",0.2\n")
	o.expectRefusal(o.run(80, s), "other settings")
}

func TestStaleForecastsMakeNoOrders(t *testing.T) {
	o := newOffice(t, "")
	s := portfolio.Settings{Horizon: 40, Mean: o.write("means.csv", table(10, 10, []int{0, 1, 2}, func(int, int) float64 { return 0.01 }))}
	o.expect(o.run(50, s), Stored)
	o.expectRefusal(o.run(60, s), "stale forecasts")
}
