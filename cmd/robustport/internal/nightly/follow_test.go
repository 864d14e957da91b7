package nightly_test

import (
	"errors"
	"math"
	"slices"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/cmd/robustport/internal/outcome"
	"github.com/robustport/robustport/portfolio/job"
	"github.com/robustport/robustport/portfolio/warning"
)

func expectTarget(o *office, result outcome.Result, want []float64) {
	o.Helper()
	o.Check(result.Err)
	if got := result.Rebalance.Run.Allocations[0].Weights; !floats.EqualApprox(got, want, 1e-6) {
		o.Errorf("the target of %s is %v, want %v", result.Portfolio, got, want)
	}
}

func TestAccountsFollowAModelThatIsSolvedOnce(t *testing.T) {
	eachDatabase(t, func(o *office) {
		var reported atomic.Int64
		o.Done = func(outcome.Result) { reported.Add(1) }
		jobs := []job.Spec{
			o.Job("grandchild", 90, settings{Follow: "capped", MaxWeight: new(1.0)}),
			o.Job("plain", 90, settings{Follow: "model", MaxWeight: new(1.0)}),
			o.Job("model", 90, settings{}),
			o.Job("capped", 90, settings{Follow: "model", MaxWeight: new(0.35)}),
		}
		results := o.RunJobs(jobs...)
		model := o.Expect(results[2], stored).Rebalance.Plan.Weights
		capped := o.Expect(results[3], stored).Rebalance.Plan.Weights
		expectTarget(o, results[1], model)
		expectTarget(o, results[0], capped)
		if slices.Max(model) < 0.36 || slices.Max(capped) > 0.35 || reported.Load() != 4 {
			o.Errorf("the model is %v and the capped account %v, in %d results", model, capped, reported.Load())
		}
		for _, again := range o.RunJobs(jobs...) {
			o.Expect(again, unchanged)
		}
		o.ExpectCount("SELECT count(*) FROM runs", 4)
	})
}

func TestAccountsFollowAModelThatHoldsCash(t *testing.T) {
	o := newOffice(t, "")
	results := o.RunJobs(
		o.Job("model", 90, settings{Cash: "0.3"}),
		o.Job("paid", 90, settings{Follow: "model", Cash: "0:1", RiskFree: 0.5, MaxWeight: new(1.0)}),
		o.Job("invested", 90, settings{Follow: "model", MaxWeight: new(1.0)}),
	)
	expectTarget(o, results[1], o.Expect(results[0], stored).Rebalance.Plan.Weights)
	o.ExpectWarning(results[1], "risk-free is ignored")
	o.ExpectWarning(results[2], "the model model has 0.3 in cash")
}

func TestModelThatWasNotAskedForGetsNoRun(t *testing.T) {
	o := newOffice(t, "")
	modelSettings := settings{}
	o.Portfolios = []string{"model", "p", "q"}
	o.JobOf = func(name string) (job.Spec, error) { return o.Job(name, 90, modelSettings), nil }
	follower := settings{Follow: "model", MaxWeight: new(1.0)}
	alone := o.Night(90, follower)
	o.ExpectCount("SELECT count(*) FROM runs", 1)
	model := o.Expect(o.RunJob(o.Job("model", 90, modelSettings)), stored).Rebalance.Plan.Weights
	expectTarget(o, alone, model)

	// Once the model is stored, that is its target of the night.
	modelSettings.MaxWeight = new(0.34)
	expectTarget(o, o.RunJob(o.Job("q", 90, follower)), model)
}

func TestAccountWithoutAModelFails(t *testing.T) {
	o := newOffice(t, "")
	o.Portfolios = []string{"infeasible"}
	results := o.RunJobs(
		o.Job("misspelt", 90, settings{Follow: "infeasable"}),
		o.Job("hen", 90, settings{Follow: "egg"}),
		o.Job("egg", 90, settings{Follow: "hen"}),
		o.Job("late", 91, settings{Follow: "fine"}),
		o.Job("orphan", 90, settings{Follow: "infeasible"}),
		o.Job("infeasible", 90, settings{MaxWeight: new(0.1)}),
		o.Job("fine", 90, settings{}),
	)
	for i, words := range []string{`did you mean "infeasible"`, "in a circle", "in a circle", "not of the same night"} {
		o.ExpectRefusal(results[i], words)
	}
	if !errors.Is(results[4].Err, job.ErrInfeasible) {
		t.Errorf("the follower of an infeasible model got %v", results[4].Err)
	}
	o.ExpectCount("SELECT count(*) FROM runs", 1)
}

func TestFollowOverrulesForecastsAndRefusesOtherObjectives(t *testing.T) {
	o := newOffice(t, "")
	o.NoStore = true
	s := settings{Follow: o.Write("model.csv", "asset,weight\nAAA,0.6\nBBB,0.4\n"), MaxWeight: new(1.0), Mean: "shrunk"}
	result := o.Night(90, s)
	expectTarget(o, result, []float64{0.6, 0.4, 0})
	o.ExpectWarning(result, "the setting mean is ignored")
	s.Theta = []float64{0}
	o.ExpectRefusal(o.Night(90, s), "least tracking error")
}

func TestDriftBand(t *testing.T) {
	o := newOffice(t, "")
	o.NoStore = true
	model := o.Write("model.csv", "asset,weight\nAAA,0.6\nBBB,0.4\n")
	night := func(held string, change func(*settings)) outcome.Result {
		s := settings{Follow: model, DriftBand: 0.05, MaxWeight: new(1.0)}
		s.Holdings = o.Write("held.csv", "asset,weight\n"+held)
		change(&s)
		return o.Night(90, s)
	}
	asItIs := func(*settings) {}
	for name, c := range map[string]struct {
		held   string
		change func(*settings)
		trades bool
	}{
		"at the edge":       {"AAA,0.65\nBBB,0.35\n", asItIs, false},
		"past it":           {"AAA,0.651\nBBB,0.349\n", asItIs, true},
		"a little cash":     {"AAA,0.59\nBBB,0.39\nCASH,0.02\n", asItIs, false},
		"much cash":         {"AAA,0.56\nBBB,0.37\nCASH,0.07\n", asItIs, true},
		"an overdraft":      {"AAA,0.61\nBBB,0.4\nCASH,-0.01\n", asItIs, true},
		"a limit is broken": {"AAA,0.63\nBBB,0.37\n", func(s *settings) { s.MaxWeight = new(0.62) }, true},
	} {
		plan := o.Expect(night(c.held, c.change), notStored).Rebalance.Plan
		if c.trades != (plan.Orders != nil) || c.trades && math.Abs(plan.Weights[0]-0.6) > 1e-6 {
			t.Errorf("%s: the orders are %+v", name, plan.Orders)
		}
	}
	tightCap := func(s *settings) { s.MaxTurnover = new(0.04) }
	o.ExpectWarning(night("AAA,0.9\nBBB,0.1\n", tightCap), "may have strayed further")
	o.ExpectRefusal(night("AAA,1\n", func(s *settings) { s.DriftBand = 5 }), "write 0.05")
}

func TestModelMayHoldCashOrBorrow(t *testing.T) {
	o := newOffice(t, "")
	o.NoStore = true
	for _, cash := range []string{"0.1", "-0.2"} {
		follower := settings{Follow: "model", Cash: cash, Benchmark: "equal"}
		results := o.RunJobs(o.Job("model", 90, settings{Cash: cash}), o.Job("p", 90, follower))
		expectTarget(o, results[1], o.Expect(results[0], notStored).Rebalance.Plan.Weights)
		o.ExpectWarning(results[1], "the setting benchmark is ignored")
		_, doubtsSum := results[1].AllWarnings().Find(warning.WeightsSum)
		if run := results[1].Rebalance.Run; doubtsSum || run.Settings.Follow != "model" {
			t.Errorf("it follows %q, with the warnings %q", run.Settings.Follow, run.Warnings)
		}
	}
}
