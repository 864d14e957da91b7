package history

import (
	"context"
	"fmt"
	"strconv"

	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/warning"
)

// file is a table being read, with the decisions made so far.
type file struct {
	*table.Table
	opts   Options
	source Source
	// side says that the file goes with a history, and is not what opts is about.
	side bool
	// assetName is set if the file's name was taken for its asset's.
	assetName string
	style     table.Decimal
	// transposed says that the table has been turned, and dateParts which columns were joined into its dates.
	transposed bool
	dateParts  []int
	badRows    []badRow
}

func open(ctx context.Context, path string, opts Options, how table.Options) (*file, error) {
	if opts.Table != nil {
		return opts.Table.open(path, opts)
	}
	t, err := table.Open(ctx, path, how)
	if err != nil {
		return nil, err
	}
	return newFile(t, path, opts), nil
}

func newFile(t *table.Table, path string, opts Options) *file {
	f := &file{Table: t, opts: opts, source: Source{Path: path, Encoding: t.Encoding, Sheet: t.Sheet}}
	if t.Member != "" {
		f.source.Path = t.Name
	}
	if !t.Stored() {
		f.source.Delimiter = map[byte]string{',': "comma", ';': "semicolon", '\t': "tab", '|': "bar"}[t.Delimiter]
		f.source.OpenEnded = t.Len() > 0 && !t.EndsLine()
	}
	return f
}

// report completes the file's Source.
func (f *file) report() Source {
	f.source.Hash = f.Hash()
	warn := func(code warning.Code, text string) { f.source.Warn(warning.New(code, "%s: %s", f.Name, text)) }
	if f.EncodingGuessed {
		warn(warning.EncodingGuessed, "not UTF-8, so read as "+f.Encoding+"; if the names look wrong, set --encoding")
	}
	if len(f.OtherSheets) > 0 {
		advice := "--sheet chooses another"
		if f.side {
			advice = "to use another, move it to the front"
		}
		warn(warning.TablePassedOver, fmt.Sprintf("read the sheet %q and not %q; %s", f.Sheet, f.OtherSheets, advice))
	}
	return f.source
}

func (f *file) warnf(code warning.Code, row int, format string, args ...any) {
	f.source.Warn(warning.New(code, "%v", f.Errorf(row, format, args...)))
}

func (f *file) notef(format string, args ...any) {
	f.source.Notes = append(f.source.Notes, fmt.Sprintf(format, args...))
}

// cellError reports a problem with the text of a cell.
func (f *file) cellError(row int, label, cell, problem string) error {
	return f.Errorf(row, "column %s: %s %s", label, table.Quote(cell), problem)
}

// columnLabel names a column in a message: by its header, or else by its number.
func columnLabel(header []string, column int) string {
	name := table.At(header, column)
	if name == "" {
		return strconv.Itoa(column + 1)
	}
	return printable(name)
}

// decideStyle sets the number style from the given columns of the rows.
func (f *file) decideStyle(rows, columns []int) (err error) {
	if f.style = f.opts.decimal(); f.style == 0 || f.side {
		if f.style, err = f.voteStyle(rows, columns, f.style); err != nil {
			return err
		}
	}
	f.source.Decimal = f.style.String()
	return nil
}

// voteStyle returns the style that the cells have, or fallback if that is set and they allow both.
func (f *file) voteStyle(rows, columns []int, fallback table.Decimal) (table.Decimal, error) {
	var vote table.StyleVote
	var cells []string
	for i := 0; i < len(rows) && !vote.Settled(); i++ {
		cells = f.Cells(rows[i], cells)
		for _, c := range columns {
			vote.Add(rows[i], table.At(cells, c))
		}
	}
	if fallback == 0 && f.Stored() {
		fallback = table.Point
	}
	return vote.Decide(f.Table, fallback)
}

// notANumber explains a cell that the file's number style cannot read.
func (f *file) notANumber(row int, label, cell string) error {
	if table.IsNumber(cell) {
		return f.cellError(row, label, cell, fmt.Sprintf("is not a number with a decimal %s, which this file is read with (see --decimal)", f.style))
	}
	return f.cellError(row, label, cell, "is not a number")
}

// shape is what a header asks of the rows under it.
type shape struct {
	header  []string
	least   int   // the number of cells a row needs
	unnamed []int // the columns within the header that must be empty
}

// check refuses a row that is cut off, or has a value under no name.
func (s *shape) check(f *file, row int, cells []string) error {
	if len(cells) < s.least {
		return f.Errorf(row, "column %s: the row ends after %s, at %s; is the file cut off?",
			columnLabel(s.header, len(cells)), suggest.Count(len(cells), "cell"), table.Quote(cells[len(cells)-1]))
	}
	for _, c := range s.unnamed {
		if cell := table.At(cells, c); !table.IsMissing(cell) {
			return f.cellError(row, columnLabel(nil, c), cell, "is under no name in the header")
		}
	}
	for c := len(s.header); c < len(cells); c++ {
		if cells[c] != "" {
			return f.cellError(row, columnLabel(nil, c), cells[c],
				"is beyond the last column of the header; is a name missing, or a delimiter inside a cell not quoted?")
		}
	}
	return nil
}

// trimEnd removes the empty cells at the end of a row.
func trimEnd(cells []string) []string {
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}
