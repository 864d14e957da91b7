package history

import (
	"fmt"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// The limits lie far beyond the wildest real assets. A coin that rises a
// millionfold in a year has daily returns that sum to about 25, and a penny
// stock that doubles and halves on every other day about 60 a year.
const (
	// absurdSum bounds the sum of an asset's returns, and that sum per year.
	absurdSum = 1000
	// Without a single loss, the median return may come to steadyGain a year over
	// steadyRows rows or more, and to briefGain over fewer.
	steadyGain, steadyRows, briefGain = 3, 12, 100
	// ruinousLoss bounds the median loss in a row.
	ruinousLoss = 0.6
	// absurdMoment bounds a moments table, which may be in any unit.
	absurdMoment = 1e9
)

// checkPlausible refuses returns that no market gives, which come from numbers
// that were taken for what they are not.
func (r *Returns) checkPlausible(kind Kind) error {
	rows, assets := r.Values.Dims()
	rowsPerYear := float64(r.RowsPerYear)
	if r.RowsPerYear == 0 {
		rowsPerYear = 12
	}
	sums := make([]float64, assets)
	for t := range rows {
		floats.Add(sums, r.Values.RawRowView(t))
	}
	for j, sum := range sums {
		mean, problem := sum/float64(rows), ""
		switch {
		case sum > absurdSum && mean*rowsPerYear > absurdSum:
			problem = fmt.Sprintf("would have a mean return of %.3g%% a year", 100*mean*rowsPerYear)
		case rows >= 3 && mean < -ruinousLoss/2 && median(mat.Col(nil, j, r.Values)) < -ruinousLoss:
			problem = fmt.Sprintf("would lose over %.0f%% in most rows", 100*ruinousLoss)
		case rows >= 3 && mean*rowsPerYear > steadyGain/2.0:
			values := mat.Col(nil, j, r.Values)
			if gain := median(values) * rowsPerYear; values[0] >= 0 && (gain > briefGain || gain > steadyGain && rows >= steadyRows) {
				problem = fmt.Sprintf("would gain %.3g%% a year, with never a loss", 100*gain)
			}
		}
		if problem != "" {
			return fmt.Errorf("read as %s, %s %s, which no market gives; look for a wrong value, and check --input, --decimal and --value-column (inspect shows what was read)",
				kind, printable(r.Assets[j]), problem)
		}
	}
	return nil
}
