package nightly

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
	w := Worker{Lease: 2 * time.Second, Options: Options{
		Database: os.Args[1], Patience: time.Minute, Log: slog.New(slog.NewTextHandler(os.Stderr, nil)),
		Done: func(Result) {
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

func (o *office) spawnWorker(role string) (*exec.Cmd, io.Reader) {
	o.Helper()
	cmd := exec.CommandContext(o.Context(), os.Args[0], o.Database)
	cmd.Env, cmd.Stderr = append(os.Environ(), "NIGHTLY_TEST_ROLE="+role, "GOMAXPROCS=2"), o.Output()
	stdout, err := cmd.StdoutPipe()
	o.check(err)
	o.check(cmd.Start())
	o.Cleanup(func() { _ = cmd.Wait() })
	return cmd, stdout
}

func (o *office) waitUntil(condition string) {
	o.Helper()
	for deadline := time.Now().Add(2 * time.Minute); o.count("SELECT ("+condition+")::int") == 0; time.Sleep(50 * time.Millisecond) {
		if time.Now().After(deadline) {
			o.Fatalf("never true: %s", condition)
		}
	}
}

func TestFleetSurvivesAKilledWorkerAndACrashedServer(t *testing.T) {
	const portfolios = 200
	server := pgtest.Start(t)
	o := newOffice(t, server.URL())
	var jobs []job.Spec
	for i := range portfolios {
		jobs = append(jobs, o.job(fmt.Sprint("p", i), 90, settings{Capital: float64(1e5 + i), Theta: []float64{float64(i) / 50}}))
	}
	// Holding these portfolios' locks leaves their saves half done when the server goes down.
	blocker, err := pgx.Connect(t.Context(), o.Database)
	o.check(err)
	defer blocker.Close(t.Context())
	_, err = blocker.Exec(t.Context(), "SELECT pg_advisory_lock(hashtextextended('robustport portfolio p' || i, 0)) FROM generate_series(100, 120) i")
	o.check(err)

	queued := o.enqueue(false, jobs...)
	waiter, err := openQueue(t.Context(), o.Options)
	o.check(err)
	defer waiter.close()
	ctx, cancel := context.WithTimeout(t.Context(), 3*time.Minute)
	waited := make(chan struct{})
	defer func() { cancel(); <-waited }()
	go func() { waiter.wait(ctx, queued); close(waited) }()

	doomed, said := o.spawnWorker("doomed")
	_, err = bufio.NewReader(said).ReadString('\n')
	o.check(err)
	second, _ := o.spawnWorker("steady")
	third, _ := o.spawnWorker("steady")
	o.waitUntil("SELECT count(DISTINCT attempted_by[1]) = 3 FROM river_job")
	o.check(doomed.Process.Kill())
	o.waitUntil("SELECT count(*) > 0 FROM pg_locks WHERE locktype = 'advisory' AND NOT granted")
	server.Crash(t)
	server.Resume(t)

	<-waited
	for _, result := range queued {
		o.expect(result, Stored)
		if run := result.Rebalance.Run; run.Portfolio != result.Portfolio || len(result.Rebalance.Plan.Orders) != len(assets) {
			t.Errorf("%s got run %d of %s", result.Portfolio, run.ID, run.Portfolio)
		}
	}
	o.expectCount("SELECT count(*) FROM runs", portfolios)
	o.expectCount("SELECT count(DISTINCT portfolio) FROM risk_levels WHERE superseded_by IS NULL", portfolios)
	o.expectCount("SELECT count(*) FROM orders", portfolios*len(assets))
	o.expectCount("SELECT count(*) FROM river_job WHERE state = 'completed'", portfolios)
	if o.count("SELECT count(*) FROM river_job WHERE attempt > 1") == 0 {
		t.Error("no job had to be rescued")
	}
	for _, worker := range []*exec.Cmd{second, third} {
		o.check(worker.Process.Signal(syscall.SIGTERM))
		o.check(worker.Wait())
	}
}
