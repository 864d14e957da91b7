package render

import (
	"github.com/gocarina/gocsv"

	"github.com/robustport/robustport/cmd/robustport/internal/schema"
	"github.com/robustport/robustport/cmd/robustport/internal/view"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio/job"
)

// mostSideBySide is how many portfolios, or levels, a table of an evaluation has columns for.
const mostSideBySide = 7

// Evaluation writes some given portfolios side by side.
func (p Printer) Evaluation(e *job.Evaluation) error {
	switch p.Format {
	case JSON:
		return schema.WriteEvaluation(p.Out, e)
	case CSV:
		return gocsv.Marshal(evaluatedRows(e), p.Out)
	}
	return p.page(func(pg *page) {
		v := view.OfEvaluation(e)
		judged := suggest.Count(len(e.Portfolios), "portfolio")
		pg.line("%s as of %s, %s", judged, view.Date(e.AsOf), view.SetName(e.Settings))
		pg.wrapped("", "%s", view.Input(e.Input, len(e.Assets)))
		pg.details(v.Figures())
		pg.details(v.Details(mostDetails, mostSideBySide)...)
	})
}

// evaluatedRow is one portfolio at one level.
type evaluatedRow struct {
	Name          schema.Name   `csv:"name"`
	AsOf          string        `csv:"as_of"`
	Theta         schema.Number `csv:"theta"`
	Target        string        `csv:"target_breach_rate"`
	WorstCase     schema.Number `csv:"worst_case"`
	Shortfall     string        `csv:"shortfall"`
	Expected      schema.Number `csv:"expected"`
	Risk          schema.Number `csv:"risk"`
	Volatility    schema.Number `csv:"volatility"`
	TrackingError string        `csv:"tracking_error"`
	Cost          schema.Number `csv:"cost"`
	Cash          schema.Number `csv:"cash"`
	MaxDrawdown   string        `csv:"max_drawdown"`
	Broken        int           `csv:"limits_broken"`
}

func evaluatedRows(e *job.Evaluation) []evaluatedRow {
	var rows []evaluatedRow
	for _, judged := range e.Portfolios {
		for k, a := range judged.Allocations {
			row := evaluatedRow{
				Name:          schema.Name(judged.Name),
				AsOf:          view.Date(e.AsOf),
				Theta:         schema.Number(a.Theta),
				WorstCase:     schema.Number(a.WorstCase),
				Shortfall:     exactOrEmpty(e.Shortfall(judged, k)),
				Expected:      schema.Number(a.Expected),
				Risk:          schema.Number(a.Risk),
				Volatility:    schema.Number(a.Volatility),
				TrackingError: exactOrEmpty(a.TrackingError),
				Cost:          schema.Number(a.Cost),
				Cash:          schema.Number(a.Cash),
				MaxDrawdown:   exactOrEmpty(a.MaxDrawdown),
				Broken:        len(a.Broken),
			}
			if a.Record != nil {
				row.Target = schema.Exact(a.Record.Target)
			}
			rows = append(rows, row)
		}
	}
	return rows
}
