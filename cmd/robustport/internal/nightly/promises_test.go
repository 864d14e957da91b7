package nightly_test

import (
	"math"
	"testing"

	"github.com/robustport/robustport/cmd/robustport/internal/nighttest"
	"github.com/robustport/robustport/portfolio/warning"
)

func TestANightJudgesEachPromiseOnceAndAcrossASplit(t *testing.T) {
	nighttest.EachDatabase(t, func(o *office) {
		s := settings{Horizon: 5, Capital: 100_000}
		first := o.Stored(90, s).Run.Allocations[0]
		o.Stored(94, s)
		o.ExpectCount("SELECT count(*) FROM promise_outcomes", 0)

		o.Feed(100, nighttest.Only(1, 0, 100, 0.5))
		o.DryRun = true
		o.Night(95, s)
		o.ExpectCount("SELECT count(*) FROM promise_outcomes", 0)
		o.DryRun = false
		o.Stored(95, s)
		o.Stored(96, s)
		o.ExpectCount("SELECT count(*) FROM promise_outcomes", 1)

		want := -first.Cost
		for asset, weight := range first.Weights {
			want += weight * (nighttest.Price(95, asset)/nighttest.Price(90, asset) - 1)
		}
		var realised float64
		const query = "SELECT realised FROM promise_outcomes WHERE run_id = 1 AND ends_on = '2025-04-06'"
		o.Check(o.SQL().QueryRowContext(o.Context(), query).Scan(&realised))
		o.ExpectNear("what the first night earned", realised, want)

		o.Stored(100, s) // two fall due at once
		o.ExpectCount("SELECT count(*) FROM promise_outcomes", 3)
	})
}

func TestANightWarnsOfARecordThatIsWorseThanPromised(t *testing.T) {
	o := nighttest.NewOffice(t, "")
	s := settings{Horizon: 1, Theta: []float64{1}}
	o.Feed(110, func(n, _ int) float64 { return math.Pow(0.97, float64(max(0, n-100))) })
	for n := 97; n <= 106; n++ {
		run := o.Stored(n, s).Run
		_, warned := run.AllWarnings().Find(warning.PromisesBroken)
		if n <= 100 && warned || n == 106 && !warned {
			t.Errorf("night %d warns: %q", n, run.Warnings)
		}
	}
}

func TestAPromiseThatCannotBeJudgedIsNamedOnce(t *testing.T) {
	o := nighttest.NewOffice(t, "")
	s := settings{Horizon: 3, MaxWeight: new(0.5)}
	o.Stored(90, settings{Horizon: 3})
	s.Holdings = o.Write("held.csv", "asset,weight\nAAA,0.5\nBBB,0.5\n")
	s.AcceptData = true
	o.Write("prices.csv", nighttest.Table(0, 100, []int{0, 1}, nighttest.Price))
	for _, n := range []int{92, 93, 94} {
		run := o.Stored(n, s).Run
		if w, warned := run.AllWarnings().Find(warning.NotScored); warned != (n == 93) {
			t.Errorf("night %d warns: %q", n, w.Text)
		}
	}
}
