package history

import (
	"math"
	"slices"
	"strings"

	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/internal/table"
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
		f.warnf(l.row, "read as --value-column says, but column %s looks like a volume or an amount", listColumns(l.cells, []int{c.index}))
	}
	return nil
}

// judgeAssets makes sure that each column of a wide table is an asset.
func (f *file) judgeAssets(l *layout, b body) error {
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
		l.wide, l.open = false, true
		return f.chooseField(l, b, s)
	case len(amounts) == 0:
		return nil
	}
	rest := slices.DeleteFunc(slices.Clone(s.columns), func(c *column) bool { return c.role == amountRole })
	if len(rest) == 0 || slices.ContainsFunc(amounts, func(c *column) bool { return !c.named }) {
		advice := "the assets' columns"
		if len(prices) > 0 {
			advice += ", such as --value-column " + columnRanges(indices(prices))
		}
		return f.Errorf(l.row, "the numbers in %s look like volumes or amounts, not prices; set --value-column to %s", listColumns(l.cells, indices(amounts)), advice)
	}
	f.warnf(l.row, "passed over as volumes or amounts, not prices: %s", listColumns(l.cells, indices(amounts)))
	f.layOutWide(l, indices(rest))
	return nil
}

// hasLosses reports whether a row is plainly one of returns.
func (f *file) hasLosses(l *layout, row int) bool {
	return 10*countFunc(f.Cells(row, nil), func(cell string) bool { return len(cell) > 1 && cell[0] == '-' && !strings.HasPrefix(cell, "-99") }) > len(l.columns)
}

// isOneAsset recognises one asset's fields where they are not bars: a price with
// its volume or its change, an open with its close, and a fund's price with its
// reinvested price.
func (f *file) isOneAsset(s *sample, prices, amounts []*column) bool {
	if len(prices) == 0 || len(s.columns) > 2*fundFields {
		return false
	}
	first := prices[0]
	together := !slices.ContainsFunc(prices, func(c *column) bool { return !movesWith(first, c) })
	isChange := func(c *column) bool { return correlation(first, c) > 0.98 }
	switch {
	case len(amounts) > 0 && together:
		return len(prices) > 1 || !isTickerLike(first.header) || !amounts[0].named
	case together && slices.ContainsFunc(s.with(signedRole), isChange):
		return true
	case len(prices) == 2 && together && len(first.values) >= 20 && findClose(prices, prices) != nil:
		return min(median(known(distances(first, prices[1], 1))), median(known(distances(prices[1], first, 1)))) < 0.75*median(first.changes(1))
	case len(prices) > 3 || len(s.columns) > fundFields:
		return false
	}
	for i, c := range prices {
		for _, other := range prices[:i] {
			if isMultiple(c, other) && (len(s.with(rareRole)) > 0 || !isTickerLike(c.header) && f.relate(s, c, other)&(isAdjusted|isRaw) != 0) {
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

// judgeFields checks the field that was chosen by its header, or chooses one.
func (f *file) judgeFields(l *layout, b body) error {
	chosen := key(l.field)
	unknown := slices.DeleteFunc(slices.Clone(l.fields), func(c int) bool { return isField(key(l.cells[c])) || !table.IsNumber(f.Cell(b.rows[len(b.rows)-1], c)) })
	switch {
	case l.open:
	case adjustedWords[chosen] > 0, yieldWords[chosen] > 0, len(l.fields) == 1 && l.ticker >= 0:
		return nil
	case len(unknown) == 0 && (isPriceField(chosen) || len(l.fields) == 1):
		return nil
	}
	return f.chooseField(l, b, f.sample(l, b, l.fields, len(b.rows)-1))
}

// chooseField sets the one column to read among an asset's fields.
func (f *file) chooseField(l *layout, b body, s *sample) error {
	prices := s.with(priceRole)
	at := func(s *sample, index int) *column {
		return s.columns[slices.IndexFunc(s.columns, func(c *column) bool { return c.index == index })]
	}
	var closing *column
	if !l.open {
		closing = at(s, l.columns[0])
	}
	byName := closing != nil && (closing.role != amountRole || closeWords.has(closing.header))
	if !byName {
		if closing = closeByContent(s, l.ticker >= 0); closing == nil {
			return f.noClose(l, s)
		}
	}
	for _, other := range prices {
		if other == closing || closing.role != priceRole || !isMultiple(closing, other) || byName && isField(key(other.header)) {
			continue
		}
		whole := s
		if l.ticker >= 0 { // the asset sampled may never have paid or split
			if i := slices.IndexFunc(b.rows, func(row int) bool { return f.Cell(row, closing.index) != f.Cell(row, other.index) }); i >= 0 {
				whole = f.sample(l, b, l.fields, i)
			}
		}
		switch kin := f.relate(whole, closing, other); {
		case kin == isAdjusted:
			closing, byName = other, false
		case kin == unclear && !byName:
			return f.noClose(l, s)
		}
	}
	if !byName {
		f.warnf(l.row, "column %s is taken for the close, by how the columns move; --value-column chooses another", listColumns(l.cells, []int{closing.index}))
	}
	l.choose(closing.index)
	return nil
}

// closeByContent returns the close among one asset's fields, or nil.
func closeByContent(s *sample, long bool) *column {
	prices := s.with(priceRole)
	usable := func(c *column) *column {
		if c == nil || otherFields.has(c.header) {
			return nil
		}
		return c
	}
	switch all := findBars(prices, true); {
	case len(all) == 1:
		return usable(findClose(all[0].inner, prices))
	case len(all) > 1, len(prices) > 3, long && len(s.with(signedRole)) > 0: // a total return may be the one to read
		return nil
	case len(prices) == 1:
		return usable(prices[0])
	}
	// A fund's two prices are of a size. A third column is its net assets if payouts come with it.
	for i, c := range prices {
		alike := func(other *column) bool {
			return isMultiple(c, other) && math.Abs(change(c.latest(), other.latest())) < 1.5
		}
		if slices.ContainsFunc(prices[i+1:], alike) && (len(prices) == 2 || len(s.with(rareRole)) > 0) {
			return usable(c)
		}
	}
	if len(prices) == 2 && movesWith(prices[0], prices[1]) {
		return usable(findClose(prices, prices))
	}
	return nil
}

func (f *file) noClose(l *layout, s *sample) error {
	candidates := slices.Concat(s.with(priceRole), s.with(signedRole))
	if len(candidates) == 0 {
		candidates = s.columns
	}
	columns := slices.Sorted(slices.Values(indices(candidates)))
	advice := ""
	if prices := s.with(priceRole); l.ticker < 0 && len(prices) > 1 {
		advice = ", or if they are separate assets, set --value-column " + columnRanges(indices(prices))
	}
	return f.Errorf(l.row, "cannot tell which column holds the close or the return; set --value-column to one of %s%s", listColumns(l.cells, columns), advice)
}

// conclude names a lone asset, records the decisions, and warns of what was passed over.
func (f *file) conclude(l *layout) error {
	if !l.wide && l.fields != nil && l.ticker < 0 {
		f.nameByFile(l)
		others := slices.DeleteFunc(slices.Clone(l.fields), func(c int) bool { return c == l.columns[0] || isField(key(l.cells[c])) })
		if len(others) > 0 && f.opts.ValueColumn == "" {
			f.warnf(l.row, "read as the fields of one asset, passing over the columns %s", printable(suggest.ListUpTo(pick(l.cells, others), fewNames)))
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
	return f.checkAssets(l)
}

func (f *file) nameByFile(l *layout) {
	f.assetName, f.source.Layout = cleanName(f.Stem), "one asset, named by the file"
	l.assets = []string{f.assetName}
}
