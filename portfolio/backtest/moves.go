package backtest

import (
	"math"
	"slices"

	"github.com/robustport/robustport/portfolio/history"
)

// movesAlong returns each asset's return from each of the rows to the next. It
// takes in the moves of the rows between, and an asset stands still in a gap.
func movesAlong(data *history.Data, rows []int) [][]float64 {
	n := len(data.Assets)
	prices := slices.Repeat([]float64{math.NaN()}, n)
	moves := make([][]float64, len(rows)-1)
	// An asset that may be held has a value within the rows just before the first.
	row := max(rows[0]-history.RecentRows, 0)
	for k, end := range rows {
		move := make([]float64, n)
		for ; row <= end; row++ {
			addRow(move, prices, data, row)
		}
		if k > 0 {
			moves[k-1] = move
		}
	}
	return moves
}

// addRow chains the returns of a row of the data onto move, and brings each asset's last price up to that row.
func addRow(move, lastPrices []float64, data *history.Data, row int) {
	for asset := range move {
		value := data.Value(row, asset)
		r := value
		if data.Kind == history.Prices && !math.IsNaN(value) {
			r = value/lastPrices[asset] - 1
			lastPrices[asset] = value
		}
		if !math.IsNaN(r) {
			move[asset] = chain(move[asset], r)
		}
	}
}

// compound returns each asset's return over the horizon after a row, or nil if
// the moves end before the horizon does.
func compound(moves [][]float64, row, horizon int) []float64 {
	if horizon > len(moves)-row {
		return nil
	}
	total := make([]float64, len(moves[row]))
	for _, move := range moves[row : row+horizon] {
		for asset, r := range move {
			total[asset] = chain(total[asset], r)
		}
	}
	return total
}

// chain is the return of one return followed by another.
func chain(first, second float64) float64 { return first + second + first*second }
