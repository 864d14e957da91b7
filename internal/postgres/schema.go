package postgres

import (
	"context"
	"fmt"
	"regexp"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
)

// VersionTable marks a schema as holding our tables. It is not goose's default
// name, which another program may be using.
const VersionTable = "robustport_schema"

// Home says where on the search path our tables belong.
type Home struct {
	// Schema holds them, or is to.
	Schema string
	// Found is the first schema on the path that has them, if any. It may come after Schema.
	Found string
}

// Locate chooses the first schema of the search path, so that with uat,public
// nothing meant for uat reaches public. The exception is the role's own schema,
// "$user", which leads the default path without anyone's choosing: it does not
// hide our tables in the schema that follows it.
func Locate(ctx context.Context, pool *pgxpool.Pool) (Home, error) {
	var home Home
	var path, role string
	err := pool.QueryRow(ctx, `
		SELECT current_setting('search_path'), current_user,
			coalesce((SELECT name FROM unnest(current_schemas(false)) AS name
				WHERE NOT starts_with(name, 'pg_') LIMIT 1), ''),
			coalesce((SELECT nspname FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
				WHERE c.oid = to_regclass($1)), '')`,
		VersionTable).Scan(&path, &role, &home.Schema, &home.Found)
	if err != nil {
		return Home{}, err
	}
	named, afterOwn := firstNamed(path)
	switch own := afterOwn && home.Schema == role; {
	case own && home.Found == named && named != "":
		home.Schema = named
	case !own && (home.Schema != named || named == ""):
		// Postgres skips such a schema without a word.
		return Home{}, fmt.Errorf("the search path (%s) starts with a schema that does not exist, "+
			"or that role %s may not use; create it, or grant USAGE on it", path, role)
	}
	return home, nil
}

var pathEntry = regexp.MustCompile(`"((?:[^"]|"")*)"|[^,\s]+`)

// firstNamed returns the first schema that a search path names, Postgres's own
// aside, and whether "$user" precedes it.
func firstNamed(path string) (name string, afterOwn bool) {
	for _, entry := range pathEntry.FindAllStringSubmatch(path, -1) {
		name := strings.ToLower(entry[0])
		if strings.HasPrefix(name, `"`) {
			name = strings.ReplaceAll(entry[1], `""`, `"`)
		}
		if name == "$user" {
			afterOwn = true
		} else if !strings.HasPrefix(name, "pg_") {
			return name, afterOwn
		}
	}
	return "", afterOwn
}

// BeginMigration returns SQL that keeps the rest of a transaction to the home
// schema, and takes a lock, whose name must be a plain constant. The lock is the
// transaction's, and the work needs no second connection, so both hold behind a
// pooler of any size.
//
// A session that has waited for an advisory lock still believes that the tables
// made meanwhile do not exist. Opening any table refreshes what it knows.
func (h Home) BeginMigration(lock string) string {
	return fmt.Sprintf(`SET LOCAL search_path = %s;
		SELECT pg_advisory_xact_lock(hashtextextended('%s', 0));
		SELECT FROM pg_class LIMIT 0`, h.Path(), lock)
}

// Path returns a search path of the home schema alone.
func (h Home) Path() string { return pgx.Identifier{h.Schema}.Sanitize() }
