package job

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/portfolio/setting"
)

// Inputs holds Go values in place of files. Each that is not empty replaces the setting of
// its name, and passes the checks that a file would.
//
// All but History become inline tables in the run's Settings, so that a stored run still says
// what it was given. Any other table can be given so too, by [setting.Inline].
type Inputs struct {
	// History replaces Settings.Data, which then only names it. It must not change afterwards.
	History *history.Data

	Holdings *history.Holdings
	Groups   []portfolio.Group
	Limits   []portfolio.Limit
	// Benchmark and Anchor are weights, and Costs basis points, by asset.
	Benchmark, Anchor, Costs map[string]float64

	// Forecasts replace Settings.Mean.
	Forecasts []Forecast
	Views     []history.View

	Covariance, Correlation, FactorCovariance *Matrix
	Exposures                                 *history.Exposures
}

// Forecast is an asset's expected return over the horizon.
type Forecast struct {
	Asset string
	// Date is when it was made. Either every forecast has one, or none has.
	Date time.Time
	Mean float64
}

// Matrix is a symmetric matrix with the names of its rows.
type Matrix struct {
	Names  []string
	Values mat.Symmetric
}

// moveTo writes each value but the history into its setting, and forgets it.
func (in *Inputs) moveTo(s *portfolio.Settings) error {
	if err := in.checkShapes(); err != nil {
		return err
	}
	tables := map[*string][][]string{
		&s.Holdings:         holdingsCells(in.Holdings),
		&s.Groups:           groupCells(in.Groups),
		&s.Limits:           limitCells(in.Limits),
		&s.Benchmark:        amountCells("weight", in.Benchmark),
		&s.Anchor:           amountCells("weight", in.Anchor),
		&s.Costs:            amountCells("bps", in.Costs),
		&s.Mean:             forecastCells(in.Forecasts),
		&s.Views:            viewCells(in.Views),
		&s.Covariance:       in.Covariance.cells(),
		&s.Correlation:      in.Correlation.cells(),
		&s.FactorCovariance: in.FactorCovariance.cells(),
		&s.Exposures:        exposureCells(in.Exposures),
	}
	for field, cells := range tables {
		if len(cells) > 1 {
			*field = setting.Inline(cells)
		}
	}
	*in = Inputs{History: in.History}
	return nil
}

// checkShapes refuses values whose parts differ in length.
func (in *Inputs) checkShapes() error {
	if h := in.Holdings; h != nil && len(h.Assets) != len(h.Amounts) {
		return fmt.Errorf("the holdings have %d amounts for %d assets", len(h.Amounts), len(h.Assets))
	}
	for _, m := range []*Matrix{in.Covariance, in.Correlation, in.FactorCovariance} {
		if m != nil && (m.Values == nil || m.Values.SymmetricDim() != len(m.Names)) {
			return fmt.Errorf("a matrix lacks a row for each of its %d names", len(m.Names))
		}
	}
	e := in.Exposures
	if e == nil {
		return nil
	}
	var rows, columns int
	if e.Values != nil {
		rows, columns = e.Values.Dims()
	}
	if rows == 0 || rows != len(e.Assets) || columns != len(e.Factors) || e.Specific != nil && len(e.Specific) != rows {
		return fmt.Errorf("the exposures do not cover %d assets and %d factors", len(e.Assets), len(e.Factors))
	}
	return nil
}

// numberCell writes a number so that it is read back exactly.
func numberCell(number float64) string {
	if math.IsNaN(number) { // the readers take "NaN" for an empty cell, which would lift a limit
		return "Go's NaN"
	}
	return strconv.FormatFloat(number, 'g', -1, 64)
}

func optionalCell(number *float64) string {
	if number == nil {
		return ""
	}
	return numberCell(*number)
}

func holdingsCells(h *history.Holdings) [][]string {
	if h == nil {
		return nil
	}
	cells := [][]string{{"asset", "weight"}}
	if h.InShares {
		cells[0][1] = "shares"
	}
	for i, asset := range h.Assets {
		cells = append(cells, []string{asset, numberCell(h.Amounts[i])})
	}
	if h.Cash != 0 || len(h.Assets) == 0 {
		cells = append(cells, []string{"CASH", numberCell(h.Cash)})
	}
	return cells
}

func groupCells(groups []portfolio.Group) [][]string {
	cells := [][]string{{"asset", "group"}}
	for _, group := range groups {
		for _, asset := range group.Assets {
			cells = append(cells, []string{asset, group.Name})
		}
	}
	return cells
}

func limitCells(limits []portfolio.Limit) [][]string {
	cells := [][]string{{"name", "min", "max", "min_position"}}
	for _, l := range limits {
		cells = append(cells, []string{l.Name, optionalCell(l.Min), optionalCell(l.Max), optionalCell(l.MinPosition)})
	}
	if !slices.ContainsFunc(limits, func(l portfolio.Limit) bool { return l.MinPosition != nil }) {
		for i, row := range cells {
			cells[i] = row[:3]
		}
	}
	return cells
}

func amountCells(column string, amounts map[string]float64) [][]string {
	cells := [][]string{{"asset", column}}
	for _, asset := range slices.Sorted(maps.Keys(amounts)) {
		cells = append(cells, []string{asset, numberCell(amounts[asset])})
	}
	return cells
}

func forecastCells(forecasts []Forecast) [][]string {
	cells := [][]string{{"date", "asset", "mean"}}
	dated := false
	for _, f := range forecasts {
		date := ""
		if !f.Date.IsZero() {
			date, dated = f.Date.Format(time.DateOnly), true
		}
		cells = append(cells, []string{date, f.Asset, numberCell(f.Mean)})
	}
	if !dated {
		for i, row := range cells {
			cells[i] = row[1:]
		}
	}
	return cells
}

func viewCells(views []history.View) [][]string {
	cells := [][]string{{"view", "return", "confidence"}}
	for _, view := range views {
		confidence := "" // the default
		if view.Confidence != 0 {
			confidence = numberCell(view.Confidence)
		}
		cells = append(cells, []string{view.String(), numberCell(view.Return), confidence})
	}
	return cells
}

func (m *Matrix) cells() [][]string {
	if m == nil {
		return nil
	}
	return matrixCells(m.Names, m.Names, m.Values)
}

func exposureCells(e *history.Exposures) [][]string {
	if e == nil {
		return nil
	}
	cells := matrixCells(e.Assets, e.Factors, e.Values)
	if e.Specific != nil {
		cells[0] = append(cells[0], "specific")
		for i, sigma := range e.Specific {
			cells[1+i] = append(cells[1+i], numberCell(sigma))
		}
	}
	return cells
}

func matrixCells(rows, columns []string, values mat.Matrix) [][]string {
	cells := [][]string{slices.Concat([]string{"asset"}, columns)}
	for i, name := range rows {
		row := []string{name}
		for k := range columns {
			row = append(row, numberCell(values.At(i, k)))
		}
		cells = append(cells, row)
	}
	return cells
}
