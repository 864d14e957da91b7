package render

import (
	"fmt"
	"strings"

	"github.com/gocarina/gocsv"

	"github.com/robustport/robustport/cmd/robustport/internal/outcome"
	"github.com/robustport/robustport/cmd/robustport/internal/schema"
	"github.com/robustport/robustport/cmd/robustport/internal/view"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio/rebalance"
)

// Rebalances writes the orders and the outcome of each portfolio. CSV has the
// orders only.
func (p Printer) Rebalances(results []outcome.Result) error {
	switch p.Format {
	case JSON:
		return schema.WriteNight(p.Out, results)
	case CSV:
		var rows []orderRow
		for _, result := range results {
			if result.Rebalance != nil {
				rows = append(rows, orderRows(result.Rebalance, string(result.Status))...)
			}
		}
		return gocsv.Marshal(rows, p.Out)
	default:
		return p.page(func(pg *page) { pg.night(results) })
	}
}

// Rebalance writes a stored rebalance. Its JSON is that of any run, with the orders too.
func (p Printer) Rebalance(record *rebalance.Record) error {
	switch p.Format {
	case JSON:
		return schema.WriteRebalance(p.Out, record)
	case CSV:
		return gocsv.Marshal(orderRows(record, storedStatus(record)), p.Out)
	default:
		return p.page(func(pg *page) {
			r := view.OfRebalance(record.Run, record.Plan)
			pg.run(r)
			pg.orders(r)
		})
	}
}

// storedStatus is the status of orders that are printed again.
func storedStatus(record *rebalance.Record) string {
	switch record.Run.SupersededBy {
	case 0:
		return string(outcome.Unchanged)
	case record.Run.ID:
		return "void"
	default:
		return "superseded"
	}
}

// Tally counts results by status, as in "3 portfolios: 2 stored, 1 failed".
func Tally(results []outcome.Result) string {
	counts := map[outcome.Status]int{}
	for _, result := range results {
		counts[result.Status]++
	}
	statuses := []outcome.Status{
		outcome.Stored, outcome.Replaced, outcome.Unchanged, outcome.NotStored, outcome.Queued, outcome.Failed,
	}
	var parts []string
	for _, status := range statuses {
		if n := counts[status]; n > 0 {
			parts = append(parts, fmt.Sprint(n, " ", status))
		}
	}
	return suggest.Count(len(results), "portfolio") + ": " + strings.Join(parts, ", ")
}

// mostInFull is how many portfolios a night may have, and still show more than the orders of each.
const mostInFull = 5

// night leads with a line for each portfolio, and then gives the orders of each.
func (pg *page) night(results []outcome.Result) {
	results = view.ExceptionsFirst(results)
	inFull := len(results) <= mostInFull
	pg.line("%s", Tally(results))
	pg.wholeTable(view.Night(results))
	if !inFull {
		pg.paragraph(`The orders follow. For a portfolio's limits and records, run "robustport show RUN".`)
	}
	for _, result := range results {
		record := result.Rebalance
		if record != nil && (inFull || len(record.Plan.Orders) > 0) {
			pg.skip()
			pg.rebalance(view.OfRebalance(record.Run, record.Plan), inFull)
		}
	}
}

func (pg *page) rebalance(r view.Run, inFull bool) {
	target := r.Allocations[0]
	pg.heading(r.Run, ", θ = "+view.Short(target.Theta))
	pg.orders(r)
	if !inFull {
		return
	}
	pg.paragraphs(view.LuckNotes(r.Run))
	pg.details(r.Record(target))
	pg.details(r.FollowUp(target)...)
	pg.details(r.Details(mostDetails, target)...)
}

func (pg *page) orders(r view.Run) {
	pg.table(r.Orders())
	pg.paragraphs(r.OrderNotes())
}
