package store

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strconv"
	"testing"
	"time"
)

// The test binary doubles as the other processes of these tests.
func TestMain(m *testing.M) {
	role := os.Getenv("STORE_TEST_ROLE")
	if role == "" {
		os.Exit(m.Run())
	}
	if err := play(context.Background(), role, os.Args[1], os.Args[2]); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

// pause tells the parent that this point is reached, and waits to be released.
func pause() {
	fmt.Println("ready")
	_, _ = io.Copy(io.Discard, os.Stdin)
}

// asUser plays a role that is the number of a Unix user.
var asUser func(ctx context.Context, id int, action, path string) error

func play(ctx context.Context, role, address, name string) error {
	if user, err := strconv.Atoi(role); err == nil {
		return asUser(ctx, user, name, address)
	}
	if role == "start together" {
		pause()
	}
	s, err := Open(ctx, address)
	if err != nil {
		return err
	}
	defer func() { _ = s.Close() }()
	run := sweepOf(name, "2025-12-31", 20, 200, 200)
	switch role {
	case "stop before the commit":
		return s.saveRun(ctx, run, 0, func(context.Context, *transaction, int64) error {
			pause()
			return nil
		})
	case "save forever":
		for first := true; err == nil; first = false {
			if err = s.Save(ctx, run); first {
				fmt.Println("ready")
			}
		}
		return err
	}
	return s.Save(ctx, run)
}

type process struct {
	*exec.Cmd
	release io.Closer
}

// spawn starts a process in a role, and waits until it is ready.
func spawn(t *testing.T, role, address, name string) process {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), os.Args[0], address, name)
	cmd.Env = append(os.Environ(), "STORE_TEST_ROLE="+role)
	return start(t, cmd)
}

func start(t *testing.T, cmd *exec.Cmd) process {
	t.Helper()
	cmd.Stderr = t.Output()
	stdin, err := cmd.StdinPipe()
	check(t, err)
	stdout, err := cmd.StdoutPipe()
	check(t, err)
	check(t, cmd.Start())
	_, err = bufio.NewReader(stdout).ReadString('\n')
	check(t, err)
	return process{cmd, stdin}
}

func (p process) finish(t *testing.T) {
	t.Helper()
	check(t, p.release.Close())
	check(t, p.Wait())
}

func (p process) kill(t *testing.T) {
	t.Helper()
	check(t, p.Process.Kill())
	_ = p.Wait()
}

// wholeRuns checks that every run is as play made it, and returns their portfolios.
func wholeRuns(t *testing.T, s *Store) map[string]int {
	t.Helper()
	runs, err := s.Runs(t.Context(), Filter{})
	check(t, err)
	names := map[string]int{}
	for _, summary := range runs {
		got, err := s.Load(t.Context(), summary.ID)
		check(t, err)
		want := sweepOf(summary.Portfolio, "2025-12-31", 20, 200, 200)
		want.ID, want.CreatedAt = got.ID, got.CreatedAt
		same(t, got, want)
		same(t, query(t, s.db, fmt.Sprint("SELECT count(*) FROM positions WHERE run_id = ", got.ID)), []string{"4000"})
		names[summary.Portfolio]++
	}
	return names
}

func TestSixteenProcessesOnANewDatabase(t *testing.T) {
	eachAddress(t, func(t *testing.T, address string) {
		var processes []process
		want := map[string]int{}
		for i := range 16 {
			processes = append(processes, spawn(t, "start together", address, strconv.Itoa(i)))
			want[strconv.Itoa(i)] = 1
		}
		for _, p := range processes {
			check(t, p.release.Close())
		}
		for _, p := range processes {
			if err := p.Wait(); err != nil {
				t.Error(err)
			}
		}
		same(t, wholeRuns(t, mustOpen(t, address)), want)
	})
}

func TestKilledSaveLeavesAWholeRunOrNone(t *testing.T) {
	eachAddress(t, func(t *testing.T, address string) {
		spawn(t, "stop before the commit", address, "uncommitted").kill(t)
		const kills = 5
		for i := range kills {
			p := spawn(t, "save forever", address, "committed")
			time.Sleep(time.Duration(3*i) * time.Millisecond)
			p.kill(t)
		}
		if names := wholeRuns(t, mustOpen(t, address)); names["uncommitted"] != 0 || names["committed"] < kills {
			t.Fatalf("stored %v", names)
		}
	})
}
