// Package table turns a file into rows of cells, and cells into numbers and
// dates, however they were spelled. It knows nothing of what a table means.
//
// A file is held once, as UTF-8 text. Cells are substrings of it, so reading
// them allocates nothing; clone any that should outlive the [Table].
package table

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"strconv"
	"strings"
	"sync"
	"unicode/utf8"
)

// Options overrides detection. The zero value detects everything.
type Options struct {
	// Encoding is an IANA or WHATWG name. A byte-order mark wins over it.
	Encoding string
	// PreferUTF8 applies Encoding only to text that is not valid UTF-8.
	PreferUTF8 bool
	// Sheet names the sheet of a workbook.
	Sheet string
	// Wanted picks the sheet where none is named: the first visible one that it
	// accepts. Failing that, or if it is nil, the first that holds a table is read.
	Wanted func(*Table) bool
	// Stdin is read for the path "-".
	Stdin io.Reader
	// Budget is shared by files that count together against the limit on size.
	// If nil, the file has the whole limit to itself.
	Budget *Budget
}

// Table is the rows of a file that have any content.
type Table struct {
	// Name is the file's name in messages.
	Name string
	// Stem is that name without its folder and extensions.
	Stem string
	// Member is its path within a zip archive, if it is in one.
	Member string
	// Encoding is set only for text, and Sheet only for a workbook.
	Encoding, Sheet string
	Delimiter       byte
	// Epoch1904 says that serial dates count from 1904, as in old Mac workbooks.
	Epoch1904 bool
	// EncodingGuessed says that another code page might have been meant.
	EncodingGuessed bool
	// OtherSheets are the visible sheets passed over when none was asked for.
	OtherSheets []string
	// Hash waits for the SHA-256 of the file's bytes, in hexadecimal.
	Hash func() string

	text string
	rows []span
	// percentLines has the cells of a sheet that are shown as percentages.
	percentLines linesByColumn
	// uncalculated is the error for a sheet with a formula that has no value.
	uncalculated error
}

// span is a row's place in the text.
type span struct{ start, end, line uint32 }

// Open reads a text file, a workbook, a Parquet file, or a zip archive that
// holds one of them. Any may be gzipped, or be the parts of a partitioned folder.
func Open(ctx context.Context, path string, opts Options) (*Table, error) {
	tables, err := OpenAll(ctx, path, opts)
	if err != nil {
		return nil, err
	}
	if len(tables) > 1 {
		return nil, fmt.Errorf("%s: the archive holds %d tables where one is wanted; unpack it, and name that one",
			path, len(tables))
	}
	return tables[0], nil
}

// OpenAll is [Open] for a path that may be an archive of several tables.
func OpenAll(ctx context.Context, path string, opts Options) ([]*Table, error) {
	t := &Table{Name: path}
	if path == "-" {
		t.Name = "standard input"
	}
	t.Stem = Stem(t.Name)
	if opts.Budget == nil {
		opts.Budget = NewBudget(MaxBytes)
	}
	if path != "-" && IsPartitioned(path) {
		return []*Table{t}, t.readPartitioned(ctx, path, opts)
	}
	raw, err := load(ctx, path, opts)
	if err != nil {
		return nil, t.failed(err)
	}
	opts.Budget = opts.Budget.forUnfolding(len(raw))
	tables, err := t.read(ctx, raw, opts)
	if err != nil {
		return nil, err
	}
	if err := checkCells(tables, len(raw)); err != nil {
		return nil, t.failed(err)
	}
	return tables, nil
}

// read hashes and unpacks the bytes of t.
func (t *Table) read(ctx context.Context, raw []byte, opts Options) ([]*Table, error) {
	t.Hash = sync.OnceValue(func() string {
		sum := sha256.Sum256(raw)
		return hex.EncodeToString(sum[:])
	})
	go t.Hash()
	tables, err := t.unpack(ctx, raw, opts)
	if err != nil {
		return nil, err
	}
	if tables[0].Len() == 0 {
		return nil, fmt.Errorf("%s: the file is empty", t.Name)
	}
	return tables, t.spellEarlyUnixTimes()
}

func (t *Table) failed(err error) error { return fmt.Errorf("%s: %w", t.Name, err) }

// Len is the number of rows.
func (t *Table) Len() int { return len(t.rows) }

// Size is the length of the text in bytes.
func (t *Table) Size() int { return len(t.text) }

// Stored reports whether the numbers are a workbook's or a Parquet file's own,
// and so have a decimal point and no percent sign, however they are shown.
func (t *Table) Stored() bool { return t.Encoding == "" }

// EndsLine reports whether the last row ends in a line break, as one that was cut off does not.
func (t *Table) EndsLine() bool { return strings.Contains(t.text[t.rows[len(t.rows)-1].end:], "\n") }

// Line is the line of the file, from 1, on which a row starts.
func (t *Table) Line(row int) int { return int(t.rows[row].line) }

// Text returns a row as written.
func (t *Table) Text(row int) string { return t.text[t.rows[row].start:t.rows[row].end] }

// Errorf returns an error that starts with the file and line of a row.
func (t *Table) Errorf(row int, format string, args ...any) error {
	return fmt.Errorf("%s:%d: %s", t.Name, t.Line(row), fmt.Sprintf(format, args...))
}

// Quote quotes text from a file for a message, shortened if it is long.
func Quote(s string) string {
	const most = 60
	if len(s) <= most {
		return strconv.Quote(s)
	}
	end := most
	for end > 0 && !utf8.RuneStart(s[end]) {
		end--
	}
	return strconv.Quote(s[:end] + "...")
}
