package layout

import (
	"cmp"
	"strings"

	"github.com/robustport/robustport/internal/lexicon"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
	"github.com/robustport/robustport/portfolio/warning"
)

// conclude names a lone asset, records the decisions, and warns of what was passed over.
func (d *draft) conclude() error {
	f := d.file
	if !d.Wide && d.Fields != nil && d.Ticker < 0 {
		d.nameLoneAsset()
	}
	if d.Wide && d.absent && !sheet.SaysNoHeader(f.Options.HeaderRow) {
		return d.errorf("found no header above %s; add the assets' names, "+
			"or set --header-row none to name them by their columns' numbers", table.Quote(f.Text(d.Row)))
	}
	if !d.absent {
		f.Source.HeaderLine = f.Line(d.Row)
	}
	f.Source.ValueColumn = sheet.CleanName(d.Field)
	if d.Date >= 0 {
		f.Source.DateColumn = sheet.CleanName(sheet.ColumnLabel(d.Cells, d.Date))
	}
	if !d.Wide || f.Options.ValueColumn != "" {
		d.Shape.Unnamed = nil // what is not used is not checked
	}
	d.CRSP = isCRSP(d.Field, d.Cells)
	d.findFactors()
	if len(d.Assets) > sheet.MaxAssets {
		return withAdvice(d.errorf("%v", sheet.ErrTooManyAssets))
	}
	return cmp.Or(d.checkSecondDates(), d.checkNames())
}

func (d *draft) nameLoneAsset() {
	d.Assets = []string{d.file.NameByFile()}
	unknown := sheet.Filter(d.Fields, func(c int) bool { return c != d.Columns[0] && !isField(d.Cells[c]) })
	if len(unknown) > 0 && d.file.Options.ValueColumn == "" {
		names := sheet.Printable(suggest.ListUpTo(sheet.Pick(d.Cells, unknown), sheet.FewNames))
		d.warnf(warning.ColumnPassedOver, "read as the fields of one asset, passing over the columns %s", names)
	}
}

// findFactors notes the columns that adjust a raw price for splits and dividends.
func (d *draft) findFactors() {
	rawPrice := lexicon.IsPriceField(lexicon.Key(d.Field)) && !lexicon.AdjustedCloses.Has(d.Field)
	if !rawPrice || d.Wide || d.Fields == nil || d.Date < 0 || d.file.Options.ValueColumn != "" {
		return
	}
	isFactor := func(c int) bool { return multiplierWords.Has(d.Cells[c]) || divisorWords.Has(d.Cells[c]) }
	d.Factors = sheet.Filter(d.Fields, isFactor)
	if d.Factors != nil {
		d.warnf(warning.PricesAdjusted,
			"the prices are adjusted by %s; --value-column reads a column as it is", d.list(d.Factors...))
	}
	if c := totalReturnWords.Find(lexicon.Keys(d.Cells)); c >= 0 {
		d.warnf(warning.PricesUnadjusted,
			"the prices in %s may lack the dividends that %s has; --value-column %d reads that",
			sheet.Printable(d.Field), sheet.Printable(d.Cells[c]), c+1)
	}
}

// checkSecondDates refuses a column of a wide table that is headed and filled like its dates.
func (d *draft) checkSecondDates() error {
	dateKey := lexicon.Key(table.At(d.Cells, d.Date))
	if !d.Wide || d.absent || dateKey == "" {
		return nil
	}
	for _, c := range d.Columns {
		if unnumberedKey(d.Cells[c]) == dateKey && d.file.IsDate(d.Body, c) {
			return d.errorf("column %d is a second column of dates; put each table in a file of its own, "+
				"or list the assets' columns with --value-column", c+1)
		}
	}
	return nil
}

// checkNames refuses assets without a name of their own, and warns of names that are nearly the same.
func (d *draft) checkNames() error {
	columnOf := make(map[string]int, len(d.Assets))
	for k, name := range d.Assets {
		first, twice := columnOf[name]
		switch {
		case name == "" && d.file.Stem == "":
			return d.errorf("no title above the table names its asset; add one, " +
				"or number the assets with --date-column and --value-column")
		case name == "":
			return withAdvice(d.errorf("column %d has no name", d.Columns[k]+1))
		case twice:
			return d.errorf("the asset %s is in both columns %d and %d; remove one, or set --header-row to the line "+
				"of the names or --value-column to the columns to read", sheet.Printable(name), first+1, d.Columns[k]+1)
		}
		columnOf[name] = d.Columns[k]
	}
	for _, name := range d.Assets {
		other, numbered := strings.CutSuffix(name, ".1") // as pandas marks a repeated name
		if !numbered {
			other = strings.ToUpper(name)
		}
		if _, twice := columnOf[other]; twice && other != name {
			d.warnf(warning.NamesGuessed, "%s and %s are read as two assets; if they are one, remove a column",
				sheet.Printable(other), sheet.Printable(name))
		}
	}
	return nil
}
