package history

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/robustport/robustport/internal/table"
)

const (
	// correlationRounding is how far apart two spellings of one correlation may be.
	correlationRounding = 1.5e-4
	// maxCorrelated is the limit of a dense covariance.
	maxCorrelated = 10_000
)

// ReadCorrelation reads a correlation matrix into the order of assets. Its rows
// and columns are matched by name; the file must have all the assets, and may
// have others. One triangle may be left empty. Whether the matrix is positive
// semidefinite is not checked here.
func ReadCorrelation(ctx context.Context, path string, assets []string, opts Options) (*mat.SymDense, Source, error) {
	return readSide(ctx, path, opts, func(f *file) (*mat.SymDense, error) {
		if len(assets) == 0 || len(assets) > maxCorrelated {
			return nil, fmt.Errorf("%s: a correlation matrix takes 1 to 10,000 assets, not %d; for more, use a history with --covariance factor", f.Name, len(assets))
		}
		_, values, err := f.readMatrix(ctx, assets, correlationMatrix)
		return values, err
	})
}

// matrixKind says what the entries of a matrix are.
type matrixKind string

const (
	correlationMatrix matrixKind = "correlation"
	covarianceMatrix  matrixKind = "covariance"
)

func (f *file) readMatrix(ctx context.Context, assets []string, kind matrixKind) (*matrix, *mat.SymDense, error) {
	m, err := f.findMatrix(assets, kind)
	if err != nil {
		return nil, nil, err
	}
	values, err := m.parse(ctx)
	if err != nil {
		return nil, nil, err
	}
	symmetric, err := m.symmetric(values)
	return m, symmetric, err
}

// matrix is the row and the column of the file for each asset.
type matrix struct {
	*file
	shape
	kind          matrixKind
	assets        []string
	rows, columns []int
	// others names the columns that were not asked for.
	others []string
}

func (f *file) findMatrix(assets []string, kind matrixKind) (*matrix, error) {
	names := spellingOf(assets)
	r := f.findMatrixHeader(names)
	f.source.Layout, f.source.HeaderLine = string(kind)+" matrix", f.Line(r.headerRow)
	header := make([]string, len(r.header))
	for c, cell := range r.header {
		if c != r.name {
			header[c] = names.of(cell)
		}
	}
	m := &matrix{file: f, shape: r.shape, kind: kind, assets: assets}
	var err error
	if m.columns, err = f.positions("column", assets, header); err != nil {
		return nil, err
	}
	for c, name := range header {
		if j, wanted := names.position[name]; wanted && m.columns[j] != c {
			return nil, f.Errorf(r.headerRow, "the asset %s is in both columns %d and %d", printable(name), c+1, m.columns[j]+1)
		} else if !wanted && name != "" {
			m.others = append(m.others, name)
		}
	}
	if r.name < 0 { // rows without names are in the order of the columns
		for c := 0; c < len(header) && r.headerRow+1+c < f.Len(); c++ {
			r.rows, r.names = append(r.rows, r.headerRow+1+c), append(r.names, header[c])
		}
	} else if err := r.readNames(names); err != nil {
		return nil, err
	}
	if _, err := r.distinct(); err != nil {
		return nil, err
	}
	at, err := f.positions("row", assets, r.names)
	for _, i := range at {
		m.rows = append(m.rows, r.rows[i])
	}
	return m, err
}

// findMatrixHeader takes for the header the first of the rows that name the
// most assets. The rows' names are in the column in which the next row has one
// of the header's.
func (f *file) findMatrixHeader(names *spelling) *records {
	r := &records{file: f, name: -1}
	most := 0
	for row := range min(f.Len(), headerRows) {
		if n := countFunc(f.Cells(row, nil), names.has); n > most {
			r.headerRow, most = row, n
		}
		if 2*most > len(names.position) {
			break
		}
	}
	r.header = trimEnd(f.Cells(r.headerRow, nil))
	if r.headerRow+1 < f.Len() {
		below, heads := f.Cells(r.headerRow+1, nil), spellingOf(r.header)
		r.name = slices.IndexFunc(below, func(cell string) bool { return cell != "" && heads.has(cell) || names.has(cell) })
		if r.name < 0 && len(r.header) > 0 && !names.has(r.header[0]) && !table.IsNumber(below[0]) {
			r.name = 0
		}
		if r.name == 0 && len(trimEnd(below)) == len(r.header)+1 && r.header[0] != "" {
			r.header = slices.Insert(r.header, 0, "") // R leaves the corner out
		}
	}
	return r
}

// parse returns the entries, row-major in the order of the assets, with NaN for an empty cell.
func (m *matrix) parse(ctx context.Context) ([]float64, error) {
	if err := m.decideStyle(m.rows, m.columns); err != nil {
		return nil, err
	}
	n := len(m.assets)
	values := make([]float64, n*n)
	return values, inParallel(ctx, n, 1+cellsPerTask/n, func(from, to int) error {
		var cells []string
		for i := from; i < to; i++ {
			cells = m.Cells(m.rows[i], cells)
			if err := m.check(m.file, m.rows[i], cells); err != nil {
				return err
			}
			for j, c := range m.columns {
				v, form := table.ParseNumber(table.At(cells, c), m.style)
				if form == table.PercentSign {
					v /= 100
				}
				switch {
				case form == table.Invalid:
					return m.notANumber(m.rows[i], printable(m.assets[j]), cells[c])
				case i == j && math.IsNaN(v):
					return m.errorAt(i, j, "is not a number")
				case i == j && v < 0 && m.kind == covarianceMatrix:
					return m.errorAt(i, j, "is negative, which a variance cannot be")
				case m.kind == covarianceMatrix:
				case i == j && math.Abs(v-1) > correlationRounding:
					return m.errorAt(i, j, "is on the diagonal, where a correlation is 1; is this a covariance matrix?")
				case math.Abs(v) > 1+correlationRounding:
					return m.errorAt(i, j, "is not a correlation, which lies between -1 and 1")
				}
				values[i*n+j] = v
			}
		}
		return nil
	})
}

// symmetric reconciles the two triangles, in place.
func (m *matrix) symmetric(values []float64) (*mat.SymDense, error) {
	n := len(m.assets)
	for i := range n {
		if m.kind == correlationMatrix {
			values[i*n+i] = 1
		}
		for j := range i {
			below, above := values[i*n+j], values[j*n+i]
			switch {
			case math.IsNaN(below) && math.IsNaN(above):
				return nil, m.errorAt(i, j, "is not a number, so "+m.pair(i, j)+" have no "+string(m.kind))
			case math.IsNaN(below):
				below = above
			case math.IsNaN(above):
				above = below
			case math.Abs(below-above) > correlationRounding*math.Sqrt(values[i*n+i]*values[j*n+j]):
				return nil, m.errorAt(i, j, fmt.Sprintf("differs from %s on line %d, so the matrix is not symmetric for %s",
					table.Quote(m.Cell(m.rows[j], m.columns[i])), m.Line(m.rows[j]), m.pair(i, j)))
			}
			v := (below + above) / 2
			if m.kind == correlationMatrix {
				v = min(max(v, -1), 1)
			}
			values[i*n+j], values[j*n+i] = v, v
		}
	}
	return mat.NewSymDense(n, values), nil
}

func (m *matrix) pair(i, j int) string {
	return printable(m.assets[j]) + " and " + printable(m.assets[i])
}

func (m *matrix) errorAt(i, j int, problem string) error {
	return m.cellError(m.rows[i], printable(m.assets[j]), m.Cell(m.rows[i], m.columns[j]), problem)
}
