package report

import (
	"github.com/robustport/robustport/cmd/robustport/internal/view"
	"github.com/robustport/robustport/portfolio/job"
)

// mostSideBySide is how many portfolios a table by asset has columns for, on a page.
const mostSideBySide = 7

// newEvaluationSection sets some given portfolios side by side.
func newEvaluationSection(e *job.Evaluation) runSection {
	v := view.OfEvaluation(e)
	parts := []part{{Table: v.Figures()}, {Figure: evaluationFigure(e, v)}}
	s := newRunSection(&e.Run, append(parts, tableParts(v.Details(mainHoldings, mostSideBySide)...)...))
	s.Command = nil // The run does not record where its portfolios came from.
	return s
}

// evaluationFigure charts the worst case of the first portfolios, beside their expected return.
func evaluationFigure(e *job.Evaluation, v view.Evaluation) *figure {
	shown := e.Portfolios[:min(len(e.Portfolios), maxDetails)]
	names := make([]string, len(shown))
	for row, judged := range shown {
		names[row] = judged.Name
	}
	c := newRowChart("Worst-case and expected return", returnAxis(v.Units), names)
	c.bars(worstCaseName(&e.Run), 0, 2, func(row int) float64 { return shown[row].Allocations[v.Level].WorstCase })
	c.bars("Expected", 1, 2, func(row int) float64 { return shown[row].Allocations[v.Level].Expected })
	return c.figure(fullWidth, rowsHeight(len(names), 22))
}

func evaluationSheets(e *job.Evaluation) []sheet {
	// A sheet has room for 16,384 columns.
	const mostColumns = 16_000
	v := view.OfEvaluation(e)
	return []sheet{
		summarySheet(&e.Run, nil, v.Figures()),
		{name: "Details", title: "Details", tables: v.Details(everyRow, mostColumns)},
	}
}
