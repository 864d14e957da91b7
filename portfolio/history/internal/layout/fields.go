package layout

import (
	"cmp"
	"math"
	"slices"

	"github.com/robustport/robustport/internal/lexicon"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
	"github.com/robustport/robustport/portfolio/warning"
)

// checkFields checks the field that was chosen by its header, or chooses one.
func (j judge) checkFields() error {
	chosen, last := lexicon.Key(j.Field), len(j.Rows)-1
	isUnknown := func(c int) bool { return !isField(j.Cells[c]) && table.IsNumber(j.file.Cell(j.Rows[last], c)) }
	if err := j.checkFundNames(); err != nil {
		return err
	}
	switch {
	case j.undecided:
	case accumulatedWords.HasKey(chosen):
		return j.checkAccumulated()
	case lexicon.AdjustedCloses.HasKey(chosen), lexicon.Returns.HasKey(chosen):
		return nil
	case lexicon.IsPriceField(chosen) && !slices.ContainsFunc(j.Fields, isUnknown):
		return nil
	}
	return j.chooseField(j.sample(j.Fields, last))
}

// checkFundNames refuses a few columns that are headed as fields but move as separate
// prices do, such as funds named Dividend and Value. A close or bars leave no such doubt.
func (j judge) checkFundNames() error {
	keys := j.keysOf(j.Fields)
	inDoubt := lexicon.Values.Has(j.Field) || payoutWords.Find(keys) >= 0 && lexicon.Prices.Has(j.Field)
	if !inDoubt || j.Ticker >= 0 || len(keys) > fundFields || namesBars(keys) {
		return nil
	}
	prices := j.sample(j.Fields, 0).with(priceRole)
	i := slices.Index(indices(prices), j.Columns[0])
	if i < 0 {
		return nil
	}
	isOwnAsset := func(c *column) bool { return c != prices[i] && isSeparatePrice(c, prices[i]) }
	if !slices.ContainsFunc(prices, isOwnAsset) {
		return nil
	}
	return j.errorf("the columns %s are headed as one asset's fields, but move as separate prices do; "+
		"set --value-column %s if they are assets, or else to the one to read",
		j.list(indices(prices)...), columnRanges(indices(prices)))
}

// isSeparatePrice reports whether a column has a value in nearly every row, and moves
// about as much as a price but apart from it. A sum of dividends moves far less.
func isSeparatePrice(c, price *column) bool {
	const leastRows = 5
	steps := c.changes(1)
	ratio := sheet.Median(steps) / sheet.Median(price.changes(1))
	full := len(steps) >= leastRows && 10*len(steps) >= 8*len(c.values)
	return full && ratio > 1.0/3 && ratio < 3 && !movesWith(price, c) && !c.isWhole()
}

// checkAccumulated refuses a price to which a fund's past payouts are added, as
// China's funds publish one, if they damp its moves.
func (j judge) checkAccumulated() error {
	s := j.sample(j.Fields, len(j.Rows)-1)
	prices := s.with(priceRole)
	sum := slices.IndexFunc(prices, func(c *column) bool { return c.index == j.Columns[0] })
	unit := slices.IndexFunc(prices, func(c *column) bool { return lexicon.Closes.Has(c.header) })
	if sum < 0 || unit < 0 || sheet.Median(prices[sum].changes(1)) >= 0.9*sheet.Median(prices[unit].changes(1)) {
		return nil
	}
	candidates := indices(slices.Concat(s.with(signedRole), prices))
	return j.errorf("%s has the past payouts added to it, not reinvested, which understates every move, "+
		"and %s lacks them; set --value-column to one of %s",
		sheet.Printable(j.Field), sheet.Printable(prices[unit].header), j.list(candidates...))
}

// chooseField sets the one column to read among an asset's fields.
func (j judge) chooseField(s *sample) error {
	closing := j.closeByName(s)
	byName := closing != nil
	if !byName {
		closing = closeByContent(s, j.Ticker >= 0)
	}
	if closing == nil {
		return j.noClose(s)
	}
	for _, other := range s.with(priceRole) {
		if !mayBeAdjusted(other, closing) || byName && isField(other.header) {
			continue
		}
		switch j.kinship(s, closing, other) {
		case isAdjusted:
			j.Quoted[other.index] = closing.index
			closing, byName = other, false
		case unclear:
			if !byName {
				return j.noClose(s)
			}
		}
	}
	if !byName {
		j.warnf(warning.ColumnGuessed, "column %s is taken for the close, by how the columns move; "+
			"--value-column chooses another", j.list(closing.index))
	}
	j.choose(closing.index)
	return nil
}

// closeByName returns the column that the header chose, or nil if there is none or its numbers belie it.
func (j judge) closeByName(s *sample) *column {
	if j.undecided {
		return nil
	}
	chosen := s.columns[slices.Index(indices(s.columns), j.Columns[0])]
	if chosen.role == amountRole && !lexicon.Closes.Has(chosen.header) {
		return nil
	}
	return chosen
}

func mayBeAdjusted(other, closing *column) bool {
	return other != closing && closing.role == priceRole && isMultiple(closing, other)
}

// kinship relates a multiple of a close to it by their numbers, and failing that by their headers.
func (j judge) kinship(s *sample, closing, other *column) kinship {
	if j.Ticker >= 0 { // the asset sampled may never have paid or split
		differs := func(row int) bool { return j.file.Cell(row, closing.index) != j.file.Cell(row, other.index) }
		if i := slices.IndexFunc(j.Rows, differs); i >= 0 {
			s = j.sample(j.Fields, i)
		}
	}
	kin := s.relate(closing, other)
	if kin == unclear && mentionsAdjustment(other.header) && !mentionsAdjustment(closing.header) {
		return isAdjusted
	}
	return kin
}

// closeByContent returns the close among one asset's fields, or nil.
func closeByContent(s *sample, long bool) *column {
	prices := s.with(priceRole)
	isFirst := func(c *column) bool { return slices.Equal(withoutNaN(c.values), withoutNaN(prices[0].values)) }
	var closing *column
	switch all := findBars(prices, true); {
	case len(all) == 1:
		closing = cmp.Or(findClose(all[0].inner, prices), closeByChange(all[0].inner, s))
	case len(all) == 0 && len(prices) > 1 && sheet.All(prices, isFirst):
		return prices[0] // a fund's bars have one price
	case len(all) > 1, len(prices) > 3, long && len(s.with(signedRole)) > 0: // a total return may be the one to read
		return nil
	case len(prices) == 1:
		closing = prices[0]
	default:
		closing = fundPrice(prices, len(s.with(rareRole)) > 0)
	}
	if closing == nil || lexicon.OtherFields.Has(closing.header) {
		return nil
	}
	return closing
}

// fundPrice returns the close among two or three prices, or nil. A fund's two prices
// are of a size. A third column is its net assets if payouts come with it.
func fundPrice(prices []*column, hasPayouts bool) *column {
	for i, c := range prices {
		alike := func(other *column) bool {
			return isMultiple(c, other) && math.Abs(sheet.Change(c.latest(), other.latest())) < 1.5
		}
		if slices.ContainsFunc(prices[i+1:], alike) && (len(prices) == 2 || hasPayouts) {
			return c
		}
	}
	if len(prices) == 2 && movesWith(prices[0], prices[1]) {
		return findClose(prices, prices)
	}
	return nil
}

// closeByChange returns the one of the candidates whose change another column gives, or nil.
func closeByChange(candidates []*column, s *sample) *column {
	const leastRows, alike = 12, 0.995
	matched := sheet.Filter(candidates, func(c *column) bool {
		isChange := func(other *column) bool { return correlation(c, other) > alike }
		return len(c.values) >= leastRows && slices.ContainsFunc(s.with(signedRole), isChange)
	})
	if len(matched) != 1 {
		return nil
	}
	return matched[0]
}

func (j judge) noClose(s *sample) error {
	prices := s.with(priceRole)
	candidates := slices.Concat(prices, s.with(signedRole))
	if len(candidates) == 0 {
		candidates = s.columns
	}
	listed := j.list(slices.Sorted(slices.Values(indices(candidates)))...)
	if len(s.with(amountRole)) == len(s.columns) {
		return j.errorf("the numbers in %s look like volumes or amounts, not prices; "+
			"if they are prices, set --value-column to one of them", listed)
	}
	if j.Ticker < 0 && len(prices) > 1 {
		listed += ", or if they are separate assets, set --value-column " + columnRanges(indices(prices))
	}
	return j.errorf("cannot tell which column holds the close or the return; set --value-column to one of %s", listed)
}
