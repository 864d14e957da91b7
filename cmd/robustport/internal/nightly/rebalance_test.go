package nightly

import (
	"errors"
	"log/slog"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/pgtest"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/job"
	"github.com/robustport/robustport/store"
)

type settings = portfolio.Settings

func TestRerunAndSupersede(t *testing.T) {
	eachDatabase(t, func(o *office) {
		first := o.expect(o.run(90, settings{Capital: 1e6}), Stored).Rebalance
		again := o.expect(o.run(90, settings{Capital: 1e6}), Unchanged).Rebalance
		if again.Run.ID != first.Run.ID || !slices.Equal(again.Plan.Orders, first.Plan.Orders) {
			o.Fatalf("run %d with %v, then run %d with %v", first.Run.ID, first.Plan.Orders, again.Run.ID, again.Plan.Orders)
		}
		o.expectRefusal(o.run(90, settings{Capital: 2e6}), "other settings; --force")

		o.Force = true
		o.expect(o.run(90, settings{Capital: 1e6}), Unchanged)
		o.expectCount("SELECT count(*) FROM risk_levels", 1)
		second := o.expect(o.run(90, settings{Capital: 2e6}), Replaced).Rebalance
		if second.PreviousID != 0 || second.Plan.Orders[0].WeightBefore != 0 {
			o.Errorf("the replacement started from the run that it replaced: %+v", second.Plan.Orders)
		}
		o.expectCount("SELECT superseded_by FROM risk_levels WHERE run_id = 1", 2)
		o.expectCount("SELECT count(*) FROM orders WHERE run_id = 1", 0)
		o.expectCount("SELECT count(*) FROM orders WHERE run_id = 2", 3)
	})
}

func TestWhatCountsAsTheSameInputs(t *testing.T) {
	o := newOffice(t, "")
	base := settings{
		Window: 50, Set: "position", Data: []string{o.write("to-date.csv", prices(90, price))},
		Holdings: o.write("held.csv", "asset,shares\nAAA,100\nBBB,50\nCASH,10\n"),
		Groups:   o.write("groups.csv", "asset,group\nAAA,G\nBBB,G\n"), Limits: o.write("limits.csv", "name,min,max\nG,,0.8\n"),
		Anchor: o.write("anchor.csv", "asset,weight\nAAA,1\n"), Mean: o.write("mean.csv", "asset,mean\nAAA,0.1\nBBB,0.2\nCCC,0.3\n"),
	}
	// Stored fingerprints must stay valid in every later release, on every machine.
	const pinned = "8b0617dac5a1c7ea728e87ae3ea29a875e91fdeef6c0355ca7357482f5b9f095:" +
		"48711af32a9eb2245098f0487e3f05f0f70f8148b754816a136c0061c8e0133b:32faba80a0d434d64ad42945615ee72e30dfa2b80612bfbb34d4faccb911e206"
	if got := o.expect(o.run(90, base), Stored).Rebalance.Fingerprint; got != pinned {
		t.Errorf("the fingerprint is %s", got)
	}
	data := func(text string) func(*settings) {
		return func(s *settings) { s.Data = []string{o.write("other.csv", text)} }
	}
	changedOn := func(changed int) func(*settings) {
		return data(prices(100, func(n, i int) float64 {
			if n == changed {
				return price(n, i) + 0.25
			}
			return price(n, i)
		}))
	}
	side := func(text string) string { return o.write("side.csv", text) }
	for name, c := range map[string]struct {
		change func(*settings)
		want   string
	}{
		"later rows, at another path": {data(prices(100, price)), ""},
		"columns in another order":    {data(table(0, 90, []int{2, 0, 1}, price)), ""},
		"a price before the window":   {changedOn(10), ""},
		"a price after the date":      {changedOn(91), ""},
		"another max-age":             {func(s *settings) { s.MaxAge = new(1) }, ""},
		"holdings saved again":        {func(s *settings) { s.Holdings = side("Asset;Shares\r\nCASH;10\r\nBBB;50\r\nAAA;100\r\n") }, ""},
		"a price in the window":       {changedOn(60), "data"},
		"prices in another currency":  {data(prices(90, func(n, i int) float64 { return 2 * price(n, i) })), "data"},
		"shares":                      {func(s *settings) { s.Holdings = side("asset,shares\nAAA,50\nBBB,100\nCASH,10\n") }, "holdings"},
		"cash":                        {func(s *settings) { s.Holdings = side("asset,shares\nAAA,100\nBBB,50\nCASH,11\n") }, "holdings"},
		"a group":                     {func(s *settings) { s.Groups = side("asset,group\nAAA,G\nCCC,G\n") }, "settings"},
		"a limit":                     {func(s *settings) { s.Limits = side("name,min,max\nG,0.8,\n") }, "settings"},
		"the anchor":                  {func(s *settings) { s.Anchor = side("asset,weight\nBBB,1\n") }, "settings"},
		"a forecast":                  {func(s *settings) { s.Mean = side("asset,mean\nAAA,0.1\nBBB,0.2\nCCC,0.4\n") }, "settings"},
		"θ":                           {func(s *settings) { s.Theta = []float64{2} }, "settings"},
	} {
		t.Log(name)
		s := base
		if c.change(&s); c.want == "" {
			o.expect(o.run(90, s), Unchanged)
		} else {
			o.expectRefusal(o.run(90, s), "with other "+c.want+";")
		}
	}
}

func TestRacingRunsStoreOneResult(t *testing.T) {
	eachDatabase(t, func(o *office) {
		jobs := []job.Spec{o.job("p", 90, settings{})}
		results, errs := make([][]Result, 8), make([]error, 8)
		var racers sync.WaitGroup
		for i := range results {
			racers.Go(func() { results[i], errs[i] = Run(o.Context(), jobs, o.Options) })
		}
		racers.Wait()
		o.check(errors.Join(errs...))
		winner, stored := o.count("SELECT max(run_id) FROM orders"), 0
		for _, result := range slices.Concat(results...) {
			if o.check(result.Err); result.Rebalance.Run.ID != int64(winner) {
				o.Errorf("got run %d, and %d is stored", result.Rebalance.Run.ID, winner)
			}
			if result.Status == Stored {
				stored++
			}
		}
		o.expectCount("SELECT count(*) FROM risk_levels", 1)
		if stored != 1 {
			o.Errorf("%d runs claim to have stored it", stored)
		}
	})
}

func TestLaterDataHaveNoEffect(t *testing.T) {
	o := newOffice(t, "")
	o.NoStore = true
	want := o.expect(o.run(70, settings{Capital: 1e5, Data: []string{o.write("cut.csv", prices(70, price))}}), NotStored)
	got := o.expect(o.run(70, settings{Capital: 1e5, To: day(dayN(99))}), NotStored)
	if !slices.Equal(got.Rebalance.Plan.Orders, want.Rebalance.Plan.Orders) || !got.Rebalance.Run.Input.Last.Equal(dayN(70)) {
		t.Errorf("got %v, want %v", got.Rebalance.Plan.Orders, want.Rebalance.Plan.Orders)
	}
}

func TestOldDataAreRefused(t *testing.T) {
	o := newOffice(t, "")
	o.expectRefusal(o.run(-1, settings{}), "as-of date 2024-12-31 is before")
	o.expect(o.run(105, settings{}), Stored)
	o.expectRefusal(o.run(106, settings{}), "6 days before")
	o.expect(o.run(106, settings{MaxAge: new(6)}), Stored)
	o.expectRefusal(o.run(90, settings{To: day(dayN(89)), MaxAge: new(0)}), "too old")
}

func TestDryRunStoresNothing(t *testing.T) {
	o := newOffice(t, "")
	o.DryRun = true
	o.expect(o.run(80, settings{}), NotStored)
	if _, err := os.Stat(o.Database); err == nil {
		t.Fatal("a dry run created the database")
	}
	o.DryRun = false
	o.expect(o.run(80, settings{}), Stored)

	o.DryRun, o.Force = true, true
	o.expect(o.run(80, settings{}), Unchanged)
	o.expectWarning(o.expect(o.run(80, settings{CostBps: 5}), NotStored), "--force")
	if next := o.expect(o.run(90, settings{}), NotStored); next.Rebalance.PreviousID != 1 {
		t.Errorf("started from run %d", next.Rebalance.PreviousID)
	}
	o.expectCount("SELECT count(*) FROM risk_levels", 1)
}

func TestOneFailureStopsNoOther(t *testing.T) {
	o := newOffice(t, "")
	results, err := Run(t.Context(), []job.Spec{
		o.job("missing", 90, settings{Data: []string{"no-such.csv"}}),
		o.job("infeasible", 90, settings{MaxWeight: new(0.1)}),
		o.job("nul\x00", 90, settings{}),
		o.job("fine", 90, settings{}),
	}, o.Options)
	o.check(err)
	o.expectRefusal(results[0], "no-such.csv")
	if _, ok := errors.AsType[*portfolio.InfeasibleError](results[1].Err); !ok || !fault.IsInput(results[2].Err) {
		t.Errorf("got %v and %v", results[1].Err, results[2].Err)
	}
	o.expect(results[3], Stored)
	o.expectCount("SELECT count(*) FROM risk_levels", 1)
}

func TestSharedDataAreReadAndEstimatedOnce(t *testing.T) {
	o := newOffice(t, "")
	// Standard input can be read only once.
	stdin, windows := strings.NewReader(prices(100, price)), min(80, concurrency())
	var jobs []job.Spec
	for i := range 2 * windows {
		j := o.job("p", 100, settings{Data: []string{"-"}, Window: 20 + i%windows, Theta: []float64{float64(i)}})
		j.Stdin = stdin
		jobs = append(jobs, j)
	}
	o.NoStore = true
	results, err := Run(t.Context(), jobs, o.Options)
	o.check(err)
	for i := range windows {
		one, twin := o.expect(results[i], NotStored).Rebalance.Run, o.expect(results[i+windows], NotStored).Rebalance.Run
		if &one.Mean[0] != &twin.Mean[0] || one.Input.Observations != 20+i {
			t.Errorf("window %d: %d observations, or a second estimate", 20+i, one.Input.Observations)
		}
	}
}

func TestJobsThatCanShareAreNeighbours(t *testing.T) {
	var jobs []job.Spec
	for i := range 8 {
		jobs = append(jobs, job.Spec{Settings: settings{Data: []string{assets[i%2]}, Window: 20 + i/2%2}})
	}
	if got := sharingOrder(jobs); !slices.Equal(got, []int{0, 4, 2, 6, 1, 5, 3, 7}) {
		t.Errorf("got the order %v", got)
	}
}

// lineWriter signals each line that is logged.
type lineWriter chan string

func (w lineWriter) Write(line []byte) (int, error) {
	w <- string(line)
	return len(line), nil
}

func TestOutages(t *testing.T) {
	server := pgtest.Start(t)
	o := newOffice(t, server.URL())
	r := runner{Options: o.Options, retrier: &retrier{patience: 50 * time.Millisecond, log: o.Log}}
	o.check(r.open(t.Context()))
	defer r.store.Close()
	rebalance := func() Result {
		j := o.job("p", 90, settings{})
		return r.rebalance(t.Context(), j, new(shared), "")
	}
	server.Crash(t)
	first, second := o.expect(rebalance(), Failed), o.expect(rebalance(), Failed)
	if !store.IsOutage(first.Err) || fault.IsInput(first.Err) || !errors.Is(second.Err, first.Err) {
		t.Fatalf("a long outage gave %v, and then %v", first.Err, second.Err)
	}

	logged, done := make(lineWriter, 1), make(chan Result)
	r.retrier = &retrier{patience: time.Minute, log: slog.New(slog.NewTextHandler(logged, nil))}
	go func() { done <- rebalance() }()
	<-logged
	server.Resume(t)
	o.expect(<-done, Stored)
}
