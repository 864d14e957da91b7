package side

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/robustport/robustport/internal/lexicon"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/history/internal/frame"
	"github.com/robustport/robustport/portfolio/history/internal/layout"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
)

// Forecasts are an analyst's expected returns, each over the horizon.
type Forecasts struct {
	// Dated says that each forecast counts only from its date on.
	Dated bool
	// byAsset has each asset's forecasts, oldest first.
	byAsset map[string][]Forecast
}

// Forecast is one expected return. Its Date is zero in a file without dates.
type Forecast struct {
	Date time.Time
	Mean float64
}

// Newest returns an asset's latest forecast that is dated up to date, or
// undated. It reports false if there is none.
func (all *Forecasts) Newest(asset string, date time.Time) (Forecast, bool) {
	own := all.byAsset[asset]
	byDate := func(f Forecast, date time.Time) int { return f.Date.Compare(date) }
	n, exact := slices.BinarySearchFunc(own, sheet.Midnight(date), byDate)
	if exact {
		n++
	}
	if n == 0 {
		return Forecast{}, false
	}
	return own[n-1], true
}

var (
	meanWords        = lexicon.Ranked("mean")
	meansSchema      = newSchema("asset,mean", 1, meanWords)
	datedMeansSchema = newSchema("date,asset,mean", 2, meanWords, lexicon.Dates)
)

// Means reads asset,mean into the order of assets.
func Means(f *sheet.File, assets []string) ([]float64, error) {
	r, err := meansSchema.read(f, sheet.NewSpelling(assets))
	if err != nil {
		return nil, err
	}
	fields, err := r.complete()
	if err != nil {
		return nil, err
	}
	if _, err := r.distinct(fields...); err != nil {
		return nil, err
	}
	at, err := positions(f, "mean", assets, r.names)
	means := make([]float64, len(at))
	for j, i := range at {
		means[j] = fields[0][i]
	}
	return means, err
}

// ReadForecasts reads asset,mean, or date,asset,mean, or a column of dates and one for each asset.
func ReadForecasts(ctx context.Context, f *sheet.File, assets, known []string) (_ *Forecasts, err error) {
	all := &Forecasts{Dated: true, byAsset: map[string][]Forecast{}}
	switch r := meansSchema.find(f); {
	case r != nil && lexicon.Dates.Find(lexicon.Keys(r.Header)) >= 0:
		err = all.readLong(f, sheet.NewSpelling(known))
	case r == nil && layout.IsDated(f):
		err = all.readWide(ctx, f, sheet.NewSpelling(known))
	case assets == nil:
		return all, r.adviseDates(all.readUndated(f, sheet.NewSpelling(known)))
	default:
		means, err := Means(f, assets)
		for i, mean := range means {
			all.byAsset[assets[i]] = []Forecast{{Mean: mean}}
		}
		all.Dated = false
		return all, r.adviseDates(err)
	}
	if err == nil {
		_, err = positions(f, "forecast", assets, all.Assets())
	}
	return all, err
}

// readLong reads rows of date, asset and mean.
func (all *Forecasts) readLong(f *sheet.File, known *sheet.Spelling) error {
	r, err := datedMeansSchema.read(f, known)
	if err != nil || len(r.rows) == 0 {
		return err
	}
	fields, err := r.first(1).numbers()
	if err != nil {
		return err
	}
	days, err := r.days(r.columns[1])
	if err != nil {
		return err
	}
	order := sheet.Sequence(len(days))
	slices.SortStableFunc(order, func(a, b int) int { return int(days[a] - days[b]) })
	for _, i := range order {
		name, next := r.names[i], Forecast{days[i].Time(), fields[0][i]}
		if math.IsNaN(next.Mean) {
			continue
		}
		if last, ok := all.Newest(name, next.Date); ok && last.Date.Equal(next.Date) && last.Mean != next.Mean {
			const problem = "differs from another forecast dated %s; give each asset one for a date"
			return r.errorAt(i, 0, fmt.Sprintf(problem, days[i]))
		}
		all.byAsset[name] = append(all.byAsset[name], next)
	}
	return nil
}

// days reads a column of dates.
func (r *records) days(column int) ([]table.Day, error) {
	dates := table.DateColumn{Table: r.Table, Column: column, Label: r.Label(column)}
	for _, row := range r.rows {
		stamp, ok := table.ParseDate(r.Cell(row, column))
		if !ok {
			return nil, r.CellError(row, dates.Label, r.Cell(row, column), "is not a date")
		}
		dates.Add(row, stamp)
	}
	resolved, err := r.ResolveDates(&dates)
	return resolved.Days, err
}

// readWide reads a table that is laid out as a history.
func (all *Forecasts) readWide(ctx context.Context, f *sheet.File, known *sheet.Spelling) error {
	f.Options.Input = sheet.Net // --input is about the data
	m, err := frame.ReadAsWritten(ctx, f)
	if err != nil {
		return err
	}
	for k, cell := range m.Assets {
		name := known.Of(cell)
		if all.byAsset[name] != nil {
			return fmt.Errorf("%s: the asset %s has two columns", f.Name, sheet.Printable(name))
		}
		for i, day := range m.Days {
			if mean := m.Values[i*len(m.Assets)+k]; !math.IsNaN(mean) {
				all.byAsset[name] = append(all.byAsset[name], Forecast{day.Time(), mean})
			}
		}
	}
	return nil
}

// adviseDates adds, to the error of forecasts that were read as undated, how to have a
// column of dates count. It is not guessed, as it may be when they expire, or the end
// of the period that they were made from.
func (r *records) adviseDates(err error) error {
	if err == nil || r == nil || r.headerRow+1 == r.Len() {
		return err
	}
	if c := slices.IndexFunc(r.Cells(r.headerRow+1, nil), sheet.IsTextDate); c >= 0 {
		return fmt.Errorf("%w; if column %s says when each forecast was made, name it date", err, r.Label(c))
	}
	return err
}
