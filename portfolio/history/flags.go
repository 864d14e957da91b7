package history

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/internal/table"
)

// none is the value of a flag that says there is no such row or column.
const none = "none"

// Layout says where things are in a file, in place of detection. A column is
// given by its header, or by its number from 1, and a row by its line.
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

func (l Layout) check() error {
	for _, flag := range [][2]string{{"header-row", l.HeaderRow}, {"holdings-header-row", l.HoldingsHeaderRow}} {
		if n, err := strconv.Atoi(flag[1]); flag[1] != "" && flag[1] != none && (err != nil || n < 0) {
			return fmt.Errorf("--%s %q is neither the number of a line nor none", flag[0], flag[1])
		}
	}
	if l.HoldingsSharesColumn != "" && l.HoldingsWeightColumn != "" {
		return fmt.Errorf("set --holdings-shares-column or --holdings-weight-column, not both")
	}
	return nil
}

// placesColumns reports whether the user has said where a history's header or dates are.
func (l Layout) placesColumns() bool { return l.DateColumn != "" || l.HeaderRow != "" }

// saysNoHeader reports whether a flag's value is none, or line 0.
func saysNoHeader(line string) bool { return line == none || line == "0" }

// rowOnLine finds the row that a flag gives the line of.
func (f *file) rowOnLine(flag, line string) (int, error) {
	n, _ := strconv.Atoi(line)
	for row := 0; row < f.Len() && f.Line(row) <= n; row++ {
		if f.Line(row) == n {
			return row, nil
		}
	}
	return 0, fmt.Errorf("%s: --%s %d: that line is empty, or beyond the end", f.Name, flag, n)
}

// isNamed reports whether a header is the one that the user typed.
func isNamed(header, typed string) bool {
	return typed != "" && fold(cleanName(header)) == fold(cleanName(typed))
}

// findColumn returns the column that a flag names or numbers. A header wins over a number.
func (f *file) findColumn(flag, typed string, row int, header []string) (int, error) {
	named := func(name string) bool { return isNamed(name, typed) }
	n, err := strconv.Atoi(strings.TrimSpace(typed))
	switch count := countFunc(header, named); {
	case count == 1:
		return slices.IndexFunc(header, named), nil
	case count > 1:
		return 0, f.Errorf(row, "--%s: %d columns are named %s; give its number", flag, count, table.Quote(typed))
	case err == nil && 1 <= n && n <= len(header):
		return n - 1, nil
	}
	return 0, f.Errorf(row, "--%s: %s is not among the columns %s", flag, table.Quote(typed), listColumns(header, sequence(len(header))))
}

// findColumns reads --value-column: a column, or a list of columns and ranges.
func (f *file) findColumns(row int, header []string) (columns []int, _ error) {
	const flag = "value-column"
	if c, err := f.findColumn(flag, f.opts.ValueColumn, row, header); err == nil {
		return []int{c}, nil
	}
	for typed := range strings.SplitSeq(f.opts.ValueColumn, ",") {
		first, err := f.findColumn(flag, typed, row, header)
		last := first
		if from, to, isRange := strings.Cut(typed, "-"); err != nil && isRange {
			var fromErr, toErr error
			first, fromErr = f.findColumn(flag, from, row, header)
			if last, toErr = f.findColumn(flag, to, row, header); cmp.Or(fromErr, toErr) == nil && first <= last {
				err = nil
			}
		}
		if err != nil {
			return nil, err
		}
		for c := first; c <= last; c++ {
			columns = append(columns, c)
		}
	}
	slices.Sort(columns)
	return slices.Compact(columns), nil
}

// listColumns names columns for the user to choose among: 2 (Open), 5 (Final).
func listColumns(header []string, columns []int) string {
	names := make([]string, len(columns))
	for i, c := range columns {
		if names[i] = strconv.Itoa(c + 1); table.At(header, c) != "" && header[c] != names[i] {
			names[i] += " (" + printable(header[c]) + ")"
		}
	}
	return suggest.ListUpTo(names, manyNames)
}

// columnRanges writes ascending columns as --value-column takes them: 2-4,7.
func columnRanges(columns []int) string {
	var parts []string
	for i := 0; i < len(columns); i++ {
		part, first := strconv.Itoa(columns[i]+1), i
		for i+1 < len(columns) && columns[i+1] == columns[i]+1 {
			i++
		}
		if i > first {
			part += "-" + strconv.Itoa(columns[i]+1)
		}
		parts = append(parts, part)
	}
	return strings.Join(parts, ",")
}

// withLayoutAdvice adds the way out to a refusal that names none.
func withLayoutAdvice(err error) error {
	if err == nil || strings.Contains(err.Error(), " --") {
		return err
	}
	return fmt.Errorf("%w; to say where things are, set --header-row, --date-column, --asset-column, --value-column or --transpose", err)
}
