package store

import (
	"context"
	"slices"
)

// table is one of the tables that the migrations make.
type table struct {
	name string
	// counter is the column that the database numbers, if there is one.
	counter string
	// parents lists the other tables that it refers to.
	parents []string
}

// listTables returns the tables of a version of the schema, each after those it
// refers to. It asks a new database in memory, so it never lacks a table that a
// migration adds, and never takes someone else's for ours.
func listTables(ctx context.Context, version int64) (ordered []table, err error) {
	model, err := connectSQLite(inMemory, "the model of the schema")
	if err != nil {
		return nil, err
	}
	defer model.Close()
	if err := model.migrate(ctx, version); err != nil {
		return nil, err
	}
	const counter = "(SELECT name FROM pragma_table_info(s.name) WHERE pk AND s.sql LIKE '%AUTOINCREMENT%')"
	const parents = `(SELECT json_group_array("table") FROM pragma_foreign_key_list(s.name) WHERE "table" <> s.name)`
	recordOf := func(t *table) record {
		return record{{"s.name", &t.name}, {counter, zeroAsNull(&t.counter)}, {parents, asJSON(&t.parents)}}
	}
	tables, err := readAll(ctx, model, recordOf, `sqlite_schema s
		WHERE s.type = 'table' AND s.name NOT IN ('sqlite_sequence', $1)
		ORDER BY s.name <> 'runs', s.name`, versionTable)
	for len(tables) > 0 {
		waits := func(t table) bool {
			return slices.ContainsFunc(tables, func(other table) bool { return slices.Contains(t.parents, other.name) })
		}
		next := max(0, slices.IndexFunc(tables, func(t table) bool { return !waits(t) }))
		ordered = append(ordered, tables[next])
		tables = slices.Delete(tables, next, next+1)
	}
	return ordered, err
}
