package render

import (
	"fmt"
	"slices"

	"github.com/gocarina/gocsv"

	"github.com/robustport/robustport/cmd/robustport/internal/schema"
	"github.com/robustport/robustport/cmd/robustport/internal/view"
	"github.com/robustport/robustport/portfolio"
)

// How many rows a table gives to assets and limits before it sums up the rest.
const (
	mostHoldings = 40
	mostWeights  = 25
	mostDetails  = 12
)

const allWeightsHint = "--format csv has every weight."

// Run writes a solve or a sweep. A run that was not stored has the ID 0.
func (p Printer) Run(run *portfolio.Run) error {
	hasRecord := len(run.Allocations) > 0 && run.Allocations[0].Record != nil
	switch {
	case p.Format == JSON:
		return schema.WriteRun(p.Out, run)
	case p.Format == CSV && hasRecord:
		return gocsv.Marshal(promisedRows(run), p.Out)
	case p.Format == CSV:
		return gocsv.Marshal(weightRows(run), p.Out)
	default:
		return p.page(func(pg *page) { pg.run(view.Of(run)) })
	}
}

// heading names a run, with a suffix, and says how its input was read.
func (pg *page) heading(run *portfolio.Run, suffix string) {
	title := "Not stored"
	if run.ID != 0 {
		title = fmt.Sprint("Run ", run.ID)
	}
	if run.SupersededBy != 0 {
		title += " (" + view.Superseded(run.ID, run.SupersededBy) + ")"
	}
	pg.line("%s: %s%s", title, view.Subject(run), suffix)
	pg.wrapped("", "%s", view.Input(run.Input, len(run.Assets)))
}

func (pg *page) run(r view.Run) {
	levels := r.Allocations
	pg.heading(r.Run, "")
	pg.table(r.Figures(levels...))
	pg.details(r.Record(levels...))
	pg.details(r.FollowUp(levels...)...)
	switch len(levels) {
	case 0:
	case 1:
		held, total := r.Holdings(levels[0])
		shown := view.Largest(held, mostHoldings)
		pg.weights(r.HoldingsTable(r.WithCash(shown, levels[0]), total), len(shown) == len(held))
		pg.details(r.Details(mostDetails, levels...)...)
	default:
		pg.sweep(r)
	}
}

// sweep shows the weights and the details at as many levels as fit side by side, evenly spread.
func (pg *page) sweep(r view.Run) {
	const narrowestColumn = len("9.99%") + columnGap
	const fewestLevels = 2
	mostLevels := min(len(r.Allocations), max(fewestLevels, pg.width/narrowestColumn))
	for n := mostLevels; ; n-- {
		shown := view.Spread(r.Allocations, n)
		weights, complete := r.Weights(mostWeights, shown...)
		details := r.Details(mostDetails, shown...)
		if n > fewestLevels && (pg.tooWide(weights) || slices.ContainsFunc(details, pg.tooWide)) {
			continue
		}
		if n < len(r.Allocations) {
			pg.table(weights)
			pg.paragraph("Weights are shown at %d of %d levels; %s", n, len(r.Allocations), allWeightsHint)
		} else {
			pg.weights(weights, complete)
		}
		pg.details(details...)
		return
	}
}

// weights adds a table of weights, and where to find those that it lacks.
func (pg *page) weights(t view.Table, complete bool) {
	pg.table(t)
	if !complete {
		pg.paragraph(allWeightsHint)
	}
}

// details adds the tables that have rows, each under its caption.
func (pg *page) details(tables ...view.Table) {
	for _, t := range tables {
		if t.Len() > 0 {
			pg.paragraph("%s:", t.Caption)
			pg.table(t)
		}
	}
}
