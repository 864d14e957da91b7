package pgtest

import (
	"fmt"
	"io"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"
)

// Server is a throwaway cluster. It listens only on a socket in its own private
// folder, so it needs no port and no password.
type Server struct {
	bin, dir string
	account  account
	// The janitor removes the cluster once lifeline is closed.
	janitor  *exec.Cmd
	lifeline io.Closer
}

// installations are the places, besides PATH, where packages put the server.
var installations = []string{
	"/usr/lib/postgresql/*/bin", "/usr/pgsql-*/bin", "/usr/local/pgsql/bin",
	"/opt/homebrew/opt/postgresql*/bin", "/usr/local/opt/postgresql*/bin",
	"/Applications/Postgres.app/Contents/Versions/*/bin",
}

func findBinaries() (string, error) {
	folders := filepath.SplitList(os.Getenv("PATH"))
	for _, pattern := range installations {
		matches, _ := filepath.Glob(pattern)
		slices.Reverse(matches)
		folders = append(folders, matches...)
	}
	for _, folder := range folders {
		missing := func(name string) bool {
			_, err := exec.LookPath(filepath.Join(folder, name))
			return err != nil
		}
		if !slices.ContainsFunc([]string{"initdb", "pg_ctl", "postgres"}, missing) {
			return folder, nil
		}
	}
	return "", errNotInstalled
}

func newServer() (s *Server, err error) {
	s = &Server{}
	s.bin, err = findBinaries()
	if err != nil {
		return nil, err
	}
	s.account, err = serverAccount()
	if err != nil {
		return nil, err
	}
	// TMPDIR may be too long for a socket's path, or closed to the account.
	s.dir, err = os.MkdirTemp("/tmp", "robustport-pg-")
	if err != nil {
		return nil, err
	}
	if err := s.hireJanitor(); err != nil {
		_ = os.Remove(s.dir)
		return nil, err
	}
	err = s.run("initdb", "--username=postgres", "--auth=trust", "--encoding=UTF8", "--locale=C", "--no-sync")
	if err == nil {
		err = s.start()
	}
	if err != nil {
		s.remove()
		return nil, err
	}
	return s, nil
}

// hireJanitor starts a shell that waits for the end of its input, which comes
// even if this process is killed.
func (s *Server) hireJanitor() (err error) {
	if err := s.account.own(s.dir); err != nil {
		return err
	}
	s.janitor = s.command("/bin/sh", "-c", `read _; "$0/pg_ctl" stop --mode=immediate; rm -rf "$1"`, s.bin, s.dir)
	s.lifeline, err = s.janitor.StdinPipe()
	if err != nil {
		return err
	}
	return s.janitor.Start()
}

func (s *Server) remove() {
	_ = s.lifeline.Close()
	_ = s.janitor.Wait()
}

// URL returns the superuser's address of the cluster's database.
func (s *Server) URL() string {
	return "postgres://postgres@/postgres?port=5432&host=" + url.QueryEscape(s.dir)
}

// Crash stops the server at once, without a checkpoint.
func (s *Server) Crash(tb testing.TB) {
	tb.Helper()
	require(tb, s.run("pg_ctl", "stop", "--mode=immediate"), "")
}

// Resume starts the server after a crash, and waits until it has recovered.
func (s *Server) Resume(tb testing.TB) {
	tb.Helper()
	require(tb, s.start(), "")
}

func (s *Server) start() error {
	return s.run("pg_ctl", "start", "--log="+filepath.Join(s.dir, "log"),
		"--options=-c listen_addresses= -c fsync=off -c max_connections=200 -p 5432 -k "+s.dir)
}

func (s *Server) run(program string, args ...string) error {
	output, err := s.command(filepath.Join(s.bin, program), args...).CombinedOutput()
	if err != nil {
		log, _ := os.ReadFile(filepath.Join(s.dir, "log"))
		return fmt.Errorf("%s: %w\n%s%s", program, err, output, log)
	}
	return nil
}

func (s *Server) command(path string, args ...string) *exec.Cmd {
	cmd := exec.Command(path, args...)
	cmd.Dir = "/"
	cmd.Env = []string{"PATH=" + os.Getenv("PATH"), "LC_ALL=C", "PGDATA=" + filepath.Join(s.dir, "data")}
	s.account.use(cmd)
	return cmd
}
