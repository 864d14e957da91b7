// Package sheet is what all the readers of portfolio/history share: a table of
// cells with the user's options, the record of how it was read, and the simple
// questions that are asked of its cells and columns.
package sheet

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"

	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/warning"
)

const (
	// HeaderRows is how many rows may precede a header.
	HeaderRows = 200
	// SampleRows is how many rows are looked at to tell what a column holds.
	SampleRows = 8
	// MaxAssets limits the assets of a history or a moments table.
	MaxAssets = 100_000
	// MaxBadRows is how many bad rows a file may have before it is plainly not what it was taken for.
	MaxBadRows = 1000
)

// ErrTooManyAssets says that [MaxAssets] is exceeded.
var ErrTooManyAssets = errors.New("more than the limit of 100,000 assets")

// File is a table being read, with the decisions made so far.
type File struct {
	*table.Table
	Options Options
	Source  Source
	// Side says that the file goes with a history, and is not what Options is about.
	Side bool
	// AssetName is set if the file's name was taken for its asset's.
	AssetName string
	// Style is the decimal mark, once it is decided.
	Style   table.Decimal
	BadRows []BadRow
}

// BadRow is an error that only matters to a window which reaches its date. Its
// values are gaps. A row whose date is unreadable lies between its neighbours'.
type BadRow struct {
	From, To table.Day
	Err      error
}

// New starts to read a table that was opened from a path.
func New(t *table.Table, path string, opts Options) *File {
	f := &File{Table: t, Options: opts, Source: Source{Path: path, Encoding: t.Encoding, Sheet: t.Sheet}}
	if t.Member != "" {
		f.Source.Path = t.Name
	}
	if !t.Stored() {
		f.Source.Delimiter = map[byte]string{',': "comma", ';': "semicolon", '\t': "tab", '|': "bar"}[t.Delimiter]
		f.Source.OpenEnded = t.Len() > 0 && !t.EndsLine()
	}
	return f
}

// OpenSide opens a file that goes with a history, without the options that are only about the history.
func OpenSide(ctx context.Context, path string, opts Options) (*File, error) {
	if err := Check(opts); err != nil {
		return nil, err
	}
	opts.KeepBadRows, opts.Transpose = false, false
	opts.DateColumn, opts.AssetColumn, opts.ValueColumn, opts.HeaderRow = "", "", "", ""
	f, err := open(ctx, path, opts)
	if err != nil {
		return nil, err
	}
	f.Side = true
	return f, nil
}

func open(ctx context.Context, path string, opts Options) (*File, error) {
	if opts.Table != nil {
		return OpenInline(path, opts)
	}
	isMain := func(t *table.Table) bool {
		f := &File{Table: t}
		return t.HoldsTable() || f.HasRecords() || f.headsAssets()
	}
	how := table.Options{Encoding: opts.Encoding, PreferUTF8: true, Stdin: opts.Stdin, Wanted: isMain}
	t, err := table.Open(ctx, path, how)
	if err != nil {
		return nil, err
	}
	return New(t, path, opts), nil
}

// OpenInline starts to read opts.Table, under a name for messages.
func OpenInline(name string, opts Options) (*File, error) {
	sum := sha256.Sum256(fmt.Appendf(nil, "%q", opts.Table.Rows))
	hash := func() string { return hex.EncodeToString(sum[:]) }
	empty := table.Table{Name: name, Stem: name, Encoding: "utf-8", Delimiter: ',', Hash: hash}
	builder := empty.Rebuild()
	for i, cells := range opts.Table.Rows {
		builder.Add(i+1, cells)
	}
	t, err := builder.Table()
	if err != nil {
		return nil, err
	}
	if t.Len() == 0 {
		return nil, fmt.Errorf("%s: the table is empty", name)
	}
	return &File{Table: t, Options: opts, Source: Source{Path: name}}, nil
}

// Report completes the file's Source.
func (f *File) Report() Source {
	f.Source.Hash = f.Hash()
	if f.EncodingGuessed {
		f.WarnOfFile(warning.EncodingGuessed, nil,
			"not UTF-8, so read as %s; if the names look wrong, set --encoding", f.Encoding)
	}
	if len(f.OtherSheets) > 0 {
		advice := "--sheet chooses another"
		if f.Side {
			advice = "to use another, move it to the front"
		}
		f.WarnOfFile(warning.TablePassedOver, nil, "read the sheet %q and not %q; %s", f.Sheet, f.OtherSheets, advice)
	}
	return f.Source
}

// Warnf adds a warning that starts with the file and line of a row.
func (f *File) Warnf(code warning.Code, row int, format string, args ...any) {
	f.Source.Warn(warning.New(code, "%v", f.Errorf(row, format, args...)))
}

// WarnOfFile adds a warning about some assets, or none, that starts with the file's name.
func (f *File) WarnOfFile(code warning.Code, assets []string, format string, args ...any) {
	f.Source.Warn(warning.New(code, "%s: %s", f.Name, fmt.Sprintf(format, args...)).About(assets...))
}

// WarnOfFooter says that the rows from one on are not read.
func (f *File) WarnOfFooter(row int) {
	f.Warnf(warning.RowsPassedOver, row, "passed over the rows from %s on, as a footer", table.Quote(f.Text(row)))
}

// Notef records something that was passed over without harm.
func (f *File) Notef(format string, args ...any) {
	f.Source.Notes = append(f.Source.Notes, fmt.Sprintf(format, args...))
}

// CellError reports a problem with the text of a cell.
func (f *File) CellError(row int, label, cell, problem string) error {
	return f.Errorf(row, "column %s: %s %s", label, table.Quote(cell), problem)
}

// NoHeader is the error for a file that lacks the columns of its kind.
func (f *File) NoHeader(columns string) error {
	return fmt.Errorf("%s: found no header with %s; the file starts %s", f.Name, columns, table.Quote(f.Text(0)))
}

// SetAside records a bad row if [Options.KeepBadRows] allows, and otherwise returns err.
func (f *File) SetAside(from, to table.Day, err error) error {
	if !f.Options.KeepBadRows || len(f.BadRows) == MaxBadRows {
		return err
	}
	f.BadRows = append(f.BadRows, BadRow{from, to, err})
	return nil
}

// NameByFile takes the file's name for that of its one asset, and returns it.
func (f *File) NameByFile() string {
	f.AssetName, f.Source.Layout = CleanName(f.Stem), "one asset, named by the file"
	return f.AssetName
}

// ResolveDates gives each of the collected dates its day, and warns if their reading is a guess.
func (f *File) ResolveDates(dates *table.DateColumn) (table.Dates, error) {
	resolved, err := dates.Resolve(f.Options.DateOrder)
	first := dates.Rows()[0]
	if resolved.Guessed {
		f.Warnf(warning.DatesGuessed, first,
			"the dates are read as %s, which alone spaces them evenly; --date-order overrides", resolved.Order)
	}
	if resolved.Eastern {
		f.Warnf(warning.DatesGuessed, first,
			"the times in UTC are read as midnights east of Greenwich, since they run from Sunday to Thursday")
	}
	return resolved, err
}
