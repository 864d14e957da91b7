package store

import (
	"context"
	"fmt"
	"slices"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/robustport/robustport/internal/postgres"
)

// prepareTextForUpgrade mends the text of an earlier schema; see encoding.go. In a database
// of another encoding the migrations then go verbatim, as their comments have symbols.
func (t *transaction) prepareTextForUpgrade(ctx context.Context) error {
	if _, isPostgres := t.dialect.(postgresDialect); !isPostgres {
		return nil
	}
	if err := t.mendEarlierText(ctx); err != nil || t.encoding == nil {
		return err
	}
	return t.setClientEncoding(ctx, t.encoding.server)
}

func (t *transaction) mendEarlierText(ctx context.Context) error {
	var exists bool
	row := t.QueryRowContext(ctx, "SELECT to_regclass($1) IS NOT NULL", versionTable)
	if err := row.Scan(&exists); err != nil || !exists {
		return err
	}
	version, err := schemaVersion(ctx, t)
	switch {
	case err != nil || version == 0 || version >= convertedVersion:
		return err
	case t.encoding == nil:
		return t.mendRestoredText(ctx, version)
	}
	if _, err := t.ExecContext(ctx, "SAVEPOINT conversion"); err != nil {
		return err
	}
	// Bytes that are not UTF-8 were stored in the database's own encoding already.
	err = t.convertText(ctx, version, func(stored string) (string, bool) { return stored, utf8.ValidString(stored) })
	if postgres.IsUntranslatable(err) {
		mark := "COMMENT ON TABLE runs IS '" + verbatimMark + t.encoding.server + "'"
		_, err = t.ExecContext(ctx, "ROLLBACK TO conversion; "+mark)
	}
	return err
}

// mendRestoredText is for a UTF8 database that was restored from the dump of one with garbled
// text. A data file may have such names too, so only that of a portfolio is taken as proof. If a
// portfolio has been stored under its right name since, the two histories are left apart.
func (t *transaction) mendRestoredText(ctx context.Context, version int64) error {
	names, err := selectColumn[string](ctx, t, "portfolio", "runs GROUP BY portfolio")
	garbled := false
	for _, name := range names {
		meant, isGarbled := ungarble(name)
		if isGarbled && slices.Contains(names, meant) {
			return err
		}
		garbled = garbled || isGarbled
	}
	if err != nil || !garbled {
		return err
	}
	return t.convertText(ctx, version, ungarble)
}

// ungarble undoes the reading of UTF-8 bytes as a Western encoding: SociÃ©tÃ© becomes Société.
func ungarble(text string) (meant string, wasGarbled bool) {
	for _, western := range []*charmap.Charmap{charmap.ISO8859_1, charmap.Windows1252, charmap.ISO8859_15} {
		meant, err := western.NewEncoder().String(text)
		if err == nil && meant != text && utf8.ValidString(meant) {
			return meant, true
		}
	}
	return text, false
}

// decoder returns what a stored value means, or false to leave it as it is.
type decoder func(stored string) (meant string, changes bool)

// convertText rewrites every value beyond ASCII in the tables of a version of the schema.
func (t *transaction) convertText(ctx context.Context, version int64, decode decoder) error {
	columns, err := t.textColumns(ctx, version)
	if err != nil {
		return err
	}
	for _, c := range columns {
		if err := t.convertColumn(ctx, c, decode); err != nil {
			return fmt.Errorf("converting the text of %s.%s: %w", c.table, c.name, err)
		}
	}
	return nil
}

// textColumn is a column of text, JSON or an array of text.
type textColumn struct{ table, name, kind string }

func (t *transaction) textColumns(ctx context.Context, version int64) ([]textColumn, error) {
	tables, err := listTables(ctx, version)
	if err != nil {
		return nil, err
	}
	var names []string
	for _, table := range tables {
		names = append(names, table.name)
	}
	recordOf := func(c *textColumn) record {
		return record{{"relname", &c.table}, {"quote_ident(attname)", &c.name}, {"atttypid::regtype::text", &c.kind}}
	}
	return selectAll(ctx, t, recordOf, `pg_attribute JOIN pg_class c ON c.oid = attrelid
		WHERE attrelid = ANY ($1::text[]::regclass[]) AND atttypid::regtype::text IN ('text', 'text[]', 'json')`, names)
}

func (t *transaction) convertColumn(ctx context.Context, c textColumn, decode decoder) error {
	type storedValue struct{ place, bytes string }
	asStored := "convert_to(" + c.name + "::text, current_setting('server_encoding'))"
	recordOf := func(v *storedValue) record { return record{{"ctid::text", &v.place}, {asStored, &v.bytes}} }
	beyondASCII := fmt.Sprintf(`%s WHERE %s::text ~ '[^\x01-\x7f]'`, c.table, c.name)
	values, err := selectAll(ctx, t, recordOf, beyondASCII)
	update := fmt.Sprintf("UPDATE %s SET %s = $1::text::%s WHERE ctid = $2::text::tid", c.table, c.name, c.kind)
	for i := 0; err == nil && i < len(values); i++ {
		text, changes := decode(values[i].bytes)
		if changes && t.encoding != nil && slices.Contains(warningColumns, c.name) {
			text, err = t.escapeUnheld(ctx, text)
		}
		if changes && err == nil {
			_, err = t.ExecContext(ctx, update, text, values[i].place)
		}
	}
	return err
}
