package history

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/warning"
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
	n, exact := slices.BinarySearchFunc(own, midnight(date), func(f Forecast, date time.Time) int { return f.Date.Compare(date) })
	if exact {
		n++
	}
	if n == 0 {
		return Forecast{}, false
	}
	return own[n-1], true
}

// ReadForecasts reads asset,mean as [ReadMeans] does, or dated forecasts: either
// date,asset,mean, or a column of dates and one for each asset. Among dated
// forecasts an empty cell is no forecast. The file must name all the assets, and
// may name others. Names are spelled as in [ReadHoldings].
func ReadForecasts(ctx context.Context, path string, assets, known []string, opts Options) (*Forecasts, Source, error) {
	return readSide(ctx, path, opts, func(f *file) (_ *Forecasts, err error) {
		all := &Forecasts{Dated: true, byAsset: map[string][]Forecast{}}
		var names []string
		r := f.findRecords(1, meanWords)
		switch h, headless := f.findHeading(); {
		case r != nil && dateWords.find(keysOf(r.header)) >= 0:
			names, err = all.readLong(f, spellingOf(known))
		case r == nil && headless == nil && h.date >= 0:
			names, err = all.readWide(ctx, f, spellingOf(known))
		default:
			means, err := f.readMeans(assets)
			for i, mean := range means {
				all.byAsset[assets[i]] = []Forecast{{Mean: mean}}
			}
			all.Dated = false
			return all, r.adviseDates(err)
		}
		if err == nil {
			_, err = f.positions("forecast", assets, names)
		}
		return all, err
	})
}

// adviseDates adds, to the error of forecasts that were read as undated, how to have a
// column of dates count. It is not guessed, as it may be when they expire, or the end
// of the period that they were made from.
func (r *records) adviseDates(err error) error {
	if err == nil || r == nil || r.headerRow+1 == r.Len() {
		return err
	}
	if c := slices.IndexFunc(r.Cells(r.headerRow+1, nil), isTextDate); c >= 0 {
		return fmt.Errorf("%w; if column %s says when each forecast was made, name it date", err, columnLabel(r.header, c))
	}
	return err
}

// readLong reads rows of date, asset and mean, and returns the assets that have one.
func (all *Forecasts) readLong(f *file, known *spelling) (names []string, err error) {
	r, err := f.readRecords("date,asset,mean", known, 1, meanWords)
	if err != nil || len(r.rows) == 0 {
		return nil, err
	}
	fields, err := r.numbers()
	if err != nil {
		return nil, err
	}
	days, err := r.days(dateWords.find(keysOf(r.header)))
	if err != nil {
		return nil, err
	}
	order := sequence(len(days))
	slices.SortStableFunc(order, func(a, b int) int { return int(days[a] - days[b]) })
	for _, i := range order {
		name, next := r.names[i], Forecast{days[i].Time(), fields[0][i]}
		earlier := all.byAsset[name]
		switch n := len(earlier); {
		case math.IsNaN(next.Mean):
			continue
		case n == 0:
			names = append(names, name)
		case earlier[n-1].Date.Equal(next.Date) && earlier[n-1].Mean != next.Mean:
			return nil, r.errorAt(i, 0, fmt.Sprintf("differs from another forecast dated %s; give each asset one for a date", days[i]))
		}
		all.byAsset[name] = append(earlier, next)
	}
	return names, nil
}

// days reads a column of dates.
func (r *records) days(column int) ([]table.Day, error) {
	dates := table.DateColumn{Table: r.Table, Column: column, Label: columnLabel(r.header, column)}
	for _, row := range r.rows {
		stamp, ok := table.ParseDate(r.Cell(row, column))
		if !ok {
			return nil, r.cellError(row, dates.Label, r.Cell(row, column), "is not a date")
		}
		dates.Add(row, stamp)
	}
	resolved, err := dates.Resolve(r.opts.DateOrder)
	if resolved.Guessed {
		r.warnf(warning.DatesGuessed, r.rows[0], "the dates are read as %s, which alone spaces them evenly; --date-order overrides", resolved.Order)
	}
	return resolved.Days, err
}

// readWide reads a table that is laid out as a history, and returns the assets that have a forecast.
func (all *Forecasts) readWide(ctx context.Context, f *file, known *spelling) (names []string, err error) {
	f.opts.Input = Net // --input is about the data
	frame, err := f.readFrame(ctx)
	if err != nil {
		return nil, err
	}
	divisor := 1.0
	if frame.seen[table.PercentSign].seen {
		divisor = 100
	}
	for k, cell := range frame.assets {
		name := known.of(cell)
		if all.byAsset[name] != nil {
			return nil, fmt.Errorf("%s: the asset %s has two columns", f.Name, printable(name))
		}
		for i, day := range frame.days {
			if mean := frame.row(i)[k]; !math.IsNaN(mean) {
				all.byAsset[name] = append(all.byAsset[name], Forecast{day.Time(), mean / divisor})
			}
		}
		if all.byAsset[name] != nil {
			names = append(names, name)
		}
	}
	return names, nil
}
