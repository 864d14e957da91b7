package nightly_test

import (
	"errors"
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/robustport/robustport/cmd/robustport/internal/nightly"
	"github.com/robustport/robustport/cmd/robustport/internal/outcome"
	"github.com/robustport/robustport/internal/pgtest"
	"github.com/robustport/robustport/portfolio/job"
	"github.com/robustport/robustport/store"
)

// lose runs the night of day 80, whose output cannot be written.
func lose(o *office, s settings) {
	o.Helper()
	results, err := nightly.Run(o.Context(), []job.Spec{o.Job("p", 80, s)}, o.Options)
	o.Check(err)
	diskFull := errors.New("the disk is full")
	err = nightly.Deliver(o.Context(), results, o.Options, func() error { return diskFull })
	if !errors.Is(err, diskFull) {
		o.Fatalf("got %v", err)
	}
}

func TestOrdersThatCouldNotBeWrittenAreNewOnTheRerun(t *testing.T) {
	eachDatabase(t, func(o *office) {
		lose(o, settings{})
		lose(o, settings{})
		o.DryRun = true
		o.Expect(o.Night(80, settings{}), unchanged)
		o.DryRun = false
		o.ExpectWarning(o.Expect(o.Night(80, settings{}), stored), "run 1 was stored earlier")
		o.Expect(o.Night(80, settings{}), unchanged)

		// To lose the copy of a rerun releases nothing.
		lose(o, settings{})
		o.Expect(o.Night(80, settings{}), unchanged)

		o.Force = true
		lose(o, settings{CostBps: 1})
		o.Force = false
		o.Expect(o.Night(80, settings{CostBps: 1}), replaced)
	})
}

func TestOrdersOfAProcessThatDiedWhilePrintingAreInDoubt(t *testing.T) {
	o := newOffice(t, "")
	o.Silent = true
	id := o.Stored(80, settings{}).Run.ID
	o.WithStore(func(db *store.Store) error {
		_, err := db.Claim(t.Context(), id)
		return err
	})
	o.Silent = false
	o.ExpectWarning(o.Expect(o.Night(80, settings{}), unchanged), "may not have been sent")
}

func TestOrdersThatCannotBeClaimedAreWithheld(t *testing.T) {
	server := pgtest.Start(t)
	o := newOffice(t, server.URL())
	o.Silent = true
	results := []outcome.Result{o.Night(80, settings{})}
	server.Crash(t)
	o.Silent, o.Patience = false, 0
	o.Expect(o.Deliver(results)[0], failed)
	server.Resume(t)
	o.Patience = time.Minute
	o.Expect(o.Night(80, settings{}), stored)
}

func TestBatchesPassThroughPgBouncer(t *testing.T) {
	o := newOffice(t, pgtest.NewDatabase(t).Pooled(t, pgtest.Owner, 1))
	const portfolios = 150
	night := func(n int, want outcome.Status) {
		jobs := make([]job.Spec, portfolios)
		for i := range jobs {
			jobs[i] = o.Job(fmt.Sprint("p", i), n, settings{Capital: float64(1e5 * (i + 1))})
		}
		for i, result := range o.RunJobs(jobs...) {
			r := o.Expect(result, want).Rebalance
			growth := r.Plan.Account.Value() / jobs[i].Settings.Capital
			if r.Run.Portfolio != jobs[i].Portfolio || math.Abs(growth-1) > 0.02 {
				t.Fatalf("%s got %+v of %s", jobs[i].Portfolio, r.Plan.Account, r.Run.Portfolio)
			}
		}
	}
	night(80, stored)
	night(81, stored)
	night(81, unchanged)
	o.ExpectCount(`SELECT count(*) FROM rebalances b JOIN rebalances before ON before.run_id = b.previous_run_id
		WHERE b.portfolio = before.portfolio`, portfolios)
}

func TestRunThatTheDatabaseRefusesStopsNoOtherOfItsBatch(t *testing.T) {
	o := newOffice(t, pgtest.URL(t))
	o.Stored(80, settings{})
	pgtest.Exec(t, o.Database, "ALTER TABLE rebalances ADD CHECK (portfolio <> 'refused')")
	results := o.RunJobs(o.Job("p", 81, settings{}), o.Job("refused", 81, settings{}), o.Job("q", 81, settings{}))
	for i, want := range []outcome.Status{stored, failed, stored} {
		o.Expect(results[i], want)
	}
	o.ExpectCount("SELECT count(*) FROM runs", 3)
}
