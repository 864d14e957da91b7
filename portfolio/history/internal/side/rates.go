package side

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/history/internal/layout"
	"github.com/robustport/robustport/portfolio/history/internal/money"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
	"github.com/robustport/robustport/portfolio/warning"
)

// Rates reads dated exchange rates: a column for each pair, a row for each date and
// pair, or one pair's history in a file that bears its name.
func Rates(f *sheet.File) (money.Rates, error) {
	f.Options.Input = sheet.Prices // --input is about the data
	if c := pairColumn(f); c >= 0 {
		f.Options.AssetColumn = strconv.Itoa(c + 1)
	}
	parts, err := layout.Split(f)
	if err != nil {
		return nil, err
	}
	series := map[string][]money.Rate{}
	for _, part := range parts {
		if err := readSeries(part, series); err != nil {
			return nil, err
		}
	}
	rates, perEuro := money.Rates{}, arePerEuro(series)
	var others []string
	for _, name := range slices.Sorted(maps.Keys(series)) {
		pair, ok := money.ParsePair(name)
		if perEuro && money.IsMajor(name) {
			pair, ok = money.Pair{Base: "EUR", Quote: name}, true
		}
		if !ok {
			others = append(others, sheet.Printable(name))
		} else if err := rates.Merge(money.Rates{pair: series[name]}); err != nil {
			return nil, fmt.Errorf("%s: %w", f.Name, err)
		}
	}
	listed := suggest.ListUpTo(others, sheet.FewNames)
	if len(rates) == 0 {
		return nil, fmt.Errorf("%s: found no rates under a name that gives both currencies, as USDJPY does "+
			"for yen per dollar; the series are named %s", f.Name, cmp.Or(listed, "nothing"))
	}
	// A central bank's file has currencies that are long gone, whose codes are no longer known.
	if others != nil && !perEuro {
		f.WarnOfFile(warning.ColumnPassedOver, nil, "passed over, for naming no pair of currencies: %s", listed)
	}
	return rates, nil
}

// pairColumn returns the column in which a dated last row names a pair, or -1.
func pairColumn(f *sheet.File) int {
	cells := f.Cells(f.Len()-1, nil)
	if !slices.ContainsFunc(cells, sheet.IsTextDate) || !slices.ContainsFunc(cells, sheet.IsFraction) {
		return -1
	}
	return slices.IndexFunc(cells, namesPair)
}

func namesPair(text string) bool {
	_, ok := money.ParsePair(text)
	return ok
}

// readSeries adds the rates of one table, under the names that it gives them.
func readSeries(part *layout.Part, series map[string][]money.Rate) error {
	l, err := part.Detect()
	if err != nil {
		return err
	}
	f := part.File
	if l.Days == nil {
		return f.Errorf(l.Row, "the rates have no dates; give a column of dates, and one such as USDJPY for each pair")
	}
	columns := rateColumns(f, l, series)
	if err := f.DecideStyle(l.Rows, l.Columns); err != nil {
		return err
	}
	for i, row := range l.Rows {
		cells := f.Cells(row, nil)
		if err := l.Shape.Check(f, row, cells); err != nil {
			return err
		}
		for _, k := range columns {
			if err := addRate(series, f, l, i, k, cells); err != nil {
				return err
			}
		}
	}
	return nil
}

// rateColumns returns which columns of values are named for currencies. Any other, but for
// a second column of dates, becomes a series without rates, so that it is reported.
func rateColumns(f *sheet.File, l *layout.Layout, series map[string][]money.Rate) (columns []int) {
	for k, c := range l.Columns {
		switch name := table.At(l.Assets, k); {
		case !l.Wide || namesPair(name) || money.IsMajor(name):
			columns = append(columns, k)
		case !sheet.IsTextDate(f.Cell(l.Rows[0], c)):
			series[name] = nil
		}
	}
	return columns
}

// addRate adds the rate that a record has in the kth column of values, if it has one.
func addRate(series map[string][]money.Rate, f *sheet.File, l *layout.Layout, record, k int, cells []string) error {
	const least, most = 1e-12, 1e12
	row, cell := l.Rows[record], table.At(cells, l.Columns[k])
	v, form := table.ParseNumber(cell, f.Style)
	switch {
	case form == table.Missing:
		return nil
	case form == table.Invalid:
		return f.NotANumber(row, l.Labels[k], cell)
	case form == table.PercentSign || v < least || v > most:
		return f.CellError(row, l.Labels[k], cell, "is not an exchange rate, which must be positive; leave a gap empty")
	}
	name := nameOfSeries(l, k, cells)
	series[name] = append(series[name], money.Rate{Day: l.Days[record], Value: v})
	return nil
}

// nameOfSeries returns the name of the kth value in a row. A file of one series may
// name its pair in the header of the values, or by its own name.
func nameOfSeries(l *layout.Layout, k int, cells []string) string {
	switch {
	case l.Ticker >= 0:
		return cells[l.Ticker]
	case namesPair(l.Field):
		return l.Field
	}
	return l.Assets[k]
}

// arePerEuro recognises the European Central Bank's reference rates, which are headed
// by one currency each. The euro is not among them, and their sizes tell which way
// round they are: it has always bought between 0.8 and 1.65 dollars, over 50 yen, and less than a pound.
func arePerEuro(series map[string][]money.Rate) bool {
	within := func(code string, least, most float64) bool {
		return sheet.All(series[code], func(r money.Rate) bool { return r.Value > least && r.Value < most })
	}
	tells := series["USD"] != nil && (series["JPY"] != nil || series["GBP"] != nil)
	return tells && series["EUR"] == nil && within("USD", 0.8, 1.65) && within("JPY", 50, 500) && within("GBP", 0.5, 1)
}
