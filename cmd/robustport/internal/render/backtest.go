package render

import (
	"github.com/gocarina/gocsv"

	"github.com/robustport/robustport/cmd/robustport/internal/schema"
	"github.com/robustport/robustport/cmd/robustport/internal/view"
	"github.com/robustport/robustport/portfolio/backtest"
)

// Backtest writes the figures of a backtest, and as JSON its curves and trades too.
func (p Printer) Backtest(result *backtest.Result) error {
	switch p.Format {
	case JSON:
		return schema.Write(p.Out, schema.NewBacktest(result))
	case CSV:
		return gocsv.Marshal(schema.StrategyRows(result), p.Out)
	default:
		return p.page(func(pg *page) { pg.backtest(view.Backtest{Result: result}) })
	}
}

func (pg *page) backtest(b view.Backtest) {
	pg.heading(&b.Run, "")
	pg.line("%s", b.Schedule())
	pg.paragraphs(b.Finding())
	all := b.Levels()
	pg.details(view.Promises(all...), view.Clustering(all...))
	pg.details(view.Active(all...), b.Performance(all...), view.WalkTotals(all...))
}
