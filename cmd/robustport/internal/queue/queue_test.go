package queue

import (
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/rivertype"
	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/cmd/robustport/internal/nightly"
	"github.com/robustport/robustport/cmd/robustport/internal/nighttest"
	"github.com/robustport/robustport/cmd/robustport/internal/outcome"
	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/pgtest"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/job"
)

type (
	office   = nighttest.Office
	settings = portfolio.Settings
)

// start runs a worker in this process until the test ends.
func start(o *office, w Worker) {
	ended := make(chan error)
	go func() { ended <- w.Work(o.Context()) }()
	o.Cleanup(func() {
		if err := <-ended; err != nil {
			o.Error(err)
		}
	})
}

func newWorker(o *office) Worker { return Worker{Options: o.Options, Lease: DefaultLease} }

func enqueue(o *office, wait bool, jobs ...job.Spec) []outcome.Result {
	o.Helper()
	results, err := Enqueue(o.Context(), jobs, o.Options, wait)
	o.Check(err)
	return o.Deliver(results)
}

// await waits for queued results.
func await(o *office, results []outcome.Result) []outcome.Result {
	o.Helper()
	q, err := open(o.Context(), o.Options)
	o.Check(err)
	defer q.close()
	ctx, cancel := context.WithTimeout(o.Context(), 2*time.Minute)
	defer cancel()
	q.wait(ctx, results)
	return o.Deliver(results)
}

func TestQueueNeedsPostgres(t *testing.T) {
	o := nighttest.NewOffice(t, "")
	_, err := Enqueue(t.Context(), []job.Spec{o.Job("p", 90, settings{})}, o.Options, false)
	for _, err := range []error{err, newWorker(o).Work(t.Context())} {
		if !fault.IsInput(err) || !strings.Contains(err.Error(), "Postgres") {
			t.Errorf("got %v", err)
		}
	}
}

func TestQueueGivesWhatALocalRunGives(t *testing.T) {
	o := nighttest.NewOffice(t, pgtest.URL(t))
	start(o, newWorker(o))
	s := settings{Capital: 1e6, CostBps: 10}
	results := enqueue(o, true, o.Job("p", 90, s),
		o.Job("infeasible", 90, settings{MaxWeight: new(0.1)}),
		o.Job("stale", 200, s),
		o.Job("piped", 90, settings{Holdings: "-"}))
	local := o.Expect(o.Night(90, s), outcome.Unchanged)
	if !slices.Equal(o.Expect(results[0], outcome.Stored).Rebalance.Plan.Orders, local.Rebalance.Plan.Orders) {
		t.Error("the orders differ")
	}
	_, infeasible := errors.AsType[*portfolio.InfeasibleError](results[1].Err)
	if !infeasible || !strings.Contains(results[1].Err.Error(), "max-weight") {
		t.Errorf("got %v", results[1].Err)
	}
	o.ExpectRefusal(results[2], "too old")
	o.ExpectRefusal(results[3], "standard input")

	// The worker must not serve the next batch from what it has read before.
	o.Expect(enqueue(o, true, o.Job("p", 90, s))[0], outcome.Unchanged)
	o.Write("prices.csv", nighttest.Table(1, 100, []int{0, 1, 2}, nighttest.Price))
	o.ExpectRefusal(enqueue(o, true, o.Job("p", 90, s))[0], "other data; --force")
	o.Force = true
	o.Expect(enqueue(o, true, o.Job("p", 90, s))[0], outcome.Replaced)
}

func TestQueueCarriesFillsAndTheGate(t *testing.T) {
	o := nighttest.NewOffice(t, pgtest.URL(t))
	start(o, newWorker(o))
	s := settings{Capital: 1e6, MaxWeight: new(0.34)}
	before := o.Stored(80, s).Plan.Account
	o.Feed(81, nighttest.Product(nighttest.Only(0, 81, 81, 0.5), nighttest.Only(1, 81, 81, nighttest.Blank)))
	s.MaxWeight, s.Fills = new(1.0), o.Write("fills.csv", "asset,shares,price\nCASH,1000000,\n")
	o.ExpectRefusal(enqueue(o, true, o.Job("p", 81, s))[0], "split: AAA")
	s.AcceptData = true
	after := o.Expect(enqueue(o, true, o.Job("p", 81, s))[0], outcome.Stored).Rebalance.Plan.Account
	if after.Shares[1] != before.Shares[1] || after.Value() < 1.8e6 {
		t.Errorf("%+v became %+v", before, after)
	}
}

func TestJobsArePinnedToTheirInput(t *testing.T) {
	o := nighttest.NewOffice(t, pgtest.URL(t))
	held := "asset,weight\nAAA,1\n"
	var jobs []job.Spec
	for _, name := range []string{"longer", "moved", "corrected", "traded", "deleted"} {
		jobs = append(jobs, o.Job(name, 90, settings{
			Data:     []string{o.Write(name+".csv", nighttest.Prices(90, nighttest.Price))},
			Holdings: o.Write(name+"-held.csv", held),
		}))
	}
	queued := enqueue(o, false, jobs...)
	if again := enqueue(o, false, jobs...); o.Expect(again[0], outcome.Queued).JobID != queued[0].JobID {
		t.Errorf("queued as job %d, and again as %d", queued[0].JobID, again[0].JobID)
	}
	o.ExpectCount("SELECT count(*) FROM river_job", len(jobs))

	o.Write("longer.csv", nighttest.Prices(100, nighttest.Price))
	o.Check(errors.Join(os.Remove(jobs[1].Settings.Data[0]), os.Remove(jobs[1].Settings.Holdings)))
	o.Write("corrected.csv", nighttest.Prices(90, func(n, i int) float64 { return nighttest.Price(n, i) + 0.01 }))
	o.Write("traded-held.csv", "asset,weight\nBBB,1\n")
	pgtest.Exec(t, o.Database, `DELETE FROM river_job WHERE args ->> 'portfolio' = 'deleted'`)
	w := newWorker(o)
	w.Local = map[string]settings{"moved": {
		Data:     []string{o.Write("here.csv", nighttest.Prices(90, nighttest.Price))},
		Holdings: o.Write("here-held.csv", held),
	}}
	start(o, w)

	results := await(o, queued)
	o.Expect(results[0], outcome.Stored)
	o.Expect(results[1], outcome.Stored)
	o.ExpectRefusal(results[2], "sees other data")
	o.ExpectRefusal(results[3], "sees other holdings")
	o.Expect(results[4], outcome.Failed)
	o.ExpectCount("SELECT count(*) FROM risk_levels", 2)
}

func TestAPortfoliosJobsRunInOrderOfDate(t *testing.T) {
	o := nighttest.NewOffice(t, pgtest.URL(t))
	queued := enqueue(o, false, o.Job("p", 90, settings{}))
	queued = append(queued, enqueue(o, false, o.Job("p", 80, settings{}))...)
	start(o, newWorker(o))
	results := await(o, queued)
	later, earlier := o.Expect(results[0], outcome.Stored).Rebalance, o.Expect(results[1], outcome.Stored).Rebalance
	if later.PreviousID != earlier.Run.ID {
		t.Errorf("the later job started from run %d, not %d", later.PreviousID, earlier.Run.ID)
	}
}

func TestLeases(t *testing.T) {
	o := nighttest.NewOffice(t, pgtest.URL(t))
	var jobs []job.Spec
	for _, name := range []string{"held", "orphan", "poison", "fresh"} {
		jobs = append(jobs, o.Job(name, 90, settings{}))
	}
	queued := enqueue(o, false, jobs...)
	pgtest.Exec(t, o.Database, `
		UPDATE river_job SET state = 'running', attempt = 1, attempted_at = now() - interval '2 hours';
		UPDATE river_job SET attempt = max_attempts WHERE args ->> 'portfolio' = 'poison';
		UPDATE river_job SET attempted_at = now() WHERE args ->> 'portfolio' = 'fresh'`)
	q, err := open(t.Context(), o.Options)
	o.Check(err)
	defer q.close()
	l := &leases{pool: q.pool, term: time.Hour, log: o.Options.Log}
	defer l.hold(queued[0].JobID)()
	o.Check(l.renewAndRescue(t.Context()))
	o.ExpectCount(`SELECT count(*) FROM river_job WHERE (args ->> 'portfolio', state::text) IN
		(('held', 'running'), ('orphan', 'available'), ('poison', 'discarded'), ('fresh', 'running'))`, 4)
	poison := o.Expect(await(o, queued[2:3])[0], outcome.Failed)
	if !strings.Contains(poison.Err.Error(), "went silent") {
		t.Errorf("got %v", poison.Err)
	}
}

// A file that is cut short ends in the same error as a connection that is.
func TestAHalfCopiedFileIsNoOutage(t *testing.T) {
	o := nighttest.NewOffice(t, pgtest.URL(t))
	var packed strings.Builder
	packer := gzip.NewWriter(&packed)
	_, err := packer.Write([]byte(nighttest.Prices(100, nighttest.Price)))
	o.Check(errors.Join(err, packer.Close()))
	queued := enqueue(o, false, o.Job("p", 90, settings{Data: []string{o.Write("prices.csv.gz", packed.String())}}))
	o.Write("prices.csv.gz", packed.String()[:packed.Len()/2])
	start(o, newWorker(o))
	o.ExpectRefusal(await(o, queued)[0], "prices.csv.gz")
	o.ExpectCount("SELECT max(attempt) FROM river_job", 1)
}

func TestAStalledWorkerLeavesTheFinishedJobsResult(t *testing.T) {
	o := nighttest.NewOffice(t, pgtest.URL(t))
	o.Silent = true
	spec := o.Job("p", 90, settings{})
	start(o, newWorker(o))
	finished := o.Expect(enqueue(o, true, spec)[0], outcome.Stored)

	// The worker that first had the job wakes, and finds the run stored, or its files gone.
	q, err := open(t.Context(), o.Options)
	o.Check(err)
	defer q.close()
	stalled := &taskWorker{queue: q, leases: new(leases)}
	row := &river.Job[task]{JobRow: &rivertype.JobRow{ID: finished.JobID, Attempt: 1}}
	row.Args, err = newTask(t.Context(), spec, new(nightly.Cache))
	o.Check(err)
	o.Check(stalled.Work(t.Context(), row))
	row.Args.Settings.Data = []string{"gone.csv"}
	if err := stalled.Work(t.Context(), row); !strings.Contains(fmt.Sprint(err), "gone.csv") {
		t.Errorf("got %v", err)
	}
	o.Expect(await(o, []outcome.Result{{Status: outcome.Queued, JobID: finished.JobID}})[0], outcome.Stored)
}

func TestTwoWaitersDeliverAJobsOrdersOnce(t *testing.T) {
	o := nighttest.NewOffice(t, pgtest.URL(t))
	first := enqueue(o, false, o.Job("p", 90, settings{}))
	second := slices.Clone(first)
	start(o, newWorker(o))
	o.Silent = true
	first, second = await(o, first), await(o, second)
	o.Silent = false
	o.Expect(o.Deliver(second)[0], outcome.Stored)
	o.Expect(o.Deliver(first)[0], outcome.Unchanged)
}

func TestQueuedFollowersCarryTheirModelsTarget(t *testing.T) {
	o := nighttest.NewOffice(t, pgtest.URL(t))
	results := enqueue(o, false, o.Job("account", 90, settings{Follow: "model"}), o.Job("model", 90, settings{}))
	model := o.Expect(results[1], outcome.Stored).Rebalance
	o.ExpectCount("SELECT count(*) FROM river_job", 1)
	start(o, newWorker(o))
	account := o.Expect(await(o, results[:1])[0], outcome.Stored).Rebalance
	if !floats.EqualApprox(account.Plan.Weights, model.Plan.Weights, 1e-6) {
		t.Errorf("the account has %v, and its model %v", account.Plan.Weights, model.Plan.Weights)
	}
}

func TestFillsOfAJobThatCouldNotBeQueuedAreRemembered(t *testing.T) {
	o := nighttest.NewOffice(t, pgtest.URL(t))
	o.Stored(80, settings{Capital: 1e6})
	s := settings{MaxAge: new(0), Fills: o.Write("fills.csv", "asset,shares,price\nCASH,-1000,\n")}
	o.Feed(80)
	o.ExpectRefusal(enqueue(o, false, o.Job("p", 81, s))[0], "too old")
	o.Feed(82)
	o.ExpectRefusal(o.Night(82, settings{}), "never applied")
}

// BenchmarkWorkers times a night of 500 portfolios, from queueing to the last result. A second
// worker on the same cores should make it no slower.
func BenchmarkWorkers(b *testing.B) {
	for _, workers := range []int{1, 2} {
		b.Run(fmt.Sprint(workers), func(b *testing.B) {
			o := nighttest.NewOffice(b, pgtest.URL(b))
			o.Options.Log = slog.New(slog.DiscardHandler)
			for range workers {
				start(o, newWorker(o))
			}
			jobs := make([]job.Spec, 500)
			for night := 0; b.Loop(); night++ {
				for i := range jobs {
					jobs[i] = o.Job(fmt.Sprint(night, "-", i), 90, settings{Capital: 1e6})
				}
				for _, result := range enqueue(o, true, jobs...) {
					o.Expect(result, outcome.Stored)
				}
			}
		})
	}
}
