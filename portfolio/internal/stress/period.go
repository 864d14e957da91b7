package stress

import (
	"errors"
	"math"
	"time"

	"github.com/robustport/robustport/portfolio/history"
)

// The reasons why a period does not apply. Each completes "the period does not apply, as".
var (
	ErrUndated    = errors.New("the data have no dates")
	ErrLater      = errors.New("it ends after the last date used")
	ErrNotCovered = errors.New("the data do not cover it")
)

// closedDays is the longest that a market is taken to be shut for a holiday.
const closedDays = 5

// Period is the rows of a history whose returns are dated within two dates.
type Period struct {
	data       *history.Data
	first, end int
}

// FindPeriod returns the period from one date to another, inclusive. It reads no row after last.
func FindPeriod(data *history.Data, from, to, last time.Time) (Period, error) {
	switch {
	case len(data.Dates) < 2:
		return Period{}, ErrUndated
	case to.After(last):
		return Period{}, ErrLater
	}
	p := Period{data, data.RowsThrough(from.AddDate(0, 0, -1)), data.RowsThrough(to)}
	// A first price has no return of its own, but a first return may be the period's first.
	startsInTime := p.first > 0 || data.Kind != history.Prices && dateBefore(data.Dates).Before(from)
	if p.first >= p.end || !startsInTime {
		return Period{}, ErrNotCovered
	}
	return p, nil
}

// dateBefore is when the row before the first would have been dated.
func dateBefore(dates []time.Time) time.Time {
	const shortestMonth, meanMonth = 25, 30.4
	days := dates[1].Sub(dates[0]).Hours() / 24
	if days < shortestMonth {
		return dates[0].AddDate(0, 0, -int(days))
	}
	year, month, _ := dates[0].Date()
	months := time.Month(math.Round(days / meanMonth))
	return time.Date(year, month-months+1, 0, 0, 0, 0, 0, time.UTC) // day 0 ends the month before
}

// Return is what an asset earned, bought and held, or NaN if it lacks part of the period.
func (p Period) Return(asset int) float64 {
	if p.data.Kind == history.Prices {
		return p.price(asset, p.end-1)/p.price(asset, p.first-1) - 1
	}
	growth := 1.0
	for row := p.first; row < p.end; row++ {
		growth *= 1 + p.data.Value(row, asset)
	}
	return growth - 1
}

// price is an asset's price in a row or, across a holiday of its market, its last. Otherwise it is NaN.
func (p Period) price(asset, row int) float64 {
	earliest := p.data.Dates[row].AddDate(0, 0, -closedDays)
	for ; row >= 0 && !p.data.Dates[row].Before(earliest); row-- {
		if price := p.data.Value(row, asset); !math.IsNaN(price) {
			return price
		}
	}
	return math.NaN()
}
