package side

import (
	"fmt"
	"math"

	"github.com/robustport/robustport/internal/lexicon"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/history/internal/layout"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
)

// AbsurdMoment bounds the numbers of a moments table, which may be in any unit.
const AbsurdMoment = 1e9

var momentsSchema = newSchema("asset,mean,sigma", 2, meanWords, lexicon.Ranked("sigma"))

// Moments is a table of asset, mean and sigma.
type Moments struct {
	Assets []string
	// Sigma is nil if the table has none.
	Mean, Sigma []float64
	// InPercent says that the means were written as percentages.
	InPercent bool
}

// HoldsMoments reports whether a file is a moments table. With ownRisk it needs no
// sigma. MU and SD are tickers, and return and vol are fields of a long history, so
// dates rule it out unless the column is called mean.
func HoldsMoments(f *sheet.File, ownRisk bool) bool {
	o := f.Options
	if o.Input != "" {
		return o.Input == sheet.Moments
	}
	if o.DateColumn != "" || o.ValueColumn != "" || o.Transpose {
		return false
	}
	r := schemaOfMoments(f, ownRisk).find(f)
	if r == nil {
		return false
	}
	return !layout.HeadsDates(f, r.headerRow) || lexicon.Key(table.At(r.Header, r.columns[0])) == "mean"
}

// schemaOfMoments asks for the mean and the sigma, or the mean alone where that will do.
func schemaOfMoments(f *sheet.File, ownRisk bool) schema {
	if ownRisk && momentsSchema.find(f) == nil {
		return meansSchema
	}
	return momentsSchema
}

// ReadMoments reads a moments table.
func ReadMoments(f *sheet.File) (*Moments, error) {
	if f.Len() > 2*sheet.MaxAssets {
		return nil, fmt.Errorf("%s: %w", f.Name, sheet.ErrTooManyAssets)
	}
	r, err := schemaOfMoments(f, f.Options.OwnRisk).read(f, nil)
	if err != nil {
		return nil, err
	}
	fields, err := r.complete()
	if err != nil {
		return nil, err
	}
	kept, err := r.distinct(fields...)
	switch {
	case err != nil:
		return nil, err
	case len(kept) == 0:
		return nil, f.Errorf(r.headerRow, "there are no rows of data under the header")
	case len(kept) > sheet.MaxAssets:
		return nil, fmt.Errorf("%s: %w", f.Name, sheet.ErrTooManyAssets)
	}
	m := &Moments{InPercent: r.inPercent(0)}
	for _, i := range kept {
		if err := r.checkMoments(i, fields); err != nil {
			return nil, err
		}
		m.Assets, m.Mean = append(m.Assets, r.names[i]), append(m.Mean, fields[0][i])
		if len(fields) > 1 {
			m.Sigma = append(m.Sigma, fields[1][i])
		}
	}
	return m, nil
}

func (r *records) checkMoments(i int, fields [][]float64) error {
	for k, field := range fields {
		if math.Abs(field[i]) > AbsurdMoment {
			return r.errorAt(i, k, "is an estimate that no market gives, in any unit")
		}
	}
	if len(fields) > 1 && fields[1][i] < 0 {
		return r.errorAt(i, 1, "is negative, which a sigma cannot be")
	}
	return nil
}
