package score

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/portfolio/warning"
)

// An outcome is stored for good, so a history that may give a wrong one judges nothing.

const day = 24 * time.Hour

// checkSpacing refuses a history whose rows are not those that the run's horizon counts:
// one of another frequency, or with a hole in it.
func (j *Judge) checkSpacing(in portfolio.Input, p *period) error {
	// The slack is for holidays, which may close a market for over a week.
	const shortest, longest, slack, coarsest = 0.6, 1.5, 10 * day, 2.5
	if in.Observations < 2 {
		return nil
	}
	rowLength := float64(in.Last.Sub(in.First)) / float64(in.Observations-1)
	usual, actual := rowLength*float64(in.Horizon), float64(p.endsOn.Sub(in.Last))
	ownRowLength := float64(j.data.Dates[j.rows-1].Sub(j.data.Dates[0])) / float64(max(j.rows-1, 1))
	if actual >= shortest*usual && actual <= longest*usual+float64(slack) && ownRowLength <= coarsest*rowLength {
		return nil
	}
	return fmt.Errorf("the run's rows are %s, and those of the data are spaced otherwise", in.Frequency)
}

// checkMoves refuses a horizon in which an asset held has no exchange rate, or seems to have split.
func (j *Judge) checkMoves(p *period, held []int) error {
	if held == nil || j.trusted && !slices.ContainsFunc(held, func(i int) bool { return p.stopped[i] }) {
		return nil // An asset whose rates run out would seem to have stopped.
	}
	var rows, columns []int
	for _, i := range held {
		columns = append(columns, p.columns[i])
	}
	// The rows before the horizon show what a usual move is.
	const rowsBefore = 60
	for row := max(0, p.firstRow-rowsBefore); row <= p.lastRow; row++ {
		rows = append(rows, row)
	}
	subset := j.data.Subset(rows, columns)
	if err := subset.CheckRates(history.Window{From: j.data.Dates[p.firstRow]}, true); err != nil || j.trusted {
		return err
	}
	var split []string
	for column, asset := range subset.Assets {
		if hasJump(subset, column, p.firstRow-rows[0]) && seemsToSplit(subset, column) {
			split = append(split, asset)
		}
	}
	if split == nil {
		return nil
	}
	return fmt.Errorf("%s may have an unadjusted split; give adjusted prices, or --accept-data if the move is real",
		suggest.List(split))
}

// seemsToSplit reports whether an asset's values would be warned of for a split.
func seemsToSplit(data *history.Data, column int) bool {
	var rows []int
	for row := range data.Rows() {
		if !math.IsNaN(data.Value(row, column)) {
			rows = append(rows, row)
		}
	}
	returns, err := data.Subset(rows, []int{column}).Select(history.Window{})
	if err != nil {
		return false
	}
	_, found := returns.AllWarnings().Find(warning.PossibleSplit)
	return found
}

// hasJump reports whether an asset loses or gains a quarter on one row, from a row on.
func hasJump(data *history.Data, column, from int) bool {
	const least = 0.25
	for row := max(from, 1); row < data.Rows(); row++ {
		growth, known := data.Growth(column, data.Dates[row-1], data.Dates[row])
		if known && math.Abs(growth-1) >= least {
			return true
		}
	}
	return false
}
