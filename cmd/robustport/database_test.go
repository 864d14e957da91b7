package main

import (
	"database/sql"
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/robustport/robustport/internal/pgtest"
)

// These are the commands of TestScripts that concern databases.

type (
	testKey     struct{}
	databaseKey struct{}
)

func scriptTest(ts *testscript.TestScript) testing.TB { return ts.Value(testKey{}).(testing.TB) }

func scriptDatabase(ts *testscript.TestScript) *pgtest.Database {
	return ts.Value(databaseKey{}).(*pgtest.Database)
}

func scriptPostgres(ts *testscript.TestScript, _ bool, _ []string) {
	ts.Setenv("PG", pgtest.URL(scriptTest(ts)))
}

func scriptRoles(ts *testscript.TestScript, _ bool, _ []string) {
	db := scriptDatabase(ts)
	*db = pgtest.NewDatabase(scriptTest(ts))
	ts.Setenv("OWNER", db.URL(pgtest.Owner))
	ts.Setenv("NIGHTLY", db.URL(pgtest.Nightly))
	ts.Setenv("ANALYST", db.URL(pgtest.Analyst))
}

func scriptPooled(ts *testscript.TestScript, _ bool, args []string) {
	ts.Setenv("POOLED", scriptDatabase(ts).Pooled(scriptTest(ts), args[0], 2))
}

func scriptGrants(ts *testscript.TestScript, _ bool, _ []string) {
	manual := ts.ReadFile(ts.Getenv("ROOT") + "/docs/sql.md")
	block := regexp.MustCompile("```sql\n([^`]*GRANT[^`]*)```").FindStringSubmatch(manual)
	if block == nil {
		ts.Fatalf("docs/sql.md has no grants")
	}
	pgtest.Exec(scriptTest(ts), ts.Getenv("OWNER"), block[1])
}

func scriptSQL(ts *testscript.TestScript, _ bool, args []string) {
	pgtest.Exec(scriptTest(ts), args[0], args[1])
}

func scriptQuery(ts *testscript.TestScript, _ bool, args []string) {
	driver, address := "pgx", args[0]
	if !strings.Contains(address, "://") {
		driver, address = "sqlite", ts.MkAbs(address)
	}
	db, err := sql.Open(driver, address)
	ts.Check(err)
	defer func() { ts.Check(db.Close()) }()
	rows, err := db.QueryContext(scriptTest(ts).Context(), args[1])
	ts.Check(err)
	defer func() { ts.Check(rows.Close()) }()
	columns, err := rows.Columns()
	ts.Check(err)
	out := ts.Stdout()
	for rows.Next() {
		values, targets := make([]sql.NullString, len(columns)), make([]any, len(columns))
		cells := make([]string, len(columns))
		for i := range values {
			targets[i] = &values[i]
		}
		ts.Check(rows.Scan(targets...))
		for i, v := range values {
			cells[i] = v.String
		}
		_, err := fmt.Fprintln(out, strings.Join(cells, "|"))
		ts.Check(err)
	}
	ts.Check(rows.Err())
}
