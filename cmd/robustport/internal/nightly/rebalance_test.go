package nightly_test

import (
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pressly/goose/v3"
	"golang.org/x/sync/errgroup"

	"github.com/robustport/robustport/cmd/robustport/internal/nightly"
	"github.com/robustport/robustport/cmd/robustport/internal/outcome"
	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/pgtest"
	"github.com/robustport/robustport/internal/postgres"
	"github.com/robustport/robustport/migrations"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/job"
	"github.com/robustport/robustport/portfolio/setting"
	"github.com/robustport/robustport/store"
)

func TestRerunAndSupersede(t *testing.T) {
	eachDatabase(t, func(o *office) {
		first := o.Stored(90, settings{Capital: 1e6})
		again := o.Expect(o.Night(90, settings{Capital: 1e6}), unchanged).Rebalance
		if again.Run.ID != first.Run.ID || !slices.Equal(again.Plan.Orders, first.Plan.Orders) {
			o.Fatalf("run %d with %v, then run %d with %v",
				first.Run.ID, first.Plan.Orders, again.Run.ID, again.Plan.Orders)
		}
		o.ExpectRefusal(o.Night(90, settings{Capital: 2e6}), "other settings; --force")

		o.Force = true
		o.Expect(o.Night(90, settings{Capital: 1e6}), unchanged)
		o.ExpectCount("SELECT count(*) FROM risk_levels", 1)
		second := o.Expect(o.Night(90, settings{Capital: 2e6}), replaced).Rebalance
		if second.PreviousID != 0 || second.Plan.Orders[0].WeightBefore != 0 {
			o.Errorf("the replacement started from the run that it replaced: %+v", second.Plan.Orders)
		}
		o.ExpectCount("SELECT superseded_by FROM risk_levels WHERE run_id = 1", 2)
		o.ExpectCount("SELECT count(*) FROM orders WHERE run_id = 1", 0)
		o.ExpectCount("SELECT count(*) FROM orders WHERE run_id = 2", 3)
	})
}

func TestWhatCountsAsTheSameInputs(t *testing.T) {
	o := newOffice(t, "")
	base := settings{
		Window: 50, Set: "position", Data: []string{o.Write("to-date.csv", prices(90, price))},
		Holdings: o.Write("held.csv", "asset,shares\nAAA,100\nBBB,50\nCASH,10\n"),
		Groups:   o.Write("groups.csv", "asset,group\nAAA,G\nBBB,G\n"),
		Limits:   o.Write("limits.csv", "name,min,max\nG,,0.8\n"),
		Anchor:   o.Write("anchor.csv", "asset,weight\nAAA,1\n"),
		Mean:     o.Write("mean.csv", "asset,mean\nAAA,0.1\nBBB,0.2\nCCC,0.3\n"),
	}
	// stored fingerprints must stay valid in every later release, on every machine.
	const pinned = "8b0617dac5a1c7ea728e87ae3ea29a875e91fdeef6c0355ca7357482f5b9f095:" +
		"48711af32a9eb2245098f0487e3f05f0f70f8148b754816a136c0061c8e0133b:" +
		"32faba80a0d434d64ad42945615ee72e30dfa2b80612bfbb34d4faccb911e206"
	if got := o.Stored(90, base).Fingerprint; got != pinned {
		t.Errorf("the fingerprint is %s", got)
	}
	data := func(text string) func(*settings) {
		return func(s *settings) { s.Data = []string{o.Write("other.csv", text)} }
	}
	changedOn := func(changed int) func(*settings) {
		return data(prices(100, func(n, i int) float64 {
			if n == changed {
				return price(n, i) + 0.25
			}
			return price(n, i)
		}))
	}
	side := func(name, text string) func(*settings) {
		row, _ := setting.Find(name)
		return func(s *settings) { o.Check(row.Set(s, o.Write("side.csv", text))) }
	}
	doubled := func(n, i int) float64 { return 2 * price(n, i) }
	for name, c := range map[string]struct {
		change func(*settings)
		want   string
	}{
		"later rows, at another path": {data(prices(100, price)), ""},
		"columns in another order":    {data(table(0, 90, []int{2, 0, 1}, price)), ""},
		"a price before the window":   {changedOn(10), ""},
		"a price after the date":      {changedOn(91), ""},
		"another max-age":             {func(s *settings) { s.MaxAge = new(1) }, ""},
		"holdings saved again":        {side("holdings", "Asset;Shares\r\nCASH;10\r\nBBB;50\r\nAAA;100\r\n"), ""},
		"a price in the window":       {changedOn(60), "data"},
		"prices in another currency":  {data(prices(90, doubled)), "data"},
		"shares":                      {side("holdings", "asset,shares\nAAA,50\nBBB,100\nCASH,10\n"), "holdings"},
		"cash":                        {side("holdings", "asset,shares\nAAA,100\nBBB,50\nCASH,11\n"), "holdings"},
		"a group":                     {side("groups", "asset,group\nAAA,G\nCCC,G\n"), "settings"},
		"a limit":                     {side("limits", "name,min,max\nG,0.8,\n"), "settings"},
		"the anchor":                  {side("anchor", "asset,weight\nBBB,1\n"), "settings"},
		"a forecast":                  {side("mean", "asset,mean\nAAA,0.1\nBBB,0.2\nCCC,0.4\n"), "settings"},
		"θ":                           {func(s *settings) { s.Theta = []float64{2} }, "settings"},
		"a fractional lot":            {func(s *settings) { s.FractionalLot = 0.5 }, "settings"},
		"a drift band":                {func(s *settings) { s.DriftBand = 0.1 }, "settings"},
	} {
		t.Log(name)
		s := base
		c.change(&s)
		if c.want == "" {
			o.Expect(o.Night(90, s), unchanged)
		} else {
			o.ExpectRefusal(o.Night(90, s), "with other "+c.want+";")
		}
	}
}

func TestRacingRunsStoreAndDeliverEachResultOnce(t *testing.T) {
	eachDatabase(t, func(o *office) {
		const portfolios, racers = 70, 4 // more than one batch
		var jobs []job.Spec
		for i := range portfolios {
			jobs = append(jobs, o.Job(fmt.Sprint("p", i), 90, settings{}))
		}
		results := make([][]outcome.Result, racers)
		var group errgroup.Group
		for i := range results {
			order := slices.Clone(jobs)
			if i%2 == 1 {
				slices.Reverse(order)
			}
			group.Go(func() (err error) {
				results[i], err = nightly.Run(o.Context(), order, o.Options)
				write := func() error { return nil }
				return errors.Join(err, nightly.Deliver(o.Context(), results[i], o.Options, write))
			})
		}
		o.Check(group.Wait())
		o.ExpectCount("SELECT count(*) FROM risk_levels", portfolios)
		expectEachNewOnce(o, slices.Concat(results...))
	})
}

// expectEachNewOnce wants all the results of a portfolio to be one run, and one of them to be new.
func expectEachNewOnce(o *office, results []outcome.Result) {
	runs, timesNew := map[string]int64{}, map[string]int{}
	for _, result := range results {
		o.Check(result.Err)
		run := result.Rebalance.Run
		if id, seen := runs[result.Portfolio]; seen && id != run.ID || run.Portfolio != result.Portfolio {
			o.Errorf("%s got run %d of %s, and also run %d", result.Portfolio, run.ID, run.Portfolio, id)
		}
		runs[result.Portfolio] = run.ID
		if result.IsNew() {
			timesNew[result.Portfolio]++
		}
	}
	for name := range runs {
		if timesNew[name] != 1 {
			o.Errorf("%s was new %d times", name, timesNew[name])
		}
	}
}

func TestLaterDataHaveNoEffect(t *testing.T) {
	o := newOffice(t, "")
	o.NoStore = true
	cut := []string{o.Write("cut.csv", prices(70, price))}
	want := o.Expect(o.Night(70, settings{Capital: 1e5, Data: cut}), notStored).Rebalance
	got := o.Expect(o.Night(70, settings{Capital: 1e5, To: date(99)}), notStored).Rebalance
	if !slices.Equal(got.Plan.Orders, want.Plan.Orders) || !got.Run.Input.Last.Equal(day(70)) {
		t.Errorf("got %v, want %v", got.Plan.Orders, want.Plan.Orders)
	}
}

func TestOldDataAreRefused(t *testing.T) {
	o := newOffice(t, "")
	o.ExpectRefusal(o.Night(-1, settings{}), "as-of date 2024-12-31 is before")
	o.Stored(105, settings{})
	o.ExpectRefusal(o.Night(106, settings{}), "6 days before")
	o.Stored(106, settings{MaxAge: new(6)})
	o.ExpectRefusal(o.Night(90, settings{To: date(89), MaxAge: new(0)}), "too old")
}

func TestDryRunStoresNothing(t *testing.T) {
	o := newOffice(t, "")
	o.DryRun = true
	o.Expect(o.Night(80, settings{}), notStored)
	if _, err := os.Stat(o.Database); err == nil {
		t.Fatal("a dry run created the database")
	}
	o.DryRun = false
	o.Stored(80, settings{})

	o.DryRun, o.Force = true, true
	o.Expect(o.Night(80, settings{}), unchanged)
	o.ExpectWarning(o.Expect(o.Night(80, settings{CostBps: 5}), notStored), "--force")
	if next := o.Expect(o.Night(90, settings{}), notStored); next.Rebalance.PreviousID != 1 {
		t.Errorf("started from run %d", next.Rebalance.PreviousID)
	}
	o.ExpectCount("SELECT count(*) FROM risk_levels", 1)
}

func TestOneFailureStopsNoOther(t *testing.T) {
	o := newOffice(t, "")
	results, err := nightly.Run(t.Context(), []job.Spec{
		o.Job("missing", 90, settings{Data: []string{"no-such.csv"}}),
		o.Job("infeasible", 90, settings{MaxWeight: new(0.1)}),
		o.Job("nul\x00", 90, settings{}),
		o.Job("fine", 90, settings{}),
	}, o.Options)
	o.Check(err)
	o.ExpectRefusal(results[0], "no-such.csv")
	if _, ok := errors.AsType[*portfolio.InfeasibleError](results[1].Err); !ok || !fault.IsInput(results[2].Err) {
		t.Errorf("got %v and %v", results[1].Err, results[2].Err)
	}
	o.Expect(results[3], stored)
	o.ExpectCount("SELECT count(*) FROM risk_levels", 1)
}

func TestSharedDataAreReadAndEstimatedOnce(t *testing.T) {
	o := newOffice(t, "")
	// Standard input can be read only once.
	stdin, err := os.Open(o.Write("piped.csv", prices(100, price)))
	o.Check(err)
	defer stdin.Close()
	defer func(original *os.File) { os.Stdin = original }(os.Stdin)
	os.Stdin = stdin
	windows := min(80, nightly.Concurrency())
	var jobs []job.Spec
	for i := range 2 * windows {
		j := o.Job("p", 100, settings{Data: []string{"-"}, Window: 20 + i%windows, Theta: []float64{float64(i)}})
		j.Stdin = stdin
		jobs = append(jobs, j)
	}
	o.NoStore = true
	results, err := nightly.Run(t.Context(), jobs, o.Options)
	o.Check(err)
	for i := range windows {
		one := o.Expect(results[i], notStored).Rebalance.Run
		twin := o.Expect(results[i+windows], notStored).Rebalance.Run
		bothEstimated := one.Timing.EstimateSeconds > 0 && twin.Timing.EstimateSeconds > 0
		if bothEstimated || one.Input.Observations != 20+i {
			t.Errorf("window %d: %d observations, or a second estimate", 20+i, one.Input.Observations)
		}
	}
}

func TestJobsThatCanShareAreNeighbours(t *testing.T) {
	var jobs []job.Spec
	for i := range 8 {
		jobs = append(jobs, job.Spec{Settings: settings{Data: []string{assets[i%2]}, Window: 20 + i/2%2}})
	}
	if got := nightly.SharingOrder(jobs); !slices.Equal(got, []int{0, 4, 2, 6, 1, 5, 3, 7}) {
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
	o.Patience = 50 * time.Millisecond
	r, err := nightly.Open(t.Context(), o.Options)
	o.Check(err)
	defer r.Close()
	rebalance := func() outcome.Result {
		return r.Rebalance(t.Context(), o.Job("p", 90, settings{}), new(nightly.Cache), "")
	}
	server.Crash(t)
	first, second := o.Expect(rebalance(), failed), o.Expect(rebalance(), failed)
	if !store.IsOutage(first.Err) || fault.IsInput(first.Err) || !errors.Is(second.Err, first.Err) {
		t.Fatalf("a long outage gave %v, and then %v", first.Err, second.Err)
	}

	logged, done := make(lineWriter, 1), make(chan outcome.Result)
	r = &nightly.Runner{Options: o.Options, Store: r.Store}
	r.Patience, r.Log = time.Minute, slog.New(slog.NewTextHandler(logged, nil))
	go func() { done <- rebalance() }()
	<-logged
	server.Resume(t)
	o.Expect(<-done, stored)
}

func TestDryRunLeavesAnOlderSchemaAsItIs(t *testing.T) {
	eachDatabase(t, func(o *office) {
		folder, dialect := "sqlite", goose.DialectSQLite3
		if postgres.IsURL(o.Database) {
			folder, dialect = "postgres", goose.DialectPostgres
		}
		db := o.SQL()
		defer db.Close()
		files, err := fs.Sub(migrations.Files, folder)
		o.Check(err)
		provider, err := goose.NewProvider(dialect, db, files, goose.WithTableName(postgres.VersionTable))
		o.Check(err)
		_, err = provider.UpTo(o.Context(), 3)
		o.Check(err)

		var log strings.Builder
		o.DryRun, o.Options.Log = true, slog.New(slog.NewTextHandler(&log, nil))
		o.Expect(o.Night(90, settings{}), notStored)
		o.ExpectCount("SELECT max(version_id) FROM robustport_schema", 3)
		if !strings.Contains(log.String(), "robustport migrate") {
			o.Errorf("logged %q", &log)
		}
	})
}
