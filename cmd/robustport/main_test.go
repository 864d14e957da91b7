package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/robustport/robustport/internal/pgtest"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"robustport": main})
}

// TestScripts runs testdata/script/*.txtar, each in an empty folder, with $ROOT
// set to the repository. Besides testscript's own commands there are:
//
//	status N COMMAND...   run a command, which must exit with N
//	json PATH WANT [TOL]  check a value of the last output, such as allocations.0.theta;
//	                      a last step of # (quoted) is the length of a list or an object
//	postgres              set $PG to the URL of an empty Postgres database
//	roles                 make a new database, and set $OWNER, $NIGHTLY and $ANALYST to its roles' URLs
//	pooled ROLE           set $POOLED to a role's URL of that database, through PgBouncer
//	grants                run the grants of docs/sql.md in it
//	sql URL STATEMENTS    run SQL
//	query DB STATEMENT    print the rows from a URL or a SQLite file, with | between cells
func TestScripts(t *testing.T) {
	root, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{
		Dir:                 "testdata/script",
		RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error {
			env.Setenv("ROOT", root)
			env.Values[testKey{}] = env.T()
			env.Values[databaseKey{}] = new(pgtest.Database)
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"status":   scriptStatus,
			"json":     scriptJSON,
			"postgres": scriptPostgres,
			"roles":    scriptRoles,
			"pooled":   scriptPooled,
			"grants":   scriptGrants,
			"sql":      scriptSQL,
			"query":    scriptQuery,
		},
	})
}

func scriptStatus(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) < 2 {
		ts.Fatalf("usage: status N COMMAND...")
	}
	err, code := ts.Exec(args[1], args[2:]...), 0
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		code, err = exit.ExitCode(), nil
	}
	ts.Check(err)
	if strconv.Itoa(code) != args[0] {
		ts.Fatalf("exit code %d, want %s", code, args[0])
	}
	if strings.Contains(ts.ReadFile("stderr"), "goroutine ") {
		ts.Fatalf("the command panicked")
	}
}

func scriptJSON(ts *testscript.TestScript, negated bool, args []string) {
	if len(args) != 2 && len(args) != 3 {
		ts.Fatalf("usage: json PATH WANT [TOLERANCE]")
	}
	var got any
	ts.Check(json.Unmarshal([]byte(ts.ReadFile("stdout")), &got))
	for step := range strings.SplitSeq(args[0], ".") {
		var ok bool
		if got, ok = stepInto(got, step); !ok {
			ts.Fatalf("%s: there is no %q", args[0], step)
		}
	}
	text, err := json.Marshal(got)
	ts.Check(err)
	equal := string(text) == args[1] || fmt.Sprint(got) == args[1]
	if number, ok := got.(float64); ok && len(args) == 3 {
		want, wantErr := strconv.ParseFloat(args[1], 64)
		tolerance, toleranceErr := strconv.ParseFloat(args[2], 64)
		ts.Check(errors.Join(wantErr, toleranceErr))
		equal = math.Abs(number-want) <= tolerance
	}
	if equal == negated {
		ts.Fatalf("%s is %s", args[0], text)
	}
}

func stepInto(value any, step string) (any, bool) {
	switch v := value.(type) {
	case map[string]any:
		if step == "#" {
			return len(v), true
		}
		child, ok := v[step]
		return child, ok
	case []any:
		if step == "#" {
			return len(v), true
		}
		if i, err := strconv.Atoi(step); err == nil && i < len(v) {
			return v[i], true
		}
	}
	return nil, false
}
