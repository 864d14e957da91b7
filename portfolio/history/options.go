package history

import "github.com/robustport/robustport/portfolio/history/internal/sheet"

// Kind says what the numbers of a file are.
type Kind = sheet.Kind

// The kinds of input, named as --input names them.
const (
	Prices  = sheet.Prices
	Net     = sheet.Net     // 0.012
	Percent = sheet.Percent // 1.2
	Gross   = sheet.Gross   // 1.012
	Log     = sheet.Log     // ln 1.012; never guessed
	Moments = sheet.Moments // a table of asset, mean and sigma
)

// Options overrides detection. The zero value detects everything. Input, Encoding,
// Sheet, DateOrder, Decimal and the fields of [Layout] are the flags of those names.
// Stdin is read for the path "-", and Table, if set, in place of any path.
// OwnRisk lets a moments table lack sigma. With KeepBadRows, dated rows in error
// become gaps, and the caller must pass its window to [Data.CheckRows]. Currency is
// the code of the account's, by which a statement's $ or ¥ is known to be another.
//
// A side file may be spelled differently from the history that it goes with, so its
// readers ignore Input, Sheet and a history's Layout, and use Encoding and Decimal
// only where the file itself does not tell.
type Options = sheet.Options

// Layout says where things are in a file, in place of detection. Each field is the
// flag of that name, such as DateColumn or HoldingsSharesColumn. A column is given
// by its header, or by its number from 1, and a row by its line.
type Layout = sheet.Layout

// Table has in Rows the cells of a file: the header, and then the records. They are
// read as those of a CSV file are.
type Table = sheet.Table

// Source records the decisions made in reading one file, with its Path, its SHA-256
// in Hash, and its Notes and Warnings. A field that does not apply is empty.
type Source = sheet.Source
