package render

import (
	"fmt"
	"math"
	"strings"

	"github.com/robustport/robustport/cmd/robustport/internal/outcome"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/rebalance"
)

// Rebalances writes the orders and the outcome of each portfolio. CSV has the
// orders only.
func (p Printer) Rebalances(results []outcome.Result) error {
	switch p.Format {
	case JSON:
		all := make([]rebalanceFields, len(results))
		for i, result := range results {
			all[i] = newRebalanceFields(result)
		}
		return p.WriteJSON(struct {
			Portfolios []rebalanceFields `json:"portfolios"`
		}{all})
	case CSV:
		var made []*rebalance.Record
		for _, result := range results {
			if result.Rebalance != nil {
				made = append(made, result.Rebalance)
			}
		}
		return p.writeCSV(orderRecords(made...))
	default:
		return p.writePage(func(pg *page) { pg.rebalances(results) })
	}
}

// Rebalance writes a stored rebalance. Its JSON is that of any run, with the orders too.
func (p Printer) Rebalance(r *rebalance.Record) error {
	switch p.Format {
	case JSON:
		return p.runJSON(r.Run, struct {
			runFields
			planFields
		}{newRunFields(r.Run), newPlanFields(r)})
	case CSV:
		return p.writeCSV(orderRecords(r))
	default:
		return p.writePage(func(pg *page) {
			pg.run(r.Run)
			pg.orders(r.Run, r.Plan)
		})
	}
}

// Tally counts results by status, as in "3 portfolios: 2 stored, 1 failed".
func Tally(results []outcome.Result) string {
	counts := map[outcome.Status]int{}
	for _, result := range results {
		counts[result.Status]++
	}
	var parts []string
	for _, status := range []outcome.Status{outcome.Stored, outcome.Replaced, outcome.Unchanged, outcome.NotStored, outcome.Queued, outcome.Failed} {
		if n := counts[status]; n > 0 {
			parts = append(parts, fmt.Sprint(n, " ", status))
		}
	}
	return suggest.Count(len(results), "portfolio") + ": " + strings.Join(parts, ", ")
}

// rebalanceFields is the JSON of one portfolio. What does not apply is null.
type rebalanceFields struct {
	Portfolio string         `json:"portfolio"`
	AsOf      string         `json:"as_of"`
	Status    outcome.Status `json:"status"`
	Error     *string        `json:"error"`
	RunID     *int64         `json:"run_id"`
	JobID     *int64         `json:"job_id"`
	Warnings  []string       `json:"warnings"`
	Target    *levelFields   `json:"target"`
	planFields
}

// planFields is what a rebalance has beyond a solve.
type planFields struct {
	PreviousRunID    *int64        `json:"previous_run_id"`
	RoundedWorstCase *float64      `json:"rounded_worst_case"`
	Turnover         *float64      `json:"turnover"`
	Value            *float64      `json:"value"`
	Costs            *float64      `json:"costs"`
	CashLeft         *float64      `json:"cash_left"`
	Orders           []orderFields `json:"orders"`
}

type orderFields struct {
	Asset        string   `json:"asset"`
	WeightBefore float64  `json:"weight_before"`
	WeightAfter  float64  `json:"weight_after"`
	Shares       *float64 `json:"shares"`
	Price        *float64 `json:"price"`
}

func newOrderFields(o rebalance.Order) orderFields {
	return orderFields{o.Asset, o.WeightBefore, o.WeightAfter, unlessZero(o.Shares), unlessZero(o.Price)}
}

func unlessZero[T comparable](v T) *T {
	var zero T
	if v == zero {
		return nil
	}
	return &v
}

func newRebalanceFields(result outcome.Result) rebalanceFields {
	f := rebalanceFields{
		Portfolio: result.Portfolio, AsOf: date(result.AsOf), Status: result.Status, JobID: unlessZero(result.JobID),
		Warnings: orEmpty(result.Warnings()), planFields: planFields{Orders: []orderFields{}},
	}
	if result.Err != nil {
		f.Error = new(result.Err.Error())
	}
	if r := result.Rebalance; r != nil {
		f.RunID, f.Target, f.planFields = unlessZero(r.Run.ID), new(newLevelFields(r.Run.Allocations[0])), newPlanFields(r)
	}
	return f
}

func newPlanFields(r *rebalance.Record) planFields {
	f := planFields{PreviousRunID: unlessZero(r.PreviousID), Turnover: new(turnover(r.Plan)), Orders: []orderFields{}}
	if account := r.Plan.Account; account != nil {
		f.RoundedWorstCase, f.Value, f.Costs, f.CashLeft = &r.Plan.WorstCase, new(account.Value()), &r.Plan.Costs, &account.Cash
	}
	for _, order := range r.Plan.Orders {
		f.Orders = append(f.Orders, newOrderFields(order))
	}
	return f
}

func turnover(plan rebalance.Plan) (sum float64) {
	for _, order := range plan.Orders {
		sum += math.Abs(order.WeightAfter - order.WeightBefore)
	}
	return sum
}

// orderRecords has the columns of the orders view.
func orderRecords(rebalances ...*rebalance.Record) [][]string {
	records := [][]string{{"run_id", "portfolio", "as_of", "asset", "weight_before", "weight_after", "shares", "price"}}
	for _, r := range rebalances {
		for _, o := range r.Plan.Orders {
			records = append(records, []string{
				runID(r.Run.ID), cell(r.Run.Portfolio), date(r.Run.AsOf), cell(o.Asset),
				exact(o.WeightBefore), exact(o.WeightAfter), optional(unlessZero(o.Shares)), optional(unlessZero(o.Price)),
			})
		}
	}
	return records
}

// rebalances ends with the summary, which is then what stays on the screen.
func (pg *page) rebalances(results []outcome.Result) {
	summary := grid{header: []string{"Portfolio", "As of", "Status", "Run", "Orders", "Turnover", "Worst case", "Cash left"}, left: []int{1, 2}}
	for _, result := range results {
		row := []string{result.Portfolio, date(result.AsOf), string(result.Status), "-", "-", "-", "-", "-"}
		if r := result.Rebalance; r != nil {
			pg.rebalance(r.Run, r.Plan)
			row[4], row[5], row[6] = fmt.Sprint(len(r.Plan.Orders)), percent(turnover(r.Plan)), unitsOf(r.Run).format(r.Plan.WorstCase)
			if r.Run.ID != 0 {
				row[3] = runID(r.Run.ID)
			}
			if r.Plan.Account != nil {
				row[7] = fixed(r.Plan.Account.Cash, 2)
			}
		}
		summary.rows = append(summary.rows, row)
	}
	pg.line("%s", Tally(results))
	pg.grid(summary)
}

func (pg *page) rebalance(run *portfolio.Run, plan rebalance.Plan) {
	pg.line("%s, θ = %s", runTitle(run), short(run.Allocations[0].Theta))
	pg.line("%s", inputLine(run.Input, len(run.Assets)))
	pg.orders(run, plan)
	pg.binding(bindingGrid(run.Allocations, []string{"Gain"}, unitsOf(run)))
	pg.line("")
}

func (pg *page) orders(run *portfolio.Run, plan rebalance.Plan) {
	target, u := run.Allocations[0], unitsOf(run)
	if len(plan.Orders) == 0 {
		pg.paragraph("No orders.")
	} else {
		pg.grid(ordersGrid(plan))
	}
	if account := plan.Account; account != nil {
		pg.paragraph("Worst case %s in whole lots, and %s before rounding. Costs %s; cash left %s of %s.",
			u.format(plan.WorstCase), u.format(target.WorstCase), fixed(plan.Costs, 2), fixed(account.Cash, 2), fixed(account.Value(), 2))
	} else {
		pg.paragraph("Worst case %s.", u.format(plan.WorstCase))
	}
}

func ordersGrid(plan rebalance.Plan) grid {
	g := grid{header: []string{"Asset", "Order", "Before", "After", "Change"}, left: []int{1}}
	if plan.Account != nil {
		g.header = append(g.header, "Shares", "Price", "Amount")
	}
	for _, o := range plan.Orders {
		side, change := "buy", o.WeightAfter-o.WeightBefore
		if change < 0 {
			side = "sell"
		}
		row := []string{o.Asset, side, weight(o.WeightBefore), weight(o.WeightAfter), signed(change, percent)}
		if plan.Account != nil {
			row = append(row, exact(o.Shares), exact(o.Price), fixed(o.Shares*o.Price, 2))
		}
		g.rows = append(g.rows, row)
	}
	return g
}
