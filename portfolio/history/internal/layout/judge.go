package layout

import (
	"slices"
	"strings"

	"github.com/robustport/robustport/internal/lexicon"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
	"github.com/robustport/robustport/portfolio/warning"
)

// judge checks a layout, which so far rests on the header's words, against the
// content of the rows, and settles what the words left undecided.
type judge struct{ *draft }

func (j judge) check() error {
	if j.Fields != nil && j.Ticker < 0 && j.Date >= 0 && j.file.Options.AssetColumn == "" {
		if c := j.findAssetColumn(); c >= 0 {
			if err := j.layOutLong(c); err != nil {
				return err
			}
		}
	}
	switch {
	case j.file.Options.ValueColumn != "":
		return j.checkGivenColumns()
	case j.file.Side && j.Columns != nil && !j.undecided:
		return nil
	case j.Wide:
		return j.checkAssets()
	case j.Fields != nil:
		return j.checkFields()
	}
	return j.checkLevelField()
}

// checkLevelField refuses an unknown field, under two levels of header, whose numbers are amounts.
func (j judge) checkLevelField() error {
	if lexicon.IsPriceField(lexicon.Key(j.Field)) || lexicon.Returns.Has(j.Field) {
		return nil
	}
	if amounts := j.sample(j.Columns, 0).with(amountRole); 2*len(amounts) > len(j.Columns) {
		return j.errorf("the field %s looks like a volume or an amount, not a price; "+
			"set --value-column to the field to read", table.Quote(j.Field))
	}
	return nil
}

// checkGivenColumns takes the user's word, short of optimising a volume.
func (j judge) checkGivenColumns() error {
	s := j.sample(j.Columns, len(j.Rows)-1)
	for _, c := range s.with(amountRole) {
		c.classify(s.rowsPerYear) // by its numbers alone
		if c.named && c.role == amountRole {
			return j.errorf("--value-column: column %s holds a volume, not prices or returns", j.list(c.index))
		}
		j.warnf(warning.ColumnGuessed,
			"read as --value-column says, but column %s looks like a volume or an amount", j.list(c.index))
	}
	return nil
}

// checkAssets makes sure that each column of a wide table is an asset.
func (j judge) checkAssets() error {
	j.dropCalendarColumns()
	if len(j.Columns) > mostFields && j.hasLosses(j.Rows[len(j.Rows)/2]) {
		return nil
	}
	s := j.sample(j.Columns, 0)
	amounts := s.with(amountRole)
	all := findBars(s.with(priceRole), len(amounts) > 0)
	switch {
	case len(all) > 1:
		return j.refuseSeveralBars(all)
	case len(all) == 1:
		j.Wide, j.undecided = false, true
		return j.chooseField(s)
	case s.isOneAsset():
		j.Wide, j.undecided = false, true
		if i := bestField(j.keysOf(j.Columns), sheet.Prices); i >= 0 {
			j.choose(j.Columns[i])
		}
		return j.chooseField(s)
	case len(amounts) == 0:
		return j.checkTwins(s)
	}
	return j.dropAmounts(s)
}

// dropAmounts passes over the columns that are headed as amounts, and refuses those that only look so.
func (j judge) dropAmounts(s *sample) error {
	prices, amounts := s.with(priceRole), s.with(amountRole)
	rest := sheet.Filter(s.columns, func(c *column) bool { return c.role != amountRole })
	listed := j.list(indices(amounts)...)
	if len(rest) > 0 && sheet.All(amounts, func(c *column) bool { return c.named }) {
		j.warnf(warning.ColumnPassedOver, "passed over as volumes or amounts, not prices: %s", listed)
		j.layOutWide(indices(rest))
		return nil
	}
	advice := "the one column of prices, or to the list of the assets' columns"
	notAFund := len(prices) > 0 && (len(s.columns) > fundFields || sheet.IsTickerLike(prices[0].header))
	if len(prices) == len(amounts) || notAFund {
		advice += ", such as --value-column " + columnRanges(indices(prices))
	}
	return j.errorf("the numbers in %s look like volumes or amounts, not prices; set --value-column to %s",
		listed, advice)
}

// hasLosses reports whether a row is plainly one of returns.
func (j judge) hasLosses(row int) bool {
	isLoss := func(cell string) bool { return len(cell) > 1 && cell[0] == '-' && !strings.HasPrefix(cell, "-99") }
	return 10*sheet.Count(j.file.Cells(row, nil), isLoss) > len(j.Columns)
}

func (j judge) refuseSeveralBars(all []bars) error {
	var closes []int
	for _, b := range all {
		if c := findClose(b.inner, b.inner); c != nil {
			closes = append(closes, c.index)
		}
	}
	slices.Sort(closes)
	advice := ""
	if len(closes) == len(all) {
		advice = ", which seem to be --value-column " + columnRanges(closes)
	}
	return j.errorf("the columns %s hold the opens, highs, lows and closes of %d assets; "+
		"set --value-column to the list of their closes%s", j.list(j.Columns...), len(all), advice)
}
