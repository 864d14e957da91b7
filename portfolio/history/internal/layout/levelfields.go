package layout

import (
	"cmp"
	"slices"
	"strings"

	"github.com/robustport/robustport/internal/lexicon"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
	"github.com/robustport/robustport/portfolio/warning"
)

// splitNames recognises headers that each join a ticker and a field, such as
// AAPL.Close, Close_AAPL, U:KO(RI) and ('Close', 'AAPL'), with more than one field among them.
// A ticker alone heads its price, if another column has its adjusted price.
func splitNames(header []string, named []int) (levels, bool) {
	tickers, fields := make([]string, len(header)), make([]string, len(header))
	adjusted := map[string]bool{}
	for k, c := range named {
		tickers[c], fields[c] = splitName(header[c])
		if fields[c] == "" && k > mostFields && len(adjusted) == 0 {
			return levels{}, false
		}
		if lexicon.AdjustedCloses.Has(fields[c]) {
			adjusted[tickers[c]] = true
		}
	}
	alignFields(header, named, tickers, fields)
	for _, c := range named {
		if fields[c] == "" && !adjusted[header[c]] {
			return levels{}, false
		}
		tickers[c], fields[c] = cmp.Or(tickers[c], header[c]), cmp.Or(fields[c], "Price")
	}
	keys := lexicon.Keys(sheet.Pick(fields, named))
	return levels{tickers, fields}, slices.ContainsFunc(keys, lexicon.IsPriceField) && len(slices.Compact(keys)) > 1
}

// alignFields puts every field on the side of its header where most have theirs. A ticker
// may be a field's name too, as in OPEN_Low.
func alignFields(header []string, named []int, tickers, fields []string) {
	isLast := func(c int) bool {
		return strings.Index(header[c], tickers[c]) < strings.LastIndex(header[c], fields[c])
	}
	mostAreLast := 2*sheet.Count(named, isLast) > len(named)
	for _, c := range named {
		if isField(tickers[c]) && isLast(c) != mostAreLast {
			tickers[c], fields[c] = fields[c], tickers[c]
		}
	}
}

// splitName cuts a header where that leaves the longest field at one end.
func splitName(header string) (ticker, field string) {
	const separators, longest = " ._-:,'()", 100
	if len(header) > longest {
		return "", ""
	}
	consider := func(rest, end string) {
		if rest != "" && len(end) > len(field) && isField(end) {
			ticker, field = rest, end
		}
	}
	for i, r := range header {
		if !strings.ContainsRune(separators, r) {
			continue
		}
		left, right := strings.Trim(header[:i], separators), strings.Trim(header[i:], separators)
		if left != "" && isDatatype(header[i:]) {
			return left, header[i:]
		}
		if field == "" && left != "" && slices.Contains(lexicon.Adjustments, strings.ToLower(right)) {
			ticker, field = left, "Adjusted"
		}
		consider(left, right)
		consider(right, left)
	}
	return ticker, field
}

// isDatatype reports whether a text is a field in brackets, as (RI) is.
func isDatatype(text string) bool {
	return text[0] == '(' && lexicon.Key(text) != lexicon.Letters(text) && isField(text)
}

// byTicker returns the tickers in order of appearance, the columns of each, and a name for each column.
func (lv levels) byTicker() (tickers []string, columnsOf map[string][]int, header []string) {
	columnsOf, header = map[string][]int{}, slices.Clone(lv.tickers)
	for c, field := range lv.fields {
		ticker := lv.tickers[c]
		if ticker == "" || field == "" || levelWords.Has(ticker) && levelWords.Has(field) {
			continue
		}
		if columnsOf[ticker] == nil {
			tickers = append(tickers, ticker)
		}
		columnsOf[ticker] = append(columnsOf[ticker], c)
		header[c] = field + " " + ticker
	}
	return tickers, columnsOf, header
}

// layOutLevels chooses the best field of each ticker.
func (d *draft) layOutLevels(lv levels) error {
	d.file.Source.Layout, d.Fields = "tickers and fields", nil
	numbered, err := d.numberedFields(lv)
	if err != nil {
		return err
	}
	tickers, columnsOf, header := lv.byTicker()
	for _, ticker := range tickers {
		columns, err := d.columnsToRead(lv, columnsOf[ticker], numbered)
		if err != nil {
			return err
		}
		for _, c := range columns {
			d.Columns = append(d.Columns, c)
			d.Labels = append(d.Labels, sheet.Printable(header[c]))
			d.Assets = append(d.Assets, sheet.CleanName(ticker))
		}
	}
	if len(d.Columns) == 0 {
		return d.refuseHeader("names no asset")
	}
	chosen := sheet.Pick(lv.fields, d.Columns)
	d.Shape, d.Field = sheet.ShapeOf(header), chosen[0]
	d.addExtras()
	differs := func(field string) bool { return lexicon.Key(field) != lexicon.Key(d.Field) }
	if i := slices.IndexFunc(chosen, differs); i >= 0 {
		d.warnf(warning.ColumnGuessed, "%s is read from %s, but %s from %s",
			d.Assets[0], table.Quote(d.Field), d.Assets[i], table.Quote(chosen[i]))
	}
	return nil
}

// numberedFields returns the columns that --value-column numbers, if no field has that name.
func (d *draft) numberedFields(lv levels) ([]int, error) {
	if d.file.Options.ValueColumn == "" || slices.ContainsFunc(lv.fields, d.isGivenField) {
		return nil, nil
	}
	return d.givenColumns(sheet.Pick(d.Cells, sheet.Sequence(len(lv.fields))))
}

// columnsToRead chooses among one ticker's columns. If it returns two, they have
// one name, and are then refused as a repeated asset.
func (d *draft) columnsToRead(lv levels, own, numbered []int) ([]int, error) {
	if numbered != nil {
		wanted := sheet.Filter(own, func(c int) bool { return slices.Contains(numbered, c) })
		return wanted[:min(1, len(wanted))], nil
	}
	fields := sheet.Pick(lv.fields, own)
	keys := lexicon.Keys(fields)
	given := d.file.Options.ValueColumn != ""
	best := bestField(keys, d.file.Options.Input)
	if given {
		best = slices.IndexFunc(fields, d.isGivenField)
	} else if best < 0 && len(own) == 1 && !lexicon.IsField(keys[0]) && lv.hasOnly(fields[0]) {
		best = 0
	}
	switch {
	case best < 0:
		return nil, d.errorf("%s has no close, price or return among its columns, %s; "+
			"set --value-column to the name of the field to read, or to the numbers of the columns",
			sheet.Printable(lv.tickers[own[0]]), sheet.ListColumns(lv.fields, own))
	case given:
		return own[best : best+1], nil
	}
	d.findQuoted(own, keys, best)
	return sheet.Filter(own, func(c int) bool { return lexicon.Key(lv.fields[c]) == keys[best] }), nil
}

// hasOnly reports whether every named column is of one field.
func (lv levels) hasOnly(field string) bool {
	return sheet.All(lv.fields, func(other string) bool { return other == "" || other == field })
}

// addExtras lets the rows have values in the columns that some row of the
// header names beyond the tickers, such as one of remarks.
func (d *draft) addExtras() {
	header := d.Shape.Header
	for row := d.Row; row < d.Body; row++ {
		cells := sheet.TrimEnd(d.file.Cells(row, nil))
		header = append(header, cells[min(len(cells), len(header)):]...)
	}
	if extras := header[len(d.Shape.Header):]; len(extras) > 0 {
		names := sheet.Printable(suggest.ListUpTo(extras, sheet.FewNames))
		d.warnf(warning.ColumnPassedOver, "passed over for lacking a ticker or a field: %s", names)
	}
	d.Shape.Header = header
}
