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
	g.header = append([]string{"Asset"}, labels...)
	addRow := func(name string, members ...int) {
		row := []string{name}
		for _, weights := range columns {
			row = append(row, weight(sumAt(weights, members)))
		}
		g.rows = append(g.rows, row)
	}
	top, rest := largest(peaks(len(assets), columns), mostWeights)
	for _, i := range top {
		addRow(assets[i], i)
	}
	if len(rest) > 0 {
		addRow(othersLabel(rest), rest...)
	}
	return g, len(rest) == 0
}

// peaks returns the largest absolute value that each of n entries has in any column.
func peaks(n int, columns [][]float64) []float64 {
	sizes := make([]float64, n)
	for _, column := range columns {
		for i, v := range column {
			sizes[i] = max(sizes[i], math.Abs(v))
		}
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
