package sheet

import (
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/internal/table"
)

// VoteStyle returns the style that the cells have, or fallback if that is set and they allow both.
func (f *File) VoteStyle(rows, columns []int, fallback table.Decimal) (table.Decimal, error) {
	var vote table.StyleVote
	var cells []string
	for i := 0; i < len(rows) && !vote.Settled(); i++ {
		cells = f.Cells(rows[i], cells)
		for _, c := range columns {
			vote.Add(rows[i], table.At(cells, c))
		}
	}
	if fallback == 0 && f.Stored() {
		fallback = table.Point
	}
	return vote.Decide(f.Table, fallback)
}

var styles = map[string]table.Decimal{"point": table.Point, "comma": table.Comma}

// GivenStyle returns the number style that the user asked for, or 0.
func (f *File) GivenStyle() table.Decimal { return styles[f.Options.Decimal] }

// DecideStyle sets the number style from the given columns of the rows.
func (f *File) DecideStyle(rows, columns []int) (err error) {
	f.Style = f.GivenStyle()
	if f.Style == 0 || f.Side {
		f.Style, err = f.VoteStyle(rows, columns, f.Style)
	}
	if err == nil {
		f.Source.Decimal = f.Style.String()
	}
	return err
}

// Number reads a cell in the file's style. It is NaN unless the cell is a number.
func (f *File) Number(cell string) float64 {
	v, _ := table.ParseNumber(cell, f.Style)
	return v
}

// NotANumber explains a cell that the file's number style cannot read.
func (f *File) NotANumber(row int, label, cell string) error {
	if table.IsNumber(cell) {
		const problem = "is not a number with a decimal %s, which this file is read with (see --decimal)"
		return f.CellError(row, label, cell, fmt.Sprintf(problem, f.Style))
	}
	return f.CellError(row, label, cell, "is not a number")
}

// StoredPercent is the problem with a workbook's number under a header that says percent.
const StoredPercent = "may be a percentage or the fraction that a workbook stores for one; " +

	"take the % out of the header, and give fractions"

// CheckWeights refuses percentages without their signs.
func (f *File) CheckWeights(weights []float64) error {
	const mostInvested = 5
	if sum := floats.Sum(weights); sum > mostInvested {
		return fmt.Errorf("%s: the weights sum to %.6g; write them as fractions (0.25) or with percent signs (25%%)",
			f.Name, sum)
	}
	return nil
}
