package history

import (
	"cmp"
	"math"
	"slices"

	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/warning"
)

// judgeFields checks the field that was chosen by its header, or chooses one.
func (f *file) judgeFields(l *layout, b body) error {
	chosen := key(l.field)
	unknown := slices.DeleteFunc(slices.Clone(l.fields), func(c int) bool { return isField(key(l.cells[c])) || !table.IsNumber(f.Cell(b.rows[len(b.rows)-1], c)) })
	switch {
	case l.open:
	case accumulatedWords.has(l.field):
		return f.checkAccumulated(l, b)
	case adjustedWords[chosen] > 0, yieldWords[chosen] > 0:
		return nil
	case len(unknown) == 0 && isPriceField(chosen):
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
		case kin == isAdjusted, kin == unclear && mentionsAdjustment(other.header) && !mentionsAdjustment(closing.header):
			l.quoted[other.index], closing, byName = closing.index, other, false
		case kin == unclear && !byName:
			return f.noClose(l, s)
		}
	}
	if !byName {
		f.warnf(warning.ColumnGuessed, l.row, "column %s is taken for the close, by how the columns move; --value-column chooses another", listColumns(l.cells, []int{closing.index}))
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
		return usable(cmp.Or(findClose(all[0].inner, prices), closeByChange(all[0].inner, s)))
	case len(all) == 0 && len(prices) > 1 && !slices.ContainsFunc(prices, func(c *column) bool { return !slices.Equal(known(c.values), known(prices[0].values)) }):
		return prices[0] // a fund's bars have one price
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

// closeByChange returns the one of the candidates whose change another column gives, or nil.
func closeByChange(candidates []*column, s *sample) (closing *column) {
	const leastRows, alike = 12, 0.995
	for _, c := range candidates {
		if len(c.values) < leastRows || !slices.ContainsFunc(s.with(signedRole), func(change *column) bool { return correlation(c, change) > alike }) {
			continue
		}
		if closing != nil {
			return nil
		}
		closing = c
	}
	return closing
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
	if len(s.with(amountRole)) == len(s.columns) {
		return f.Errorf(l.row, "the numbers in %s look like volumes or amounts, not prices; if they are prices, set --value-column to one of them", listColumns(l.cells, columns))
	}
	return f.Errorf(l.row, "cannot tell which column holds the close or the return; set --value-column to one of %s%s", listColumns(l.cells, columns), advice)
}
