package side

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/robustport/robustport/internal/lexicon"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
	"github.com/robustport/robustport/portfolio/warning"
)

var specificWords = lexicon.Ranked("specific risk")

// Exposures are the loadings of some assets on named factors.
type Exposures struct {
	Assets, Factors []string
	// Values has a row for each asset and a column for each factor.
	Values *mat.Dense
	// Specific has the standard deviation of each asset's own return, or is nil if
	// the file has no such column.
	Specific []float64
}

// ReadExposures reads a column of assets, one for each factor, and perhaps one named specific.
func ReadExposures(f *sheet.File, assets []string) (*Exposures, error) {
	r := findExposures(f)
	if r == nil {
		return nil, f.NoHeader("the column asset and one for each factor")
	}
	f.Source.Layout, f.Source.HeaderLine = "exposures", f.Line(r.headerRow)
	factors, err := r.findFactors()
	if err != nil {
		return nil, err
	}
	if err := r.keepAssets(assets); err != nil {
		return nil, err
	}
	fields, err := r.complete()
	if err != nil {
		return nil, err
	}
	e := &Exposures{Assets: assets, Factors: factors, Values: mat.NewDense(len(assets), len(factors), nil)}
	for k := range factors {
		e.Values.SetCol(k, fields[k])
	}
	if len(fields) > len(factors) {
		e.Specific = fields[len(factors)]
	}
	if i := slices.IndexFunc(e.Specific, func(v float64) bool { return v < 0 }); i >= 0 {
		return nil, r.errorAt(i, len(factors), "is negative, which a standard deviation cannot be")
	}
	return e, nil
}

// findExposures finds the header, or returns nil. As the factors may have any
// names, it is the row above the first that has a number.
func findExposures(f *sheet.File) *records {
	for row := range min(f.Len()-1, sheet.HeaderRows) {
		header, below := sheet.TrimEnd(f.Cells(row, nil)), f.Cells(row+1, nil)
		headsNumbers := slices.ContainsFunc(below[1:], table.IsNumber) && len(sheet.TrimEnd(below)) <= len(header)+1
		if len(header) < 2 || sheet.IsComment(header) || !headsNumbers {
			continue
		}
		if name := f.NameColumn(header, row, nil); name >= 0 {
			return &records{File: f, Shape: sheet.ShapeOf(header), headerRow: row, name: name}
		}
	}
	return nil
}

// findFactors makes the factors the fields, followed by the specific risk if it is given.
func (r *records) findFactors() (factors []string, _ error) {
	specific, seen := specificWords.Find(lexicon.Keys(r.Header)), map[string]int{}
	for c, cell := range r.Header {
		name := sheet.CleanName(cell)
		switch first, twice := seen[sheet.Fold(name)]; {
		case c == r.name, name == "" && c < r.name:
		case name == "":
			r.Unnamed = append(r.Unnamed, c)
		case twice:
			return nil, r.namedTwice(first, c, name)
		case lexicon.Tickers.Has(name) || lexicon.Names.Has(name) || lexicon.Dates.Has(name):
			r.Notef("column %s is not a factor", sheet.Printable(name))
		case c == specific:
			seen[sheet.Fold(name)] = c
		case r.holdsWords(c):
			r.Warnf(warning.ColumnPassedOver, r.headerRow,
				"passed over the column %s, for holding words and no number", sheet.Printable(name))
		default:
			seen[sheet.Fold(name)] = c
			r.columns, factors = append(r.columns, c), append(factors, name)
		}
	}
	if factors == nil {
		return nil, r.Errorf(r.headerRow, "the header %s names no factor", table.Quote(r.Text(r.headerRow)))
	}
	if specific >= 0 {
		r.columns = append(r.columns, specific)
	}
	return factors, nil
}

// holdsWords reports whether a column has text, and not one number.
func (r *records) holdsWords(column int) (words bool) {
	for row := r.headerRow + 1; row < r.Len(); row++ {
		cell := r.Cell(row, column)
		if table.IsNumber(cell) {
			return false
		}
		words = words || !table.IsMissing(cell)
	}
	return words
}

// keepAssets reads the names, and keeps one record for each of the assets, in their order.
func (r *records) keepAssets(assets []string) error {
	if err := r.readNames(sheet.NewSpelling(assets)); err != nil {
		return err
	}
	rows, err := r.rowsOf("exposures", assets)
	r.rows, r.names = rows, assets
	return err
}

// rowsOf returns the one row of each of the assets. what is the name of such a row in a message.
func (r *records) rowsOf(what string, assets []string) ([]int, error) {
	if _, err := r.distinct(); err != nil {
		return nil, err
	}
	at, err := positions(r.File, what, assets, r.names)
	rows := make([]int, len(at))
	for j, i := range at {
		rows[j] = r.rows[i]
	}
	return rows, err
}
