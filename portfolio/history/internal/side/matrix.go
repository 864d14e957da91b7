package side

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/robustport/robustport/internal/parallel"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
	"github.com/robustport/robustport/portfolio/warning"
)

const (
	// correlationRounding is how far apart two spellings of one correlation may be.
	correlationRounding = 1.5e-4
	// maxCorrelated is the limit of a dense covariance.
	maxCorrelated = 10_000
)

// matrixKind says what the entries of a matrix are.
type matrixKind string

const (
	correlationMatrix matrixKind = "correlation"
	covarianceMatrix  matrixKind = "covariance"
)

// matrix is the row and the column of the file for each asset.
type matrix struct {
	*sheet.File
	sheet.Shape
	kind          matrixKind
	assets        []string
	rows, columns []int
	// others names the columns that were not asked for.
	others []string
}

// Correlation reads a correlation matrix into the order of assets.
func Correlation(ctx context.Context, f *sheet.File, assets []string) (*mat.SymDense, error) {
	m := &matrix{File: f, kind: correlationMatrix, assets: assets}
	if err := m.checkSize("use a history with --covariance factor"); err != nil {
		return nil, err
	}
	return m.read(ctx)
}

// Covariance reads a covariance matrix into the order of assets.
func Covariance(ctx context.Context, f *sheet.File, assets []string) (*mat.SymDense, error) {
	m := &matrix{File: f, kind: covarianceMatrix, assets: assets}
	if err := m.checkSize("use --exposures and --factor-covariance"); err != nil {
		return nil, err
	}
	values, err := m.read(ctx)
	if err != nil {
		return nil, err
	}
	for i := range assets {
		if values.At(i, i) != 1 || len(assets) == 1 {
			return values, nil
		}
	}
	return nil, fmt.Errorf("%s: every variance is 1, so this is a correlation matrix; "+
		"give it with --correlation and a table of asset,mean,sigma", f.Name)
}

// FactorCovariance reads a covariance matrix into the order of factors, and warns of any others in the file.
func FactorCovariance(ctx context.Context, f *sheet.File, factors []string) (*mat.SymDense, error) {
	m := &matrix{File: f, kind: covarianceMatrix, assets: factors}
	values, err := m.read(ctx)
	if err == nil && m.others != nil {
		others := sheet.Printable(suggest.ListUpTo(m.others, sheet.FewNames))
		f.Warnf(warning.ColumnPassedOver, m.rows[0]-1,
			"no asset has an exposure to these factors, so their risk is left out: %s", others)
	}
	return values, err
}

func (m *matrix) checkSize(advice string) error {
	if n := len(m.assets); n == 0 || n > maxCorrelated {
		return fmt.Errorf("%s: a %s matrix takes 1 to 10,000 assets, not %d; for more, %s", m.Name, m.kind, n, advice)
	}
	return nil
}

func (m *matrix) read(ctx context.Context) (*mat.SymDense, error) {
	if err := m.locate(); err != nil {
		return nil, err
	}
	values, err := m.parse(ctx)
	if err != nil {
		return nil, err
	}
	return m.symmetric(values)
}

// locate finds the row and the column of each asset.
func (m *matrix) locate() (err error) {
	names := sheet.NewSpelling(m.assets)
	r := findMatrixHeader(m.File, names)
	m.Shape = r.Shape
	m.Source.Layout, m.Source.HeaderLine = string(m.kind)+" matrix", m.Line(r.headerRow)
	header := make([]string, len(r.Header))
	for c, cell := range r.Header {
		if c != r.name {
			header[c] = names.Of(cell)
		}
	}
	if err := m.locateColumns(header, r.headerRow, names); err != nil {
		return err
	}
	if r.name < 0 { // rows without names are in the order of the columns
		for c := 0; c < len(header) && r.headerRow+1+c < m.Len(); c++ {
			r.rows, r.names = append(r.rows, r.headerRow+1+c), append(r.names, header[c])
		}
	} else if err := r.readNames(names); err != nil {
		return err
	}
	m.rows, err = r.rowsOf("row", m.assets)
	return err
}

func (m *matrix) locateColumns(header []string, row int, names *sheet.Spelling) (err error) {
	m.columns, err = positions(m.File, "column", m.assets, header)
	if err != nil {
		return err
	}
	for c, name := range header {
		j, wanted := names.Position[name]
		if wanted && m.columns[j] != c {
			return m.Errorf(row, "the asset %s is in both columns %d and %d",
				sheet.Printable(name), c+1, m.columns[j]+1)
		}
		if !wanted && name != "" {
			m.others = append(m.others, name)
		}
	}
	return nil
}

// findMatrixHeader takes for the header the first of the rows that name the
// most assets. The rows' names are in the column in which the next row has one
// of the header's.
func findMatrixHeader(f *sheet.File, names *sheet.Spelling) *records {
	r := &records{File: f, name: -1}
	most := 0
	for row := 0; row < min(f.Len(), sheet.HeaderRows) && 2*most <= len(names.Position); row++ {
		if n := sheet.Count(f.Cells(row, nil), names.Has); n > most {
			r.headerRow, most = row, n
		}
	}
	r.Header = sheet.TrimEnd(f.Cells(r.headerRow, nil))
	if r.headerRow+1 == f.Len() {
		return r
	}
	below, heads := f.Cells(r.headerRow+1, nil), sheet.NewSpelling(r.Header)
	r.name = slices.IndexFunc(below, func(cell string) bool { return cell != "" && heads.Has(cell) || names.Has(cell) })
	if r.name < 0 && len(r.Header) > 0 && !names.Has(r.Header[0]) && !table.IsNumber(below[0]) {
		r.name = 0
	}
	if r.name == 0 && len(sheet.TrimEnd(below)) == len(r.Header)+1 && r.Header[0] != "" {
		r.Header = slices.Insert(r.Header, 0, "") // R leaves the corner out
	}
	return r
}

// parse returns the entries, row-major in the order of the assets, with NaN for an empty cell.
func (m *matrix) parse(ctx context.Context) ([]float64, error) {
	if err := m.DecideStyle(m.rows, m.columns); err != nil {
		return nil, err
	}
	n := len(m.assets)
	values := make([]float64, n*n)
	return values, parallel.Ranges(ctx, n, 1+sheet.CellsPerTask/n, func(from, to int) error {
		var cells []string
		for i := from; i < to; i++ {
			cells = m.Cells(m.rows[i], cells)
			if err := m.parseRow(i, cells, values[i*n:][:n]); err != nil {
				return err
			}
		}
		return nil
	})
}

func (m *matrix) parseRow(i int, cells []string, values []float64) error {
	if err := m.Check(m.File, m.rows[i], cells); err != nil {
		return err
	}
	for j, c := range m.columns {
		v, form := table.ParseNumber(table.At(cells, c), m.Style)
		if form == table.Invalid {
			return m.NotANumber(m.rows[i], sheet.Printable(m.assets[j]), cells[c])
		}
		if form == table.PercentSign {
			v /= 100
		}
		if problem := m.problemWith(v, i == j); problem != "" {
			return m.errorAt(i, j, problem)
		}
		values[j] = v
	}
	return nil
}

// problemWith says what is wrong with an entry, or returns "".
func (m *matrix) problemWith(v float64, diagonal bool) string {
	switch {
	case diagonal && math.IsNaN(v):
		return "is not a number"
	case diagonal && v < 0 && m.kind == covarianceMatrix:
		return "is negative, which a variance cannot be"
	case m.kind == covarianceMatrix:
	case diagonal && math.Abs(v-1) > correlationRounding:
		return "is on the diagonal, where a correlation is 1; is this a covariance matrix?"
	case math.Abs(v) > 1+correlationRounding:
		return "is not a correlation, which lies between -1 and 1"
	}
	return ""
}

// symmetric reconciles the two triangles, in place.
func (m *matrix) symmetric(values []float64) (*mat.SymDense, error) {
	n := len(m.assets)
	for i := range n {
		if m.kind == correlationMatrix {
			values[i*n+i] = 1
		}
		for j := range i {
			v, err := m.reconcile(values, i, j)
			if err != nil {
				return nil, err
			}
			values[i*n+j], values[j*n+i] = v, v
		}
	}
	return mat.NewSymDense(n, values), nil
}

// reconcile returns the mean of an entry and its mirror image, of which one may be missing.
func (m *matrix) reconcile(values []float64, i, j int) (float64, error) {
	n := len(m.assets)
	below, above := values[i*n+j], values[j*n+i]
	switch {
	case math.IsNaN(below) && math.IsNaN(above):
		return 0, m.errorAt(i, j, "is not a number, so "+m.pair(i, j)+" have no "+string(m.kind))
	case math.IsNaN(below):
		below = above
	case math.IsNaN(above):
		above = below
	case math.Abs(below-above) > correlationRounding*math.Sqrt(values[i*n+i]*values[j*n+j]):
		return 0, m.errorAt(i, j, fmt.Sprintf("differs from %s on line %d, so the matrix is not symmetric for %s",
			table.Quote(m.Cell(m.rows[j], m.columns[i])), m.Line(m.rows[j]), m.pair(i, j)))
	}
	mean := (below + above) / 2
	if m.kind == correlationMatrix {
		return min(max(mean, -1), 1), nil
	}
	return mean, nil
}

func (m *matrix) pair(i, j int) string {
	return sheet.Printable(m.assets[j]) + " and " + sheet.Printable(m.assets[i])
}

func (m *matrix) errorAt(i, j int, problem string) error {
	return m.CellError(m.rows[i], sheet.Printable(m.assets[j]), m.Cell(m.rows[i], m.columns[j]), problem)
}
