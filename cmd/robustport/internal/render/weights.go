package render

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// How many rows a table gives to assets and limits before it sums up the rest.
const (
	mostHoldings = 40
	mostWeights  = 25
	mostLimits   = 12
)

// weightsGrid has a column for each vector of weights, and a row for each of the
// largest holdings. It reports whether these are all of the holdings.
func weightsGrid(assets, labels []string, columns [][]float64) (g grid, complete bool) {
	return assetRows(assets, labels, prominence(len(assets), columns), func(members []int) []string {
		cells := make([]string, len(columns))
		for c, weights := range columns {
			cells[c] = weight(sumAt(weights, members))
		}
		return cells
	})
}

// assetRows gives a row to each of the assets of largest size, and one to the
// rest together. It reports whether there was no rest.
func assetRows(assets, labels []string, sizes []float64, cells func(members []int) []string) (g grid, complete bool) {
	g.header = append([]string{"Asset"}, labels...)
	top, rest := largest(sizes, mostWeights)
	for _, i := range top {
		g.rows = append(g.rows, append([]string{assets[i]}, cells([]int{i})...))
	}
	if len(rest) > 0 {
		g.rows = append(g.rows, append([]string{othersLabel(rest)}, cells(rest)...))
	}
	return g, len(rest) == 0
}

// prominence scores each of n assets by its largest absolute weight in any column
// plus its average one, which tells apart the many that reach the same cap.
func prominence(n int, columns [][]float64) []float64 {
	sizes := make([]float64, n)
	for i := range sizes {
		peak, sum := 0.0, 0.0
		for _, column := range columns {
			peak, sum = max(peak, math.Abs(column[i])), sum+math.Abs(column[i])
		}
		sizes[i] = peak + sum/float64(len(columns))
	}
	return sizes
}

// largest ranks the indices of the positive sizes, and splits them after the
// first n. It never leaves one on its own, which would fit where its summary goes.
func largest(sizes []float64, n int) (top, rest []int) {
	for i, size := range sizes {
		if size > 0 {
			top = append(top, i)
		}
	}
	slices.SortStableFunc(top, func(i, j int) int { return cmp.Compare(sizes[j], sizes[i]) })
	if len(top) <= n+1 {
		return top, nil
	}
	return top[:n], top[n:]
}

func sumAt(values []float64, indices []int) float64 {
	sum := 0.0
	for _, i := range indices {
		sum += values[i]
	}
	return sum
}

func othersLabel(rest []int) string { return fmt.Sprintf("(%d others)", len(rest)) }
