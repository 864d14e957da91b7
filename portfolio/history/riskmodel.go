package history

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/warning"
)

var specificWords = listed("specific risk")

// ReadCovariance reads a covariance matrix into the order of assets, as
// [ReadCorrelation] reads a correlation matrix.
func ReadCovariance(ctx context.Context, path string, assets []string, opts Options) (*mat.SymDense, Source, error) {
	return readSide(ctx, path, opts, func(f *file) (*mat.SymDense, error) {
		if len(assets) == 0 || len(assets) > maxCorrelated {
			return nil, fmt.Errorf("%s: a covariance matrix takes 1 to 10,000 assets, not %d; for more, use --exposures and --factor-covariance", f.Name, len(assets))
		}
		_, values, err := f.readMatrix(ctx, assets, covarianceMatrix)
		if err != nil {
			return nil, err
		}
		for i := range assets {
			if values.At(i, i) != 1 || len(assets) == 1 {
				return values, nil
			}
		}
		return nil, fmt.Errorf("%s: every variance is 1, so this is a correlation matrix; give it with --correlation and a table of asset,mean,sigma", f.Name)
	})
}

// ReadFactorCovariance reads a covariance matrix into the order of factors. It
// warns of any other factors in the file, whose risk is left out.
func ReadFactorCovariance(ctx context.Context, path string, factors []string, opts Options) (*mat.SymDense, Source, error) {
	return readSide(ctx, path, opts, func(f *file) (*mat.SymDense, error) {
		m, values, err := f.readMatrix(ctx, factors, covarianceMatrix)
		if err == nil && m.others != nil {
			f.warnf(warning.ColumnPassedOver, m.rows[0]-1, "no asset has an exposure to these factors, so their risk is left out: %s", printable(suggest.ListUpTo(m.others, fewNames)))
		}
		return values, err
	})
}

// Exposures are the loadings of some assets on named factors.
type Exposures struct {
	Assets, Factors []string
	// Values has a row for each asset and a column for each factor.
	Values *mat.Dense
	// Specific has the standard deviation of each asset's own return, or is nil if
	// the file has no such column.
	Specific []float64
}

// ReadExposures reads a column of assets, one for each factor, and perhaps one
// named specific, into the order of assets. The file must have all of them, and
// may have others.
func ReadExposures(ctx context.Context, path string, assets []string, opts Options) (*Exposures, Source, error) {
	return readSide(ctx, path, opts, func(f *file) (*Exposures, error) {
		r, factors, err := f.findExposures(spellingOf(assets))
		if err != nil {
			return nil, err
		}
		if _, err := r.distinct(); err != nil {
			return nil, err
		}
		at, err := f.positions("exposures", assets, r.names)
		if err != nil {
			return nil, err
		}
		rows := make([]int, len(at))
		for j, i := range at {
			rows[j] = r.rows[i]
		}
		r.rows, r.names = rows, assets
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
	})
}

// holdsWords reports whether a column has text from a row on, and not one number.
func (f *file) holdsWords(first, column int) (words bool) {
	for row := first; row < f.Len(); row++ {
		cell := f.Cell(row, column)
		if table.IsNumber(cell) {
			return false
		}
		words = words || !table.IsMissing(cell)
	}
	return words
}

// findExposures returns records whose fields are the factors, and then the
// specific risk if it is given. As the factors may have any names, the header is
// the row above the first that has a number.
func (f *file) findExposures(known *spelling) (r *records, factors []string, err error) {
	r = &records{file: f, name: -1}
	for row := 0; row < min(f.Len()-1, headerRows) && r.name < 0; row++ {
		header, below := trimEnd(f.Cells(row, nil)), f.Cells(row+1, nil)
		if len(header) < 2 || isComment(header) || !slices.ContainsFunc(below[1:], table.IsNumber) || len(trimEnd(below)) > len(header)+1 {
			continue
		}
		r.shape, r.headerRow = shape{header: header, least: len(header)}, row
		if !r.findNames(keysOf(header)) {
			r.name = -1
		}
	}
	if r.name < 0 {
		return nil, nil, fmt.Errorf("%s: found no header with the column asset and one for each factor; the file starts %s", f.Name, table.Quote(f.Text(0)))
	}
	f.source.Layout, f.source.HeaderLine = "exposures", f.Line(r.headerRow)
	specific, seen := specificWords.find(keysOf(r.header)), map[string]int{}
	for c, cell := range r.header {
		name := cleanName(cell)
		switch first, twice := seen[fold(name)]; {
		case c == r.name, name == "" && c < r.name:
		case name == "":
			r.unnamed = append(r.unnamed, c)
		case twice:
			return nil, nil, f.Errorf(r.headerRow, "both columns %d and %d are named %s", first+1, c+1, table.Quote(name))
		case tickerWords.has(name) || nameWords.has(name) || dateWords.has(name):
			f.notef("column %s is not a factor", printable(name))
		case c != specific && f.holdsWords(r.headerRow+1, c):
			f.warnf(warning.ColumnPassedOver, r.headerRow, "passed over the column %s, for holding words and no number", printable(name))
		default:
			if seen[fold(name)] = c; c != specific {
				r.columns, factors = append(r.columns, c), append(factors, name)
			}
		}
	}
	if factors == nil {
		return nil, nil, f.Errorf(r.headerRow, "the header %s names no factor", table.Quote(f.Text(r.headerRow)))
	}
	if specific >= 0 {
		r.columns = append(r.columns, specific)
	}
	return r, factors, r.readNames(known)
}
