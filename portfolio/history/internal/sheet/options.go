package sheet

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/robustport/robustport/internal/table"
)

// Kind says what the numbers of a file are.
type Kind string

// The kinds of input, named as --input names them.
const (
	Prices  Kind = "prices"
	Net     Kind = "returns" // 0.012
	Percent Kind = "percent" // 1.2
	Gross   Kind = "gross"   // 1.012
	Log     Kind = "log"     // ln 1.012; never guessed
	Moments Kind = "moments" // a table of asset, mean and sigma
)

// Options overrides detection. The zero value detects everything.
//
// A side file may be spelled differently from the history that it goes with, so
// Options readers ignore Input, Sheet and a history's Layout, and use Encoding and Decimal only where
// the file itself does not tell.
type Options struct {
	// Input says what the numbers are.
	Input Kind
	// Encoding is a name such as utf-8, utf-16, windows-1252 or shift-jis.
	Encoding string
	// Sheet names the sheet of a workbook.
	Sheet string
	// DateOrder is dmy, mdy or ymd.
	DateOrder string
	// Decimal is point or comma.
	Decimal string
	// OwnRisk says that the covariance comes from elsewhere, so that a moments
	// table needs no sigma.
	OwnRisk bool
	// Currency is the code of the account's, if that is known. A statement's $ or ¥ may be another.
	Currency string
	// Stdin is read for the path "-".
	Stdin io.Reader
	// Table, if set, is read in place of a file. The path then only names it in messages.
	Table *Table
	Layout
	// KeepBadRows makes gaps of the dated rows that are in error, so that they do
	// not block a window that lies elsewhere. The caller must then pass its window
	// to [Data.CheckRows].
	KeepBadRows bool
}

// Layout says where things are in a file, in place of detection. A column is
// Layout by its header, or by its number from 1, and a row by its line.
type Layout struct {
	// DateColumn and AssetColumn may be "none".
	DateColumn, AssetColumn string
	// ValueColumn is the one column to read. In a wide table it may list the
	// assets' columns, with commas, and with ranges such as 2-9.
	ValueColumn string
	// HeaderRow may be "none"; then the columns are named by their numbers.
	HeaderRow string
	// Transpose exchanges rows and columns, before the other fields apply.
	Transpose bool

	// The rest is for [ReadHoldings]. HoldingsValueColumn has each position's worth.
	HoldingsAssetColumn, HoldingsSharesColumn, HoldingsWeightColumn, HoldingsValueColumn string
	HoldingsHeaderRow                                                                    string
	// HoldingsCash lists the rows that are cash, with commas, or is "none".
	HoldingsCash string
}

// SaysNoHeader reports whether a flag's value is none, or line 0.
func SaysNoHeader(line string) bool { return line == None || line == "0" }

// Table is the cells of a file, given as a value: the header, and then the rows.
// They are read as those of a CSV file are.
type Table struct{ Rows [][]string }

// None is the value of a flag that says there is no such row or column.
const None = "none"

// Check refuses options that have no meaning.
func Check(o Options) error {
	switch {
	case !slices.Contains([]Kind{"", Prices, Net, Percent, Gross, Log, Moments}, o.Input):
		return fmt.Errorf("--input %q is not one of prices, returns, percent, gross, log and moments", o.Input)
	case !slices.Contains([]string{"", "dmy", "mdy", "ymd"}, o.DateOrder):
		return fmt.Errorf("--date-order %q is not one of dmy, mdy and ymd", o.DateOrder)
	case o.Decimal != "" && styles[o.Decimal] == 0:
		return fmt.Errorf("--decimal %q is neither point nor comma", o.Decimal)
	case o.Encoding != "":
		return cmp.Or(table.CheckEncoding(o.Encoding), o.check())
	}
	return o.check()
}

func (l Layout) check() error {
	err := cmp.Or(checkLine("header-row", l.HeaderRow), checkLine("holdings-header-row", l.HoldingsHeaderRow))
	if err == nil && l.HoldingsSharesColumn != "" && l.HoldingsWeightColumn != "" {
		return errors.New("set --holdings-shares-column or --holdings-weight-column, not both")
	}
	return err
}

func checkLine(flag, line string) error {
	if line == "" || line == None {
		return nil
	}
	if n, err := strconv.Atoi(line); err != nil || n < 0 {
		return fmt.Errorf("--%s %q is neither the number of a line nor none", flag, line)
	}
	return nil
}
