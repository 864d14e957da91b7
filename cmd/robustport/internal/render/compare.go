package render

import (
	"github.com/gocarina/gocsv"

	"github.com/robustport/robustport/cmd/robustport/internal/cause"
	"github.com/robustport/robustport/cmd/robustport/internal/schema"
	"github.com/robustport/robustport/cmd/robustport/internal/view"
	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/backtest"
)

// Compare writes what differs between stored runs and what it buys, or for a single
// run how its levels differ. Backtests are set against each other, apart from the rest.
func (p Printer) Compare(runs []*portfolio.Run, causes []cause.Attribution, backtests ...*backtest.Result) error {
	var comparison view.Comparison
	if len(runs) > 0 {
		comparison = view.Compare(runs)
		comparison.Attributions = causes
	}
	walks := view.CompareWalks(backtests)
	switch p.Format {
	case JSON:
		return schema.Write(p.Out, schema.NewComparison(comparison, walks))
	case CSV:
		return p.compareCSV(comparison, backtests)
	default:
		return p.page(func(pg *page) {
			pg.comparison(comparison)
			pg.walks(walks)
		})
	}
}

func (p Printer) compareCSV(comparison view.Comparison, backtests []*backtest.Result) error {
	if len(backtests) == 0 {
		return gocsv.Marshal(comparedRows(comparison), p.Out)
	}
	if len(comparison.Runs) > 0 {
		return fault.Inputf("run %d is a backtest and run %d is not, so one CSV table cannot hold both; "+
			"compare them apart, or use --format json", backtests[0].ID, comparison.Runs[0].ID)
	}
	var rows []schema.StrategyRow
	for _, result := range backtests {
		rows = append(rows, schema.StrategyRows(result)...)
	}
	return gocsv.Marshal(rows, p.Out)
}

// opening names some runs, and says how they differ.
func (pg *page) opening(runs []*portfolio.Run, summary []string) {
	pg.skip()
	for _, run := range runs {
		pg.heading(run, "")
	}
	pg.paragraphs(summary)
}

func (pg *page) comparison(c view.Comparison) {
	if len(c.Runs) == 0 {
		return
	}
	levels := c.SideBySide()
	pg.opening(c.Runs, c.Summary())
	pg.table(c.Figures(levels...))
	pg.details(c.Changes(levels...))
	pg.details(c.Causes()...)
	pg.details(c.Records(levels...))
	pg.weights(c.Weights(mostWeights, levels...))
	pg.details(c.Totals(levels...))
}

func (pg *page) walks(w view.Walks) {
	if len(w.Runs) == 0 {
		return
	}
	all := w.SideBySide()
	pg.opening(w.Runs, w.Summary())
	pg.details(view.Promises(all...), view.Performance(all...), view.Active(all...))
}
