package render

import (
	"github.com/robustport/robustport/cmd/robustport/internal/schema"
	"github.com/robustport/robustport/cmd/robustport/internal/view"
	"github.com/robustport/robustport/portfolio"
)

// Runs writes a list of stored runs, and the live records of their portfolios.
func (p Printer) Runs(runs []portfolio.Summary, records ...portfolio.LiveRecord) error {
	list := schema.NewSummaries(runs, records)
	return write(p, list, list, func(pg *page) {
		pg.runs(runs)
		pg.details(view.LiveRecords(records))
	})
}

func (pg *page) runs(runs []portfolio.Summary) {
	t := view.StoredRuns(runs)
	if pg.tooWide(t) {
		t.Drop(view.StoredAtLabel)
	}
	pg.wholeTable(t)
}
