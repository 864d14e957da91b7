package history

import (
	"cmp"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/robustport/robustport/portfolio/history/internal/sheet"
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
)

// checkPlausible refuses returns that no market gives, which come from numbers
// that were taken for what they are not.
func (r *Returns) checkPlausible(kind Kind) error {
	rows, assets := r.Values.Dims()
	sums := make([]float64, assets)
	for t := range rows {
		floats.Add(sums, r.Values.RawRowView(t))
	}
	for j, sum := range sums {
		if problem := r.absurdity(j, sum); problem != "" {
			return fmt.Errorf("read as %s, %s %s, which no market gives; look for a wrong value, and check --input, "+
				"--decimal and --value-column (inspect shows what was read)",
				kind, sheet.Printable(r.Assets[j]), problem)
		}
	}
	return nil
}

// absurdity says what is absurd about an asset whose returns have a given sum, or returns "".
func (r *Returns) absurdity(asset int, sum float64) string {
	rows, _ := r.Values.Dims()
	mean, rowsPerYear := sum/float64(rows), float64(cmp.Or(r.RowsPerYear, 12))
	switch {
	case sum > absurdSum && mean*rowsPerYear > absurdSum:
		return fmt.Sprintf("would have a mean return of %.3g%% a year", 100*mean*rowsPerYear)
	case rows < 3:
	case mean < -ruinousLoss/2 && sheet.Median(mat.Col(nil, asset, r.Values)) < -ruinousLoss:
		return fmt.Sprintf("would lose over %.0f%% in most rows", 100*ruinousLoss)
	case mean*rowsPerYear > steadyGain/2.0:
		values := mat.Col(nil, asset, r.Values)
		gain := sheet.Median(values) * rowsPerYear
		if slices.Min(values) >= 0 && (gain > briefGain || gain > steadyGain && rows >= steadyRows) {
			return fmt.Sprintf("would gain %.3g%% a year, with never a loss", 100*gain)
		}
	}
	return ""
}
