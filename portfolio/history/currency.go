package history

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/history/internal/money"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
	"github.com/robustport/robustport/portfolio/history/internal/side"
)

// Instrument says how an asset is quoted and traded. Currency is that of its prices:
// an ISO code, or a subunit such as GBp. A position is worth shares × price × Multiplier.
// LotSize is the step in which its shares are traded. A field that is not given is zero.
type Instrument = money.Instrument

// ReadInstruments reads asset,currency,multiplier,lot_size, of which any but the asset
// may be absent or empty. Names are spelled as in [ReadHoldings].
func ReadInstruments(
	ctx context.Context, path string, known []string, opts Options,
) (map[string]Instrument, Source, error) {
	parse := func(f *sheet.File) (map[string]Instrument, error) { return side.Instruments(f, known) }
	return readSide(ctx, path, opts, parse)
}

// Rates are dated exchange rates. The zero value has none.
type Rates struct{ pairs money.Rates }

// Read adds the rates of a file: dates, and columns such as USDJPY for yen per dollar.
// docs/input.md lists the other names and layouts that it knows.
func (r *Rates) Read(ctx context.Context, path string, opts Options) (Source, error) {
	more, source, err := readSide(ctx, path, opts, side.Rates)
	if err != nil {
		return source, err
	}
	if r.pairs == nil {
		r.pairs = money.Rates{}
	}
	if err := r.pairs.Merge(more); err != nil {
		return source, fault.Inputf("%s: with the earlier files, %w", path, err)
	}
	return source, nil
}

// valuation is how a history was converted.
type valuation struct {
	Account
	quoted *Data
	column map[string]int // of each asset in quoted
	// converters has one for each currency of the instruments.
	converters map[string]money.Converter
}

// Valued returns a copy of a history in an account's currency. Each price becomes the
// worth of one share: its quote, times its multiplier, times the rate of its date. A
// return takes in the change of the rate since the row before.
//
// A value without a rate becomes a gap, so the caller must pass its window to
// [Data.CheckRates].
func (d *Data) Valued(account Account) (*Data, error) {
	v := &valuation{Account: account, quoted: d, column: sheet.NewSpelling(d.Assets).Position}
	v.converters = map[string]money.Converter{"": account.converter("")}
	valued := *d
	valued.valuation, valued.values = v, slices.Clone(d.values)
	rates := map[string][]float64{} // of each currency, by row
	for j, asset := range d.Assets {
		in := account.Instruments[asset]
		if rates[in.Currency] == nil {
			v.converters[in.Currency] = account.converter(in.Currency)
			rates[in.Currency] = d.ratesByRow(v.converters[in.Currency])
		}
		if v.IsForeign(asset) && d.Dates == nil {
			return nil, fault.Inputf("%s is in %s, but the data have no dates at which to convert it to %s",
				sheet.Printable(asset), in.Currency, account.Currency)
		}
		if d.Kind == Prices {
			valued.convertPrices(j, cmp.Or(in.Multiplier, 1), rates[in.Currency])
		} else if v.IsForeign(asset) {
			valued.convertReturns(j, rates[in.Currency])
		}
	}
	valued.setValues(valued.values)
	return &valued, nil
}

func (d *Data) ratesByRow(converter money.Converter) []float64 {
	rates := make([]float64, d.Rows())
	for i := range rates {
		rates[i] = converter.On(d.day(i))
	}
	return rates
}

// day is the date of a row. An undated history needs no rates, so any day will do.
func (d *Data) day(row int) table.Day {
	if d.Dates == nil {
		return 0
	}
	return table.DayOf(d.Dates[row])
}

func (d *Data) convertPrices(asset int, multiplier float64, rates []float64) {
	for i, rate := range rates {
		d.row(i)[asset] *= multiplier * rate
	}
}

// convertReturns leaves a gap in the first row, as the date on which that return starts is not known.
func (d *Data) convertReturns(asset int, rates []float64) {
	before := math.NaN()
	for i, rate := range rates {
		d.row(i)[asset] = (1+d.Value(i, asset))*rate/before - 1
		before = rate
	}
}

// CheckRates refuses a window in which a value could not be converted by [Data.Valued].
// With everyAsset, the window is one that a walk goes through, so that it uses
// even the assets and the dates that [Data.Select] would drop.
func (d *Data) CheckRates(w Window, everyAsset bool) error {
	v := d.valuation
	if v == nil || d.Dates == nil {
		return nil
	}
	quoted := v.quoted
	first, end, columns := quoted.valuesUsed(w, everyAsset)
	for _, j := range columns {
		if err := v.checkAsset(j, first, end); err != nil {
			return err
		}
	}
	return nil
}

// valuesUsed returns the rows from first up to end, and the assets, whose values a window uses.
func (d *Data) valuesUsed(w Window, everyAsset bool) (first, end int, columns []int) {
	end = d.Rows()
	if !w.To.IsZero() {
		end = d.RowsThrough(w.To)
	}
	if !everyAsset {
		if r, err := d.Select(w); err == nil {
			return d.RowsThrough(d.firstUsed(r).Time()) - 1, end, r.Columns
		}
	}
	if !w.From.IsZero() {
		first = d.RowsThrough(w.From.AddDate(0, 0, -1))
	}
	if d.Kind == Prices {
		first = max(first-1, 0)
	}
	return first, end, sheet.Sequence(len(d.Assets))
}

// checkAsset returns the error for the latest of some rows in which an asset has a value but lacks a rate.
func (v *valuation) checkAsset(column, first, end int) error {
	d := v.quoted
	asset := d.Assets[column]
	if !v.IsForeign(asset) {
		return nil
	}
	currency := v.Instruments[asset].Currency
	for i := end - 1; i >= first; i-- {
		if math.IsNaN(d.Value(i, column)) {
			continue
		}
		rows := []int{i}
		if d.Kind != Prices && i > 0 { // a return needs the rate at its start too
			rows = append(rows, i-1)
		}
		for _, row := range rows {
			if math.IsNaN(v.converters[currency].On(d.day(row))) {
				_, err := v.Rate(currency, d.Dates[row])
				return fmt.Errorf("%s is in %s, but %w", sheet.Printable(asset), currency, err)
			}
		}
	}
	return nil
}

// Instrument returns what [Data.Valued] was told of an asset.
func (d *Data) Instrument(asset string) Instrument {
	if d.valuation == nil {
		return Instrument{}
	}
	return d.valuation.Instruments[asset]
}

// UnitValue is what one share is worth in the account's currency for each unit of its
// quoted price: its multiplier times the rate of a date. It is 1 unless the history is
// from [Data.Valued], and NaN if the date has no rate.
func (d *Data) UnitValue(asset int, date time.Time) float64 {
	if d.valuation == nil {
		return 1
	}
	in := d.Instrument(d.Assets[asset])
	converter, ok := d.valuation.converters[in.Currency]
	if !ok {
		converter = d.valuation.converter(in.Currency)
	}
	return cmp.Or(in.Multiplier, 1) * converter.On(table.DayOf(sheet.Midnight(date)))
}

// Quoted is [Data.Value] for a price as its file gave it, before [Data.Valued] converted it.
func (d *Data) Quoted(row, asset int) float64 {
	value, v := d.Value(row, asset), d.valuation
	if v == nil || d.Kind != Prices {
		return value
	}
	if d.Dates == nil {
		return value / d.UnitValue(asset, time.Time{})
	}
	unit := d.UnitValue(asset, d.Dates[row])
	if column, ok := v.column[d.Assets[asset]]; ok {
		// Dividing would lose the last digit. The price may have been replaced since, though.
		if quote, _, _ := v.quoted.PriceOn(column, d.Dates[row]); quote*unit == value {
			return quote
		}
	}
	return value / unit
}
