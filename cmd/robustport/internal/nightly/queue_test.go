package nightly

import (
	"compress/gzip"
	"context"
	"errors"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/pgtest"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/job"
)

// start runs a worker in this process until the test ends.
func (o *office) start(w Worker) {
	ended := make(chan error)
	go func() { ended <- w.Work(o.Context()) }()
	o.Cleanup(func() {
		if err := <-ended; err != nil {
			o.Error(err)
		}
	})
}

func (o *office) worker() Worker { return Worker{Options: o.Options, Lease: DefaultLease} }

func (o *office) enqueue(wait bool, jobs ...job.Spec) []Result {
	o.Helper()
	results, err := Enqueue(o.Context(), jobs, o.Options, wait)
	o.check(err)
	return results
}

// await waits for queued results.
func (o *office) await(results []Result) []Result {
	o.Helper()
	q, err := openQueue(o.Context(), o.Options)
	o.check(err)
	defer q.close()
	ctx, cancel := context.WithTimeout(o.Context(), 2*time.Minute)
	defer cancel()
	q.wait(ctx, results)
	return results
}

func TestQueueNeedsPostgres(t *testing.T) {
	o := newOffice(t, "")
	_, err := Enqueue(t.Context(), []job.Spec{o.job("p", 90, settings{})}, o.Options, false)
	for _, err := range []error{err, o.worker().Work(t.Context())} {
		if !fault.IsInput(err) || !strings.Contains(err.Error(), "Postgres") {
			t.Errorf("got %v", err)
		}
	}
}

func TestQueueGivesWhatALocalRunGives(t *testing.T) {
	o := newOffice(t, pgtest.URL(t))
	o.start(o.worker())
	s := settings{Capital: 1e6, CostBps: 10}
	results := o.enqueue(true, o.job("p", 90, s),
		o.job("infeasible", 90, settings{MaxWeight: new(0.1)}), o.job("stale", 200, s), o.job("piped", 90, settings{Holdings: "-"}))
	if local := o.expect(o.run(90, s), Unchanged); !slices.Equal(o.expect(results[0], Stored).Rebalance.Plan.Orders, local.Rebalance.Plan.Orders) {
		t.Error("the orders differ")
	}
	if _, ok := errors.AsType[*portfolio.InfeasibleError](results[1].Err); !ok || !strings.Contains(results[1].Err.Error(), "max-weight") {
		t.Errorf("got %v", results[1].Err)
	}
	o.expectRefusal(results[2], "too old")
	o.expectRefusal(results[3], "standard input")

	// The worker must not serve the next batch from what it has read before.
	o.expect(o.enqueue(true, o.job("p", 90, s))[0], Unchanged)
	o.write("prices.csv", table(1, 100, []int{0, 1, 2}, price))
	o.expectRefusal(o.enqueue(true, o.job("p", 90, s))[0], "other data; --force")
	o.Force = true
	o.expect(o.enqueue(true, o.job("p", 90, s))[0], Replaced)
}

func TestQueueCarriesFillsAndTheGate(t *testing.T) {
	o := newOffice(t, pgtest.URL(t))
	o.start(o.worker())
	s := settings{Capital: 1e6, MaxWeight: new(0.34)}
	before := o.expect(o.run(80, s), Stored).Rebalance.Plan.Account
	o.feed(81, func(n, i int) float64 { return only(0, 81, 81, 0.5)(n, i) * only(1, 81, 81, blank)(n, i) })
	s.MaxWeight, s.Fills = new(1.0), o.write("fills.csv", "asset,shares,price\nCASH,1000000,\n")
	o.expectRefusal(o.enqueue(true, o.job("p", 81, s))[0], "split: AAA")
	s.AcceptData = true
	after := o.expect(o.enqueue(true, o.job("p", 81, s))[0], Stored).Rebalance.Plan.Account
	if after.Shares[1] != before.Shares[1] || after.Value() < 1.8e6 {
		t.Errorf("%+v became %+v", before, after)
	}
}

func TestJobsArePinnedToTheirInput(t *testing.T) {
	o := newOffice(t, pgtest.URL(t))
	held := "asset,weight\nAAA,1\n"
	var jobs []job.Spec
	for _, name := range []string{"longer", "moved", "corrected", "traded", "deleted"} {
		jobs = append(jobs, o.job(name, 90, settings{
			Data: []string{o.write(name+".csv", prices(90, price))}, Holdings: o.write(name+"-held.csv", held),
		}))
	}
	queued := o.enqueue(false, jobs...)
	if again := o.enqueue(false, jobs...); o.expect(again[0], Queued).JobID != queued[0].JobID {
		t.Errorf("queued as job %d, and again as %d", queued[0].JobID, again[0].JobID)
	}
	o.expectCount("SELECT count(*) FROM river_job", len(jobs))

	o.write("longer.csv", prices(100, price))
	o.check(errors.Join(os.Remove(jobs[1].Settings.Data[0]), os.Remove(jobs[1].Settings.Holdings)))
	o.write("corrected.csv", prices(90, func(n, i int) float64 { return price(n, i) + 0.01 }))
	o.write("traded-held.csv", "asset,weight\nBBB,1\n")
	pgtest.Exec(t, o.Database, `DELETE FROM river_job WHERE args ->> 'portfolio' = 'deleted'`)
	w := o.worker()
	w.Local = map[string]settings{"moved": {Data: []string{o.write("here.csv", prices(90, price))}, Holdings: o.write("here-held.csv", held)}}
	o.start(w)

	results := o.await(queued)
	o.expect(results[0], Stored)
	o.expect(results[1], Stored)
	o.expectRefusal(results[2], "sees other data")
	o.expectRefusal(results[3], "sees other holdings")
	o.expect(results[4], Failed)
	o.expectCount("SELECT count(*) FROM risk_levels", 2)
}

func TestAPortfoliosJobsRunInOrderOfDate(t *testing.T) {
	o := newOffice(t, pgtest.URL(t))
	queued := slices.Concat(o.enqueue(false, o.job("p", 90, settings{})), o.enqueue(false, o.job("p", 80, settings{})))
	o.start(o.worker())
	results := o.await(queued)
	later, earlier := o.expect(results[0], Stored).Rebalance, o.expect(results[1], Stored).Rebalance
	if later.PreviousID != earlier.Run.ID {
		t.Errorf("the later job started from run %d, not %d", later.PreviousID, earlier.Run.ID)
	}
}

func TestLeases(t *testing.T) {
	o := newOffice(t, pgtest.URL(t))
	queued := o.enqueue(false, o.job("held", 90, settings{}), o.job("orphan", 90, settings{}), o.job("poison", 90, settings{}), o.job("fresh", 90, settings{}))
	pgtest.Exec(t, o.Database, `
		UPDATE river_job SET state = 'running', attempt = 1, attempted_at = now() - interval '2 hours';
		UPDATE river_job SET attempt = max_attempts WHERE args ->> 'portfolio' = 'poison';
		UPDATE river_job SET attempted_at = now() WHERE args ->> 'portfolio' = 'fresh'`)
	q, err := openQueue(t.Context(), o.Options)
	o.check(err)
	defer q.close()
	l := &leases{pool: q.pool, term: time.Hour, log: o.Log}
	defer l.hold(queued[0].JobID)()
	o.check(l.renewAndRescue(t.Context()))
	o.expectCount(`SELECT count(*) FROM river_job WHERE (args ->> 'portfolio', state::text) IN
		(('held', 'running'), ('orphan', 'available'), ('poison', 'discarded'), ('fresh', 'running'))`, 4)
	if poison := o.expect(o.await(queued[2:3])[0], Failed); !strings.Contains(poison.Err.Error(), "went silent") {
		t.Errorf("got %v", poison.Err)
	}
}

// A file that is cut short ends in the same error as a connection that is.
func TestAHalfCopiedFileIsNoOutage(t *testing.T) {
	o := newOffice(t, pgtest.URL(t))
	var packed strings.Builder
	packer := gzip.NewWriter(&packed)
	_, err := packer.Write([]byte(prices(100, price)))
	o.check(errors.Join(err, packer.Close()))
	queued := o.enqueue(false, o.job("p", 90, settings{Data: []string{o.write("prices.csv.gz", packed.String())}}))
	o.write("prices.csv.gz", packed.String()[:packed.Len()/2])
	o.start(o.worker())
	o.expectRefusal(o.await(queued)[0], "prices.csv.gz")
	o.expectCount("SELECT max(attempt) FROM river_job", 1)
}
