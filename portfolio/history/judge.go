package history

import (
	"slices"
	"strings"

	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/warning"
)

// fundFields is the most columns that a fund's download has: prices, payouts and net assets.
const fundFields = 8

// judge checks a layout, which so far rests on the header's words, against the
// content of the rows, and settles what the words left open.
func (f *file) judge(l *layout, b body) error {
	if l.fields != nil && l.ticker < 0 && l.date >= 0 && f.opts.AssetColumn == "" {
		if c := f.findAssetColumn(l, b); c >= 0 {
			if err := f.layOutLong(l, c); err != nil {
				return err
			}
		}
	}
	switch {
	case f.opts.ValueColumn != "":
		return f.doubtGivenColumns(l, b)
	case f.side && l.columns != nil && !l.open:
		return nil
	case l.wide:
		return f.judgeAssets(l, b)
	case l.fields != nil:
		return f.judgeFields(l, b)
	case !isPriceField(key(l.field)) && !yieldWords.has(l.field): // under two levels of header
		if amounts := f.sample(l, b, l.columns, 0).with(amountRole); 2*len(amounts) > len(l.columns) {
			return f.Errorf(l.row, "the field %s looks like a volume or an amount, not a price; set --value-column to the field to read", table.Quote(l.field))
		}
	}
	return nil
}

// doubtGivenColumns takes the user's word, short of optimising a volume.
func (f *file) doubtGivenColumns(l *layout, b body) error {
	s := f.sample(l, b, l.columns, len(b.rows)-1)
	for _, c := range s.with(amountRole) {
		if c.classify(s.rowsPerYear); c.named && c.role == amountRole {
			return f.Errorf(l.row, "--value-column: column %s holds a volume, not prices or returns", listColumns(l.cells, []int{c.index}))
		}
		f.warnf(warning.ColumnGuessed, l.row, "read as --value-column says, but column %s looks like a volume or an amount", listColumns(l.cells, []int{c.index}))
	}
	return nil
}

// judgeAssets makes sure that each column of a wide table is an asset.
func (f *file) judgeAssets(l *layout, b body) error {
	f.dropCalendarColumns(l, b)
	if len(l.columns) > mostFields && f.hasLosses(l, b.rows[len(b.rows)/2]) {
		return nil
	}
	s := f.sample(l, b, l.columns, 0)
	prices, amounts := s.with(priceRole), s.with(amountRole)
	all := findBars(prices, len(amounts) > 0)
	switch {
	case len(all) > 1:
		return f.severalBars(l, all)
	case len(all) == 1, f.isOneAsset(s, prices, amounts):
		if l.wide, l.open = false, true; len(all) == 0 {
			if i := bestField(keysOf(pick(l.cells, l.columns)), Prices); i >= 0 {
				l.choose(l.columns[i])
			}
		}
		return f.chooseField(l, b, s)
	case len(amounts) == 0:
		return f.doubtAssets(l, s)
	}
	rest := slices.DeleteFunc(slices.Clone(s.columns), func(c *column) bool { return c.role == amountRole })
	if len(rest) == 0 || slices.ContainsFunc(amounts, func(c *column) bool { return !c.named }) {
		advice := "the one column of prices, or to the list of the assets' columns"
		if len(prices) == len(amounts) || len(prices) > 0 && (len(s.columns) > fundFields || isTickerLike(prices[0].header)) { // and not a fund's fields
			advice += ", such as --value-column " + columnRanges(indices(prices))
		}
		return f.Errorf(l.row, "the numbers in %s look like volumes or amounts, not prices; set --value-column to %s", listColumns(l.cells, indices(amounts)), advice)
	}
	f.warnf(warning.ColumnPassedOver, l.row, "passed over as volumes or amounts, not prices: %s", listColumns(l.cells, indices(amounts)))
	f.layOutWide(l, indices(rest))
	return nil
}

// hasLosses reports whether a row is plainly one of returns.
func (f *file) hasLosses(l *layout, row int) bool {
	return 10*countFunc(f.Cells(row, nil), func(cell string) bool { return len(cell) > 1 && cell[0] == '-' && !strings.HasPrefix(cell, "-99") }) > len(l.columns)
}

// isOneAsset recognises one asset's fields where they are not bars: a price with
// its volume or its change, an open with its close, and a fund's price with its
// reinvested price or its net assets.
func (f *file) isOneAsset(s *sample, prices, amounts []*column) bool {
	const leastRows = 8 // in fewer, one asset's returns may follow another's by chance
	if len(prices) == 0 || len(s.columns) > 2*fundFields {
		return false
	}
	first := prices[0]
	together := !slices.ContainsFunc(prices, func(c *column) bool { return !movesWith(first, c) })
	isChange := func(c *column) bool { return correlation(first, c) > 0.98 }
	switch {
	case len(amounts) > 0 && together:
		if len(prices) == 1 && amounts[0].named {
			return !isTickerLike(first.header) || isField(key(first.header))
		}
		// Leaps in numbers that are not whole might yet be a wild price's.
		return len(prices) > 1 || slices.ContainsFunc(amounts, func(c *column) bool { return c.named || c.isWhole() || c.step < leastVolumeStep })
	case together && len(first.values) >= leastRows && slices.ContainsFunc(s.with(signedRole), isChange):
		return true
	case len(prices) == 2 && together && len(first.values) >= 20 && mayBeOpenAndClose(first, prices[1]) && findClose(prices, prices) != nil:
		return min(median(known(distances(first, prices[1], 1))), median(known(distances(prices[1], first, 1)))) < 0.75*median(first.changes(1))
	case len(prices) > 3 || len(s.columns) > fundFields:
		return false
	}
	// Among tickers, an empty column is an asset that has stopped.
	payouts := len(s.with(rareRole)) > 0 && slices.ContainsFunc(s.columns, func(c *column) bool {
		return !isTickerLike(c.header) || isField(key(c.header)) || c.role == rareRole && len(known(c.values)) > 0
	})
	for i, c := range prices {
		for _, other := range prices[:i] {
			if isMultiple(c, other) && (payouts || isField(key(other.header)) || !isTickerLike(c.header) && f.relate(s, c, other)&(isAdjusted|isRaw) != 0) ||
				!isTickerLike(c.header) && s.rowsPerYear > 200 && hasFlows(other, c) {
				return true
			}
		}
	}
	return false
}

func (f *file) severalBars(l *layout, all []bars) error {
	var closes []int
	for _, b := range all {
		if c := findClose(b.inner, b.inner); c != nil {
			closes = append(closes, c.index)
		}
	}
	advice := ""
	if slices.Sort(closes); len(closes) == len(all) {
		advice = ", which seem to be --value-column " + columnRanges(closes)
	}
	return f.Errorf(l.row, "the columns %s hold the opens, highs, lows and closes of %d assets; set --value-column to the list of their closes%s",
		listColumns(l.cells, l.columns), len(all), advice)
}

// conclude names a lone asset, records the decisions, and warns of what was passed over.
func (f *file) conclude(l *layout) error {
	if !l.wide && l.fields != nil && l.ticker < 0 {
		f.nameByFile(l)
		others := slices.DeleteFunc(slices.Clone(l.fields), func(c int) bool { return c == l.columns[0] || isField(key(l.cells[c])) })
		if len(others) > 0 && f.opts.ValueColumn == "" {
			f.warnf(warning.ColumnPassedOver, l.row, "read as the fields of one asset, passing over the columns %s", printable(suggest.ListUpTo(pick(l.cells, others), fewNames)))
		}
	}
	if l.wide && l.absent && !saysNoHeader(f.opts.HeaderRow) {
		return f.Errorf(l.row, "found no header above %s; add the assets' names, or set --header-row none to name them by their columns' numbers", table.Quote(f.Text(l.row)))
	}
	if !l.absent {
		f.source.HeaderLine = f.Line(l.row)
	}
	if f.source.ValueColumn = cleanName(l.field); l.date >= 0 {
		f.source.DateColumn = cleanName(columnLabel(l.cells, l.date))
	}
	if !l.wide || f.opts.ValueColumn != "" {
		l.unnamed = nil // what is not used is not checked
	}
	l.crsp = isCRSP(l)
	f.findFactors(l)
	return f.checkAssets(l)
}

func (f *file) nameByFile(l *layout) {
	f.assetName, f.source.Layout = cleanName(f.Stem), "one asset, named by the file"
	l.assets = []string{f.assetName}
}
