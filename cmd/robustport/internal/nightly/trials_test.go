package nightly_test

import (
	"testing"

	"github.com/robustport/robustport/cmd/robustport/internal/nighttest"
	"github.com/robustport/robustport/portfolio"
)

func TestANightAddsToLastNightsRecord(t *testing.T) {
	nighttest.EachDatabase(t, func(o *nighttest.Office) {
		s := portfolio.Settings{BreachRate: []float64{0.2}, Window: 20, Horizon: 7}
		// night returns the record's promises, and how many of its dates were made afresh.
		night := func(day int) (promises, made int) {
			spec := o.Job("p", day, s)
			spec.Progress = func(done, total int) {
				if total > 1 { // the one level reports too
					made = max(made, total-done)
				}
			}
			return o.Expect(o.RunJob(spec), stored).Rebalance.Run.Allocations[0].Record.Promises, made
		}
		for _, want := range []struct{ day, promises, made int }{{80, 8, 8}, {81, 8, 0}, {83, 9, 1}} {
			if promises, made := night(want.day); promises != want.promises || made != want.made {
				o.Errorf("day %d has %d promises and made %d, want %+v", want.day, promises, made, want)
			}
		}
		o.ExpectCount("SELECT count(*) FROM trials", 1)
	})
}
