package queue

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"log/slog"
	"os"
	"os/exec"
	"os/signal"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/robustport/robustport/cmd/robustport/internal/nightly"
	"github.com/robustport/robustport/cmd/robustport/internal/nighttest"
	"github.com/robustport/robustport/cmd/robustport/internal/outcome"
	"github.com/robustport/robustport/internal/pgtest"
	"github.com/robustport/robustport/portfolio/job"
)

// The test binary doubles as the worker processes. One in the role "doomed"
// hangs after a few jobs, between storing a result and reporting it.
func TestMain(m *testing.M) {
	role := os.Getenv("NIGHTLY_TEST_ROLE")
	if role == "" {
		os.Exit(m.Run())
	}
	ctx, stop := signal.NotifyContext(context.Background(), syscall.SIGTERM)
	var jobs atomic.Int64
	w := Worker{Lease: 2 * time.Second, Options: nightly.Options{
		Database: os.Args[1], Patience: time.Minute, Log: slog.New(slog.NewTextHandler(os.Stderr, nil)),
		Done: func(outcome.Result) {
			if role == "doomed" && jobs.Add(1) > 10 {
				fmt.Println("hanging")
				time.Sleep(time.Hour)
			}
		},
	}}
	err := w.Work(ctx)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func spawnWorker(o *office, role string) (*exec.Cmd, io.Reader) {
	o.Helper()
	cmd := exec.CommandContext(o.Context(), os.Args[0], o.Database)
	cmd.Env, cmd.Stderr = append(os.Environ(), "NIGHTLY_TEST_ROLE="+role, "GOMAXPROCS=2"), o.Output()
	stdout, err := cmd.StdoutPipe()
	o.Check(err)
	o.Check(cmd.Start())
	o.Cleanup(func() { _ = cmd.Wait() })
	return cmd, stdout
}

func waitUntil(o *office, condition string) {
	o.Helper()
	deadline := time.Now().Add(2 * time.Minute)
	for o.Count("SELECT ("+condition+")::int") == 0 {
		time.Sleep(50 * time.Millisecond)
		if time.Now().After(deadline) {
			o.Fatalf("never true: %s", condition)
		}
	}
}

func TestFleetSurvivesAKilledWorkerAndACrashedServer(t *testing.T) {
	const portfolios = 200
	server := pgtest.Start(t)
	o := nighttest.NewOffice(t, server.URL())
	var jobs []job.Spec
	for i := range portfolios {
		s := settings{Capital: float64(1e5 + i), Theta: []float64{float64(i) / 50}}
		jobs = append(jobs, o.Job(fmt.Sprint("p", i), 90, s))
	}
	// Holding these portfolios' locks leaves their saves half done when the server goes down.
	blocker, err := pgx.Connect(t.Context(), o.Database)
	o.Check(err)
	defer blocker.Close(t.Context())
	_, err = blocker.Exec(t.Context(), `SELECT pg_advisory_lock(hashtextextended('robustport portfolio p' || i, 0))
		FROM generate_series(100, 120) i`)
	o.Check(err)

	queued := enqueue(o, false, jobs...)
	waiter, err := open(t.Context(), o.Options)
	o.Check(err)
	defer waiter.close()
	ctx, cancel := context.WithTimeout(t.Context(), 3*time.Minute)
	waited := make(chan struct{})
	defer func() { cancel(); <-waited }()
	go func() { waiter.wait(ctx, queued); close(waited) }()

	doomed, said := spawnWorker(o, "doomed")
	_, err = bufio.NewReader(said).ReadString('\n')
	o.Check(err)
	second, _ := spawnWorker(o, "steady")
	third, _ := spawnWorker(o, "steady")
	waitUntil(o, "SELECT count(DISTINCT attempted_by[1]) = 3 FROM river_job")
	o.Check(doomed.Process.Kill())
	waitUntil(o, "SELECT count(*) > 0 FROM pg_locks WHERE locktype = 'advisory' AND NOT granted")
	server.Crash(t)
	server.Resume(t)

	<-waited
	for _, result := range o.Deliver(queued) {
		o.Expect(result, outcome.Stored)
		run := result.Rebalance.Run
		if run.Portfolio != result.Portfolio || len(result.Rebalance.Plan.Orders) != len(nighttest.Assets) {
			t.Errorf("%s got run %d of %s", result.Portfolio, run.ID, run.Portfolio)
		}
	}
	o.ExpectCount("SELECT count(*) FROM runs", portfolios)
	o.ExpectCount("SELECT count(DISTINCT portfolio) FROM risk_levels WHERE superseded_by IS NULL", portfolios)
	o.ExpectCount("SELECT count(*) FROM orders", portfolios*len(nighttest.Assets))
	o.ExpectCount("SELECT count(*) FROM river_job WHERE state = 'completed'", portfolios)
	if o.Count("SELECT count(*) FROM river_job WHERE attempt > 1") == 0 {
		t.Error("no job had to be rescued")
	}
	for _, worker := range []*exec.Cmd{second, third} {
		o.Check(worker.Process.Signal(syscall.SIGTERM))
		o.Check(worker.Wait())
	}
}
