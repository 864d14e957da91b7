package store

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/robustport/robustport/internal/postgres"
)

// This file is for a Postgres database whose encoding is not UTF8, such as LATIN1.
//
// Releases before schema 9 did not tell the server that they spoke UTF-8, so it stored
// their bytes as its own characters: Société became SociÃ©tÃ© for everyone else. The
// upgrade converts that text. If the encoding cannot hold all of it, the database is
// marked instead, and its text goes on being exchanged verbatim, as bytes.
const (
	convertedVersion = 9
	// verbatimMark starts the comment on the table runs, and the name of the encoding ends it.
	// A dump keeps it, so the bytes are still found after a restore into another encoding.
	verbatimMark = "robustport: text is UTF-8, stored as if it were "
)

// warningColumns are those of the table runs that have our own symbols, such as θ.
var warningColumns = []string{"warnings", "warning_details"}

// textEncoding is what a store knows of such a database. It is nil for any other.
type textEncoding struct {
	server string
	// wasStated says that the URL names a client encoding, which earlier releases passed on.
	wasStated bool
	// held has whether the encoding holds a rune, for those that the server was asked about.
	held sync.Map
}

// findEncoding returns nil for a database that needs no care, and a warning for one that is marked.
func (d postgresDialect) findEncoding(ctx context.Context, url string) (*textEncoding, string, error) {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	encoding := &textEncoding{wasStated: strings.Contains(url, "client_encoding")}
	var comment string
	const query = "SELECT current_setting('server_encoding'), " +
		"coalesce(obj_description(to_regclass($1), 'pg_class'), '')"
	if err := d.pool.QueryRow(ctx, query, d.home.Path()+".runs").Scan(&encoding.server, &comment); err != nil {
		return nil, "", err
	}
	if stored, marked := strings.CutPrefix(comment, verbatimMark); marked {
		return encoding, fmt.Sprintf("%s has names that %s cannot hold, so other programs see its text garbled; "+
			`"robustport copy" to a new UTF8 database mends that`, d, stored), nil
	}
	if postgres.HoldsAllText(encoding.server) {
		return nil, "", nil
	}
	return encoding, "", nil
}

// chooseClientEncoding has the rest of the transaction exchange text as a version of the schema stores it.
func (t *transaction) chooseClientEncoding(ctx context.Context, version int64) error {
	if t.encoding == nil {
		return nil
	}
	var comment string
	row := t.QueryRowContext(ctx, "SELECT obj_description(to_regclass('runs'), 'pg_class')")
	if err := row.Scan(zeroAsNull(&comment)); err != nil {
		return err
	}
	if stored, marked := strings.CutPrefix(comment, verbatimMark); marked {
		return t.setClientEncoding(ctx, stored)
	}
	if version < convertedVersion && !t.encoding.wasStated {
		return t.setClientEncoding(ctx, t.encoding.server)
	}
	return t.setClientEncoding(ctx, "UTF8")
}

func (t *transaction) setClientEncoding(ctx context.Context, name string) error {
	t.verbatim = name != "UTF8"
	_, err := t.ExecContext(ctx, "SELECT set_config('client_encoding', $1, true)", name)
	return err
}

// holds asks the server whether its encoding has a character.
func (t *transaction) holds(ctx context.Context, character rune) (bool, error) {
	if character < utf8.RuneSelf {
		return true, nil
	}
	if held, known := t.encoding.held.Load(character); known {
		return held == true, nil
	}
	if _, err := t.ExecContext(ctx, "SAVEPOINT probe"); err != nil {
		return false, err
	}
	_, refusal := t.ExecContext(ctx, "SELECT convert_from($1, 'UTF8') IS NULL", []byte(string(character)))
	if refusal != nil && !postgres.IsUntranslatable(refusal) {
		return false, refusal
	}
	t.encoding.held.Store(character, refusal == nil)
	_, err := t.ExecContext(ctx, "ROLLBACK TO probe; RELEASE probe")
	return refusal == nil, err
}

// escapeUnheld writes the characters that the encoding lacks as JSON's escapes.
func (t *transaction) escapeUnheld(ctx context.Context, text string) (string, error) {
	var escaped strings.Builder
	for _, character := range text {
		held, err := t.holds(ctx, character)
		if err != nil {
			return "", err
		}
		if held {
			escaped.WriteRune(character)
			continue
		}
		for _, unit := range utf16.AppendRune(nil, character) {
			fmt.Fprintf(&escaped, `\u%04x`, unit)
		}
	}
	return escaped.String(), nil
}

// escapeWarnings makes the warnings in a record of the table runs fit the database's encoding.
func (t *transaction) escapeWarnings(ctx context.Context, r record) error {
	if t.encoding == nil || t.verbatim {
		return nil
	}
	values, err := r.values()
	for i, value := range values {
		if text, isText := value.(string); err == nil && isText && slices.Contains(warningColumns, r[i].name) {
			r[i].field, err = t.escapeUnheld(ctx, text)
		}
	}
	return err
}
