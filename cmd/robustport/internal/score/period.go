package score

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/robustport/robustport/internal/listing"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio/history"
)

type periodKey struct {
	assets     string
	startsOn   time.Time
	horizon    int
	dropAssets bool
}

// period is what some assets did over a horizon.
type period struct {
	// endsOn is zero if the history ends first, and the other fields are then of no use.
	endsOn time.Time
	// The horizon's returns are on the history's rows from firstRow to lastRow.
	firstRow, lastRow int
	// columns has each asset's place in the history, or -1.
	columns []int
	// returns has NaN for an asset that the history cannot value at the start.
	returns []float64
	stopped []bool
}

// runColumns is a history as a run's assets see it.
type runColumns struct {
	data    *history.Data
	columns []int
}

func (c runColumns) Value(row, asset int) float64 {
	if c.columns[asset] < 0 {
		return math.NaN()
	}
	return c.data.Value(row, c.columns[asset])
}

func (j *Judge) newPeriod(key periodKey, assets []string) (*period, error) {
	p := &period{firstRow: j.data.RowsThrough(key.startsOn)}
	if p.firstRow == 0 && !j.continuesFrom(key.startsOn) {
		return nil, errors.New("the data start after the run's last date")
	}
	for _, asset := range assets {
		column, found := j.columnOf[asset]
		if !found {
			column = -1
		}
		p.columns = append(p.columns, column)
	}
	values := runColumns{j.data, p.columns}
	lastRow, ended := j.countRows(values, p.firstRow, key)
	if !ended {
		return p, p.checkAnyKnown()
	}
	p.lastRow, p.endsOn = lastRow, j.data.Dates[lastRow]
	if _, err := j.data.CheckRows(history.Window{From: j.data.Dates[p.firstRow], To: p.endsOn}); err != nil {
		return nil, err
	}
	for i, column := range p.columns {
		growth, known := math.NaN(), false
		if column >= 0 {
			growth, known = j.data.Growth(column, key.startsOn, p.endsOn)
		}
		if !known {
			growth = math.NaN()
		}
		p.returns = append(p.returns, growth-1)
		p.stopped = append(p.stopped, j.stopsBy(values, i, lastRow))
	}
	return p, nil
}

// continuesFrom reports whether a history of returns starts on the row that would follow a date.
func (j *Judge) continuesFrom(date time.Time) bool {
	const longWeekend = 3 * day
	dates := j.data.Dates
	if j.data.Kind == history.Prices || len(dates) < 2 {
		return false
	}
	rowLength := dates[len(dates)-1].Sub(dates[0]) / time.Duration(len(dates)-1)
	return dates[0].Sub(date) <= rowLength+longWeekend
}

// countRows finds the row on which a horizon ends. It counts the rows that a backtest's
// walk would keep, so that a holiday of some assets is no row, as in the run's window.
func (j *Judge) countRows(values runColumns, firstRow int, key periodKey) (lastRow int, ended bool) {
	const neverEnters = math.MaxInt
	listings := listing.New(values, len(values.columns), j.rows, neverEnters, key.dropAssets)
	if firstRow > 0 {
		listings.Step(firstRow - 1)
	}
	left := key.horizon
	for row := firstRow; row < j.rows; row++ {
		if kept, _ := listings.Step(row); kept {
			left--
		}
		if left == 0 {
			return row, true
		}
	}
	return 0, false
}

// stopsBy reports whether an asset has no value on a row, nor soon after it.
func (j *Judge) stopsBy(values runColumns, asset, row int) bool {
	for later := row; later < min(row+listing.Patience, j.rows); later++ {
		if !math.IsNaN(values.Value(later, asset)) {
			return false
		}
	}
	return true
}

func (p *period) checkAnyKnown() error {
	for _, column := range p.columns {
		if column >= 0 {
			return nil
		}
	}
	return errors.New("the data have none of the run's assets")
}

// checkKnown refuses a period that lacks the return of an asset held.
func (p *period) checkKnown(assets []string, held []int) error {
	var unknown []string
	for _, i := range held {
		if math.IsNaN(p.returns[i]) {
			unknown = append(unknown, assets[i])
		}
	}
	if unknown == nil {
		return nil
	}
	return fmt.Errorf("the data lack %s", suggest.List(unknown))
}
